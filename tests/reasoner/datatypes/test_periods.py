import pytest

from reasoner import owl
from reasoner.datatypes import value_of, value_set
from reasoner.datatypes.instants import OFFSETS
from reasoner.owl.vocabulary import XSD


def between(kind, low, high):
    bounds = {"minInclusive": low, "maxInclusive": high}
    facets = tuple(owl.FacetRestriction(XSD + name, owl.Literal(text, XSD + kind)) for name, text in bounds.items())
    return value_set(owl.DatatypeRestriction(owl.Datatype(XSD + kind), facets), {})


@pytest.mark.parametrize(
    ("kind", "low", "high", "outside", "periods"),
    [
        ("gYear", "1990", "1999", "2000", 10),
        ("gYear", "-0001", "2400", "-0002", 2402),
        ("gYearMonth", "1999-11", "2000-03", "1999-10", 5),
        ("gMonth", "--02", "--12", "--01", 11),
    ],
)
def test_periods_between_bounds_are_counted(kind, low, high, outside, periods):
    values = between(kind, low, high)
    assert [values.contains(value_of(owl.Literal(text, XSD + kind))) for text in (low, high, outside)] == [1, 1, 0]
    # With an offset, the two at the bounds are not known to lie within them.
    assert values.count(10**9) == periods + (periods - 2) * len(OFFSETS)


@pytest.mark.parametrize(("kind", "size"), [("gMonth", 12), ("gMonthDay", 366), ("gDay", 31)])
def test_periods_without_a_year_are_finitely_many(kind, size):
    assert value_set(owl.Datatype(XSD + kind), {}).count(10**9) == size * (len(OFFSETS) + 1)


def test_days_between_bounds_are_as_many_as_lie_within():
    values = between("gMonthDay", "--02-28", "--03-01")
    zones = ["", *(f"{'-+'[offset >= 0]}{abs(offset) // 60:02}:{abs(offset) % 60:02}" for offset in OFFSETS)]
    days = [day + zone for day in ("--02-27", "--02-28", "--02-29", "--03-01", "--03-02") for zone in zones]
    assert (
        values.count(10**9) == sum(values.contains(value_of(owl.Literal(day, XSD + "gMonthDay"))) for day in days) > 3
    )
