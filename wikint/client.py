"""A client for a site's JSON-RPC. It needs only the standard library; docs/rpc.md lists all methods."""

import json
import time
import urllib.error
import urllib.request
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, TypedDict, cast

__all__ = ["Client", "Hit", "Outcome", "Page", "Refused", "Term", "Verdict"]

_TRIES = 6


class Refused(Exception):
    """`reason` is not_found, forbidden, invalid, locked, edit_conflict or check_failed; "" for a fault of the site."""

    def __init__(self, message: str, data: dict[str, Any]) -> None:
        super().__init__(message)
        self.reason: str = data.get("reason", "")
        self.data = data


class Term(TypedDict):
    iri: str
    label: str
    id: str
    kinds: list[str]
    package: str | None
    deprecated: bool


class Hit(TypedDict):
    term: Term
    definition: str
    matched: list[str]


class Page(TypedDict):
    script: str
    version: int | None


class Verdict(TypedDict):
    answer: Literal["yes", "no", "unknown", "conflict"]
    complete: bool
    by_default: bool
    gaps: list[str]
    pages_loaded: int
    unranked: list[dict[str, Any]]


class Outcome(TypedDict):
    """`change` is set if the edits were saved, `proposal` if they were proposed, and `check` for a dry run.

    `unchecked` says why, if they were saved without a finished check.
    """

    change: int | None
    proposal: int | None
    warnings: list[str]
    unchecked: str | None
    check: dict[str, Any] | None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the token to another address."""

    def redirect_request(self, *_: Any) -> None:
        return None


class Client:
    """Waits and tries again when the site asks for that, and when a call that is safe to repeat gets no reply."""

    def __init__(self, url: str, token: str = "", seconds: float = 300) -> None:
        self.url, self._token, self._seconds = url.rstrip("/"), token, seconds
        self._opener = urllib.request.build_opener(_NoRedirects)

    def call(self, method: str, /, **params: Any) -> Any:
        """Any method. Raises `Refused`, or `OSError` if the site can't be reached."""
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode()
        tries_left = _TRIES
        while True:
            tries_left -= 1
            try:
                reply = json.loads(self.post("/rpc", body))
            except OSError:
                if not tries_left or "request_key" not in params:
                    raise
                time.sleep(2 ** (_TRIES - tries_left) / 4)
                continue
            if "error" not in reply:
                return reply["result"]
            data = reply["error"].get("data") or {}
            if not tries_left or "retry_after" not in data:
                raise Refused(reply["error"]["message"], data)
            time.sleep(data["retry_after"])

    def write(self, method: str, /, **params: Any) -> Any:
        """A method that writes, with a request key, so that trying again is safe."""
        return self.call(method, **{"request_key": uuid.uuid4().hex} | params)

    def each(self, method: str, /, **params: Any) -> Iterator[Any]:
        """All items of a method that gives a list in stretches."""
        cursor = None
        while True:
            stretch = self.call(method, cursor=cursor, **params)
            yield from stretch["items"]
            if (cursor := stretch["next"]) is None or stretch.get("more") is False:
                return

    def post(self, path: str, body: bytes, headers: Mapping[str, str] | None = None) -> bytes:
        """The body of the reply, also of a refusal in JSON."""
        headers = {
            "Content-Type": "application/json",
            "Accept": "application/json, text/event-stream",
            **(headers or {}),
        }
        headers |= {"Authorization": f"Bearer {self._token}"} if self._token else {}
        try:
            with self._opener.open(
                urllib.request.Request(self.url + path, body, headers), timeout=self._seconds
            ) as reply:
                return cast(bytes, reply.read())
        except urllib.error.HTTPError as error:
            if error.headers.get_content_type() != "application/json":
                raise
            return error.read()

    def search(self, text: str, package: str | None = None) -> list[Hit]:
        return cast(list[Hit], self.call("search", text=text, package=package)["items"])

    def terms(self, package: str, kind: str | None = None) -> Iterator[Term]:
        return self.each("page.list", package=package, kind=kind, limit=1000)

    def page(self, package: str, term: str) -> Page:
        return cast(Page, self.call("page.get", package=package, term=term))

    def save(self, package: str, term: str, script: str, base_version: int | None, summary: str = "") -> Outcome:
        page = {"term": term, "script": script, "base_version": base_version}
        return cast(Outcome, self.write("change.apply", package=package, pages=[page], summary=summary))

    def apply(self, package: str, add: Sequence[str] = (), remove: Sequence[str] = (), **options: Any) -> Outcome:
        """`options` are those of `change.apply`, such as `summary`, `evidence` and `dry_run`."""
        send = self.call if options.get("dry_run") else self.write
        return cast(Outcome, send("change.apply", package=package, add=list(add), remove=list(remove), **options))

    def ask(self, package: str, statement: str) -> Verdict:
        return cast(Verdict, self.call("reason.ask", package=package, statement=statement))
