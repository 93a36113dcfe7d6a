"""Wikint's constraints. In files they are annotations; here they are logical axioms, so that their terms are seen."""

from typing import ClassVar

from reasoner.owl.axioms import LogicalAxiom
from reasoner.owl.entities import Class, Entity, Literal, Value
from reasoner.owl.vocabulary import WIKINT


class FormulaName(Value):
    """A term in a formula, and how it was written."""

    spelling: str
    term: Entity


class ConstraintAxiom(LogicalAxiom, kw_only=True):
    """`parts` is its text, cut at the names. One that couldn't be read has a single part, and says nothing.

    `form` keeps the datatype and the language of the literal that it came in.
    """

    ANNOTATION: ClassVar[str]

    parts: tuple[str | FormulaName, ...]
    form: Literal = Literal("")


class Constraint(ConstraintAxiom):
    """The class holds exactly the things whose numbers satisfy the formula."""

    ANNOTATION = WIKINT + "constraint"

    subject: Class


class Values(ConstraintAxiom):
    """The class stands for a finite set."""

    ANNOTATION = WIKINT + "values"

    subject: Class


class GlobalConstraint(ConstraintAxiom):
    """Narrows the sets that classes stand for."""

    ANNOTATION = WIKINT + "globalConstraint"
