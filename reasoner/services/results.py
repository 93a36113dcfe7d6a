"""What the reasoning services return. Every result says whether it is complete, and if not, why."""

from enum import StrEnum
from typing import Generic, TypeVar

import msgspec

from reasoner.owl import Axiom, Class, DataProperty, Entity, NamedIndividual, ObjectProperty

E = TypeVar("E", bound=Entity)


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


class Gap(msgspec.Struct, frozen=True):
    """One reason why a result may lack something. `reason` names no term, so it can be shown to anyone."""

    kind: GapKind
    reason: str
    axiom: Axiom | None = None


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


class Decision(Result, frozen=True):
    """`holds` is None when the work was stopped."""

    holds: bool | None


class Verdict(Result, frozen=True):
    answer: Answer


class Hierarchy(Result, Generic[E], frozen=True):
    """`ancestors` has, for each satisfiable term, all the other terms that include it, but for the top one.

    It is empty when the ontology is inconsistent. `universal` are the terms equivalent to the top one.
    """

    consistent: bool
    ancestors: dict[E, frozenset[E]]
    unsatisfiable: frozenset[E]
    universal: frozenset[E] = frozenset()

    def equivalents(self, term: E) -> frozenset[E]:
        return frozenset(other for other in self.ancestors.get(term, ()) if term in self.ancestors.get(other, ()))

    def parents(self, term: E) -> frozenset[E]:
        """The ancestors that are neither equivalent to the term nor above another of them."""
        return self.most_specific(self.ancestors.get(term, frozenset()) - self.equivalents(term))

    def most_specific(self, terms: frozenset[E]) -> frozenset[E]:
        remaining = set(terms)
        for term in terms:
            if term in remaining:
                above = remaining.intersection(self.ancestors.get(term, ()))
                remaining -= {other for other in above if term not in self.ancestors.get(other, ())}
        return frozenset(remaining)


class PropertyHierarchies(Result, frozen=True):
    objects: Hierarchy[ObjectProperty]
    data: Hierarchy[DataProperty]


class Realisation(Result, frozen=True):
    """`types` has all the named classes of each individual, but for owl:Thing."""

    consistent: bool
    types: dict[NamedIndividual, frozenset[Class]]


class QueryResult(Result, frozen=True):
    """How a class expression lies among the named classes. Unsatisfiable classes, Thing and Nothing aren't listed."""

    consistent: bool
    satisfiable: bool
    equivalents: frozenset[Class] = frozenset()
    superclasses: frozenset[Class] = frozenset()
    direct_superclasses: frozenset[Class] = frozenset()
    subclasses: frozenset[Class] = frozenset()
    direct_subclasses: frozenset[Class] = frozenset()
    instances: frozenset[NamedIndividual] = frozenset()


class Explanations(Result, frozen=True):
    """Minimal sets of the given axioms, each in the order of an argument. `exhausted`: there are no others."""

    sets: tuple[tuple[Axiom, ...], ...]
    exhausted: bool = False


class Causes(Result, frozen=True):
    """Unsatisfiable classes: `roots` are to be mended first, and each of `derived` depends on the roots given."""

    roots: tuple[Class, ...]
    derived: dict[Class, tuple[Class, ...]]
