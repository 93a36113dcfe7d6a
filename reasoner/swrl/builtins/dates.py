"""Dates, times and durations (section 8.5). A time zone is a string such as "Z" or "+01:00", or "" for none."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from reasoner.datatypes.decimals import as_decimal
from reasoner.datatypes.instants import NO_OFFSET, ZONE, offset_of
from reasoner.swrl.builtins.arithmetic import half_up
from reasoner.swrl.builtins.calendar import DAY, Duration, Moment, midnight
from reasoner.swrl.builtins.signatures import BuiltIn, composite, function
from reasoner.swrl.builtins.values import Exact, WrongType, exact, text, whole

_MONTHS, _SECONDS = "yearMonthDuration", "dayTimeDuration"


def _moment(kind: str, value: Any) -> Moment:
    if not isinstance(value, Moment) or value.kind != kind:
        raise WrongType
    return value


def _amount(kind: str, value: Any) -> Exact:
    """A duration's months or its seconds, when it has none of the other."""
    if not isinstance(value, Duration) or (value.seconds if kind == _MONTHS else value.months):
        raise WrongType
    return value.months if kind == _MONTHS else value.seconds


def _duration(kind: str, amount: Exact) -> Duration:
    if kind == _MONTHS:
        return Duration(kind, half_up(Fraction(amount)), 0)
    return Duration(kind, 0, as_decimal(Fraction(amount)))


def _duration_of_parts(kind: str, *units: int) -> BuiltIn:
    def join(*parts: Any) -> Duration:
        return _duration(kind, sum(exact(part) * unit for part, unit in zip(parts, units, strict=True)))

    def split(value: Any) -> list[Exact]:
        amount = _amount(kind, value)
        parts: list[Exact] = []
        rest = abs(Fraction(amount))
        for unit in units[:-1]:
            parts.append(rest // unit)
            rest %= unit
        return [-part if amount < 0 else part for part in (*parts, rest)]

    # With everything given, 14 months is also one year and two months.
    holds: Callable[..., bool] = lambda value, *parts: _amount(kind, value) == _amount(kind, join(*parts))  # noqa: E731
    return composite(join, split, len(units) + 1, len(units) + 1)._replace(test=holds)


def _start_of_day(year: Any, month: Any, day: Any) -> int:
    try:
        return midnight(whole(year), whole(month), whole(day))
    except ValueError:
        raise WrongType from None


def _time_of_day(hour: Any, minute: Any, second: Any) -> Exact:
    if not (0 <= whole(hour) < 24 and 0 <= whole(minute) < 60 and 0 <= exact(second) < 60):
        raise WrongType
    return 3600 * whole(hour) + 60 * whole(minute) + as_decimal(Fraction(exact(second)))


def _offset(zone: Any) -> int:
    if not (match := re.fullmatch(ZONE, text(zone))):
        raise WrongType
    return offset_of(match[1])


def _date(year: Any, month: Any, day: Any, zone: Any = "") -> Moment:
    return Moment("date", _start_of_day(year, month, day), _offset(zone))


def _time(hour: Any, minute: Any, second: Any, zone: Any = "") -> Moment:
    return Moment("time", _time_of_day(hour, minute, second), _offset(zone))


def _date_time(year: Any, month: Any, day: Any, *time: Any) -> Moment:
    clock = _time(*time)
    return Moment("dateTime", _start_of_day(year, month, day) + clock.seconds, clock.offset)


def _parts(kind: str, value: Any) -> list[Any]:
    moment = _moment(kind, value)
    return [*(moment.day() if kind != "time" else ()), *(moment.clock() if kind != "date" else ()), moment.zone()]


def _months_later(moment: Moment, months: int) -> Moment:
    """A day that the month lacks becomes its last."""
    year, month, day = moment.day()
    first, following = (
        midnight(count // 12, count % 12 + 1, 1) for count in (12 * year + month + months + more for more in (-1, 0))
    )
    return moment._replace(seconds=min(first + (day - 1) * DAY, following - DAY) + moment.seconds % DAY)


def _shift(kind: str, by: str, sign: int, value: Any, duration: Any) -> Moment:
    moment, amount = _moment(kind, value), sign * _amount(by, duration)
    if by == _MONTHS:
        return _months_later(moment, int(amount))
    seconds = moment.seconds + amount
    return moment._replace(seconds={"time": seconds % DAY, "date": seconds // DAY * DAY, "dateTime": seconds}[kind])


def _between(kind: str, later: Any, earlier: Any) -> Duration:
    if (_moment(kind, later).offset == NO_OFFSET) != (_moment(kind, earlier).offset == NO_OFFSET):
        raise WrongType
    return _duration(_SECONDS, later.on_time_line() - earlier.on_time_line())


def _whole_months_between(later: Any, earlier: Any) -> Duration:
    seconds = _between("dateTime", later, earlier).seconds
    if seconds < 0:
        return _duration(_MONTHS, -_whole_months_between(earlier, later).months)
    end = earlier._replace(seconds=earlier.seconds + seconds)
    months = 12 * (end.day()[0] - earlier.day()[0]) + end.day()[1] - earlier.day()[1]
    return _duration(_MONTHS, months - (_months_later(earlier, months).seconds > end.seconds))


def _divided(kind: str, duration: Any, divisor: Any) -> Duration:
    if not exact(divisor):
        raise WrongType
    return _duration(kind, Fraction(_amount(kind, duration), exact(divisor)))


def _arithmetic(kind: str) -> dict[str, BuiltIn]:
    name, amount = kind[0].upper() + kind[1:], partial(_amount, kind)
    multiply = function(lambda duration, factor: _duration(kind, amount(duration) * exact(factor)), 3, 3)
    divide = function(partial(_divided, kind), 3, 3)
    found = {
        f"add{name}s": function(lambda *durations: _duration(kind, sum(map(amount, durations))), 2, None),
        f"subtract{name}s": function(lambda first, second: _duration(kind, amount(first) - amount(second)), 3, 3),
    }
    # The submission and its OWL file disagree on which of these names end in "s".
    for ending in ("", "s"):
        found |= {f"multiply{name}{ending}": multiply, f"divide{name}{ending}": divide}
    for target in ("dateTime", "date", "time")[: 2 if kind == _MONTHS else 3]:
        title = target[0].upper() + target[1:]
        found[f"add{name}To{title}"] = function(partial(_shift, target, kind, 1), 3, 3)
        found[f"subtract{name}From{title}"] = function(partial(_shift, target, kind, -1), 3, 3)
    return found


BUILT_INS = {
    _MONTHS: _duration_of_parts(_MONTHS, 12, 1),
    _SECONDS: _duration_of_parts(_SECONDS, DAY, 3600, 60, 1),
    "dateTime": composite(_date_time, partial(_parts, "dateTime"), 7, 8),
    "date": composite(_date, partial(_parts, "date"), 4, 5),
    "time": composite(_time, partial(_parts, "time"), 4, 5),
    "subtractDates": function(partial(_between, "date"), 3, 3),
    "subtractTimes": function(partial(_between, "time"), 3, 3),
    "subtractDateTimesYieldingYearMonthDuration": function(_whole_months_between, 3, 3),
    "subtractDateTimesYieldingDayTimeDuration": function(partial(_between, "dateTime"), 3, 3),
    **_arithmetic(_MONTHS),
    **_arithmetic(_SECONDS),
}
