"""The constraints of a program. Each formula has an atom, which in a finished model holds exactly where it is true."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from reasoner import owl
from reasoner.clauses.roles import Role

if TYPE_CHECKING:
    from reasoner.constraints.formulas import Formula, Variable

Atom = int


class Counted(NamedTuple):
    """A property whose values are counted. `some` and `none` conclude that it has any, and that it has none."""

    role: Role | None
    data_property: str
    some: Atom
    none: Atom


class Measured(NamedTuple):
    """A data property. `has` holds where it has exactly one value, which is a number."""

    data_property: str
    has: Atom


class ArithmeticTest(NamedTuple):
    """The formula is over the indexes of `Arithmetic.variables`. It is false wherever one of `needs` is missing."""

    axiom: owl.Constraint
    formula: Formula
    variables: tuple[int, ...]
    needs: frozenset[Atom]


class Arithmetic:
    """`marker` holds wherever a constraint may be true. It keeps saturation from taking such a label for complete."""

    def __init__(self, marker: Atom) -> None:
        self.marker = marker
        self.variables: dict[Variable, int] = {}
        self.counted: dict[int, Counted] = {}
        self.measured: dict[int, Measured] = {}
        self.tests: dict[Atom, ArithmeticTest] = {}
