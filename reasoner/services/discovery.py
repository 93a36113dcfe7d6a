"""Finding the services that turn what somebody has into what they want, by the classes that each needs and gives."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

import msgspec

from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import WIKINT
from reasoner.services.results import Hierarchy, Result
from reasoner.services.strict import StrictReasoner

NEEDS = WIKINT + "needs"
GIVES = WIKINT + "gives"


class Match(StrEnum):
    """The better one sorts first."""

    EXACT = "exact"
    SUBSUME = "subsume"


class Cover(msgspec.Struct, frozen=True):
    """A class, as the IRIs that mean the `same`, and all those that `fit` it, the same ones among them.

    For what somebody has, the classes above it fit. For what they want, those below it do.
    """

    same: frozenset[str]
    fit: frozenset[str]


class Service(NamedTuple):
    needs: Collection[str]
    gives: Collection[str]


class Discovery(Result, frozen=True):
    """`found` has the IRIs of the services, exact matches first."""

    consistent: bool
    found: tuple[tuple[str, Match], ...] = ()


def match(service: Service, have: Sequence[Cover], want: Sequence[Cover]) -> Match | None:
    if not all(any(need in each.fit for each in have) for need in service.needs):
        return None
    if any(each.fit.isdisjoint(service.gives) for each in want):
        return None
    return Match.EXACT if _are_just(service.needs, have) and _are_just(service.gives, want) else Match.SUBSUME


def _are_just(classes: Collection[str], covers: Sequence[Cover]) -> bool:
    each_is_asked = all(any(iri in cover.same for cover in covers) for iri in classes)
    return each_is_asked and not any(cover.same.isdisjoint(classes) for cover in covers)


def services_in(axioms: Iterable[owl.Axiom]) -> dict[str, Service]:
    found: dict[str, dict[str, set[str]]] = defaultdict(lambda: {NEEDS: set(), GIVES: set()})
    for axiom in axioms:
        match axiom:
            case owl.AnnotationAssertion(side, owl.IRI(service), owl.IRI(term)) if side.iri in (NEEDS, GIVES):
                found[service][side.iri].add(term)
    return {iri: Service(sides[NEEDS], sides[GIVES]) for iri, sides in found.items()}


def discover(
    reasoner: StrictReasoner,
    services: dict[str, Service],
    have: Iterable[owl.Class],
    want: Iterable[owl.Class],
    *,
    limits: Limits | None = None,
) -> Discovery:
    """Only strict inclusions count: a rule mustn't be handed an exception."""
    have, want = list(have), list(want)
    needed = {owl.Class(iri) for service in services.values() for iri in service.needs}
    given = {owl.Class(iri) for service in services.values() for iri in service.gives}
    named = {*have, *want, *needed, *given}
    hierarchy = reasoner.classify(only=named, limits=limits)
    if not hierarchy.consistent:
        return Discovery(False, gaps=hierarchy.gaps)
    above = {term: _above(hierarchy, term, named) for term in named}

    def cover(term: owl.Class, fit: Iterable[owl.Class]) -> Cover:
        same = frozenset(other.iri for other in above[term] if term in above[other])
        return Cover(same, same.union(other.iri for other in fit))

    had = [cover(term, above[term]) for term in have]
    wanted = [cover(term, (other for other in given if term in above[other])) for term in want]
    found = sorted((how, iri) for iri, service in services.items() if (how := match(service, had, wanted)))
    return Discovery(True, tuple((iri, how) for how, iri in found), gaps=hierarchy.gaps)


def _above(hierarchy: Hierarchy[owl.Class], term: owl.Class, named: set[owl.Class]) -> set[owl.Class]:
    if term == owl.NOTHING or term in hierarchy.unsatisfiable:
        return named
    return named & {term, owl.THING, *hierarchy.universal, *hierarchy.ancestors.get(term, ())}
