"""Step functions on the number line: the shape of every datatype and every restriction of one.

Each value has a position (a number its own, a string its length). A step's label says which of the values
positioned on that step belong to the set: a bit mask of kinds, or an automaton.
"""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

Position = int | Fraction
# A cut lies just before or just after a position, so that open and closed ends need no separate cases.
Cut = tuple[Position, int]
BEFORE, AFTER = 0, 1


class Step(NamedTuple):
    """None stands for no bound."""

    low: Cut | None
    high: Cut | None
    label: Any

    @property
    def point(self) -> Position | None:
        """The position, if the step covers just one."""
        return self.low[0] if self.low and self.high and self.low[0] == self.high[0] else None

    def integers(self) -> tuple[int | None, int | None]:
        """The first integer on the step, and the first beyond it."""
        return self.low and _next_integer(self.low), self.high and _next_integer(self.high)


class Steps(NamedTuple):
    """`labels` has one more item than `cuts`. Labels support `&`, `|` and `~`, and are false when empty."""

    cuts: tuple[Cut, ...]
    labels: tuple[Any, ...]

    @classmethod
    def between(cls, low: Cut | None, high: Cut | None, label: Any) -> Steps:
        nothing = label & ~label
        if low and high and low >= high:
            return cls((), (nothing,))
        cuts = tuple(cut for cut in (low, high) if cut)
        return cls(cuts, (nothing,) * bool(low) + (label,) + (nothing,) * bool(high))

    @classmethod
    def closed(cls, first: int | None, last: int | None, label: Any) -> Steps:
        low = None if first is None else (first, BEFORE)
        return cls.between(low, None if last is None else (last, AFTER), label)

    def at(self, position: Position) -> Any:
        return self.labels[bisect_right(self.cuts, (position, BEFORE))]

    def occupied(self) -> Iterator[Step]:
        bounds = (None, *self.cuts, None)
        return (Step(bounds[i], bounds[i + 1], label) for i, label in enumerate(self.labels) if label)

    def __and__(self, other: Steps) -> Steps:
        return self._merge(other, operator.and_)

    def __or__(self, other: Steps) -> Steps:
        return self._merge(other, operator.or_)

    def without(self, other: Steps) -> Steps:
        return self._merge(other, lambda mine, theirs: mine & ~theirs)

    def _merge(self, other: Steps, combine: Callable[[Any, Any], Any]) -> Steps:
        cuts, labels = [], [combine(self.labels[0], other.labels[0])]
        for cut in sorted({*self.cuts, *other.cuts}):
            label = combine(self.labels[bisect_right(self.cuts, cut)], other.labels[bisect_right(other.cuts, cut)])
            if label != labels[-1]:
                cuts.append(cut)
                labels.append(label)
        return Steps(tuple(cuts), tuple(labels))


def _next_integer(cut: Cut) -> int:
    position, side = cut
    return position // 1 + 1 if side == AFTER else -(-position // 1)
