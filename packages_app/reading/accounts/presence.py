"""Who has which page open. It is kept in the shared cache, so telling it writes nothing to the database."""

from time import time
from typing import NamedTuple

from django.core.cache import caches

from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.reading.terms.terms import describe

# Several polls long. Two processes may each write the list at once, and the entry that is lost is back after one.
PRESENT_SECONDS = 15
MOST_TABS = 20


class Present(NamedTuple):
    name: str
    editing: bool


class _OpenPage(NamedTuple):
    term: str
    editing: bool
    until: float


def meet(gate: Gate, package: Package, term: str | None, tab: str, *, editing: bool = False) -> list[Present]:
    """Notes that the viewer's tab shows the term, or with None that it has left, and gives the others who are there.

    Only members see a package's members, so only they see each other. Nobody meets on a hidden or an unknown term.
    """
    if gate.user is None or gate.role(package) is None:
        return []
    if term is not None and describe(gate, package, [term])[term].package is None:
        term = None
    me, now, key = gate.user.username, time(), f"presence:{gate.lead(package).pk}"
    stored: dict[tuple[str, str], _OpenPage] = caches["shared"].get(key, {})
    tabs = {each: page for each, page in stored.items() if page.until > now and each != (me, tab)}
    if term is not None and sum(name == me for name, _ in tabs) < MOST_TABS:
        tabs[me, tab] = _OpenPage(term, editing and gate.may_propose(package), now + PRESENT_SECONDS)
    caches["shared"].set(key, tabs, PRESENT_SECONDS)
    others: dict[str, bool] = {}
    for (name, _), page in tabs.items():
        if page.term == term and name != me:
            others[name] = page.editing or others.get(name, False)
    return [Present(*each) for each in sorted(others.items())]
