"""Axioms read as inclusions C ⊑ D, which is what a ranking compares."""

from itertools import permutations
from typing import TypeGuard

from reasoner import owl
from reasoner.owl.traversal import distinct

Inclusion = tuple[owl.ClassExpression, owl.ClassExpression]

_RANKABLE = (
    owl.SubClassOf,
    owl.EquivalentClasses,
    owl.DisjointClasses,
    owl.DisjointUnion,
    owl.Assertion,
    owl.ObjectPropertyDomain,
    owl.ObjectPropertyRange,
    owl.FunctionalObjectProperty,
    owl.InverseFunctionalObjectProperty,
    owl.DataPropertyDomain,
    owl.DataPropertyRange,
    owl.FunctionalDataProperty,
)


def can_be_ranked(axiom: object) -> TypeGuard[owl.LogicalAxiom]:
    return isinstance(axiom, _RANKABLE)


def inclusions_of(axiom: owl.Axiom) -> list[Inclusion] | None:
    """None for an axiom that can't be ranked."""
    match axiom:
        case owl.SubClassOf(sub, sup):
            return [(sub, sup)]
        case owl.EquivalentClasses(operands):
            return list(permutations(distinct(operands), 2))
        case owl.DisjointClasses(operands):
            return [(one, owl.ObjectComplementOf(other)) for one, other in permutations(distinct(operands), 2)]
        case owl.DisjointUnion(union, operands):
            parts = owl.EquivalentClasses((union, owl.ObjectUnionOf(operands))), owl.DisjointClasses(operands)
            return [inclusion for part in parts for inclusion in inclusions_of(part) or ()]
        case owl.Assertion():
            return [(_just(individual), claim) for individual, claim in _claims(axiom)]
        case owl.ObjectPropertyDomain(prop, domain):
            return [(owl.ObjectSomeValuesFrom(prop, owl.THING), domain)]
        case owl.ObjectPropertyRange(prop, filler):
            return [(owl.THING, owl.ObjectAllValuesFrom(prop, filler))]
        case owl.FunctionalObjectProperty(prop):
            return [(owl.THING, owl.ObjectMaxCardinality(1, prop))]
        case owl.InverseFunctionalObjectProperty(prop):
            return [(owl.THING, owl.ObjectMaxCardinality(1, owl.inverse_of(prop)))]
        case owl.DataPropertyDomain(data_property, domain):
            return [(owl.DataSomeValuesFrom(data_property, owl.ANY_LITERAL), domain)]
        case owl.DataPropertyRange(data_property, data_range):
            return [(owl.THING, owl.DataAllValuesFrom(data_property, data_range))]
        case owl.FunctionalDataProperty(data_property):
            return [(owl.THING, owl.DataMaxCardinality(1, data_property))]
    return None


def left_sides(axiom: owl.Axiom) -> tuple[owl.ClassExpression, ...]:
    return tuple(dict.fromkeys(sub for sub, _ in inclusions_of(axiom) or ()))


def as_axiom(sub: owl.ClassExpression, sup: owl.ClassExpression) -> owl.Axiom:
    if isinstance(sub, owl.ObjectOneOf) and len(sub.individuals) == 1:
        return owl.ClassAssertion(sup, sub.individuals[0])
    return owl.SubClassOf(sub, sup)


def _claims(axiom: owl.Assertion) -> list[tuple[owl.Individual, owl.ClassExpression]]:
    match axiom:
        case owl.ClassAssertion(expression, individual):
            return [(individual, expression)]
        case owl.ObjectPropertyAssertion(prop, source, target):
            return [(source, owl.ObjectHasValue(prop, target))]
        case owl.NegativeObjectPropertyAssertion(prop, source, target):
            return [(source, owl.ObjectComplementOf(owl.ObjectHasValue(prop, target)))]
        case owl.DataPropertyAssertion(data_property, source, literal):
            return [(source, owl.DataHasValue(data_property, literal))]
        case owl.NegativeDataPropertyAssertion(data_property, source, literal):
            return [(source, owl.ObjectComplementOf(owl.DataHasValue(data_property, literal)))]
        case owl.SameIndividual(operands):
            return [(one, _just(other)) for one, other in permutations(distinct(operands), 2)]
        case owl.DifferentIndividuals(operands):
            return [(one, owl.ObjectComplementOf(_just(other))) for one, other in permutations(distinct(operands), 2)]
    return []


def _just(individual: owl.Individual) -> owl.ClassExpression:
    return owl.ObjectOneOf((individual,))
