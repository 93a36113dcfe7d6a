import re

import pytest

from reasoner.owl import Literal
from reasoner.owl.vocabulary import SWRLB, XSD
from reasoner.swrl.builtins import solve
from reasoner.swrl.errors import Runaway


def literal(given):
    """A Python value, or "lexical^type"."""
    if given is None or isinstance(given, Literal):
        return given
    if isinstance(given, str):
        typed = re.fullmatch(r"(.+)\^([a-zA-Z]{3,})", given)
        return Literal(typed[1], XSD + typed[2]) if typed else Literal(given)
    return Literal(str(given).lower(), XSD + {bool: "boolean", int: "integer", float: "double"}[type(given)])


def solutions(name, *arguments):
    return solve(SWRLB + name, [literal(argument) for argument in arguments])


# Most expected values are the examples of XPath Functions and Operators.
@pytest.mark.parametrize(
    ("name", "operands", "results"),
    [
        ("add", [1, "2^int", 3], [6]),
        ("add", ["0.1^decimal", "0.2^decimal"], ["0.3^decimal"]),
        ("add", [1, 0.5], [1.5]),
        ("add", ["0.1^float", 1], ["1.1^float"]),
        ("add", [1, "2"], []),
        ("add", [1, True], []),
        ("add", [1, "x^integer"], []),
        ("subtract", ["1.5^decimal", 2], ["-0.5^decimal"]),
        ("multiply", ["1.5^decimal", 2], [3]),
        ("divide", [1, 8], ["0.125^decimal"]),
        ("divide", [2, 3], ["0." + "6" * 33 + "7^decimal"]),
        ("divide", [1, 0], []),
        ("divide", [-1.0, 0], ["-INF^double"]),
        ("divide", [0.0, 0], ["NaN^double"]),
        ("integerDivide", [-3, 2], [-1]),
        ("integerDivide", [31.0, 7], [4]),
        ("mod", [-7, 2], [-1]),
        ("mod", ["4.5^decimal", "1.2^decimal"], ["0.9^decimal"]),
        ("mod", [1, 0], []),
        ("pow", [2, -2], ["0.25^decimal"]),
        ("pow", [9, "0.5^decimal"], [3.0]),
        ("pow", [-1, 10**30], [1]),
        ("pow", [-8, 0.5], []),
        ("round", ["-2.5^decimal"], [-2]),
        ("round", [2.5], [3.0]),
        ("floor", ["-10.5^decimal"], [-11]),
        ("ceiling", [10.5], [11.0]),
        ("roundHalfToEven", ["2.5^decimal"], [2]),
        ("roundHalfToEven", ["35612.25^decimal", -2], [35600]),
        ("roundHalfToEven", [3567.812, 2], [3567.81]),
        ("cos", [0], [1.0]),
        ("booleanNot", ["1^boolean"], [False]),
        ("stringConcat", ["n", 1, Literal.tagged("x", "en")], ["n1x"]),
        ("substring", ["12345", 1.5, 2.6], ["234"]),
        ("substring", ["12345", -3, 5], ["1"]),
        ("substring", ["12345", "NaN^double", 3], [""]),
        ("substring", ["12345", -42, "INF^double"], ["12345"]),
        ("substringBefore", ["tattoo", "x"], [""]),
        ("substringAfter", ["tattoo", ""], ["tattoo"]),
        ("translate", ["--aaa--", "abc-a", "ABC"], ["AAA"]),
        ("normalizeSpace", [" a \n b\u00a0"], ["a b\u00a0"]),
        ("replace", ["abracadabra", "a(.)", "a$1$1"], ["abbraccaddabbra"]),
        ("replace", ["abcd", "(ab)|(a)", "[1=$1][2=$2]\\$"], ["[1=ab][2=]$cd"]),
        ("replace", ["abracadabra", ".*?", "$1"], []),
        ("replace", ["table", "[a-z-[aeiou]]", ""], ["ae"]),
        ("tokenize", ["1,15,,1", ","], ["1", "15", ""]),
        ("resolveURI", ["../b", "http://e.org/a/c/d^anyURI"], ["http://e.org/a/b^anyURI"]),
        ("resolveURI", ["Dog", "http://e.org#"], ["http://e.org#Dog"]),
        ("anyURI", ["http", "e.org", 80, "a", "", "f"], ["http://e.org:80/a#f"]),
        ("date", [2024, 2, 29], ["2024-02-29^date"]),
        ("date", [2023, 2, 29], []),
        ("dateTime", [-44, 3, 15, 9, 5, "1.5^decimal", "-05:30"], ["-0044-03-15T09:05:01.5-05:30^dateTime"]),
        ("dayTimeDuration", [1, 25, 0, 0], ["P2DT1H^dayTimeDuration"]),
        ("addYearMonthDurations", ["P2Y11M^duration", "P3Y3M^yearMonthDuration"], ["P6Y2M^yearMonthDuration"]),
        ("multiplyYearMonthDuration", ["P2Y11M^yearMonthDuration", 2.3], ["P6Y9M^yearMonthDuration"]),
        ("divideDayTimeDuration", ["P1DT2H30M10.5S^duration", 1.5], ["PT17H40M7S^dayTimeDuration"]),
        ("subtractDates", ["2000-10-30^date", "1999-11-28^date"], ["P337D^dayTimeDuration"]),
        ("subtractTimes", ["11:12:00Z^time", "04:00:00-05:00^time"], ["PT2H12M^dayTimeDuration"]),
        ("subtractYearMonthDurationFromDate", ["2000-10-31-05:00^date", "P1Y1M^duration"], ["1999-09-30-05:00^date"]),
        ("addDayTimeDurationToTime", ["23:12:00+03:00^time", "P1DT3H15M^duration"], ["02:27:00+03:00^time"]),
        ("subtractDayTimeDurationFromDate", ["2000-10-30^date", "P3DT1H15M^duration"], ["2000-10-26^date"]),
        ("addDayTimeDurationToDate", ["2000-10-30^date", "P1M^duration"], []),
        (
            "subtractDateTimesYieldingYearMonthDuration",
            ["2000-10-27T11:12:00^dateTime", "1999-11-28T09:00:00^dateTime"],
            ["P10M^yearMonthDuration"],
        ),
    ],
)
def test_the_first_argument_is_worked_out(name, operands, results):
    assert [found[0] for found in solutions(name, None, *operands)] == [literal(result) for result in results]


@pytest.mark.parametrize(
    ("name", "arguments", "holds"),
    [
        ("equal", [1, 1.0], True),
        ("equal", [1, True], False),
        ("equal", ["NaN^double", "NaN^double"], False),
        ("equal", ["2020-01-01T01:00:00+01:00^dateTime", "2020-01-01T00:00:00Z^dateTimeStamp"], True),
        ("equal", ["0a^hexBinary", "0A^hexBinary"], True),
        ("notEqual", ["a", 1], True),
        ("lessThan", ["10", "9"], True),
        ("lessThan", [1, "2"], False),
        ("lessThan", ["2020-01-01T00:00:00^dateTime", "2020-01-01T05:00:00Z^dateTime"], False),
        ("lessThan", ["2020-01-01T00:00:00^dateTime", "2020-01-02T05:00:00Z^dateTime"], True),
        ("lessThan", ["P1M^duration", "P32D^duration"], True),
        ("lessThan", ["P1M^duration", "P30D^duration"], False),
        ("add", [3.0, 1, 2], True),
        ("add", [4, 1, 2], False),
        ("yearMonthDuration", ["P1Y2M^duration", 0, 14], True),
        ("matches", ["abracadabra", "bra"], True),
        ("matches", ["abracadabra", "^bra"], False),
        ("matches", ["a\n", "a$"], False),
        ("matches", ["Hello", "h e l", "ix"], True),
        ("matches", ["a&", r"^\p{IsBasicLatin}[&&]$"], True),
        ("matches", ["a", "("], False),
    ],
)
def test_a_built_in_with_every_argument_is_a_test(name, arguments, holds):
    assert bool(solutions(name, *arguments)) is holds


def test_a_value_gives_its_parts():
    assert solutions("date", "2008-01-28Z^date", None, 1, None, None) == [
        tuple(map(literal, ["2008-01-28Z^date", 2008, 1, 28, "Z"]))
    ]
    assert solutions("date", "2008-01-28^date", None, 2, None) == []
    [(_, *parts)] = solutions("anyURI", "http://e.org:80/a?q", *[None] * 6)
    assert [part.lexical for part in parts] == ["http", "e.org", "80", "/a", "q", ""]


@pytest.mark.parametrize(
    ("name", "arguments", "limit"),
    [
        ("pow", [None, 10, 10**12], "1,000 digits"),
        ("multiply", [None, 10**600, 10**600], "1,000 digits"),
        ("stringConcat", [None, "a" * 60_000, "a" * 60_000], "100,000 characters"),
        ("replace", [None, "a" * 60_000, "a", "b" * 60_000], "100,000 characters"),
        ("matches", ["a" * 60 + "b", "^(a|aa|a)+$"], "more than 1 s"),
        ("matches", ["a", "((a{1000}){1000}){1000}"], "100,000 parts"),
    ],
)
def test_a_runaway_stops_at_a_stated_limit(name, arguments, limit):
    with pytest.raises(Runaway, match=limit):
        solutions(name, *arguments)


@pytest.mark.parametrize(
    ("kind", "earlier", "later"),
    [
        ("gYear", "1999", "2001"),
        ("gYear", "-0044", "12000Z"),
        ("gYearMonth", "1999-12", "2000-01"),
        ("gMonth", "--02", "--11"),
        ("gMonthDay", "--02-29", "--03-01"),
        ("gDay", "---09+01:00", "---09Z"),
        ("date", "1999-12-31", "2000-01-01"),
        ("time", "09:00:00", "10:00:00"),
        ("dateTimeStamp", "2000-01-01T10:00:00+02:00", "2000-01-01T09:00:00Z"),
        ("duration", "P27D", "P1M"),
    ],
)
def test_every_type_of_date_and_time_has_an_order(kind, earlier, later):
    earlier, later = f"{earlier}^{kind}", f"{later}^{kind}"
    assert solutions("lessThan", earlier, later)
    assert not solutions("greaterThanOrEqual", earlier, later)
    assert not solutions("lessThan", earlier, 3000)
    assert solutions("equal", solutions("equal", None, later)[0][0], later)
