"""What the reasoning services return. Every result says whether it is complete, and if not, why."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from itertools import chain
from typing import Any, Generic, TypeVar

import msgspec

from reasoner.errors import Cancelled, InputError, OutOfMemory, OutOfTime, Stopped
from reasoner.owl import (
    Axiom,
    Class,
    ClassExpression,
    DataProperty,
    Entity,
    Individual,
    NamedIndividual,
    ObjectProperty,
    Triple,
)
from reasoner.owl.typechecks import wrong_type
from reasoner.owl.vocabulary import (
    OWL_BOTTOM_DATA_PROPERTY,
    OWL_BOTTOM_OBJECT_PROPERTY,
    OWL_NOTHING,
    OWL_THING,
    OWL_TOP_DATA_PROPERTY,
    OWL_TOP_OBJECT_PROPERTY,
)
from reasoner.services.term_sets import Lookup

E = TypeVar("E", bound=Entity)

_TOPS = frozenset([OWL_THING, OWL_TOP_OBJECT_PROPERTY, OWL_TOP_DATA_PROPERTY])
_BOTTOMS = frozenset([OWL_NOTHING, OWL_BOTTOM_OBJECT_PROPERTY, OWL_BOTTOM_DATA_PROPERTY])


class Answer(StrEnum):
    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"
    CONFLICT = "conflict"


class GapKind(StrEnum):
    LEFT_OUT = "left out"
    MISSING_IMPORT = "missing import"
    OUT_OF_TIME = "out of time"
    OUT_OF_MEMORY = "out of memory"
    CANCELLED = "cancelled"
    RUNAWAY = "runaway rule"


class Gap(msgspec.Struct, frozen=True):
    """One reason why a result may lack something. `reason` names no term, so it can be shown to anyone."""

    kind: GapKind
    reason: str
    axiom: Axiom | None = None
    triple: Triple | None = None


_STOPS: dict[type[Stopped], GapKind] = {
    OutOfTime: GapKind.OUT_OF_TIME,
    OutOfMemory: GapKind.OUT_OF_MEMORY,
    Cancelled: GapKind.CANCELLED,
}


def gap_for_stop(stop: Stopped) -> Gap:
    return Gap(_STOPS.get(type(stop), GapKind.RUNAWAY), str(stop))


def gaps_for_triples(triples: Iterable[Triple]) -> list[Gap]:
    """For triples that use OWL's logical vocabulary and yet form no axiom."""
    return [Gap(GapKind.LEFT_OUT, "it is not part of a well-formed OWL axiom", triple=triple) for triple in triples]


class Result(msgspec.Struct, frozen=True, kw_only=True):
    """What a result states is proved, gaps or not. What it doesn't state is ruled out only if it is complete."""

    gaps: tuple[Gap, ...] = ()

    @property
    def complete(self) -> bool:
        return not self.gaps

    @property
    def stopped(self) -> bool:
        """Whether a limit or a cancellation ended the work early."""
        return any(gap.kind not in (GapKind.LEFT_OUT, GapKind.MISSING_IMPORT) for gap in self.gaps)


def raise_if_stopped(*results: Result) -> None:
    """For work that goes on from these results, and can't with a part of one."""
    errors = {kind: error for error, kind in _STOPS.items()}
    for gap in (gap for result in results for gap in result.gaps):
        if gap.kind not in (GapKind.LEFT_OUT, GapKind.MISSING_IMPORT):
            raise errors.get(gap.kind, Stopped)(gap.reason)


class UnrankedException(msgspec.Struct, frozen=True):
    """`weaker` fails for the subject, which therefore has to fall under one of `stronger`. Nothing else puts it there.

    `inherited_from` are the classes above it that are exceptions to the same axiom.
    """

    subject: NamedIndividual | ClassExpression
    weaker: Axiom
    stronger: tuple[Axiom, ...]
    inherited_from: tuple[Class, ...] = ()

    def described_as(self, expression: ClassExpression | None) -> "UnrankedException":
        return self if expression is None else msgspec.structs.replace(self, subject=expression)


class Decision(Result, frozen=True):
    """`holds` is None when the work was stopped."""

    holds: bool | None
    by_default: bool = False
    unranked: tuple[UnrankedException, ...] = ()


class Verdict(Result, frozen=True):
    """`by_default`: it holds in the preferred models of ranked axioms, and not strictly.

    `unranked`: the answer follows, but rests on these exceptions, so that it is hardly what anyone meant.
    """

    answer: Answer
    by_default: bool = False
    unranked: tuple[UnrankedException, ...] = ()


class Ancestors(Mapping[E, frozenset[E]]):
    """A term that has no equivalent and adds nothing to its one parent stores just that, so deep chains stay small."""

    def __init__(self, stored: dict[E, frozenset[E]], only_parent: dict[E, E], lookup: Lookup | None = None) -> None:
        self.stored = stored
        self.only_parent = only_parent
        self.lookup = lookup

    def __getitem__(self, key: E | str) -> frozenset[E]:
        term: Any = self.lookup.key(key) if self.lookup else key
        path = []
        while term in self.only_parent:
            term = self.only_parent[term]
            path.append(term)
        found = self.stored[term].union(path) if path else self.stored[term]
        return self.lookup.set(found) if self.lookup else found

    def __reduce__(self) -> tuple[Any, ...]:
        return Ancestors, (self.stored, self.only_parent)

    def __contains__(self, key: object) -> bool:
        term = self.lookup.key(key) if self.lookup else key
        return term in self.stored or term in self.only_parent

    def __iter__(self) -> Iterator[E]:
        return chain(self.stored, self.only_parent)

    def __len__(self) -> int:
        return len(self.stored) + len(self.only_parent)


class Hierarchy(Result, Generic[E], frozen=True):
    """`ancestors` has, for each satisfiable term, all the other terms that include it, but for the top one.

    It is empty when the ontology is inconsistent. `universal` are the terms equivalent to the top one.
    With ranked axioms, `defaults` has the further classes that a class's typical member is in, which don't chain,
    and `overridden` the weaker axioms that fail for it. A reasoner's hierarchy takes a name wherever it takes a term.

    `unranked` are the classes that are unranked exceptions. What rests on any such exception is not among the
    ancestors and defaults, but in `withheld` and `withheld_defaults`.
    """

    consistent: bool
    ancestors: Mapping[E, frozenset[E]]
    unsatisfiable: frozenset[E]
    universal: frozenset[E] = frozenset()
    defaults: Mapping[E, frozenset[E]] = {}
    overridden: Mapping[E, frozenset[Axiom]] = {}
    unranked: tuple[UnrankedException, ...] = ()
    withheld: Mapping[E, frozenset[E]] = {}
    withheld_defaults: Mapping[E, frozenset[E]] = {}

    def equivalents(self, term: E | str) -> frozenset[E]:
        term = self._term(term)
        ends = self.universal if term.iri in _TOPS else self.unsatisfiable if term.iri in _BOTTOMS else None
        return self._set(self._equivalents(term) if ends is None else ends)

    def parents(self, term: E | str) -> frozenset[E]:
        """The ancestors that are neither equivalent to the term nor above another of them."""
        term = self._term(term)
        stored, only_parent = self._parts()
        if term in only_parent:
            return self._set(self._equivalents(only_parent[term]) | {only_parent[term]})
        return self._set(self._most_specific(stored.get(term, frozenset()) - self._equivalents(term)))

    def stored_for(self, term: E | str) -> E:
        """The term itself, or if it adds nothing to its one parent, the nearest ancestor that does."""
        term = self._term(term)
        only_parent = self._parts()[1]
        while term in only_parent:
            term = only_parent[term]
        return term

    def descendants(self, term: E | str) -> frozenset[E]:
        """The other satisfiable terms that the term includes."""
        term = self._term(term)
        if term.iri in _TOPS:
            return self._set(self.ancestors)
        stored, only_parent = self._parts()
        found = {other for other, above in stored.items() if term in above}
        # Parents come before their children in `only_parent`.
        for child, parent in only_parent.items():
            if parent == term or parent in found:
                found.add(child)
        return self._set(found)

    def most_specific(self, terms: Iterable[E | str]) -> frozenset[E]:
        if isinstance(terms, str):
            raise wrong_type("a collection of terms or names", terms)
        return self._set(self._most_specific(frozenset(map(self._term, terms))))

    def _equivalents(self, term: E) -> frozenset[E]:
        stored = self._parts()[0]
        return frozenset(other for other in stored.get(term, ()) if term in stored.get(other, ()))

    def _most_specific(self, terms: frozenset[E]) -> frozenset[E]:
        stored, only_parent = self._parts()
        covered: set[E] = set()
        for term in terms:
            if term in covered:
                continue
            if term in stored:
                covered |= stored[term] - self._equivalents(term)
            while term in only_parent and only_parent[term] not in covered:
                term = only_parent[term]
                covered.add(term)
                covered.update(stored.get(term, ()))
        return terms - covered

    def _term(self, given: E | str) -> E:
        lookup = self._lookup()
        if not isinstance(given, str) and isinstance(given, lookup.kind if lookup else Entity):
            return given
        if lookup is None or not isinstance(given, str):
            raise wrong_type(f"an owl.{lookup.kind.__name__} or its name" if lookup else "a term", given)
        term: E = lookup.key(given)
        is_placed = term in self.ancestors or term in self.unsatisfiable or term.iri in _TOPS | _BOTTOMS
        if not is_placed and self.consistent and not self.stopped:
            raise InputError(f"'{given}' is not in the part of the hierarchy that was asked for")
        return term

    def _set(self, terms: Iterable[E]) -> frozenset[E]:
        lookup = self._lookup()
        return lookup.set(terms) if lookup else frozenset(terms)

    def _lookup(self) -> Lookup | None:
        return getattr(self.ancestors, "lookup", None)

    def _parts(self) -> tuple[Mapping[E, frozenset[E]], Mapping[E, E]]:
        ancestors = self.ancestors
        return (ancestors.stored, ancestors.only_parent) if isinstance(ancestors, Ancestors) else (ancestors, {})


class PropertyHierarchies(Result, frozen=True):
    objects: Hierarchy[ObjectProperty]
    data: Hierarchy[DataProperty]


class Realisation(Result, frozen=True):
    """`types` has all the named classes of each individual, but for owl:Thing. The rest is as in `Hierarchy`."""

    consistent: bool
    types: dict[NamedIndividual, frozenset[Class]]
    defaults: Mapping[NamedIndividual, frozenset[Class]] = {}
    overridden: Mapping[NamedIndividual, frozenset[Axiom]] = {}
    unranked: tuple[UnrankedException, ...] = ()
    withheld: Mapping[NamedIndividual, frozenset[Class]] = {}
    withheld_defaults: Mapping[NamedIndividual, frozenset[Class]] = {}


class QueryResult(Result, frozen=True):
    """How a class expression lies among the named classes. Unsatisfiable classes, Thing and Nothing aren't listed.

    Nor is what rests on an unranked exception. If there is any such thing, `unranked` has the causes.
    """

    consistent: bool
    satisfiable: bool
    equivalents: frozenset[Class] = frozenset()
    superclasses: frozenset[Class] = frozenset()
    direct_superclasses: frozenset[Class] = frozenset()
    subclasses: frozenset[Class] = frozenset()
    direct_subclasses: frozenset[Class] = frozenset()
    instances: frozenset[NamedIndividual] = frozenset()
    default_superclasses: frozenset[Class] = frozenset()
    default_subclasses: frozenset[Class] = frozenset()
    default_instances: frozenset[NamedIndividual] = frozenset()
    unranked: tuple[UnrankedException, ...] = ()


class Override(msgspec.Struct, frozen=True):
    """`weaker` gave way to one of `stronger`, for an individual or for the typical member of a class."""

    weaker: Axiom
    stronger: tuple[Axiom, ...]
    subject: Individual | ClassExpression


class Explanations(Result, frozen=True):
    """Minimal sets of the given axioms, each in the order of an argument. `exhausted`: there are no others."""

    sets: tuple[tuple[Axiom, ...], ...]
    exhausted: bool = False
    by_default: bool = False
    overrides: tuple[Override, ...] = ()
    unranked: tuple[UnrankedException, ...] = ()


class Causes(Result, frozen=True):
    """Unsatisfiable classes: `roots` are to be mended first, and each of `derived` depends on the roots given."""

    roots: tuple[Class, ...]
    derived: dict[Class, tuple[Class, ...]]
