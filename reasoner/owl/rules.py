"""SWRL rules, under the names that their functional syntax uses."""

from reasoner.owl.axioms import Axiom, LogicalAxiom
from reasoner.owl.entities import AnnotationProperty, DataProperty, Individual, Literal, Value
from reasoner.owl.expressions import ClassExpression, DataRange, ObjectPropertyExpression


class Variable(Value):
    iri: str


IndividualArgument = Variable | Individual
DataArgument = Variable | Literal


class Atom(Value):
    pass


class ClassAtom(Atom):
    class_expression: ClassExpression
    argument: IndividualArgument


class DataRangeAtom(Atom):
    range: DataRange
    argument: DataArgument


class ObjectPropertyAtom(Atom):
    property: ObjectPropertyExpression
    source: IndividualArgument
    target: IndividualArgument


class DataPropertyAtom(Atom):
    property: DataProperty
    source: IndividualArgument
    target: DataArgument


class BuiltInAtom(Atom):
    built_in: str
    arguments: tuple[DataArgument, ...]


class SameIndividualAtom(Atom):
    first: IndividualArgument
    second: IndividualArgument


class DifferentIndividualsAtom(Atom):
    first: IndividualArgument
    second: IndividualArgument


class DLSafeRule(LogicalAxiom):
    body: tuple[Atom, ...]
    head: tuple[Atom, ...]


# The switch that Protégé's rule editor writes.
ENABLED = AnnotationProperty("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled")


def is_off(axiom: Axiom) -> bool:
    """A rule that is switched off says nothing."""
    return type(axiom) is DLSafeRule and any(t.strip() in ("false", "0") for t in annotation_texts(axiom, ENABLED))


def annotation_texts(axiom: Axiom, prop: AnnotationProperty) -> list[str]:
    values = [annotation.value for annotation in axiom.annotations if annotation.property == prop]
    return [value.lexical for value in values if isinstance(value, Literal)]
