"""Calling a paired site. Only addresses that an admin has paired are called, and redirects are never followed."""

import time
from typing import TypeVar
from urllib.parse import urlsplit

import msgspec

from packages_app import http_client
from packages_app.errors import Invalid
from packages_app.federation.messages import Refused, Request
from packages_app.models import PairedSite

R = TypeVar("R")

MAX_REPLY_MEGABYTES = 200
SECONDS_TO_CONNECT = 3.0
SECONDS_TO_REPLY = 60.0


class Unanswered(Exception):
    """The message completes "the site S …", and quotes nothing that the site said."""


class Declined(Unanswered):
    """The site understood, and won't. Its own words are in `refused`."""

    def __init__(self, refused: Refused) -> None:
        super().__init__("no longer accepts this site" if refused.reason == "forbidden" else "refused the request")
        self.refused = refused


def check_url(url: str) -> str:
    """A site's address, without a slash at its end."""
    url = url.strip().rstrip("/")
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        usable = False
    if (
        not usable
        or not (url.isascii() and url.isprintable())
        or " " in url
        or url != f"{parts.scheme}://{parts.netloc}"
    ):
        raise Invalid("Give the site's address with nothing after its host, such as https://wiki.example.org.")
    return url


def call(site: PairedSite, request: Request, reply: type[R], seconds: float = SECONDS_TO_REPLY) -> R:
    if not site.secret:
        raise Unanswered("is no longer paired with this one")
    try:
        status, body = _post(site, msgspec.json.encode(request), time.monotonic() + seconds)
    except http_client.TimedOut:
        raise Unanswered("didn't reply in time") from None
    except http_client.TooLarge:
        raise Unanswered(f"sent more than the limit of {MAX_REPLY_MEGABYTES} MB") from None
    except http_client.Failed:
        raise Unanswered("can't be reached") from None
    try:
        if 400 <= status < 500:
            raise Declined(msgspec.json.decode(body, type=Refused))
        if status == 200:
            return msgspec.json.decode(body, type=reply)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise Unanswered("gave a reply that isn't Wikint's") from None
    raise Unanswered(f"answered with the status {status}")


def _post(site: PairedSite, body: bytes, deadline: float) -> tuple[int, bytes]:
    headers = {"Authorization": f"Bearer {site.secret}", "Content-Type": "application/json"}
    with http_client.request(
        "POST", f"{site.url}/paired", headers, body, deadline=deadline, seconds_to_connect=SECONDS_TO_CONNECT
    ) as reply:
        return reply.status, reply.read(MAX_REPLY_MEGABYTES << 20)
