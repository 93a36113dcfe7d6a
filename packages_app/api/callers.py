"""Who is calling an endpoint for programs, and how often they may."""

import json
import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.cache import caches
from django.http import HttpRequest

from packages_app.access.audience import audience_of
from packages_app.access.tokens import note_use, viewer_for
from packages_app.access.viewer import Viewer
from packages_app.actions.accounts.rate_limits import network_of
from packages_app.actions.accounts.visitors import visitor_at
from packages_app.errors import Busy, Forbidden, Invalid

BURST_SECONDS = 60
MAX_DEPTH = 50
_MICROSECONDS = 10**6


def viewer_of(request: HttpRequest) -> Viewer:
    """Cookies are ignored, so another site can't make a browser call this one as its user."""
    header = request.headers.get("Authorization", "").strip()
    if not header:
        return visitor_at(request.META.get("REMOTE_ADDR", ""))
    scheme, _, secret = header.partition(" ")
    if scheme.lower() != "bearer":
        raise Forbidden("Send the token as 'Authorization: Bearer TOKEN'.")
    viewer = viewer_for(secret.strip(), audience_of(request))
    if viewer.token:
        note_use(viewer.token)
    return viewer


class Flooding(Busy):
    pass


def spend(caller: str, calls: int, *, is_member: bool = False) -> None:
    """All processes share, for each caller, the time until which their calls so far have been paid for."""
    shared = caches["members" if is_member else "shared"]
    key, rate = f"calls:{caller}", max(settings.WIKINT_CALLS_A_SECOND, 1)
    now, price = int(time.time() * _MICROSECONDS), calls * _MICROSECONDS // rate
    paid_until = shared.get(key, 0)
    if (wait := (paid_until - now) / _MICROSECONDS - BURST_SECONDS) > 0:
        raise Flooding(f"Too many calls: the limit is {rate} a second. Wait, and try again.", math.ceil(wait))
    if paid_until > now:
        with suppress(ValueError):  # It has just expired.
            shared.incr(key, price)
            return
    shared.set(key, now + price, 3600)


def admitted(request: HttpRequest, calls: int = 1) -> Callable[[], Viewer]:
    """Raises `Flooding`. A bad token counts against its address, and is refused when the viewer is asked for."""
    try:
        viewer = viewer_of(request)
    except Forbidden:
        viewer = None
    user = viewer.user if viewer else None
    caller = f"user:{user.pk}" if user else network_of(request.META.get("REMOTE_ADDR", ""))
    spend(caller, calls, is_member=user is not None)
    # In a batch each call looks again, since an earlier one may have taken long.
    return (lambda: viewer) if viewer and calls == 1 else lambda: viewer_of(request)


def json_body(request: HttpRequest) -> Any:
    """Raises `ValueError` if it isn't JSON."""

    def refuse(name: str) -> None:
        raise ValueError(name)

    try:
        body = json.loads(request.body, parse_constant=refuse)
    except RecursionError:
        raise ValueError("nested too deeply") from None
    level = [body]
    for _ in range(MAX_DEPTH):
        nested = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        if not (level := [part for parts in nested for part in parts]):
            return body
    raise Invalid(f"A body may be nested {MAX_DEPTH} deep.")
