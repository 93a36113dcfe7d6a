"""Calls to a provider. allauth makes them with `requests`, which gets the site's own client as its transport."""

import io
import json
import re
import threading
import time
from collections import defaultdict
from typing import Any
from urllib.parse import urlsplit

import requests
from allauth.socialaccount.providers.base import ProviderException
from requests.adapters import BaseAdapter

from packages_app import http_client
from packages_app.actions.accounts.providers import is_protected
from packages_app.waiting import waiting

SECONDS = 10
MAX_BYTES = 2**21
CALLS_AT_ONCE = 16
SECONDS_TO_QUEUE = 5

# A provider that hangs mustn't hold all of a process's threads.
_places: dict[str, threading.Semaphore] = defaultdict(lambda: threading.Semaphore(CALLS_AT_ONCE))


class ProviderFault(ProviderException):  # type: ignore[misc]
    """Its message is shown and logged. Of a reply, which may repeat a secret, it quotes at most an error code."""


def error_code(text: object) -> str:
    return text if isinstance(text, str) and re.fullmatch(r"[a-z]+(_[a-z]+){0,5}", text) else "an error"


class _Transport(BaseAdapter):
    def send(self, request: requests.PreparedRequest, *_: Any, **__: Any) -> requests.Response:
        url = request.url or ""
        if not is_protected(url):
            raise ProviderFault("it names an address without https")
        place = _places[urlsplit(url).netloc]
        with waiting():
            has_place = place.acquire(timeout=SECONDS_TO_QUEUE)
        if not has_place:
            raise ProviderFault("too many logins are waiting for it")
        try:
            status, content = _call(request, url)
        finally:
            place.release()
        try:
            body = json.loads(content)
        except (ValueError, RecursionError):
            body = None
        # GitHub tells an error with the status 200.
        if isinstance(body, dict) and "error" in body:
            raise ProviderFault(f"it answered with {error_code(body['error'])}")
        if status != 200:
            raise ProviderFault(f"it answered with the status {status}")
        if body is None:
            raise ProviderFault("its answer isn't JSON")
        response = requests.Response()
        response.status_code, response.raw, response.request = status, io.BytesIO(content), request
        response.headers["Content-Type"] = "application/json"
        return response

    def close(self) -> None:
        pass


def _call(request: requests.PreparedRequest, url: str) -> tuple[int, bytes]:
    body = request.body.encode() if isinstance(request.body, str) else request.body
    assert body is None or isinstance(body, bytes)
    headers = {name: str(value) for name, value in request.headers.items()}
    deadline = time.monotonic() + SECONDS
    try:
        with http_client.request(
            request.method or "GET", url, headers, body, deadline=deadline, seconds_to_connect=SECONDS
        ) as reply:
            return reply.status, reply.read(MAX_BYTES)
    except http_client.TimedOut:
        raise ProviderFault(f"it didn't answer within {SECONDS} seconds") from None
    except http_client.TooLarge:
        raise ProviderFault("its answer is too large") from None
    except http_client.Failed as failure:
        cause = "its certificate isn't trusted" if "CERTIFICATE_VERIFY" in str(failure) else "it can't be reached"
        raise ProviderFault(cause) from None


def session() -> requests.Session:
    made = requests.Session()
    made.trust_env, made.headers = False, requests.structures.CaseInsensitiveDict({"Accept": "application/json"})
    for scheme in ("http://", "https://"):
        made.mount(scheme, _Transport())
    return made


def get(url: str, access_token: str = "") -> Any:
    with session() as caller:
        return caller.get(url, headers={"Authorization": f"Bearer {access_token}"} if access_token else {}).json()
