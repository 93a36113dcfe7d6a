"""The shapes that a built-in can have, by which of its arguments it can work out."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple


class BuiltIn(NamedTuple):
    """`forward` yields first arguments from the others; `backward` gives the others from the first; `test` neither."""

    least: int
    most: int | None
    test: Callable[..., bool] | None = None
    forward: Callable[..., Iterable[Any]] | None = None
    backward: Callable[[Any], Sequence[Any]] | None = None

    def takes(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    def is_ready(self, bound: Sequence[bool]) -> bool:
        return all(bound) or bool(self.forward and all(bound[1:])) or bool(self.backward and bound[0])

    def solutions(self, values: Sequence[Any]) -> Iterable[Sequence[Any]]:
        """Candidates, which may still disagree with the values given."""
        first, *others = values
        if self.test and all(value is not None for value in values):
            return [values] if self.test(*values) else []
        if self.backward and first is not None:
            return [(first, *self.backward(first)[: len(others)])]
        assert self.forward
        return [(result, *others) for result in self.forward(*others)]


def test(holds: Callable[..., bool], least: int = 2, most: int = 2) -> BuiltIn:
    return BuiltIn(least, most, test=holds)


def function(compute: Callable[..., Any], least: int, most: int | None) -> BuiltIn:
    """The counts include the result."""
    return BuiltIn(least, most, forward=lambda *operands: [compute(*operands)])


def composite(join: Callable[..., Any], split: Callable[[Any], Sequence[Any]], least: int, most: int) -> BuiltIn:
    """A value and its parts, either of which gives the other."""
    return function(join, least, most)._replace(backward=split)
