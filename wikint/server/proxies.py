"""The address that a request comes from, when a reverse proxy passes it on."""

import logging
import re
import time
from ipaddress import IPv4Address, IPv6Address, ip_address
from wsgiref.types import WSGIEnvironment

from django.conf import settings
from django.core.cache import caches

log = logging.getLogger(__name__)

SECONDS_BETWEEN_WARNINGS = 3600
_FORWARDED_FOR = "HTTP_X_FORWARDED_FOR"
_UNREAD = ("HTTP_FORWARDED", "HTTP_X_REAL_IP")
_WITH_PORT = re.compile(r"\[(.*)\](?::\d+)?|([^:]*):\d+")

_next_warning = {"untrusted": 0.0, "unread": 0.0}


def resolve_sender(environ: WSGIEnvironment) -> None:
    """Sets `REMOTE_ADDR`, and takes the forwarding headers out so that no library believes them."""
    forwarded, unread = environ.pop(_FORWARDED_FOR, ""), [environ.pop(name) for name in _UNREAD if name in environ]
    if not (forwarded or unread):
        return
    peer = _address(environ.get("REMOTE_ADDR", ""))
    if not _is_proxy(peer):
        _warn(
            "untrusted",
            f"A request from {peer} says that it was forwarded, which is ignored. If that is your proxy, add it to "
            "WIKINT_PROXY: until then all its users count as one for rate limits.",
        )
    elif not forwarded:
        _warn(
            "unread", f"The proxy {peer} sends Forwarded or X-Real-IP, which are ignored. Have it send X-Forwarded-For."
        )
    else:
        # Each proxy appends its own peer. All before the first that is no proxy is that sender's own word.
        for text in reversed(forwarded.split(",")):
            if (sender := _address(text)) is None:
                break
            environ["REMOTE_ADDR"] = str(sender)
            if not any(sender in network for network in settings.WIKINT_PROXIES):
                break


def _is_proxy(peer: IPv4Address | IPv6Address | None) -> bool:
    return settings.WIKINT_ANY_PROXY or (peer is not None and any(peer in each for each in settings.WIKINT_PROXIES))


def _address(text: str) -> IPv4Address | IPv6Address | None:
    found = _WITH_PORT.fullmatch(text := text.strip())
    try:
        address = ip_address((found[1] or found[2] or "" if found else text).partition("%")[0])
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address


def _warn(kind: str, message: str) -> None:
    """Anybody can send these headers, so the log gets one line an hour from all processes together."""
    if time.monotonic() >= _next_warning[kind]:
        _next_warning[kind] = time.monotonic() + SECONDS_BETWEEN_WARNINGS
        if caches["shared"].add(f"warned:proxy:{kind}", True, SECONDS_BETWEEN_WARNINGS):
            log.warning(message)
