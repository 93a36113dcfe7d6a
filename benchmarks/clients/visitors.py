"""A person or a program at a running site. Every method raises unless the site did as asked."""

import json
import urllib.request
from typing import Any
from urllib.parse import urlencode

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Refused(Exception):
    pass


class Visitor:
    def __init__(self, url: str, package: str, token: str, cookie: str = "") -> None:
        """Without a session's cookie, pages are read as by one who isn't logged in."""
        self.url, self.package, self.token, self.cookie = url, package, token, cookie

    def read(self, iri: str) -> None:
        self._open(f"/p/{self.package}/term?{urlencode({'iri': iri})}")

    def browse(self, iri: str) -> None:
        self._open(f"/p/{self.package}/browse?{urlencode({'under': iri})}")

    def search(self, words: str) -> None:
        self._open(f"/search?{urlencode({'q': words})}")

    def page(self, iri: str) -> Any:
        return self.call("page.get", package=self.package, term=iri)

    def save(self, iri: str, more: str) -> None:
        page = self.page(iri)
        script = f"{page['script']}\n{more}"
        self.call("page.save", package=self.package, term=iri, script=script, base_version=page["version"], force=True)

    def call(self, method: str, **params: object) -> Any:
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode()
        reply = json.loads(self._open("/rpc", body))
        if "error" in reply:
            raise Refused(f"{method}: {reply['error']['message']}")
        return reply["result"]

    def _open(self, path: str, body: bytes | None = None) -> Any:
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"} if body else {}
        headers |= {"Cookie": self.cookie} if self.cookie and not body else {}
        with _direct.open(urllib.request.Request(self.url + path, body, headers), timeout=120) as response:
            return response.read()
