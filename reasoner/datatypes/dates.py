"""xsd:date, which OWL 2 leaves out and real files use. A date has the key and the order of its first instant."""

from collections.abc import Iterable, Iterator
from itertools import count

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.instants import (
    DAY,
    LOCAL,
    ZONE,
    ZONED,
    Instant,
    Instants,
    day_number,
    offset_of,
    offsets_of,
    on_time_line,
)
from reasoner.datatypes.space import WHITESPACE, BuiltInDatatype
from reasoner.datatypes.steps import Step, Steps
from reasoner.owl.vocabulary import XSD
from reasoner.regex import regex

_DAY = 86_400
_DATE = regex(DAY + ZONE)


class Dates(Instants):
    def count(self, step: Step, cap: int) -> int:
        first, beyond = step.integers()
        if first is None or beyond is None:
            return cap
        return sum(-((_next_midnight(first, offset) - beyond) // _DAY) for offset in offsets_of(step.label))

    def keys(self, step: Step) -> Iterator[Instant]:
        first, beyond = step.integers()
        for offset in offsets_of(step.label):
            if beyond is None:
                seconds: Iterable[int] = count(_next_midnight(first or 0, offset), _DAY)
            elif first is None:
                seconds = count(_next_midnight(beyond, offset) - _DAY, -_DAY)
            else:
                seconds = range(_next_midnight(first, offset), beyond, _DAY)
            yield from ((second, offset) for second in seconds)


def _next_midnight(second: int, offset: int) -> int:
    return second + int(on_time_line(0, offset) - second) % _DAY


def _parse(lexical: str) -> Instant:
    if not (match := _DATE.fullmatch(lexical.strip(WHITESPACE))):
        raise ill_typed()
    year, month, day, zone = match.groups()
    offset = offset_of(zone)
    return on_time_line(day_number(year, month, day) * _DAY, offset), offset


DATATYPES = {XSD + "date": BuiltInDatatype(Dates("date", Steps((), (LOCAL | ZONED,))), _parse)}
