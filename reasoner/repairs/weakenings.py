"""What could stand in an axiom's place and keep most of what it says."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.arguments.weaker import LISTS, weaker_forms

Replacement = tuple[owl.Axiom, ...]
Parents = Mapping[owl.Class, Iterable[owl.Class]]

_APART = (owl.DisjointClasses, owl.DisjointObjectProperties, owl.DisjointDataProperties, owl.DifferentIndividuals)


def weakenings(axiom: owl.Axiom, parents: Parents, involved: set[owl.Entity]) -> Iterator[Replacement]:
    """Those that are fewest changes away first. `involved` are the terms that the rest of the trouble is about."""
    pending: deque[Replacement] = deque([(axiom,)])
    seen = set(pending)
    while pending:
        current = pending.popleft()
        for at, part in enumerate(current):
            for weaker in _one_change_away(part, parents, involved):
                if (changed := (*current[:at], *weaker, *current[at + 1 :])) and changed not in seen:
                    seen.add(changed)
                    pending.append(changed)
                    yield changed


def _one_change_away(axiom: Any, parents: Parents, involved: set[owl.Entity]) -> Iterator[Replacement]:
    if isinstance(axiom, LISTS) and len(axiom.operands) > 2:
        yield from _shorter_lists(axiom, involved)
        return
    match axiom:
        case owl.EquivalentClasses((one, other)):
            yield from ((owl.SubClassOf(one, other),), (owl.SubClassOf(other, one),))
        case owl.EquivalentObjectProperties((one, other)):
            yield from ((owl.SubObjectPropertyOf(one, other),), (owl.SubObjectPropertyOf(other, one),))
        case owl.DisjointUnion(union, operands):
            yield (owl.EquivalentClasses((union, owl.ObjectUnionOf(operands))),)
            yield (owl.SubClassOf(owl.ObjectUnionOf(operands), union), owl.DisjointClasses(operands))
        case owl.DLSafeRule(body, head) if len(head) > 1:
            yield from ((owl.DLSafeRule(body, rest),) for rest in combinations(head, len(head) - 1))
    yield from ((each,) for each in _with_parents(axiom, parents))
    yield from ((each,) for each in weaker_forms(axiom, numbers=True))


def _shorter_lists(axiom: Any, involved: set[owl.Entity]) -> Iterator[Replacement]:
    def without(operand: owl.Value) -> Any:
        return type(axiom)(tuple(each for each in axiom.operands if each != operand))

    suspects = [each for each in dict.fromkeys(axiom.operands) if not involved.isdisjoint(owl.signature(each))]
    # Two lists, each without one of a pair, keep all other pairs apart.
    pairs = [(without(one), without(other)) for one, other in combinations(suspects, 2) if isinstance(axiom, _APART)]
    for lists in (*pairs, *((without(each),) for each in suspects)):
        if all(len(each.operands) > 1 for each in lists):
            yield lists


def _with_parents(axiom: Any, parents: Parents) -> Iterator[owl.Axiom]:
    """The class that something is said to be in, or to be linked to, gives way to one of its parents."""
    fields: dict[type, str] = {
        owl.SubClassOf: "sup",
        owl.ClassAssertion: "class_expression",
        owl.ObjectPropertyRange: "range",
    }
    fields |= dict.fromkeys((owl.ObjectPropertyDomain, owl.DataPropertyDomain), "domain")
    if field := fields.get(type(axiom)):
        said = getattr(axiom, field)
        wider: Iterable[owl.ClassExpression] = parents.get(said, ())
        if isinstance(said, owl.ObjectSomeValuesFrom | owl.ObjectAllValuesFrom) and isinstance(said.filler, owl.Class):
            wider = [type(said)(said.property, parent) for parent in parents.get(said.filler, ())]
        yield from (replace(axiom, **{field: each}) for each in wider)
