"""Dates, times and durations as values (XSD 1.1 part 2, sections 3.3.6 to 3.3.9)."""

from datetime import date
from fractions import Fraction
from typing import NamedTuple

from reasoner.datatypes import value_of
from reasoner.datatypes.decimals import spell_decimal
from reasoner.datatypes.instants import MAX_OFFSET, NO_OFFSET
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD

DAY = 86_400
_DAYS_IN_400_YEARS = 146_097
_MOMENTS = ("dateTime", "date", "time", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay")
DATATYPES = frozenset(
    XSD + name for name in (*_MOMENTS, "dateTimeStamp", "duration", "yearMonthDuration", "dayTimeDuration")
)


class Moment(NamedTuple):
    """An instant, or the start of a period: `seconds` on its own clock, and that clock's offset in minutes."""

    kind: str
    seconds: int | Fraction
    offset: int

    def on_time_line(self) -> int | Fraction:
        return self.seconds if self.offset == NO_OFFSET else self.seconds - 60 * self.offset

    def day(self) -> tuple[int, int, int]:
        # The calendar repeats every 400 years, which carries `date` beyond its range.
        cycles, ordinal = divmod(self.seconds // DAY - 1, _DAYS_IN_400_YEARS)
        found = date.fromordinal(ordinal + 1)
        return found.year + 400 * cycles, found.month, found.day

    def clock(self) -> tuple[int, int, int | Fraction]:
        return self.seconds % DAY // 3600, self.seconds % 3600 // 60, self.seconds % 60

    def zone(self) -> str:
        if self.offset in (0, NO_OFFSET):
            return "" if self.offset else "Z"
        return f"{'-' if self.offset < 0 else '+'}{abs(self.offset) // 60:02}:{abs(self.offset) % 60:02}"

    def literal(self) -> Literal:
        (year, month, day), (hour, minute, second) = self.day(), self.clock()
        years = f"{'-' * (year < 0)}{abs(year):04}"
        days = f"{years}-{month:02}-{day:02}"
        time = f"{hour:02}:{minute:02}:{'0' * (second < 10)}{spell_decimal(second)}"
        spelled = {
            "date": days,
            "time": time,
            "dateTime": f"{days}T{time}",
            "gYear": years,
            "gYearMonth": f"{years}-{month:02}",
            "gMonth": f"--{month:02}",
            "gMonthDay": f"--{month:02}-{day:02}",
            "gDay": f"---{day:02}",
        }[self.kind]
        return Literal(spelled + self.zone(), XSD + self.kind)


class Duration(NamedTuple):
    kind: str
    months: int
    seconds: int | Fraction

    def literal(self) -> Literal:
        years, months = divmod(abs(self.months), 12)
        size = Moment("time", abs(Fraction(self.seconds)), 0)
        days, time = _with_units((years, months, size.seconds // DAY), "YMD"), _with_units(size.clock(), "HMS")
        spelled = days + (time and f"T{time}") or ("0M" if self.kind == "yearMonthDuration" else "T0S")
        return Literal(f"{'-' * (self.months < 0 or self.seconds < 0)}P{spelled}", XSD + self.kind)


def _with_units(amounts: tuple[int | Fraction, ...], units: str) -> str:
    return "".join(f"{spell_decimal(amount)}{unit}" for amount, unit in zip(amounts, units, strict=True) if amount)


def midnight(year: int, month: int, day: int) -> int:
    """Raises ValueError for a day that the calendar lacks."""
    if not (1 <= month <= 12 and 1 <= day <= 31):
        raise ValueError
    cycles, year_in_cycle = divmod(year - 1, 400)
    return (date(year_in_cycle + 1, month, day).toordinal() + cycles * _DAYS_IN_400_YEARS) * DAY


def parse(literal: Literal) -> Moment | Duration:
    """Raises Unsupported."""
    kind, (first, second) = literal.datatype.removeprefix(XSD).removesuffix("Stamp"), value_of(literal)[1]
    if kind.lower().endswith("duration"):
        return Duration(kind, first, second)
    if kind == "time":
        return Moment(kind, first, second)
    # The datatypes' time line is in UTC, and starts 400 years earlier.
    local = first if second == NO_OFFSET else first + 60 * second
    return Moment(kind, local - _DAYS_IN_400_YEARS * DAY, second)


def order(first: Moment | Duration, second: object) -> int | None:
    if isinstance(first, Moment) and isinstance(second, Moment) and first.kind == second.kind:
        ahead = first.on_time_line() - second.on_time_line()
        # As for facets: a moment without an offset is ordered against one with, only if every offset would agree.
        if (first.offset == NO_OFFSET) != (second.offset == NO_OFFSET) and -60 * MAX_OFFSET <= ahead <= 60 * MAX_OFFSET:
            return None
        return _sign(ahead)
    if isinstance(first, Duration) and isinstance(second, Duration):
        months, seconds = first.months - second.months, first.seconds - second.seconds
        signs = {_sign(months * days * DAY + seconds) for days in (28, 31)}
        return signs.pop() if len(signs) == 1 else None
    return None


def _sign(number: int | Fraction) -> int:
    return (number > 0) - (number < 0)
