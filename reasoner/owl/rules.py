"""SWRL rules, under the names that their functional syntax uses."""

from reasoner.owl.axioms import LogicalAxiom
from reasoner.owl.entities import DataProperty, Individual, Literal, Value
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
