"""xsd:dateTime and xsd:dateTimeStamp (section 4.7).

A key is (seconds on the time line, offset in minutes). The same instant under two offsets is two values, equal in
order. A value without an offset is ordered against one with an offset only when every possible offset agrees.
"""

from collections.abc import Iterable
from datetime import date
from functools import partial

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.numbers import OTHER_DECIMAL, numbers_inside, parse_decimal
from reasoner.datatypes.space import WHITESPACE, Bound, BuiltInDatatype, DataValue, Space, whole_number
from reasoner.datatypes.steps import Position, Step, Steps
from reasoner.owl.vocabulary import XSD
from reasoner.regex import regex

MAX_OFFSET = 14 * 60
OFFSETS = range(-MAX_OFFSET, MAX_OFFSET + 1)
NO_OFFSET = MAX_OFFSET + 1
LOCAL, ZONED = 1, 2

YEAR = r"-?(?:[1-9][0-9]{3,}|0[0-9]{3})"
DAY = f"({YEAR})" + r"-([0-9]{2})-([0-9]{2})"
ZONE = r"(Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_INSTANT = regex(DAY + r"T([01][0-9]|2[0-4]):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)" + ZONE)
_DAYS_IN_400_YEARS = 146_097

Instant = tuple[Position, int]


class Instants(Space):
    def holds(self, region: Steps, key: Instant) -> bool:
        return bool(region.at(key[0]) & kind_of(key[1]))

    def count(self, step: Step, cap: int) -> int:
        return cap if step.point is None else len(offsets_of(step.label))

    def keys(self, step: Step) -> Iterable[Instant]:
        points = numbers_inside(step, OTHER_DECIMAL) if step.point is None else [step.point]
        return ((point, offset) for point in points for offset in offsets_of(step.label))

    def restrict(self, facet: str, value: DataValue) -> Steps:
        bound, (seconds, offset) = self.bound(facet, value)
        return bounded(bound, seconds, offset)


def bounded(bound: Bound, seconds: Position, offset: int) -> Steps:
    """The part of the time line, in seconds, that lies on the bound's side of an instant."""
    kind = kind_of(offset)
    margin = 60 * MAX_OFFSET if bound.lower else -60 * MAX_OFFSET
    beyond_doubt = Bound(bound.lower, inclusive=False).steps(seconds + margin, (LOCAL | ZONED) ^ kind)
    return bound.steps(seconds, kind) | beyond_doubt


def kind_of(offset: int) -> int:
    return LOCAL if offset == NO_OFFSET else ZONED


def day_number(year: str, month: str, day: str) -> int:
    return days_until(whole_number(year), int(month), int(day))


def days_until(year: int, month: int, day: int) -> int:
    # The calendar repeats every 400 years, which carries `date` beyond its range.
    cycles, year_in_cycle = divmod(year, 400)
    try:
        return date(400 + year_in_cycle, month, day).toordinal() + cycles * _DAYS_IN_400_YEARS
    except ValueError:
        raise ill_typed() from None


def offset_of(zone: str | None) -> int:
    if zone is None:
        return NO_OFFSET
    return 0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:])


def on_time_line(local_seconds: Position, offset: int) -> Position:
    return local_seconds if offset == NO_OFFSET else local_seconds - 60 * offset


def offsets_of(kinds: int) -> list[int]:
    return [*(OFFSETS if kinds & ZONED else ()), *([NO_OFFSET] if kinds & LOCAL else ())]


def _parse(lexical: str) -> Instant:
    if not (match := _INSTANT.fullmatch(lexical.strip(WHITESPACE))):
        raise ill_typed()
    year, month, day, hour, minute, second, zone = match.groups()
    time = int(hour) * 3600 + int(minute) * 60 + parse_decimal(second)
    if time > 86_400:
        raise ill_typed()
    offset = offset_of(zone)
    return on_time_line(day_number(year, month, day) * 86_400 + time, offset), offset


INSTANTS = Instants("dateTime", Steps((), (LOCAL | ZONED,)))
DATATYPES = {
    XSD + "dateTime": BuiltInDatatype(INSTANTS, _parse),
    XSD + "dateTimeStamp": BuiltInDatatype(INSTANTS, _parse, partial(Steps, (), (ZONED,))),
}
