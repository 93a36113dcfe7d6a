"""Pull requests, through the APIs of GitHub, GitLab and Gitea."""

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar
from urllib.parse import quote, urlencode

import msgspec

from packages_app import http_client
from packages_app.actions.git import addresses
from packages_app.actions.git.remotes import quoted
from packages_app.actions.git.stops import Paused
from packages_app.models import PullRequest, Repository

T = TypeVar("T")
State = PullRequest.State
# These go into git's arguments and into links.
_CommitId = Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f]{0,64}\Z")] | None
_Address = Annotated[str, msgspec.Meta(pattern=r"\Ahttps?://[!-~]{1,2000}\Z")]
_Number = Annotated[int, msgspec.Meta(gt=0, lt=2**53)]

MAX_SECONDS = 60.0
MAX_BYTES = 10 * 2**20
# GitHub takes 65,536 characters of text, and GitLab 255 of title.
MAX_TEXT = 60_000
MAX_TITLE = 200


@dataclass(frozen=True)
class Pull:
    """`tip` is the newest commit of its branch, and `merged_as` the commit that brought it to the other."""

    number: int
    url: str
    state: PullRequest.State
    tip: str
    merged_as: str


class _Branch(msgspec.Struct):
    sha: _CommitId = None


class _Pull(msgspec.Struct):
    """As GitHub and Gitea give it."""

    number: _Number
    html_url: _Address
    state: str
    head: _Branch
    merged_at: str | None = None
    # Before the merge, GitHub names a trial merge here.
    merge_commit_sha: _CommitId = None

    def plain(self) -> Pull:
        state = State.MERGED if self.merged_at else State.OPEN if self.state == "open" else State.CLOSED
        merged_as = self.merge_commit_sha if self.merged_at else ""
        return Pull(self.number, self.html_url, state, self.head.sha or "", merged_as or "")


class _MergeRequest(msgspec.Struct):
    iid: _Number
    web_url: _Address
    state: str
    sha: _CommitId = None
    merge_commit_sha: _CommitId = None
    squash_commit_sha: _CommitId = None

    def plain(self) -> Pull:
        state = {"merged": State.MERGED, "closed": State.CLOSED}.get(self.state, State.OPEN)
        # A fast-forward leaves no merge commit.
        merged_as = (self.merge_commit_sha or self.squash_commit_sha or self.sha) if state == State.MERGED else ""
        return Pull(self.iid, self.web_url, state, self.sha or "", merged_as or "")


class _Refused(Paused):
    def __init__(self, status: int, said: str) -> None:
        state = Repository.State.UNREACHABLE if status >= 500 else Repository.State.REJECTED
        advice = " The token must have the right to make pull requests." if status in (401, 403, 404) else ""
        super().__init__(state, f"The host's API answered with the status {status}.{advice} It said: {said}")
        self.status = status


class Host(ABC):
    """The pull requests into one branch of a repository."""

    api_path: str

    def __init__(self, repository: Repository) -> None:
        address = addresses.parse(repository.address)
        self._token, self._base, self._project = repository.token, repository.branch, address.project
        self._api = repository.api.rstrip("/") or self._usual_api(address)

    @abstractmethod
    def find(self, branch: str) -> Pull | None:
        """The one for a branch, which a sync that was cut short may have made."""

    @abstractmethod
    def read(self, number: int) -> Pull: ...

    @abstractmethod
    def create(self, branch: str, title: str, text: str) -> Pull: ...

    @abstractmethod
    def describe(self, number: int, title: str, text: str) -> None: ...

    @abstractmethod
    def close(self, number: int) -> None: ...

    def _usual_api(self, address: addresses.Address) -> str:
        if address.host in ("github.com", "ssh.github.com"):
            return "https://api.github.com"
        host = f"[{address.host}]" if ":" in address.host else address.host
        server = f"https://{host}" if address.scheme == "ssh" else f"{address.scheme}://{host}:{address.port}"
        return server + self.api_path

    def _call(self, method: str, path: str, reply_type: type[T], fields: Mapping[str, Any] | None = None) -> T:
        headers = {"Authorization": f"Bearer {self._token}", "Accept": "application/json"}
        headers |= {"Content-Type": "application/json"} if fields else {}
        try:
            with http_client.request(
                method,
                self._api + path,
                headers,
                msgspec.json.encode(fields) if fields else None,
                deadline=time.monotonic() + MAX_SECONDS,
                seconds_to_connect=MAX_SECONDS / 4,
                addresses=addresses.checked_ips(addresses.parse(self._api)),
            ) as reply:
                status, content = reply.status, reply.read(MAX_BYTES)
            if not 200 <= status < 300:
                raise _Refused(status, quoted(content.decode(errors="replace"), self._token))
            return msgspec.json.decode(content, type=reply_type)
        except (http_client.Failed, msgspec.DecodeError, UnicodeError) as error:
            said = quoted(str(error), self._token)
            raise Paused(
                Repository.State.UNREACHABLE, f"The API at {self._api} gave no usable answer: {said}"
            ) from None


class GitHub(Host):
    api_path = "/api/v3"

    @property
    def _pulls(self) -> str:
        return "/repos/{}/pulls".format("/".join(self._project.split("/")[-2:]))

    def find(self, branch: str) -> Pull | None:
        owner = self._pulls.split("/")[2]
        query = urlencode({"head": f"{owner}:{branch}", "base": self._base, "state": "all"})
        return next((each.plain() for each in self._call("GET", f"{self._pulls}?{query}", list[_Pull])), None)

    def read(self, number: int) -> Pull:
        return self._call("GET", f"{self._pulls}/{number}", _Pull).plain()

    def create(self, branch: str, title: str, text: str) -> Pull:
        fields = {"head": branch, "base": self._base, "title": title, "body": text}
        return self._call("POST", self._pulls, _Pull, fields).plain()

    def describe(self, number: int, title: str, text: str) -> None:
        self._call("PATCH", f"{self._pulls}/{number}", _Pull, {"title": title, "body": text})

    def close(self, number: int) -> None:
        self._call("PATCH", f"{self._pulls}/{number}", _Pull, {"state": "closed"})


class Gitea(GitHub):
    api_path = "/api/v1"

    def find(self, branch: str) -> Pull | None:
        try:
            return self._call("GET", f"{self._pulls}/{quote(self._base, safe='')}/{branch}", _Pull).plain()
        except _Refused as refusal:
            if refusal.status != 404:
                raise
        return None


class GitLab(Host):
    api_path = "/api/v4"

    @property
    def _pulls(self) -> str:
        return f"/projects/{quote(self._project, safe='')}/merge_requests"

    def find(self, branch: str) -> Pull | None:
        query = urlencode({"source_branch": branch, "target_branch": self._base, "state": "all"})
        return next((each.plain() for each in self._call("GET", f"{self._pulls}?{query}", list[_MergeRequest])), None)

    def read(self, number: int) -> Pull:
        return self._call("GET", f"{self._pulls}/{number}", _MergeRequest).plain()

    def create(self, branch: str, title: str, text: str) -> Pull:
        fields = {"source_branch": branch, "target_branch": self._base, "title": title, "description": text}
        return self._call("POST", self._pulls, _MergeRequest, fields).plain()

    def describe(self, number: int, title: str, text: str) -> None:
        self._call("PUT", f"{self._pulls}/{number}", _MergeRequest, {"title": title, "description": text})

    def close(self, number: int) -> None:
        self._call("PUT", f"{self._pulls}/{number}", _MergeRequest, {"state_event": "close"})


def host_of(repository: Repository) -> Host:
    kinds: dict[str, type[Host]] = {"github": GitHub, "gitlab": GitLab, "gitea": Gitea}
    return kinds[repository.host](repository)
