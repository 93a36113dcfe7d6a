"""Property expressions, data ranges and class expressions (structural specification, sections 6 to 8)."""

from __future__ import annotations

from reasoner.owl.entities import Class, DataProperty, Datatype, Individual, Literal, ObjectProperty, Value
from reasoner.owl.vocabulary import OWL_NOTHING, OWL_THING, RDFS_LITERAL

THING = Class(OWL_THING)
NOTHING = Class(OWL_NOTHING)
ANY_LITERAL = Datatype(RDFS_LITERAL)


class ObjectInverseOf(Value):
    property: ObjectProperty


class ObjectPropertyChain(Value):
    properties: tuple[ObjectPropertyExpression, ...]


class DataIntersectionOf(Value):
    operands: tuple[DataRange, ...]


class DataUnionOf(Value):
    operands: tuple[DataRange, ...]


class DataComplementOf(Value):
    operand: DataRange


class DataOneOf(Value):
    literals: tuple[Literal, ...]


class FacetRestriction(Value):
    facet: str
    value: Literal


class DatatypeRestriction(Value):
    datatype: Datatype
    restrictions: tuple[FacetRestriction, ...]


class ObjectIntersectionOf(Value):
    operands: tuple[ClassExpression, ...]


class ObjectUnionOf(Value):
    operands: tuple[ClassExpression, ...]


class ObjectComplementOf(Value):
    operand: ClassExpression


class ObjectOneOf(Value):
    individuals: tuple[Individual, ...]


class ObjectSomeValuesFrom(Value):
    property: ObjectPropertyExpression
    filler: ClassExpression


class ObjectAllValuesFrom(Value):
    property: ObjectPropertyExpression
    filler: ClassExpression


class ObjectHasValue(Value):
    property: ObjectPropertyExpression
    value: Individual


class ObjectHasSelf(Value):
    property: ObjectPropertyExpression


class ObjectCardinality(Value):
    """`filler` is None when the restriction was written without one."""

    cardinality: int
    property: ObjectPropertyExpression
    filler: ClassExpression | None = None


class ObjectMinCardinality(ObjectCardinality):
    pass


class ObjectMaxCardinality(ObjectCardinality):
    pass


class ObjectExactCardinality(ObjectCardinality):
    pass


class DataSomeValuesFrom(Value):
    property: DataProperty
    filler: DataRange


class DataAllValuesFrom(Value):
    property: DataProperty
    filler: DataRange


class DataHasValue(Value):
    property: DataProperty
    value: Literal


class DataCardinality(Value):
    """`filler` is None when the restriction was written without one."""

    cardinality: int
    property: DataProperty
    filler: DataRange | None = None


class DataMinCardinality(DataCardinality):
    pass


class DataMaxCardinality(DataCardinality):
    pass


class DataExactCardinality(DataCardinality):
    pass


ObjectPropertyExpression = ObjectProperty | ObjectInverseOf
DataRange = Datatype | DataIntersectionOf | DataUnionOf | DataComplementOf | DataOneOf | DatatypeRestriction
ClassExpression = (
    Class
    | ObjectIntersectionOf
    | ObjectUnionOf
    | ObjectComplementOf
    | ObjectOneOf
    | ObjectSomeValuesFrom
    | ObjectAllValuesFrom
    | ObjectHasValue
    | ObjectHasSelf
    | ObjectMinCardinality
    | ObjectMaxCardinality
    | ObjectExactCardinality
    | DataSomeValuesFrom
    | DataAllValuesFrom
    | DataHasValue
    | DataMinCardinality
    | DataMaxCardinality
    | DataExactCardinality
)


def inverse_of(expression: ObjectPropertyExpression) -> ObjectPropertyExpression:
    return expression.property if isinstance(expression, ObjectInverseOf) else ObjectInverseOf(expression)
