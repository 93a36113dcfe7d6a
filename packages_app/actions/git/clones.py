"""A bare clone, read and written with git's plumbing. Nothing is checked out, so no hook or filter can run."""

import fcntl
import io
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from uuid import UUID

from django.conf import settings

from packages_app.actions.git import program
from packages_app.actions.git.program import ProgramFailed
from packages_app.content.summary import storable

_ENVIRONMENT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_ATTR_NOSYSTEM": "1",
    "GIT_TERMINAL_PROMPT": "0",
    "GIT_NO_REPLACE_OBJECTS": "1",
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_LITERAL_PATHSPECS": "1",
    "GIT_ALLOW_PROTOCOL": "",
}
_CONFIGURATION = {
    "core.hooksPath": os.devnull,
    "core.compression": "1",
    "gc.autoDetach": "false",
    "maintenance.autoDetach": "false",
}
_PLAIN_FILE = "100644"
_LATEST_TIME = 2**33


class Person(NamedTuple):
    name: str
    email: str


@dataclass(frozen=True)
class Commit:
    id: str
    parents: tuple[str, ...]
    author: str
    time: datetime
    message: str

    @property
    def short(self) -> str:
        return self.id[:8]

    @property
    def subject(self) -> str:
        return self.message.partition("\n")[0]


class Blob(NamedTuple):
    id: str
    size: int
    mode: str = _PLAIN_FILE


def folder_of(key: UUID) -> Path:
    return Path(settings.WIKINT_HOME, "git", key.hex)


@contextmanager
def opened(key: UUID) -> Iterator["Clone"]:
    """Waits for any other sync of it on this machine. A clone that is missing or damaged is made anew."""
    program.require_git()
    folder = folder_of(key)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        clone = Clone(folder, lock.fileno())
        clone.prepare()
        try:
            yield clone
        finally:
            # A process that outlives the sync, as one that a local repository starts may, has the file open too.
            fcntl.flock(lock, fcntl.LOCK_UN)


class Clone:
    def __init__(self, folder: Path, lock: int) -> None:
        self.folder, self._git_folder, self._lock = folder, folder / "clone.git", lock

    def git(
        self,
        *words: str,
        given: bytes = b"",
        environment: Mapping[str, str] | None = None,
        configuration: Mapping[str, str] | None = None,
    ) -> bytes:
        """It inherits the lock, so that after a kill the next sync waits for it to end."""
        own = {"HOME": str(self.folder), "GIT_DIR": str(self._git_folder)}
        settings = program.as_environment({**_CONFIGURATION, **(configuration or {})})
        return program.run(
            ["git", *words], {**_ENVIRONMENT, **own, **settings, **(environment or {})}, given, [self._lock]
        )

    def _line(self, *words: str, given: bytes = b"", environment: Mapping[str, str] | None = None) -> str:
        return self.git(*words, given=given, environment=environment).decode().strip()

    def _succeeds(self, *words: str) -> bool:
        try:
            self.git(*words)
        except ProgramFailed:
            return False
        return True

    def prepare(self) -> None:
        for left in (*self._git_folder.glob("*.lock"), *self._git_folder.glob("refs/**/*.lock")):
            left.unlink()
        if not self._succeeds("rev-list", "--max-count=1", "--all"):
            self.discard()
            self.git("init", "--quiet", "--bare", "--template=")

    def discard(self) -> None:
        shutil.rmtree(self._git_folder, ignore_errors=True)

    # Reading

    def resolve(self, reference: str) -> str:
        return self._line("rev-parse", "--verify", f"{reference}^{{commit}}")

    def contains(self, descendant: str, commit: str) -> bool:
        """False also if the clone lacks the commit."""
        return commit == descendant or self._succeeds("merge-base", "--is-ancestor", commit, descendant)

    def merge_base(self, first: str, second: str) -> str | None:
        try:
            return self._line("merge-base", first, second)
        except ProgramFailed:
            return None

    def has(self, commit: str) -> bool:
        return bool(commit) and self._succeeds("cat-file", "-e", f"{commit}^{{commit}}")

    def merged_tree(self, first: str, second: str) -> str | None:
        """Line by line, as a host would merge them. None if they conflict."""
        try:
            return self._line("merge-tree", "--write-tree", first, second)
        except ProgramFailed:
            return None

    def commits(self, *choice: str) -> list[Commit]:
        """Those that `git log` would choose, each after its parents."""
        shape = "--format=%H%n%P%n%an%n%at%n%B"
        listing = self.git("log", "-z", "--topo-order", "--reverse", "--encoding=UTF-8", shape, *choice)
        found = []
        for entry in filter(None, listing.decode(errors="replace").split("\0")):
            id, parents, author, seconds, message = entry.split("\n", 4)
            time = datetime.fromtimestamp(min(int(seconds) if seconds.isdigit() else 0, _LATEST_TIME), UTC)
            found.append(Commit(id, tuple(parents.split()), storable(author), time, storable(message).strip()))
        return found

    def commit(self, id: str) -> Commit:
        return self.commits("--max-count=1", id)[0]

    def files(self, commit: str, paths: Sequence[str] = ()) -> dict[str, Blob]:
        """All of a commit's, or those named. Symbolic links and submodules are left out."""
        found = {}
        for entry in filter(None, self.git("ls-tree", "-r", "-z", "--long", commit, "--", *paths).split(b"\0")):
            facts, _, path = entry.decode(errors="replace").partition("\t")
            mode, _, id, size = facts.split()
            if mode.startswith("100"):
                found[path] = Blob(id, int(size), mode)
        return found

    def blob_ids(self, commits: Iterable[str], paths: Sequence[str]) -> dict[str, dict[str, str]]:
        """For each commit, the ids of those of the files that it has."""
        found: dict[str, dict[str, str]] = {commit: {} for commit in commits}
        wanted = [(commit, path) for commit in found for path in paths]
        asked = "".join(f"{commit}:{path}\n" for commit, path in wanted).encode()
        answers = self.git("cat-file", "--batch-check=%(objectname)", given=asked).splitlines()
        for (commit, path), answer in zip(wanted, answers, strict=True):
            if b" " not in answer:
                found[commit][path] = answer.decode()
        return found

    def content(self, blob: Blob) -> bytes:
        return self.git("cat-file", "blob", blob.id)

    def contents(self, blobs: Sequence[Blob]) -> list[bytes]:
        """In one call of git."""
        answer = io.BytesIO(self.git("cat-file", "--batch", given="".join(f"{each.id}\n" for each in blobs).encode()))
        # Each has a line before it, and a line's end after it.
        return [answer.readline() and answer.read(each.size + 1)[:-1] for each in blobs]

    def differing(self, old: str, new: str) -> list[str]:
        """The paths of the files in which two commits differ."""
        names = self.git("diff-tree", "-r", "-z", "--name-only", "--no-renames", old, new)
        return names.decode(errors="replace").split("\0")[:-1]

    # Writing

    def tree_with(self, commit: str | None, contents: Mapping[str, bytes]) -> str:
        """The tree, or the commit's tree, with these files in it. Those that were there keep their modes."""
        index = self.folder / "index"
        index.with_suffix(".lock").unlink(missing_ok=True)
        environment = {"GIT_INDEX_FILE": str(index)}
        self.git("read-tree", commit or "--empty", environment=environment)
        old = self.files(commit, list(contents)) if commit and contents else {}
        for path, content in contents.items():
            id = self._line("hash-object", "-w", "--stdin", "--no-filters", given=content)
            mode = old[path].mode if path in old else _PLAIN_FILE
            self.git("update-index", "--add", "--cacheinfo", mode, id, path, environment=environment)
        return self._line("write-tree", environment=environment)

    def tree_of(self, commit: str) -> str:
        return self._line("rev-parse", "--verify", f"{commit}^{{tree}}")

    def make_commit(
        self, tree: str, parents: Sequence[str], author: Person, committer: Person, time: datetime, message: str
    ) -> str:
        environment: dict[str, str] = {}
        for role, person in (("AUTHOR", author), ("COMMITTER", committer)):
            # Git refuses a name that is all punctuation.
            name = person.name if any(map(str.isalnum, person.name)) else f"user {person.name}"
            facts = {"NAME": name, "EMAIL": person.email, "DATE": f"@{int(time.timestamp())} +0000"}
            environment |= {f"GIT_{role}_{fact}": value for fact, value in facts.items()}
        words = [word for parent in parents for word in ("-p", parent)]
        return self._line("commit-tree", *words, tree, given=f"{message}\n".encode(), environment=environment)
