"""Whose range of IDs is whose."""

from collections.abc import Iterable

from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.content.conventions import Conventions, IdRange
from packages_app.content.orcids import orcids_in
from packages_app.models import Orcid
from packages_app.reading.history.history import SYSTEM_AUTHOR
from packages_app.storage.accounts.names import account_named


def holder_of(each: IdRange) -> User | None:
    """The account that a manager has named; else the only one with the owner's ORCID iD, username or full name."""
    if each.account:
        return account_named(each.account)
    by_orcid = User.objects.filter(pk__in=Orcid.objects.filter(digits__in=orcids_in(each.owner)).values("user"))
    if found := _only(by_orcid[:2]) or account_named(each.owner):
        return found
    return _only(User.objects.filter(first_name__iexact=each.owner, is_active=True)[:2])


def _only(users: Iterable[User]) -> User | None:
    return found[0] if len(found := list(users)) == 1 else None


def own_ranges(gate: Gate, conventions: Conventions) -> list[IdRange]:
    """The lowest first. The command line has those of the owner `Wikint`."""
    ranges = sorted(conventions.ranges, key=lambda each: each.low)
    if (user := gate.user) is None:
        return [each for each in ranges if (each.account or each.owner).casefold() == SYSTEM_AUTHOR.casefold()]
    names = {user.username.casefold(), user.first_name.casefold()}
    likely = (each for each in ranges if (each.account or each.owner).casefold() in names or orcids_in(each.owner))
    return [each for each in likely if holder_of(each) == user]


def number_in(iri: str, prefix: str) -> int | None:
    digits = iri.removeprefix(prefix)
    is_number = digits.isascii() and digits.isdigit() and len(digits) < 19
    return int(digits) if iri.startswith(prefix) and is_number else None
