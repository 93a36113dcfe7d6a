"""xsd:gYear, gYearMonth, gMonth, gMonthDay and gDay, which OWL 2 leaves out and real files use.

Like a date, each has the key and the order of its first instant. Those without a year lie in a leap year.
"""

from collections.abc import Callable, Iterator
from itertools import count

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.instants import (
    LOCAL,
    YEAR,
    ZONE,
    ZONED,
    Instant,
    Instants,
    day_number,
    days_until,
    offset_of,
    offsets_of,
    on_time_line,
)
from reasoner.datatypes.space import WHITESPACE, BuiltInDatatype
from reasoner.datatypes.steps import Step, Steps
from reasoner.owl.vocabulary import XSD
from reasoner.regex import regex

_DAY = 86_400
_LEAP_YEAR = 1972
_MEAN_YEAR = 31_556_952


class Periods(Instants):
    """`first_day` of each period by its number, from 0 up to `size` or else without end. `length` is their mean."""

    def __init__(self, name: str, first_day: Callable[[int], int], length: int, size: int | None = None) -> None:
        super().__init__(name, Steps((), (LOCAL | ZONED,)))
        self._first_day, self._length, self._size = first_day, length, size

    def count(self, step: Step, cap: int) -> int:
        total = 0
        for offset in offsets_of(step.label):
            first, beyond = self._numbers(step, offset)
            if first is None or beyond is None or total >= cap:
                return cap
            total += max(0, beyond - first)
        return total

    def keys(self, step: Step) -> Iterator[Instant]:
        for offset in offsets_of(step.label):
            first, beyond = self._numbers(step, offset)
            if beyond is None:
                numbers: Iterator[int] = count(first or 0)
            else:
                numbers = count(beyond - 1, -1) if first is None else iter(range(first, beyond))
            yield from ((self._start(number, offset), offset) for number in numbers)

    def _start(self, number: int, offset: int) -> int:
        return int(on_time_line(self._first_day(number) * _DAY, offset))

    def _numbers(self, step: Step, offset: int) -> tuple[int | None, int | None]:
        """The first period that starts on the step, and the first beyond it."""
        first, beyond = (None if second is None else self._next(second, offset) for second in step.integers())
        if self._size is None:
            return first, beyond
        return max(first or 0, 0), self._size if beyond is None else min(beyond, self._size)

    def _next(self, second: int, offset: int) -> int:
        number = (second - self._start(0, offset)) // self._length - 1
        while self._start(number, offset) < second:
            number += 1
        return number


def _datatype(space: Periods, pattern: str) -> tuple[str, BuiltInDatatype]:
    spelling = regex(f"{pattern}(?P<zone>{ZONE})")

    def parse(lexical: str) -> Instant:
        if not (match := spelling.fullmatch(lexical.strip(WHITESPACE))):
            raise ill_typed()
        parts = {"year": str(_LEAP_YEAR), "month": "1", "day": "1"} | match.groupdict()
        offset = offset_of(parts["zone"] or None)
        return on_time_line(day_number(parts["year"], parts["month"], parts["day"]) * _DAY, offset), offset

    return XSD + space.name, BuiltInDatatype(space, parse)


def _month(number: int) -> int:
    return days_until(_LEAP_YEAR + number // 12, number % 12 + 1, 1)


def _day(number: int) -> int:
    return _month(0) + number


_YEAR, _MONTH, _DAY_OF_MONTH = f"(?P<year>{YEAR})", "(?P<month>[0-9]{2})", "(?P<day>[0-9]{2})"
DATATYPES = dict(
    [
        _datatype(Periods("gYear", lambda number: _month(12 * number), _MEAN_YEAR), _YEAR),
        _datatype(Periods("gYearMonth", _month, _MEAN_YEAR // 12), f"{_YEAR}-{_MONTH}"),
        _datatype(Periods("gMonth", _month, _MEAN_YEAR // 12, 12), f"--{_MONTH}"),
        _datatype(Periods("gMonthDay", _day, _DAY, 366), f"--{_MONTH}-{_DAY_OF_MONTH}"),
        _datatype(Periods("gDay", _day, _DAY, 31), f"---{_DAY_OF_MONTH}"),
    ]
)
