"""The site's one way to call another host, over urllib3. It follows no redirect, uses no proxy and never retries."""

import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPException
from urllib.parse import quote, urlsplit

from urllib3 import BaseHTTPResponse, exceptions
from urllib3.connection import HTTPConnection, HTTPSConnection, port_by_scheme

from packages_app.waiting import waiting


class Failed(Exception):
    """No whole reply came. The message gives the cause, and may quote the other side."""


class TimedOut(Failed):
    pass


class TooLarge(Failed):
    pass


class BrokenOff(Failed):
    pass


@dataclass(frozen=True)
class Reply:
    status: int
    location: str | None
    _response: BaseHTTPResponse

    def read(self, max_bytes: int, progress: Callable[[int, int], None] | None = None) -> bytes:
        """The body as it was sent. `progress` gets the bytes read, and those announced or 0."""
        announced, content = self._response.length_remaining or 0, bytearray()
        try:
            while max(announced, len(content)) <= max_bytes:
                if not (chunk := self._response.read1(1 << 20, decode_content=False)):
                    return bytes(content)
                content += chunk
                if progress:
                    progress(len(content), announced)
        except exceptions.ProtocolError:
            raise BrokenOff("it broke off") from None
        raise TooLarge("it sent too much")


@contextmanager
def request(
    method: str,
    url: str,
    headers: Mapping[str, str],
    body: bytes | None = None,
    *,
    deadline: float,
    seconds_to_connect: float,
    addresses: Sequence[str] | None = None,
) -> Iterator[Reply]:
    """`deadline` is a time of `time.monotonic`, and covers the reading of the body.

    With `addresses`, the host's name is not looked up: it serves only for the Host header and the certificate.
    """
    try:
        parts = urlsplit(url)
        if parts.scheme not in port_by_scheme:
            raise ValueError("its address doesn't start with http:// or https://")
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port or port_by_scheme[parts.scheme]
        authority = (f"[{host}]" if ":" in host else host) + (f":{port}" * (port != port_by_scheme[parts.scheme]))
        target = quote((parts.path or "/") + (parts.query and f"?{parts.query}"), safe="%/?:@!$&'()*+,;=~[]")
        candidates = [
            HTTPSConnection(address, port, server_hostname=host)
            if parts.scheme == "https"
            else HTTPConnection(address, port)
            for address in ([host] if addresses is None else addresses)
        ]
        with (
            waiting(),
            closing(_connect(candidates, deadline, seconds_to_connect)) as connection,
            _cut_at(deadline, connection),
        ):
            sent = {"Host": authority, "User-Agent": "Wikint", "Connection": "close", **headers}
            connection.request(method, target, body, sent, preload_content=False, decode_content=False)
            with closing(connection.getresponse()) as response:
                yield Reply(response.status, response.get_redirect_location() or None, response)
    except (exceptions.HTTPError, HTTPException, OSError, ValueError) as error:
        # Where urllib3 wraps an error of the socket, its own message adds only the names of its classes.
        cause = error.__cause__ or error
        raise (TimedOut if isinstance(cause, TimeoutError) else Failed)(str(cause)) from None


def _connect(candidates: Sequence[HTTPConnection], deadline: float, seconds: float) -> HTTPConnection:
    """The first that answers."""
    failure: Exception = Failed("it has no address")
    for connection in candidates:
        if (left := deadline - time.monotonic()) <= 0:
            raise TimedOut("timed out")
        connection.timeout = min(seconds, left)
        try:
            connection.connect()
        except (exceptions.HTTPError, OSError, ValueError) as error:
            connection.close()
            failure = error
        else:
            return connection
    raise failure


@contextmanager
def _cut_at(deadline: float, connection: HTTPConnection) -> Iterator[None]:
    """urllib3's timeouts start again with each byte, so a server could drip its headers or its body for ever."""
    was_cut = threading.Event()

    def cut() -> None:
        was_cut.set()
        with suppress(OSError):
            handle.shutdown(socket.SHUT_RDWR)

    connection.timeout = None
    with socket.socket(fileno=socket.dup(connection.sock.fileno())) as handle:
        alarm = threading.Timer(deadline - time.monotonic(), cut)
        alarm.daemon = True
        alarm.start()
        try:
            yield
        except Exception:
            if not was_cut.is_set():
                raise
        finally:
            alarm.cancel()
            alarm.join()
    # Even without an error: a body of no announced length looks whole when it is cut.
    if was_cut.is_set():
        raise TimedOut("timed out")
