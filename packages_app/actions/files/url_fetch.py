"""Fetching an address that somebody names: only from public hosts, within limits on size and time."""

import ipaddress
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from urllib.parse import unquote, urljoin, urlsplit

from packages_app import http_client
from packages_app.access.gate import Gate
from packages_app.actions.commit.plans import Progress
from packages_app.errors import Invalid
from reasoner.syntax import Format, bounds

MAX_BYTES = 500 * bounds.MEGABYTE
MAX_SECONDS = 300.0
MAX_REDIRECTS = 8
_SECONDS_TO_CONNECT = 15.0
_ACCEPT = ", ".join([*(format.media_type for format in Format.with_own_ending()), "*/*;q=0.1"])
# IPv6 addresses that stand for an IPv4 one, which may be private, or that mean something only on a site.
_INDIRECT = [ipaddress.ip_network(text) for text in ("::/8", "2001::/32", "2002::/16", "fec0::/10")]
_SPECIAL = [ipaddress.ip_network(text) for text in ("192.0.0.0/24", "192.88.99.0/24")]


class PrivateHost(Invalid):
    def __init__(self, host: str) -> None:
        super().__init__(f"{host} is a private address, and those are never fetched.")


@dataclass(frozen=True)
class Fetched:
    """`address` is where the redirects ended."""

    address: str
    name: str
    content: bytes


def resolve(host: str, port: int) -> list[str]:
    return [str(entry[4][0]) for entry in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def resolve_in_time(host: str, port: int) -> list[str]:
    return _within(time.monotonic() + _SECONDS_TO_CONNECT, lambda: resolve(host, port))


def is_public(text: str) -> bool:
    address = ipaddress.ip_address(text)
    if any(address in network for network in (*_INDIRECT, *_SPECIAL)):
        return False
    return address.is_global and not (address.is_multicast or address.is_reserved)


def check_address(address: str) -> tuple[str, int]:
    """The host and port of an address that may be fetched, as far as its spelling tells."""
    try:
        parts = urlsplit(address)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise Invalid("This is not a web address.") from None
    if parts.scheme not in ("http", "https") or not host or not host.isprintable() or " " in host:
        raise Invalid("Only an address that starts with http:// or https:// and names a host can be fetched.")
    if "@" in parts.netloc:
        raise Invalid("An address with a user name or a password is not fetched. Download the file and upload it.")
    return host, port or (443 if parts.scheme == "https" else 80)


def fetch(gate: Gate, address: str, progress: Progress | None = None) -> Fetched:
    gate.require_admin()
    deadline = time.monotonic() + MAX_SECONDS
    for _ in range(MAX_REDIRECTS + 1):
        try:
            outcome = _get(address, deadline, progress)
            if isinstance(outcome, bytes):
                name = unquote(urlsplit(address).path).rstrip("/").rpartition("/")[2]
                return Fetched(address, name if name.strip(".") else "ontology", outcome)
            address = urljoin(address, outcome)
        except PrivateHost as refusal:
            raise Invalid(f"{refusal} Upload the file instead.") from None
        except http_client.TooLarge:
            raise Invalid(f"The file is over the limit of {MAX_BYTES // bounds.MEGABYTE} MB for fetching.") from None
        except http_client.BrokenOff:
            raise Invalid("The server broke off before the end of the file.") from None
        except (http_client.Failed, OSError, ValueError) as error:
            if time.monotonic() >= deadline:
                raise _too_slow() from None
            raise Invalid(f"{address} could not be fetched: {str(error) or 'it gave no answer in time'}.") from None
    raise Invalid(f"The address redirects more than {MAX_REDIRECTS} times.")


def _too_slow() -> Invalid:
    return Invalid(f"Fetching took more than the limit of {MAX_SECONDS:g} seconds. Download the file and upload it.")


@contextmanager
def public_reply(address: str, accept: str, deadline: float) -> Iterator[http_client.Reply]:
    """Of one GET, without following a redirect. Raises `PrivateHost`."""
    host, port = check_address(address)
    addresses = _within(deadline, lambda: resolve(host, port))
    if not addresses or not all(map(is_public, addresses)):
        raise PrivateHost(host)
    # To the very addresses that were checked, since a second look-up could give others.
    with http_client.request(
        "GET",
        address,
        {"Accept": accept},
        deadline=deadline,
        seconds_to_connect=_SECONDS_TO_CONNECT,
        addresses=addresses,
    ) as reply:
        yield reply


def _get(address: str, deadline: float, progress: Progress | None) -> bytes | str:
    """The content, or the address that it redirects to."""
    with public_reply(address, _ACCEPT, deadline) as reply:
        if reply.location:
            return reply.location
        if reply.status != 200:
            raise Invalid(f"{address} answered with the status {reply.status}.")
        return reply.read(MAX_BYTES, partial(progress, "Fetching") if progress else None)


def _within(deadline: float, look_up: Callable[[], list[str]]) -> list[str]:
    """The system's resolver takes no time limit."""
    result: Future[list[str]] = Future()

    def run() -> None:
        try:
            result.set_result(look_up())
        except (OSError, ValueError) as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result.result(min(_SECONDS_TO_CONNECT, deadline - time.monotonic()))
