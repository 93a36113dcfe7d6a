"""Keeping a package's materialisation in step with its pages, in a worker. Nothing here has passed the gate."""

from collections import OrderedDict
from functools import lru_cache
from itertools import islice
from typing import Any, Literal

import msgspec

from packages_app.content.triggers import is_data
from packages_app.models import Package
from packages_app.reasoning.loading.loader import Knowledge, Loader, Source, StoredGap
from packages_app.reasoning.loading.logic import Logic, Place
from reasoner import owl
from reasoner.limits import Limits
from reasoner.ranking import is_ranking
from reasoner.rules.demands import unmet
from reasoner.rules.horn.patterns import QueryPattern
from reasoner.rules.horn.terms import StandIn
from reasoner.rules.materialisation import Materialisation
from reasoner.services.results import Gap, GapKind
from reasoner.sparql import read_query
from reasoner.syntax.functional import read_axiom, write_axiom

MOST_SHORTFALLS = 1000
_PACKAGES_KEPT = 4


class Cell(msgspec.Struct, array_like=True, frozen=True):
    """`detail` is a value's language or datatype.

    A stand-in's `text` is an axiom with its kind and its named owner; `detail` has a line for each stand-in between.
    """

    kind: Literal["individual", "value", "stand_in", "anonymous"]
    text: str
    detail: str = ""


class Shortfall(msgspec.Struct):
    """`lacking` is a stored axiom that says what the individual must have; `found` is what it has."""

    source: Source | None
    lacking: str
    least: int
    most: int | None
    found: list[Cell]


def cell_of(term: Any) -> Cell:
    if isinstance(term, owl.NamedIndividual):
        return Cell("individual", term.iri)
    if isinstance(term, owl.Literal):
        return Cell("value", term.lexical, term.language or term.datatype)
    if not isinstance(term, StandIn):
        return Cell("anonymous", term.node_id)
    kinds = []
    while isinstance(term, StandIn):
        kinds.append(_having(term.property, term.filler))
        term = term.owner
    return Cell("stand_in", write_axiom(owl.ClassAssertion(kinds[0], term)), "".join(map(_as_text, kinds[1:])))


def _as_text(kind: owl.ClassExpression) -> str:
    return write_axiom(owl.SubClassOf(kind, owl.THING)) + "\n"


def _having(prop: Any, filler: Any) -> owl.ClassExpression:
    return (owl.DataSomeValuesFrom if isinstance(prop, owl.DataProperty) else owl.ObjectSomeValuesFrom)(prop, filler)


@lru_cache(maxsize=1000)
def pattern_for(text: str, is_sparql: bool) -> QueryPattern:
    if is_sparql:
        from reasoner.sparql.patterns import pattern_of

        return pattern_of(read_query(text))
    axiom = read_axiom(text)
    assert isinstance(axiom, owl.SubClassOf)
    return QueryPattern.members_of(axiom.sub)


class LiveQuery:
    """It follows the set of live page versions, so moved pages and changed imports need no case of their own."""

    def __init__(self, as_written: bool) -> None:
        self.facts = Materialisation(wanted=None if as_written else (), as_written=as_written)
        self.at: int | None = None
        self._pages: dict[int, Logic] = {}
        self._counts: dict[owl.Axiom, int] = {}
        self._places: dict[owl.Axiom, Place] = {}
        self._patterns: set[QueryPattern] = set()
        self._lacking: list[StoredGap] = []

    def advance(self, package: Package, patterns: set[QueryPattern], limits: Limits) -> set[QueryPattern]:
        """Gives the patterns that are new, or whose rows have changed."""
        loader = Loader.of(package, limits)
        live = loader.pages.live_versions()
        came = loader.pages.read(sorted(live - self._pages.keys()))
        went = [self._pages.pop(version) for version in self._pages.keys() - live]
        self._pages |= came
        added, removed = self._count(list(came.values()), went)
        new, old, self._patterns = patterns - self._patterns, self._patterns - patterns, patterns
        changes = self.facts.change([*added, *new], [*removed, *old], limits=loader.limits())
        self.at, self._lacking = loader.at, loader.lacking_for(None)
        if loader.sealed:
            self._lacking.append(StoredGap(GapKind.LEFT_OUT, "sealed packages aren't asked about individuals"))
        if any(map(is_ranking, self._places)):
            self._lacking.append(StoredGap(GapKind.LEFT_OUT, "what holds only by default isn't followed"))
        return new | changes.keys()

    def _count(self, came: list[Logic], went: list[Logic]) -> tuple[list[owl.Axiom], list[owl.Axiom]]:
        added, removed, counts = [], [], self._counts
        for axiom, place in (pair for logic in came for pair in logic.axioms.items()):
            counts[axiom] = counts.get(axiom, 0) + 1
            added += [axiom] if counts[axiom] == 1 else []
            if isinstance(axiom, owl.ClassAssertion) or not is_data(axiom):
                self._places[axiom] = place
        for axiom in (axiom for logic in went for axiom in logic.axioms):
            counts[axiom] -= 1
            if not counts[axiom]:
                del counts[axiom]
                self._places.pop(axiom, None)
                removed.append(axiom)
        return added, removed

    def stored(self, gaps: list[Gap]) -> list[StoredGap]:
        return Knowledge(0, lacking=self._lacking, axioms=self._places).gaps(gaps)

    def rows(self, pattern: QueryPattern) -> set[str]:
        return {msgspec.json.encode([*map(cell_of, row)]).decode() for row in self.facts.rows(pattern)}

    def shortfalls(self) -> list[Shortfall]:
        knowledge = Knowledge(0, axioms=self._places)
        return [
            Shortfall(
                knowledge.source(demand.axiom) if demand.axiom in self._places else None,
                write_axiom(owl.ClassAssertion(_having(demand.property, demand.filler), who)),
                *(demand.least, demand.most, [*map(cell_of, found)]),
            )
            for demand, who, found in islice(unmet(self.facts), MOST_SHORTFALLS)
        ]


_kept: OrderedDict[tuple[int, bool], LiveQuery] = OrderedDict()


def take(package: Package, as_written: bool) -> LiveQuery:
    """It is no longer kept until `keep` is called, so one that a fault left half changed is never used again."""
    return _kept.pop((package.pk, as_written), None) or LiveQuery(as_written)


def keep(package: Package, live: LiveQuery) -> None:
    _kept[package.pk, live.facts.knowledge.as_written] = live
    while len(_kept) > _PACKAGES_KEPT:
        _kept.popitem(last=False)


def forget() -> None:
    _kept.clear()
