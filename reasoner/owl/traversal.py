"""Looking into values, and rebuilding them, without a case for each kind."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from msgspec.structs import astuple, replace

from reasoner.owl.axioms import Axiom
from reasoner.owl.entities import IRI, Entity, Value
from reasoner.owl.identity import identity

V = TypeVar("V", bound=Value)
A = TypeVar("A", bound=Axiom)


def walk(value: Value) -> Iterator[Value]:
    """The value and everything in it, annotations included, in the order of its fields."""
    stack: list[object] = [value]
    while stack:
        item = stack.pop()
        if isinstance(item, Entity):
            yield item
        elif isinstance(item, Value):
            yield item
            stack += astuple(item)[::-1]
        elif isinstance(item, tuple):
            stack += item[::-1]


def signature(value: Value) -> list[Entity]:
    """The entities in a value, each once, in order of appearance."""
    return list({part: None for part in walk(value) if isinstance(part, Entity)})


def mentioned_iris(value: Value) -> list[str]:
    """The IRIs of the entities in a value, and of annotations' subjects and values, each once."""
    return list({part.iri: None for part in walk(value) if isinstance(part, Entity | IRI)})


def rewrite(value: V, change: Callable[[Any], Value]) -> V:
    """A copy in which `change` was applied to every value, innermost first."""

    def visit(item: Any) -> Any:
        if isinstance(item, tuple):
            return tuple([visit(part) for part in item])
        if isinstance(item, Value):
            fields = {name: visit(getattr(item, name)) for name in item.__struct_fields__}
            return change(type(item)(**fields))
        return item

    rewritten: V = visit(value)
    return rewritten


def without_annotations(axiom: A) -> A:
    return replace(axiom, annotations=()) if axiom.annotations else axiom


def distinct(operands: Sequence[V]) -> list[V]:
    """Operands are a set. A set of one that was written twice, as in `A owl:disjointWith A`, stays a pair."""
    unique = list({identity(operand): operand for operand in operands}.values())
    return unique * 2 if len(unique) == 1 < len(operands) else unique
