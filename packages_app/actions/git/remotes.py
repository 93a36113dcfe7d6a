"""Fetching from a repository and pushing to it. No push is forced, and no credential is in a command or a message."""

import os
import re
import shlex
from base64 import b64encode
from functools import cached_property
from hashlib import sha256

from packages_app.actions.git import addresses, program
from packages_app.actions.git.clones import Clone
from packages_app.actions.git.program import ProgramFailed
from packages_app.actions.git.stops import Overtaken, Paused
from packages_app.content.summary import storable
from packages_app.models import Repository

MAX_MESSAGE = 600
_SECONDS_OF_SILENCE = 30
# A local repository is served by a git that runs here, and would obey that repository's settings.
_WITHOUT_PROGRAMS = (
    f"git -c core.hooksPath={os.devnull} -c core.fsmonitor=false -c core.alternateRefsCommand=true"
    " -c receive.denyCurrentBranch=refuse -c receive.autoGc=false"
)


def _basic(token: str) -> str:
    """GitHub, GitLab and Gitea all take a token as the password, and only GitHub's apps mind the name."""
    return b64encode(f"x-access-token:{token}".encode()).decode()


def quoted(said: str, token: str) -> str:
    """What the other side said, which may repeat what it was sent."""
    for secret in (_basic(token), token) if token else ():
        said = said.replace(secret, "…")
    lines = (re.sub(r"^(remote: |fatal: |error: )+", "", line).strip() for line in said.splitlines())
    text = " ".join(line for line in lines if not line.startswith(("hint:", "Warning: Permanently", "@@@")))
    return storable(" ".join(text.split()))[:MAX_MESSAGE]


class Remote:
    def __init__(self, repository: Repository, clone: Clone) -> None:
        self._repository, self._clone = repository, clone
        self._address = addresses.parse(repository.address)
        self._key, self._known_hosts = clone.folder / "key", clone.folder / "known_hosts"
        self.host_keys = repository.host_keys

    def default_branch(self) -> str:
        found = re.search(rb"^ref: refs/heads/(\S+)\tHEAD$", self._ask("--symref", "HEAD"), re.MULTILINE)
        return found[1].decode(errors="replace") if found else "main"

    def is_empty(self) -> bool:
        return not self._ask("--heads")

    def _ask(self, option: str, *patterns: str) -> bytes:
        try:
            return self._git("ls-remote", option, "--", self._address.text, *patterns)
        except ProgramFailed as failure:
            raise self._unreachable(failure) from None

    def fetch(self, branch: str) -> str | None:
        """The branch's newest commit, or None if there is no such branch."""
        # By a name of its own, since `a` and `a/b` can't both be references.
        copy = f"refs/fetched/{sha256(branch.encode()).hexdigest()}"
        options = ["--quiet", "--no-tags", "--no-recurse-submodules", "--no-write-fetch-head"]
        try:
            self._git("fetch", *options, "--", self._address.text, f"+refs/heads/{branch}:{copy}")
        except ProgramFailed as failure:
            if "couldn't find remote ref" in str(failure):
                return None
            raise self._unreachable(failure) from None
        return self._clone.resolve(copy)

    def push(self, commit: str, branch: str, onto: str | None) -> None:
        """`onto` is where the branch was when it was fetched."""
        if (said := self._push(f"{commit}:refs/heads/{branch}")) is None:
            return
        if self.fetch(branch) != onto:
            raise Overtaken
        raise Paused(
            Repository.State.REJECTED,
            f"The repository didn't take the push to {branch}. Give Wikint the right to write, or link the branch "
            f"as a protected one. The edits are safe in the wiki. It said: {said}",
        )

    def tagged(self, name: str) -> str | None:
        """What the tag points to, if there is one."""
        listed = (line.split("\t") for line in self._ask("--tags").decode(errors="replace").splitlines())
        return next((id for id, reference in listed if reference == f"refs/tags/{name}"), None)

    def push_tag(self, name: str, commit: str, tip: str = "", onto: str = "") -> None:
        """With `tip`, the linked branch moves there from `onto`, in the same push."""
        branch = self._repository.branch
        if (said := self._push(f"{commit}:refs/tags/{name}", *[f"{tip}:refs/heads/{branch}"] * bool(tip))) is None:
            return
        if self.tagged(name) or (tip and self.fetch(branch) not in (onto, tip)):
            raise Overtaken
        raise Paused(
            Repository.State.REJECTED,
            f"The repository didn't take the tag {name}. "
            f"Give Wikint the right to make such tags, and try again. It said: {said}",
        )

    def _push(self, *updates: str) -> str | None:
        """What the repository said, if it refused."""
        options = ["--porcelain", *["--atomic"] * (len(updates) > 1)]
        if self._address.scheme == "file":
            self._require_no_checking_hook()
            options.append(f"--receive-pack={_WITHOUT_PROGRAMS} receive-pack")
        try:
            self._git("push", *options, "--", self._address.text, *updates)
        except ProgramFailed as failure:
            verdicts = re.findall(r"(?m)^!\t.*\t(.*)$", failure.output.decode(errors="replace"))
            return quoted(" ".join([str(failure), *verdicts]), self._repository.token)
        return None

    def _require_no_checking_hook(self) -> None:
        """Such a hook may not run here, and to push without it would go around the repository's rules."""
        try:
            found = program.run(["git", "-C", self._address.path, "rev-parse", "--git-path", "hooks"])
        except ProgramFailed as failure:
            raise self._unreachable(failure) from None
        for name in ("pre-receive", "update"):
            if os.access(os.path.join(self._address.path, os.fsdecode(found).removesuffix("\n"), name), os.X_OK):
                raise Paused(
                    Repository.State.REJECTED,
                    f"The repository checks pushes with its {name} hook, and Wikint runs no hook. Link it over SSH or "
                    "HTTPS, where the server runs it. The edits are safe in the wiki.",
                )

    def _unreachable(self, failure: ProgramFailed) -> Paused:
        said = quoted(str(failure), self._repository.token)
        if "Host key verification failed" in str(failure):
            said = "The server's SSH key is not the one that it had at first. If that is right, save the link again."
        elif "Permission denied (publickey" in said:
            said = "The server doesn't know the deploy key. Add it to the repository, with the right to write."
        elif "could not read Username" in said or "Authentication failed" in said:
            said = "The server wants a valid token with the right to read and write this repository."
        elif re.search(r"returned error: 30\d", said):
            said = "The address redirects, as after a move. Give the new one, ending in .git."
        else:
            said = f"Wikint will try again. The edits are safe in the wiki. Git said: {said}"
        return Paused(Repository.State.UNREACHABLE, said)

    def _git(self, *words: str) -> bytes:
        environment, configuration = self._connection
        environment = environment | {"GIT_ALLOW_PROTOCOL": self._address.scheme}
        if self._address.scheme != "ssh":
            return self._clone.git(*words, environment=environment, configuration=configuration)
        self._key.touch(mode=0o600)
        self._key.write_text(self._repository.private_key)
        self._known_hosts.write_text(self.host_keys)
        try:
            return self._clone.git(*words, environment=environment)
        finally:
            self._key.unlink()
            self.host_keys = self._known_hosts.read_text()

    @cached_property
    def _connection(self) -> tuple[dict[str, str], dict[str, str]]:
        """The environment and the configuration that lead git to the checked address."""
        address = self._address
        if address.scheme == "file":
            return {}, {}
        ips = addresses.checked_ips(address)
        if address.scheme == "ssh":
            return {"GIT_SSH_COMMAND": self._ssh_command(ips[0]), "GIT_SSH_VARIANT": "ssh"}, {}
        configuration = {
            "http.followRedirects": "false",
            "http.lowSpeedLimit": "1",
            "http.lowSpeedTime": str(_SECONDS_OF_SILENCE),
        }
        if ":" not in address.host:
            pinned = ",".join(f"[{ip}]" if ":" in ip else ip for ip in ips)
            configuration["http.curloptResolve"] = f"{address.host}:{address.port}:{pinned}"
        if token := self._repository.token:
            configuration["http.extraHeader"] = f"Authorization: Basic {_basic(token)}"
        if authorities := os.environ.get("SSL_CERT_FILE"):
            configuration["http.sslCAInfo"] = os.path.abspath(authorities)
        return {}, configuration

    def _ssh_command(self, ip: str) -> str:
        def file(path: object) -> str:
            return '"{}"'.format(str(path).replace("%", "%%"))

        options = {
            "HostName": ip,
            "HostKeyAlias": self._address.host,
            "IdentityFile": file(self._key),
            "IdentitiesOnly": "yes",
            "IdentityAgent": "none",
            "PreferredAuthentications": "publickey",
            "UserKnownHostsFile": file(self._known_hosts),
            "GlobalKnownHostsFile": os.devnull,
            "StrictHostKeyChecking": "yes" if self.host_keys else "accept-new",
            "BatchMode": "yes",
            "ConnectTimeout": _SECONDS_OF_SILENCE,
            "ServerAliveInterval": _SECONDS_OF_SILENCE,
        }
        return shlex.join(["ssh", "-F", os.devnull, *(f"-o{name}={value}" for name, value in options.items())])
