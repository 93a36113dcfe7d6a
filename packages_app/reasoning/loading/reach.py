"""Which terms some axioms can matter to: those in whose module, or on whose island, one of them may lie.

This walks the extraction of modules backwards. A module takes an axiom in only once it has all terms of one of the
axiom's `ways`. So if each axiom that names a reached term has a reached term in each of its ways, then a module that
holds a reached term started from one.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from packages_app.content.triggers import ROLE_INCLUSIONS, PageFeature, is_data
from packages_app.reasoning.loading.loader import Loader
from reasoner import owl
from reasoner.modules import logical_terms
from reasoner.modules.conditions import rarest, ways
from reasoner.modules.islands import individuals_of
from reasoner.modules.locality import BOTTOM
from reasoner.owl.vocabulary import is_built_in

IN_HIERARCHIES = (owl.Class, owl.ObjectProperty, owl.DataProperty)
_ALWAYS_FEW = 500


class Reach(NamedTuple):
    """`terms` are classes and properties. `individuals` is None if any may be affected."""

    terms: list[owl.Entity]
    individuals: list[owl.Individual] | None


class _TooFar(Exception):
    """Every term is reached, or so many that it is quicker to take them all."""


def few(loader: Loader) -> int:
    """Up to this many pages are quicker to load one by one than all at once."""
    return max(_ALWAYS_FEW, loader.size // 3)


def reach_of_changes(old: Loader, new: Loader, changed: Sequence[owl.Axiom], most: int) -> Reach | None:
    """For the axioms that one state has and the other lacks. None: anything may be affected, or over `most` pages."""
    if _shape(old) != _shape(new) or new.in_one_piece or _bears_on_what_is_usable(old, new, changed):
        return None
    if not new.classes_are_apart and any(map(individuals_of, changed)):
        return None
    ranked = [*old.ranked, *new.ranked]
    reranked = ranked if old.ranked.keys() != new.ranked.keys() or not new.ranked.keys().isdisjoint(changed) else []
    return _Walk(new, most).reach([*changed, *reranked], [old, new])


def reach_of_expression(loader: Loader, expression: owl.ClassExpression, asked: Sequence[owl.Axiom]) -> Reach | None:
    """The candidates for its subclasses and instances. `asked` is how membership will be put to an island."""
    if loader.in_one_piece:
        return None
    return _Walk(loader, few(loader), asked).reach([owl.SubClassOf(expression, owl.NOTHING)], [loader])


def nearest_reached(loader: Loader, changed: Sequence[owl.Axiom], most: int) -> list[owl.Entity]:
    """The nearest of the terms that the axioms reach, if these lie on over `most` pages. Otherwise none."""
    return _Walk(loader, most).beginning(changed)


def _shape(loader: Loader) -> object:
    return set(loader.packages), loader.classes_are_apart, loader.individuals_are_apart


def _bears_on_what_is_usable(old: Loader, new: Loader, changed: Sequence[owl.Axiom]) -> bool:
    """The restrictions of OWL 2 DL are global: a chain here can rule out counting there."""
    if any(isinstance(axiom, owl.DatatypeDefinition) for axiom in changed):
        return True
    return any(isinstance(axiom, ROLE_INCLUSIONS) for axiom in changed) and (
        old.pages.has(PageFeature.COUNTING) or new.pages.has(PageFeature.COUNTING)
    )


class _Walk:
    def __init__(self, loader: Loader, most: int, asked: Sequence[owl.Axiom] = ()) -> None:
        self._loader, self._most, self._asked = loader, most, asked
        self._reached: dict[owl.Entity, None] = {}
        self._new: list[owl.Entity] = []
        self._taken: set[owl.Axiom] = set()
        self._data: list[owl.Axiom] = []
        self._data_pages: set[int] = set()

    def reach(self, axioms: Sequence[owl.Axiom], states: Sequence[Loader]) -> Reach | None:
        try:
            self._take(axioms)
            self._spread()
        except _TooFar:
            return None
        named = [term for axiom in axioms for term in logical_terms(axiom)]
        terms = dict.fromkeys([*self._reached, *named])
        in_hierarchies = [term for term in terms if isinstance(term, IN_HIERARCHIES) and not is_built_in(term.iri)]
        return Reach(list(in_hierarchies), self._individuals(states))

    def beginning(self, axioms: Sequence[owl.Axiom]) -> list[owl.Entity]:
        try:
            self._take(axioms)
            self._spread(to_the_limit=True)
        except _TooFar:
            return list(self._reached)
        return []

    def _take(self, axioms: Iterable[owl.Axiom]) -> None:
        for axiom in axioms:
            if axiom in self._taken or owl.rules.is_off(axiom):
                continue
            self._taken.add(axiom)
            if is_data(axiom) and self._loader.classes_are_apart:
                self._data.append(axiom)
                continue
            for way in ways(BOTTOM.condition(axiom)):
                if not way:
                    raise _TooFar
                if self._reached.keys().isdisjoint(way):
                    self._reached[rarest(way)] = None
                    self._new.append(rarest(way))

    def _spread(self, *, to_the_limit: bool = False) -> None:
        loader, pages, seen = self._loader, self._loader.pages, set[int]()
        while self._new:
            terms, self._new = set(self._new), []
            versions = pages.naming(term.iri for term in terms)
            if loader.classes_are_apart and pages.has(PageFeature.INDIVIDUALS):
                self._data_pages |= pages.having(PageFeature.ONLY_DATA, versions)
                versions -= self._data_pages
            seen |= versions
            if is_last := len(seen) > self._most:
                if not to_the_limit:
                    raise _TooFar
                versions = set(sorted(versions)[: self._most])
            naming = list(_naming(pages.axioms(versions), terms))
            # A weaker axiom brings the terms of the stronger ones with it.
            self._take([*naming, *(loader.ranked if any(axiom in loader.ranked for axiom in naming) else ())])
            if is_last:
                raise _TooFar

    def _individuals(self, states: Sequence[Loader]) -> list[owl.Individual] | None:
        if len(self._data_pages) > self._most:
            return None
        data = [*self._data, *_naming(self._loader.pages.axioms(self._data_pages), self._reached)]
        if not data:
            return []
        if not self._loader.individuals_are_apart:
            return None
        seeds = {who: None for axiom in data for who in individuals_of(axiom)}
        typed = {axiom.individual for axiom in data if isinstance(axiom, owl.ClassAssertion)}
        found: dict[owl.Individual, None] = {}
        for islands in (state.islands(self._asked) for state in states):
            found |= dict.fromkeys(islands.around([*seeds, *islands.neighbours(typed)]).members)
        return list(found)


def _naming(axioms: Iterable[owl.Axiom], terms: Collection[owl.Entity]) -> Iterable[owl.Axiom]:
    return (axiom for axiom in axioms if any(term in terms for term in logical_terms(axiom)))
