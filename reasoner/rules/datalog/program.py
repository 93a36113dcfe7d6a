"""Datalog rules, as values."""

from collections.abc import Callable, Hashable
from typing import Any, Protocol

from reasoner.owl import Axiom, Value, Variable

Predicate = Hashable
Term = Hashable  # a Variable, or a constant that the domain numbers
Row = Any  # a term's number for a predicate with one place, else a tuple of them


class DatalogAtom(Value):
    predicate: Predicate
    terms: tuple[Term, ...]


class Call(Value):
    """A computed condition. It must give the same result for the same inputs for as long as the engine lives."""

    operation: Hashable
    inputs: tuple[Term, ...]
    outputs: tuple[Term, ...] = ()


class DatalogRule(Value):
    """`origin` is the axiom to blame if the rule passes a limit."""

    head: DatalogAtom
    body: tuple[DatalogAtom | Call, ...]
    origin: Axiom | None = None

    def atoms(self) -> list[DatalogAtom]:
        return [part for part in self.body if isinstance(part, DatalogAtom)]


class Domain(Protocol):
    def number(self, constant: Any) -> int: ...

    def function(self, operation: Any) -> Callable[..., Any]:
        """Takes the inputs' numbers. Gives a truth value for a call without outputs, else a row for each solution."""


def variables_in(terms: tuple[Term, ...]) -> list[Variable]:
    return [term for term in terms if isinstance(term, Variable)]
