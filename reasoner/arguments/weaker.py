"""Axioms that say a little less than a given one. What they keep of it are its very objects, not copies."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

from msgspec.structs import replace

from reasoner import owl

# Any two or more of the operands of these make a weaker axiom of the same kind.
LISTS = (
    owl.EquivalentClasses,
    owl.DisjointClasses,
    owl.EquivalentObjectProperties,
    owl.DisjointObjectProperties,
    owl.EquivalentDataProperties,
    owl.DisjointDataProperties,
    owl.SameIndividual,
    owl.DifferentIndividuals,
)
# The fields in which a wider expression makes the axiom say less (True), or a narrower one does (False).
_SLOTS: dict[type, dict[str, bool]] = {
    owl.SubClassOf: {"sup": True, "sub": False},
    owl.ClassAssertion: {"class_expression": True},
    owl.ObjectPropertyDomain: {"domain": True},
    owl.DataPropertyDomain: {"domain": True},
    owl.ObjectPropertyRange: {"range": True},
    owl.DataPropertyRange: {"range": True},
}
_ANDS = (owl.ObjectIntersectionOf, owl.DataIntersectionOf)
_ORS = (owl.ObjectUnionOf, owl.DataUnionOf)


def conjuncts(expression: owl.ClassExpression) -> list[owl.ClassExpression]:
    if isinstance(expression, owl.ObjectIntersectionOf):
        return [part for operand in expression.operands for part in conjuncts(operand)]
    return [expression]


def claims(axiom: owl.Axiom) -> list[owl.Axiom]:
    """Simpler axioms that together say just what it says."""
    match axiom:
        case owl.EquivalentClasses(operands) if len(operands) > 1:
            return [each for sub, sup in permutations(operands, 2) for each in claims(owl.SubClassOf(sub, sup))]
        case owl.DisjointUnion(union, operands):
            below = [owl.SubClassOf(operand, union) for operand in operands]
            return [owl.SubClassOf(union, owl.ObjectUnionOf(operands)), *below, owl.DisjointClasses(operands)]
        case owl.SubClassOf(sub, sup):
            cases = sub.operands if isinstance(sub, owl.ObjectUnionOf) else (sub,)
            return [owl.SubClassOf(case, part) for case in cases for part in conjuncts(sup)]
        case owl.ClassAssertion(expression, individual):
            return [owl.ClassAssertion(part, individual) for part in conjuncts(expression)]
        case owl.DLSafeRule(body, head) if head:
            return [owl.DLSafeRule(body, (atom,)) for atom in head]
    return [axiom]


def stated_parents(axioms: Sequence[owl.Axiom]) -> dict[owl.Class, list[owl.Class]]:
    parents: dict[owl.Class, list[owl.Class]] = {}
    for claim in (claim for axiom in axioms for claim in claims(axiom)):
        match claim:
            case owl.SubClassOf(owl.Class() as sub, owl.Class() as sup) if sup not in (owl.THING, sub):
                parents.setdefault(sub, []).append(sup)
    return parents


def weaker_forms(axiom: owl.Axiom, *, numbers: bool = False) -> Iterator[owl.Axiom]:
    """Each lacks one piece of an expression. With `numbers`, also those with a count that is looser by one."""
    for field, wider in _SLOTS.get(type(axiom), {}).items():
        for changed in _changed(getattr(axiom, field), wider, numbers):
            yield replace(axiom, **{field: changed})


def _changed(part: Any, wider: bool, numbers: bool) -> Iterator[Any]:
    match part:
        case _ if isinstance(part, _ANDS + _ORS):
            operands = part.operands
            if isinstance(part, _ANDS) == wider:
                yield from (rest[0] if len(rest) == 1 else type(part)(rest) for rest in _one_fewer(operands))
            for at, operand in enumerate(operands):
                for other in _changed(operand, wider, numbers):
                    yield type(part)((*operands[:at], other, *operands[at + 1 :]))
        case owl.ObjectComplementOf(operand) | owl.DataComplementOf(operand):
            yield from map(type(part), _changed(operand, not wider, numbers))
        case owl.ObjectOneOf(members) | owl.DataOneOf(members) if not wider:
            yield from map(type(part), _one_fewer(members))
        case owl.DatatypeRestriction(datatype, facets) if wider:
            yield from (owl.DatatypeRestriction(datatype, rest) for rest in _one_fewer(facets))
            yield from [datatype] * (len(facets) == 1)
        case owl.ObjectHasValue(prop) if wider:
            yield owl.ObjectSomeValuesFrom(prop, owl.THING)
        case owl.DataHasValue(attribute) if wider:
            yield owl.DataSomeValuesFrom(attribute, owl.ANY_LITERAL)
        case owl.ObjectExactCardinality(count, prop, filler) if wider:
            yield from [owl.ObjectMinCardinality(count, prop, filler)] * bool(count)
            yield owl.ObjectMaxCardinality(count, prop, filler)
        case owl.DataExactCardinality(count, attribute, values) if wider:
            yield from [owl.DataMinCardinality(count, attribute, values)] * bool(count)
            yield owl.DataMaxCardinality(count, attribute, values)
        case (
            owl.ObjectSomeValuesFrom() | owl.DataSomeValuesFrom() | owl.ObjectAllValuesFrom() | owl.DataAllValuesFrom()
        ):
            yield from (replace(part, filler=other) for other in _changed(part.filler, wider, numbers))
            anything = owl.THING if isinstance(part, owl.ObjectSomeValuesFrom) else owl.ANY_LITERAL
            if (
                wider
                and isinstance(part, owl.ObjectSomeValuesFrom | owl.DataSomeValuesFrom)
                and part.filler != anything
            ):
                yield type(part)(part.property, anything)  # type: ignore[arg-type]
        case (
            owl.ObjectMinCardinality()
            | owl.DataMinCardinality()
            | owl.ObjectMaxCardinality()
            | owl.DataMaxCardinality()
        ):
            lower = isinstance(part, owl.ObjectMinCardinality | owl.DataMinCardinality) == wider
            if numbers and part.cardinality > lower:
                yield replace(part, cardinality=part.cardinality + (-1 if lower else 1))
            yield from (replace(part, filler=other) for other in _changed(part.filler, lower, numbers))
            if lower and part.filler is not None:
                yield replace(part, filler=None)


def _one_fewer(members: Sequence[Any]) -> list[tuple[Any, ...]]:
    return [(*members[:at], *members[at + 1 :]) for at in range(len(members)) if len(members) > 1]
