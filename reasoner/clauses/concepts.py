"""Class expressions as integers, simplified and shared. `concept ^ 1` is the complement.

Only "and" and "at least" are stored: a union is ¬(¬A ⊓ ¬B), ∀r.C is ¬∃r.¬C, and ≤n is ¬≥(n+1).
Datatypes are loaded when the first is met, since many ontologies have none.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

from reasoner import owl
from reasoner.clauses.roles import Role, Roles, Unusable
from reasoner.owl.vocabulary import OWL_TOP_DATA_PROPERTY

if TYPE_CHECKING:
    from reasoner.datatypes import ValueSet

Concept = int
TOP: Concept = 0
BOTTOM: Concept = 1


class Name(owl.Value):
    """A class, an individual, or with neither a name that the translation made up."""

    entity: owl.Class | owl.Individual | None


class And(owl.Value):
    operands: tuple[Concept, ...]


class AtLeast(owl.Value):
    count: int
    role: Role
    filler: Concept


class Loop(owl.Value):
    role: Role


class DataAtLeast(owl.Value):
    """Also accepted as a class expression, for questions about values that have no literal."""

    count: int
    property: str
    values: ValueSet


Shape = Name | And | AtLeast | Loop | DataAtLeast
_MADE_UP = Name(None)


class Concepts:
    def __init__(self, roles: Roles, definitions: Mapping[owl.Datatype, owl.DataRange]) -> None:
        self.roles = roles
        self.definitions = definitions
        self.shapes: list[Shape] = [And(())]
        self.classes: dict[owl.Class, Concept] = {}
        self.individuals: dict[owl.Individual, Concept] = {}
        self.literals: dict[Hashable, owl.Literal] = {}
        self.has_data = False
        self.periods: set[owl.Datatype] = set()  # xsd:gYear and its kin, as far as ranges have them
        self._by_shape: dict[Shape, Concept] = {}
        self._by_expression: dict[object, Concept] = {owl.THING: TOP, owl.NOTHING: BOTTOM}
        self._signs: dict[Concept, Concept] = {TOP: TOP, BOTTOM: BOTTOM}

    def of(self, expression: owl.ClassExpression) -> Concept:
        concept = self._by_expression.get(expression)
        if concept is None:
            concept = self._by_expression[expression] = self._translate(expression)
        return concept

    def shape(self, concept: Concept) -> Shape:
        return self.shapes[concept >> 1]

    def is_class(self, concept: Concept) -> bool:
        shape = self.shapes[concept >> 1]
        return type(shape) is Name and type(shape.entity) is owl.Class and not concept & 1

    def replace(self, name: owl.Class, meaning: owl.ClassExpression) -> None:
        """Reads the class as the expression from now on, unless it has been met already."""
        self._by_expression.setdefault(name, self.of(meaning))

    def made_up(self) -> Concept:
        return self._new(_MADE_UP)

    def nominal(self, individual: owl.Individual) -> Concept:
        concept = self.individuals.get(individual)
        if concept is None:
            concept = self.individuals[individual] = self._new(Name(individual))
        return concept

    def conjuncts(self, concept: Concept) -> tuple[Concept, ...]:
        shape = self.shapes[concept >> 1]
        return shape.operands if type(shape) is And and not concept & 1 else (concept,)

    def disjuncts(self, concept: Concept) -> list[Concept]:
        return [part ^ 1 for part in self.conjuncts(concept ^ 1)]

    def all_of(self, operands: Iterable[Concept]) -> Concept:
        parts = {part for operand in operands for part in self.conjuncts(operand)}
        if BOTTOM in parts or any(part ^ 1 in parts for part in parts):
            return BOTTOM
        if len(parts) < 2:
            return parts.pop() if parts else TOP
        return self._shared(And(tuple(sorted(parts))))

    def any_of(self, operands: Iterable[Concept]) -> Concept:
        return self.all_of([operand ^ 1 for operand in operands]) ^ 1

    def at_least(self, count: int, role: Role, filler: Concept) -> Concept:
        if count > 1:
            self.roles.require_simple(role)
        if count == 0:
            return TOP
        return BOTTOM if filler == BOTTOM else self._shared(AtLeast(count, role, filler))

    def only(self, role: Role, filler: Concept) -> Concept:
        return self.at_least(1, role, filler ^ 1) ^ 1

    def loop(self, role: Role) -> Concept:
        return self._shared(Loop(role & ~1))

    def data_at_least(self, count: int, property_iri: str, values: ValueSet) -> Concept:
        if property_iri == OWL_TOP_DATA_PROPERTY:
            raise Unusable("OWL 2 DL allows the top data property only above other properties")
        self.has_data = True
        if count == 0:
            return TOP
        return BOTTOM if values.count(count) < count else self._shared(DataAtLeast(count, property_iri, values))

    def has_values(self, count: int, property_iri: str) -> Concept:
        return self.data_at_least(count, property_iri, self.values(None))

    def values(self, data_range: owl.DataRange | None) -> ValueSet:
        from reasoner.datatypes import EVERYTHING, periods, value_set

        if data_range is None:
            return EVERYTHING
        values = value_set(data_range, self.definitions)
        for part in owl.walk(data_range):
            if isinstance(part, owl.Literal):
                self.value(part)
            elif isinstance(part, owl.Datatype) and part.iri in periods.DATATYPES:
                self.periods.add(part)
        return values

    def value(self, literal: owl.Literal) -> Hashable:
        from reasoner.datatypes import value_of

        value = value_of(literal)
        self.literals.setdefault(value, literal)
        return value

    def sign_of(self, concept: Concept) -> Concept:
        """The most that holds of every member and can be recognised without a choice.

        A concept that is its own sign can stand in the body of a Horn clause. For any other, the sign
        is a trigger that keeps its disjunction away from nodes that it can't concern (partial absorption).
        """
        sign = self._signs.get(concept)
        if sign is None:
            shape = self.shapes[concept >> 1]
            if isinstance(shape, And):
                signs = [self.sign_of(operand ^ (concept & 1)) for operand in shape.operands]
                sign = self.any_of(signs) if concept & 1 else self.all_of(signs)
            elif concept & 1:
                sign = TOP
            elif isinstance(shape, AtLeast):
                sign = self.at_least(1, shape.role, self.sign_of(shape.filler))
            elif isinstance(shape, DataAtLeast):
                sign = self.data_at_least(1, shape.property, shape.values)
            else:
                sign = concept
            self._signs[concept] = sign
        return sign

    def _new(self, shape: Shape) -> Concept:
        self.shapes.append(shape)
        return 2 * len(self.shapes) - 2

    def _shared(self, shape: Shape) -> Concept:
        concept = self._by_shape.get(shape)
        if concept is None:
            concept = self._by_shape[shape] = self._new(shape)
        return concept

    def _translate(self, expression: owl.ClassExpression | DataAtLeast) -> Concept:
        role_of = self.roles.of
        match expression:
            case owl.Class():
                concept = self.classes[expression] = self._new(Name(expression))
                return concept
            case owl.ObjectSomeValuesFrom(prop, filler):
                return self.at_least(1, role_of(prop), self.of(filler))
            case owl.ObjectIntersectionOf(operands):
                return self.all_of([self.of(operand) for operand in operands])
            case owl.ObjectUnionOf(operands):
                return self.any_of([self.of(operand) for operand in operands])
            case owl.ObjectComplementOf(operand):
                return self.of(operand) ^ 1
            case owl.ObjectAllValuesFrom(prop, filler):
                return self.only(role_of(prop), self.of(filler))
            case owl.ObjectOneOf(individuals):
                return self.any_of([self.nominal(individual) for individual in individuals])
            case owl.ObjectHasValue(prop, individual):
                return self.at_least(1, role_of(prop), self.nominal(individual))
            case owl.ObjectHasSelf(prop):
                self.roles.require_simple(role_of(prop))
                return self.loop(role_of(prop))
            case owl.DataSomeValuesFrom(data_property, data_range):
                return self.data_at_least(1, data_property.iri, self.values(data_range))
            case owl.DataAllValuesFrom(data_property, data_range):
                return self.data_at_least(1, data_property.iri, ~self.values(data_range)) ^ 1
            case owl.DataHasValue(data_property, literal):
                from reasoner.datatypes import ValueSet

                return self.data_at_least(1, data_property.iri, ValueSet.of(self.value(literal)))
            case DataAtLeast(count, property_iri, values):
                return self.data_at_least(count, property_iri, values)
        return self._cardinality(expression)

    def _cardinality(self, expression: owl.ObjectCardinality | owl.DataCardinality) -> Concept:
        def at_least(count: int) -> Concept:
            if isinstance(expression, owl.DataCardinality):
                return self.data_at_least(count, expression.property.iri, self.values(expression.filler))
            return self.at_least(count, self.roles.of(expression.property), self.of(expression.filler or owl.THING))

        bounds = []
        if not isinstance(expression, owl.ObjectMaxCardinality | owl.DataMaxCardinality):
            bounds.append(at_least(expression.cardinality))
        if not isinstance(expression, owl.ObjectMinCardinality | owl.DataMinCardinality):
            bounds.append(at_least(expression.cardinality + 1) ^ 1)
        return self.all_of(bounds)
