"""Durations and times of day, which OWL 2 leaves out and SWRL's built-ins work on. They take no facets."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import count

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.instants import ZONE, offset_of
from reasoner.datatypes.numbers import parse_decimal
from reasoner.datatypes.space import WHITESPACE, BuiltInDatatype, Opaque, Space, whole_number
from reasoner.datatypes.steps import Step, Steps
from reasoner.owl.vocabulary import XSD
from reasoner.regex import regex

_DAY = 86_400
_DURATION = regex(
    r"(-?)P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]+)?)S)?)?"
)
_TIME = regex(r"([01][0-9]|2[0-4]):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)" + ZONE)
_ZERO, _MONTHS, _SECONDS, _BOTH = 1, 2, 4, 8

Span = tuple[int, int | Fraction]  # months and seconds


class Durations(Space):
    def holds(self, region: Steps, key: Span) -> bool:
        return bool(region.labels[0] & 1 << bool(key[0]) + 2 * bool(key[1]))

    def count(self, step: Step, cap: int) -> int:
        return 1 if step.label == _ZERO else cap

    def keys(self, step: Step) -> Iterable[Span]:
        if step.label & _ZERO:
            yield 0, 0
        kinds = [unit for kind, unit in ((_MONTHS, (1, 0)), (_SECONDS, (0, 1)), (_BOTH, (1, 1))) if step.label & kind]
        for size in count(1) if kinds else ():
            yield from ((size * months, size * seconds) for months, seconds in kinds)


def _seconds(hours: str | None, minutes: str | None, seconds: str | None) -> int | Fraction:
    return 3600 * whole_number(hours or "0") + 60 * whole_number(minutes or "0") + parse_decimal(seconds or "0")


def _parse_duration(lexical: str) -> Span:
    if not (match := _DURATION.fullmatch(lexical.strip(WHITESPACE))):
        raise ill_typed()
    years, months, days = (whole_number(amount or "0") for amount in match.group(2, 3, 4))
    sign = -1 if match[1] else 1
    return sign * (12 * years + months), sign * (_DAY * days + _seconds(match[5], match[6], match[7]))


def _parse_time(lexical: str) -> tuple[int | Fraction, int]:
    match = _TIME.fullmatch(lexical.strip(WHITESPACE))
    if not match or (seconds := _seconds(match[1], match[2], match[3])) > _DAY:
        raise ill_typed()
    return seconds % _DAY, offset_of(match[4])


_DURATIONS = Durations("duration", Steps((), (_ZERO | _MONTHS | _SECONDS | _BOTH,)))
DATATYPES = {
    XSD + "duration": BuiltInDatatype(_DURATIONS, _parse_duration),
    XSD + "yearMonthDuration": BuiltInDatatype(_DURATIONS, _parse_duration, partial(Steps, (), (_ZERO | _MONTHS,))),
    XSD + "dayTimeDuration": BuiltInDatatype(_DURATIONS, _parse_duration, partial(Steps, (), (_ZERO | _SECONDS,))),
    XSD + "time": BuiltInDatatype(Opaque("time"), _parse_time),
}
