"""Axioms (structural specification, sections 9 and 10). Each takes `annotations` by keyword."""

from reasoner.owl.entities import (
    IRI,
    Annotation,
    AnnotationProperty,
    AnnotationSubject,
    AnnotationValue,
    Class,
    DataProperty,
    Datatype,
    Entity,
    Individual,
    Literal,
    Value,
)
from reasoner.owl.expressions import ClassExpression, DataRange, ObjectPropertyChain, ObjectPropertyExpression


class Axiom(Value, kw_only=True):
    annotations: tuple[Annotation, ...] = ()


class LogicalAxiom(Axiom):
    """An axiom that has a meaning under the direct semantics."""


class Assertion(LogicalAxiom):
    """A fact about individuals."""


class Declaration(Axiom):
    entity: Entity


class SubClassOf(LogicalAxiom):
    sub: ClassExpression
    sup: ClassExpression


class EquivalentClasses(LogicalAxiom):
    operands: tuple[ClassExpression, ...]


class DisjointClasses(LogicalAxiom):
    operands: tuple[ClassExpression, ...]


class DisjointUnion(LogicalAxiom):
    union: Class
    operands: tuple[ClassExpression, ...]


class SubObjectPropertyOf(LogicalAxiom):
    sub: ObjectPropertyExpression | ObjectPropertyChain
    sup: ObjectPropertyExpression


class EquivalentObjectProperties(LogicalAxiom):
    operands: tuple[ObjectPropertyExpression, ...]


class DisjointObjectProperties(LogicalAxiom):
    operands: tuple[ObjectPropertyExpression, ...]


class InverseObjectProperties(LogicalAxiom):
    first: ObjectPropertyExpression
    second: ObjectPropertyExpression


class ObjectPropertyDomain(LogicalAxiom):
    property: ObjectPropertyExpression
    domain: ClassExpression


class ObjectPropertyRange(LogicalAxiom):
    property: ObjectPropertyExpression
    range: ClassExpression


class ObjectPropertyCharacteristic(LogicalAxiom):
    property: ObjectPropertyExpression


class FunctionalObjectProperty(ObjectPropertyCharacteristic):
    pass


class InverseFunctionalObjectProperty(ObjectPropertyCharacteristic):
    pass


class ReflexiveObjectProperty(ObjectPropertyCharacteristic):
    pass


class IrreflexiveObjectProperty(ObjectPropertyCharacteristic):
    pass


class SymmetricObjectProperty(ObjectPropertyCharacteristic):
    pass


class AsymmetricObjectProperty(ObjectPropertyCharacteristic):
    pass


class TransitiveObjectProperty(ObjectPropertyCharacteristic):
    pass


class SubDataPropertyOf(LogicalAxiom):
    sub: DataProperty
    sup: DataProperty


class EquivalentDataProperties(LogicalAxiom):
    operands: tuple[DataProperty, ...]


class DisjointDataProperties(LogicalAxiom):
    operands: tuple[DataProperty, ...]


class DataPropertyDomain(LogicalAxiom):
    property: DataProperty
    domain: ClassExpression


class DataPropertyRange(LogicalAxiom):
    property: DataProperty
    range: DataRange


class FunctionalDataProperty(LogicalAxiom):
    property: DataProperty


class DatatypeDefinition(LogicalAxiom):
    datatype: Datatype
    range: DataRange


class HasKey(LogicalAxiom):
    class_expression: ClassExpression
    object_properties: tuple[ObjectPropertyExpression, ...]
    data_properties: tuple[DataProperty, ...]


class SameIndividual(Assertion):
    operands: tuple[Individual, ...]


class DifferentIndividuals(Assertion):
    operands: tuple[Individual, ...]


class ClassAssertion(Assertion):
    class_expression: ClassExpression
    individual: Individual


class ObjectPropertyAssertion(Assertion):
    property: ObjectPropertyExpression
    source: Individual
    target: Individual


class NegativeObjectPropertyAssertion(Assertion):
    property: ObjectPropertyExpression
    source: Individual
    target: Individual


class DataPropertyAssertion(Assertion):
    property: DataProperty
    source: Individual
    target: Literal


class NegativeDataPropertyAssertion(Assertion):
    property: DataProperty
    source: Individual
    target: Literal


class AnnotationAssertion(Axiom):
    property: AnnotationProperty
    subject: AnnotationSubject
    value: AnnotationValue


class SubAnnotationPropertyOf(Axiom):
    sub: AnnotationProperty
    sup: AnnotationProperty


class AnnotationPropertyDomain(Axiom):
    property: AnnotationProperty
    domain: IRI


class AnnotationPropertyRange(Axiom):
    property: AnnotationProperty
    range: IRI
