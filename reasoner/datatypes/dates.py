"""xsd:date, which OWL 2 leaves out and real files use. A date has the key and the order of its first instant."""

import re
from collections.abc import Iterable, Iterator

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.instants import (
    DAY,
    LOCAL,
    NO_OFFSET,
    OFFSETS,
    ZONE,
    ZONED,
    Instant,
    Instants,
    day_number,
    kind_of,
    offset_of,
    on_time_line,
)
from reasoner.datatypes.space import WHITESPACE, BuiltIn, integers_on
from reasoner.datatypes.steps import Step, Steps
from reasoner.owl.vocabulary import XSD

_DATE = re.compile(DAY + ZONE)


class Dates(Instants):
    def count(self, step: Step, cap: int) -> int:
        if step.low is None or step.high is None:
            return cap
        return sum(-((days.start - days.stop) // days.step) for _, days in _midnights(step) if days)

    def keys(self, step: Step) -> Iterable[Instant]:
        return ((second, offset) for offset, days in _midnights(step) for second in days)


def _midnights(step: Step) -> Iterator[tuple[int, range]]:
    """For each offset, the seconds on the step at which a day begins."""
    seconds = integers_on(step)
    for offset in (NO_OFFSET, *OFFSETS):
        if step.label & kind_of(offset):
            wait = int(on_time_line(0, offset) - seconds.start) % 86_400
            yield offset, range(seconds.start + wait, seconds.stop, 86_400)


def _parse(lexical: str) -> Instant:
    if not (match := _DATE.fullmatch(lexical.strip(WHITESPACE))):
        raise ill_typed()
    year, month, day, zone = match.groups()
    offset = offset_of(zone)
    return on_time_line(day_number(year, month, day) * 86_400, offset), offset


DATATYPES = {XSD + "date": BuiltIn(Dates("date", Steps((), (LOCAL | ZONED,))), _parse)}
