"""What follows from one version and not from the other, and the conflicts that the newer one brings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

from reasoner import Limits, Reasoner, owl, syntax
from reasoner.limits import Budget
from reasoner.ranking.conflicts import Conflict
from reasoner.services.results import Gap, Hierarchy, Realisation, Result, UnrankedException
from wikint.versions.stated import logic_of

_Below = Callable[[Any, Any], owl.Axiom]
_States = Callable[[Any, Any], bool]
_Terms = frozenset[Any]
_NONE: _Terms = frozenset()


class InferredAxiom(NamedTuple):
    axiom: owl.Axiom
    by_default: bool = False


@dataclass
class Consequences:
    """An inference is listed where it arises, and not for each term that inherits it. What is stated is none."""

    gained: list[InferredAxiom] = field(default_factory=list)
    lost: list[InferredAxiom] = field(default_factory=list)
    was_consistent: bool = True
    is_consistent: bool = True
    emptied: list[owl.Entity] = field(default_factory=list)
    refilled: list[owl.Entity] = field(default_factory=list)
    unranked: list[UnrankedException] = field(default_factory=list)
    causes: list[Conflict] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    # A limit ended the work before the versions could be compared.
    stopped: bool = False

    @property
    def has_new_conflict(self) -> bool:
        return bool(self.emptied or self.unranked) or (self.was_consistent and not self.is_consistent)


class _Version:
    def __init__(self, closure: syntax.Closure, budget: Budget) -> None:
        self.reasoner = reasoner = Reasoner.from_closure(closure)
        self.classes = reasoner.classify(limits=budget.left())
        properties = reasoner.classify_properties(limits=budget.left())
        self.hierarchies: list[tuple[Hierarchy[Any], _Below]] = [
            (self.classes, owl.SubClassOf),
            (properties.objects, owl.SubObjectPropertyOf),
            (properties.data, owl.SubDataPropertyOf),
        ]
        self.individuals: Realisation = reasoner.realise(limits=budget.left())
        self.results: list[Result] = [self.classes, properties, self.individuals]
        self.stated = set(_stated(reasoner.axioms))

    def states(self, below: _Below) -> _States:
        return lambda term, parent: below(term, parent) in self.stated

    def empty(self) -> set[owl.Entity]:
        return {term for hierarchy, _ in self.hierarchies for term in hierarchy.unsatisfiable}

    def unranked(self) -> dict[object, UnrankedException]:
        found = (*self.classes.unranked, *self.individuals.unranked)
        return {(each.subject, owl.without_annotations(each.weaker)): each for each in found}


def consequences(old: syntax.Closure, new: syntax.Closure, limits: Limits) -> Consequences:
    if _logic(old) == _logic(new):
        return Consequences()
    budget = Budget(limits)
    before, after = _Version(old, budget), _Version(new, budget)
    results = [*before.results, *after.results]
    found = Consequences(gaps=list(dict.fromkeys(gap for result in results for gap in result.gaps)))
    if any(result.stopped for result in results):
        found.stopped = True
        return found
    found.was_consistent, found.is_consistent = before.classes.consistent, after.classes.consistent
    if found.was_consistent and found.is_consistent:
        found.gained = list(_only_in(after, before, with_own_terms=True))
        found.lost = list(_only_in(before, after, with_own_terms=False))
        remaining = {term for hierarchy, _ in after.hierarchies for term in hierarchy.ancestors}
        found.emptied = sorted(after.empty() - before.empty(), key=owl.identity)
        found.refilled = sorted(before.empty() & remaining, key=owl.identity)
        found.unranked = [each for key, each in after.unranked().items() if key not in before.unranked()]
    classes = [term for term in found.emptied if type(term) is owl.Class]
    if classes or (found.was_consistent and not found.is_consistent):
        conflicts = after.reasoner.conflicts(among=classes, limits=budget.left())
        found.causes = [each for each in conflicts.conflicts if not each.unranked]
    return found


def _logic(closure: syntax.Closure) -> object:
    return logic_of(closure.axioms()), set(closure.unread_logic()), set(closure.missing)


def _only_in(one: _Version, other: _Version, *, with_own_terms: bool) -> Iterator[InferredAxiom]:
    """`with_own_terms`: also of the terms that the other version doesn't have."""
    for (ours, below), (theirs, _) in zip(one.hierarchies, other.hierarchies, strict=True):
        states = one.states(below)
        for term, above in ours.ancestors.items():
            if term in theirs.ancestors:
                lacking = _not_inherited(above, theirs.ancestors[term], ours, theirs, states)
            elif with_own_terms and term not in theirs.unsatisfiable:
                lacking = ours.parents(term) | ours.equivalents(term)
            else:
                continue
            typical = _by_default(term, ours.defaults, theirs.defaults) - theirs.ancestors.get(term, _NONE)
            yield from _nearest(partial(below, term), lacking, typical, ours, one.stated)
    here, there = one.individuals, other.individuals
    for who, classes in here.types.items():
        if who in there.types:
            lacking = _not_inherited(classes, there.types[who], one.classes, other.classes, one.states(owl.SubClassOf))
        elif with_own_terms:
            lacking = one.classes.most_specific(classes)
        else:
            continue
        typical = _by_default(who, here.defaults, there.defaults) - there.types.get(who, _NONE)
        yield from _nearest(partial(owl.ClassAssertion, individual=who), lacking, typical, one.classes, one.stated)


def _not_inherited(
    above: _Terms, above_there: _Terms, ours: Hierarchy[Any], theirs: Hierarchy[Any], states: _States
) -> _Terms:
    """What is above a term only here, but for what is inferred of a class that is above it in both versions."""
    if not (lacking := above - above_there - theirs.universal):
        return _NONE
    kept = ours.most_specific(above & above_there)
    # Of equivalent classes none is above the others, or all would leave it to each other.
    higher = (each for each in kept if len(ours.ancestors.get(each, _NONE)) < len(above))
    inherited = (top for each in higher for top in lacking & ours.ancestors.get(each, _NONE) if not states(each, top))
    return lacking.difference(inherited)


def _by_default(term: owl.Entity, ours: Mapping[Any, _Terms], theirs: Mapping[Any, _Terms]) -> _Terms:
    return ours.get(term, _NONE) - theirs.get(term, _NONE)


def _nearest(
    link: Callable[[Any], owl.Axiom], strict: _Terms, typical: _Terms, order: Hierarchy[Any], stated: set[owl.Axiom]
) -> Iterator[InferredAxiom]:
    for terms, by_default in ((strict, False), (typical, True)):
        if unstated := [each for each in terms if link(each) not in stated]:
            yield from (InferredAxiom(link(each), by_default) for each in order.most_specific(unstated))


def _stated(axioms: Iterable[owl.Axiom]) -> Iterator[owl.Axiom]:
    for axiom in axioms:
        if type(axiom) is owl.EquivalentClasses:
            yield from (owl.SubClassOf(one, other) for one, other in permutations(axiom.operands, 2))
        elif isinstance(axiom, owl.LogicalAxiom):
            yield owl.without_annotations(axiom)
