"""What a value space offers. Spaces are pairwise disjoint, and every datatype is a region of one or two."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from itertools import count
from typing import Any, NamedTuple

from reasoner.datatypes.errors import Unsupported, ill_typed, wrong_facet, wrong_facet_value
from reasoner.datatypes.steps import AFTER, BEFORE, Position, Step, Steps
from reasoner.errors import OutOfMemory
from reasoner.owl.vocabulary import XSD

# The name of a space, and a key that is equal for two of its values exactly when they are identical.
DataValue = tuple[str, Any]

WHITESPACE = " \t\r\n"
MAX_DIGITS = 4000
MAX_LISTED_LENGTH = 100_000


class Bound(NamedTuple):
    """One of the four facets of order."""

    lower: bool
    inclusive: bool

    def steps(self, position: Position, label: int) -> Steps:
        cut = (position, BEFORE if self.lower == self.inclusive else AFTER)
        return Steps.between(cut, None, label) if self.lower else Steps.between(None, cut, label)


BOUNDS = {
    XSD + "minInclusive": Bound(lower=True, inclusive=True),
    XSD + "minExclusive": Bound(lower=True, inclusive=False),
    XSD + "maxInclusive": Bound(lower=False, inclusive=True),
    XSD + "maxExclusive": Bound(lower=False, inclusive=False),
}


class Space(ABC):
    def __init__(self, name: str, universe: Steps) -> None:
        self.name = name
        self.universe = universe

    @abstractmethod
    def holds(self, region: Steps, key: Any) -> bool:
        """Whether the value is in the region."""

    @abstractmethod
    def count(self, step: Step, cap: int) -> int:
        """The number of values on the step. Any number from `cap` up may stand for "at least `cap`"."""

    @abstractmethod
    def keys(self, step: Step) -> Iterable[Any]:
        """Different values on a step that isn't empty, in a fixed order: all of them, or else endlessly many."""

    def restrict(self, facet: str, value: DataValue) -> Steps:
        """The region that a facet allows. It may reach beyond the universe."""
        raise wrong_facet()

    def bound(self, facet: str, value: DataValue) -> tuple[Bound, Any]:
        """A facet of order, with the key of its value."""
        if facet not in BOUNDS:
            raise wrong_facet()
        if value[0] != self.name:
            raise wrong_facet_value()
        return BOUNDS[facet], value[1]


class Discrete(Space):
    """A space whose keys are integers, in the order of the values."""

    def holds(self, region: Steps, key: int) -> bool:
        return bool(region.at(key))

    def count(self, step: Step, cap: int) -> int:
        first, beyond = step.integers()
        return cap if first is None or beyond is None else beyond - first

    def keys(self, step: Step) -> Iterable[int]:
        return integers_on(step)


class Opaque(Space):
    """An infinite space with no facets."""

    def __init__(self, name: str) -> None:
        super().__init__(name, Steps((), (1,)))

    def holds(self, region: Steps, key: Any) -> bool:
        return bool(region.labels[0])

    def count(self, step: Step, cap: int) -> int:
        return cap

    def keys(self, step: Step) -> Iterable[str]:
        return map("<content>{}</content>".format, count())


class BuiltInDatatype(NamedTuple):
    """A datatype within one space. `parse` turns a lexical form into a key; `region` is computed on first use."""

    space: Space
    parse: Callable[[str], Any]
    region: Callable[[], Steps] | None = None


def integers_on(step: Step) -> Iterable[int]:
    first, beyond = step.integers()
    if beyond is None:
        return count(first or 0)
    return count(beyond - 1, -1) if first is None else range(first, beyond)


def too_long() -> OutOfMemory:
    return OutOfMemory(f"a value of a length above {MAX_LISTED_LENGTH:,} is needed")


def no_literals(lexical: str) -> Any:
    raise ill_typed()


def whole_number(digits: str) -> int:
    """Conversion takes quadratic time, so there is a limit."""
    significant = digits.lstrip("+-").lstrip("0")
    if len(significant) > MAX_DIGITS:
        raise too_many_digits()
    return int(significant or "0") * (-1 if digits.startswith("-") else 1)


def too_many_digits() -> Unsupported:
    return Unsupported(f"it has a number of more than {MAX_DIGITS:,} digits")
