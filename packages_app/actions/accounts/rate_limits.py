"""Limits on how often something may be tried. allauth counts in the cache that all processes share."""

import ipaddress
from typing import NamedTuple

from allauth.core.internal import ratelimit
from django.utils.crypto import salted_hmac

from packages_app.errors import Refusal


class Throttled(Refusal):
    reason = "forbidden"


class Allowance(NamedTuple):
    """At most `tries` in any `minutes`, for each key that it is spent for."""

    name: str
    tries: int
    minutes: int


def spend(*uses: tuple[Allowance, str]) -> ratelimit.RateLimitUsage:
    """Counts a try under each allowance and key, or under none if one is used up. `rollback()` takes it back.

    Counting before the try means that many tries at once can't slip past the limit.
    """
    spent = ratelimit.RateLimitUsage([])
    for (name, tries, minutes), key in uses:
        config = {"try": f"{tries}/{minutes}m/key"}
        # A limit by key needs no request.
        usage = ratelimit.consume(
            None, app="wikint", action="try", config=config, key=_hashed(name, key), limit_get=True
        )
        if usage is None:
            spent.rollback()
            wait = f"{minutes // 60} hours" if minutes > 60 else f"{minutes} minutes"
            raise Throttled(f"There have been too many tries. Try again in {wait}.")
        spent.usage += usage.usage
    return spent


def network_of(address: str) -> str:
    """What counts as one sender. "" when that is unknown: behind a proxy, everybody comes from loopback."""
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return ""
    if isinstance(parsed, ipaddress.IPv6Address):
        parsed = parsed.ipv4_mapped or parsed
    if parsed.is_loopback:
        return ""
    # One subscriber has a whole block of IPv6 addresses.
    return str(parsed if parsed.version == 4 else ipaddress.ip_network((int(parsed), 64), strict=False))


def _hashed(name: str, key: str) -> str:
    """People type passwords into the name's field."""
    return salted_hmac("wikint.throttling", f"{name} {key}".encode("utf-8", "replace"), algorithm="sha256").hexdigest()
