"""The services that are about constraints."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.constraints.formulas import Number, Variable
from reasoner.constraints.narrowing import Narrowing
from reasoner.constraints.value_lists import ValueList
from reasoner.limits import Budget
from reasoner.services.engine import Engine
from reasoner.services.results import Gap, GapKind, Result


class Numbers(Result, frozen=True):
    """`values` is None for a class that stands for no finite set; `example`, for one that can have no member."""

    values: ValueList | None
    example: dict[Variable, Number] | None


class Narrowed(NamedTuple):
    """`axioms` take the place of the values and the global constraints, and `sources` says which each comes from."""

    axioms: list[owl.Axiom]
    sources: dict[owl.Axiom, tuple[owl.Axiom, ...]]
    left: dict[owl.Class, ValueList]
    left_out: dict[owl.Axiom, str]


def narrow(stated: Sequence[owl.Axiom], gaps: Collection[Gap], budget: Budget) -> Narrowed:
    """A constraint that is missing could undo what the others give, so then nothing is concluded."""
    narrowing = Narrowing(stated)
    terms = (term for axiom in stated for term in owl.signature(owl.without_annotations(axiom)))
    declarations: list[owl.Axiom] = [*map(owl.Declaration, dict.fromkeys(terms))]
    left_out = {axiom: f"{fault.reason}, so no finite set is narrowed" for axiom, fault in narrowing.faults.items()}
    if not left_out and any(gap.kind is GapKind.MISSING_IMPORT for gap in gaps):
        left_out = {stated[0]: "finite sets aren't compared while an import that could narrow them is missing"}
    if left_out:
        return Narrowed(declarations, {}, {}, left_out)
    budget.report("Narrowing the finite sets")
    narrowing.narrow(budget)
    sources = narrowing.consequences(budget)
    return Narrowed([*declarations, *sources], sources, narrowing.left, {})


def equal_and_disjoint(engine: Engine, terms: Collection[owl.Class]) -> Iterator[owl.Axiom]:
    """A disjointness is left out where the classes above give it. The engine must be consistent."""
    named = {atom: term for atom, term in engine.named_classes.items() if term in terms}
    above = {atom: found & named.keys() for atom in named if (found := engine.subsumers(atom)) is not None}
    order = sorted(above, key=lambda atom: (len(above[atom]), named[atom].iri))
    meets, apart = {atom: set(above[atom]) for atom in order}, {atom: set[int]() for atom in order}
    for place, atom in enumerate(order):
        engine.budget.report("Comparing constrained classes", place, len(order))
        for other in order[:place]:
            if atom in above[other]:
                yield owl.EquivalentClasses((named[other], named[atom]))
            elif other not in meets[atom] and all(apart[each].isdisjoint(above[other]) for each in above[atom]):
                if (together := engine.can_meet([atom, other])) is None:
                    apart[atom].add(other)
                    apart[other].add(atom)
                    yield owl.DisjointClasses((named[other], named[atom]))
                for each in meets.keys() & (together or ()):
                    meets[each].update(together or ())
    for atom in named.keys() - above.keys():
        yield owl.SubClassOf(named[atom], owl.NOTHING)
