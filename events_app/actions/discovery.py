"""Looking for rules and other pages, here and at the sites that a package deals with."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from msgspec.structs import replace

from events_app.actions.classification import with_meanings
from events_app.actions.occurrence_edit import term_called
from events_app.language.vocabulary import RuleKind
from events_app.messages import MOST_OFFERS, Discover, FoundWords, Listed, Search
from events_app.reading import rule_search
from events_app.reading.catalogue import EventCatalogue
from events_app.reading.meanings import Meanings
from events_app.reading.partners import partners_of
from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.federation import client
from packages_app.models import Package, PairedSite
from packages_app.reasoning.questions.result_filter import ResultFilter

SECONDS_TO_ANSWER = 15
MOST_CLASSES = 100
_INCOMPLETE = f"the reasoner's result is incomplete, or there are more than {MOST_OFFERS:,} to list"


@dataclass(frozen=True)
class Found:
    items: list[Listed]
    gaps: list[str]


def discover(
    gate: Gate,
    package: Package,
    have: Sequence[str],
    want: Sequence[str],
    kind: RuleKind | None = None,
    paired: bool = True,
) -> Found:
    """Exact matches first. Classes are given by any of their names."""
    package, scope = gate.readable(package), gate.scope(package)
    if max(len(have), len(want)) > MOST_CLASSES:
        raise Invalid(f"Name up to {MOST_CLASSES} classes on each side.")
    had, wanted = ([term_called(gate, package, name) for name in names] for names in (have, want))

    def ask(meanings: Meanings) -> tuple[FoundWords, Discover | None]:
        for iri in meanings.empty.intersection([*had, *wanted]):
            raise Invalid(f"'{meanings.catalogue.label(iri)}' can have no member, so it can't be had or wanted.")
        sides = [meanings.word(iri) for iri in had], [meanings.word(iri, upward=False) for iri in wanted]
        own = rule_search.discover(meanings, Discover(*sides, kind), scope.hidden, shared_only=False)
        ours = [meanings.for_others(word) for word in sides[0]]
        theirs = [meanings.for_others(word, upward=False) for word in sides[1]]
        return own, Discover(list(filter(None, ours)), list(filter(None, theirs)), kind) if all(theirs) else None

    own, message = with_meanings(package, ask, within=scope.shown)
    found = _gathered(gate, package, own, message if paired else None)
    return Found(sorted(found.items, key=lambda each: each.match), found.gaps)


def search(gate: Gate, package: Package, asked: Search, paired: bool = True) -> Found:
    scope = gate.scope(package)
    own = rule_search.search(EventCatalogue(package, scope.shown), asked, scope.hidden, shared_only=False)
    return _gathered(gate, package, own, asked if paired else None)


def _gathered(gate: Gate, package: Package, own: FoundWords, message: Discover | Search | None) -> Found:
    """Only members may have other sites asked."""
    result_filter = ResultFilter(gate, package)
    faces = [{each.iri, *(iri for iri, _ in (*each.needs, *each.gives))} for each in own.found]
    visible = result_filter.visible(set[str]().union(*faces))
    items = [each for each, face in zip(own.found, faces, strict=True) if face <= visible]
    gaps = [] if own.complete else [f"Here, {_INCOMPLETE}."]
    sites = list(partners_of(gate, package).values()) if message and gate.role(package) else []

    def ask(site: PairedSite) -> FoundWords | str:
        assert message
        try:
            return client.call(site, message, FoundWords, SECONDS_TO_ANSWER)
        except client.Declined as declined:
            return f"{site.name} refused: {declined.refused.message[:300]}"
        except client.Unanswered as cause:
            return f"{site.name} {cause}."

    with ThreadPoolExecutor(8) as pool:
        for site, reply in zip(sites, pool.map(ask, sites), strict=True):
            if isinstance(reply, str):
                gaps.append(reply)
                continue
            gaps += [] if reply.complete else [f"At {site.name}, {_INCOMPLETE}."]
            # An imported copy of a rule's page describes what its own site runs.
            theirs = {each.iri for each in reply.found if each.needs or each.gives}
            items = [each for each in items if each.site or each.kind != "service" or each.iri not in theirs]
            items += [replace(each, site=site.name) for each in reply.found]
    return Found(items, gaps)
