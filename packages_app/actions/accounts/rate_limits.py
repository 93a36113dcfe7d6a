"""Limits on how often something may be tried. The count is in the database, so that every process shares it."""

import ipaddress
import math
from datetime import timedelta
from typing import NamedTuple

from django.utils import timezone
from django.utils.crypto import salted_hmac

from packages_app.errors import Refusal
from packages_app.models import Attempt
from packages_app.storage.write_lock import write_lock


class Throttled(Refusal):
    reason = "forbidden"


class Allowance(NamedTuple):
    """At most `tries` in any `minutes`, for each account and each address that it is spent for."""

    name: str
    tries: int
    minutes: int


def spend(account: str, *uses: tuple[Allowance, str]) -> list[int]:
    """Counts a try under each allowance and key, or under none if one is used up. Returns what `refund` takes.

    Counting before the try means that many tries at once can't slip past the limit.
    """
    now = timezone.now()
    with write_lock():
        Attempt.objects.filter(expires__lte=now).delete()
        attempts = []
        for allowance, key in uses:
            hashed = _hashed(f"{allowance.name} {key}")
            earlier = list(Attempt.objects.filter(key=hashed).order_by("-expires")[: allowance.tries])
            if len(earlier) == allowance.tries:
                wait = math.ceil((earlier[-1].expires - now).total_seconds() / 60)
                raise Throttled(f"There have been too many tries. Try again in {wait} minute{'s' * (wait != 1)}.")
            expires = now + timedelta(minutes=allowance.minutes)
            attempts.append(Attempt(key=hashed, account=account and _hashed(account), expires=expires))
        return [attempt.pk for attempt in Attempt.objects.bulk_create(attempts)]


def refund(attempts: list[int]) -> None:
    Attempt.objects.filter(pk__in=attempts).delete()


def forgive(account: str) -> None:
    Attempt.objects.filter(account=_hashed(account)).delete()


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


def _hashed(text: str) -> str:
    return salted_hmac("wikint.throttling", text.encode("utf-8", "replace"), algorithm="sha256").hexdigest()
