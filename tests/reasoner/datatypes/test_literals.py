import pytest

from reasoner.datatypes import Unsupported, value_of
from reasoner.owl import Literal
from tests.generators.data_values import literal

# Each row is one value, and no two rows are the same value.
SPELLINGS = [
    [("1", "integer"), ("+01", "byte"), ("1.000", "decimal"), ("1.", "decimal"), ("3/3", "rational"), (" 1\n", "int")],
    [("0", "integer"), ("-0", "nonNegativeInteger"), ("-.0", "decimal"), ("0" * 10**6, "integer")],
    [("-0.5", "decimal"), ("-1/2", "rational"), ("-.5" + "0" * 10**6, "decimal")],
    [("1", "float"), ("1.00000001", "float"), ("1.000000059604644775390625", "float")],
    [("1.0000001", "float"), ("1.00000005960464477539062500000001", "float")],
    [("1", "double"), ("10e-1", "double")],
    [("0", "double"), ("1e-999999", "double")],
    [("-0", "double")],
    [("0", "float"), ("1e-99999999999999999999999", "float")],
    [("-0.0", "float")],
    [("NaN", "double")],
    [("NaN", "float")],
    [("INF", "double"), ("+INF", "double"), ("1e999999", "double"), ("9" * 10**6, "double")],
    [("INF", "float"), ("1e39", "float"), ("1e99999999999999999999999", "float")],
    [("3.4028235e38", "float"), ("340282356779733661637539395458142568447", "float")],
    [("true", "boolean"), ("1", "boolean")],
    [("1", "string"), ("1", "token"), ("1@", "PlainLiteral"), ("1", "NMTOKEN")],
    [("1", "anyURI")],
    [("1@en", "PlainLiteral"), ("1@EN", "PlainLiteral")],
    [("0a", "hexBinary"), ("0A", "hexBinary")],
    [("Cg==", "base64Binary"), ("C g = =", "base64Binary")],
    [("2000-01-01T00:00:00Z", "dateTime"), ("1999-12-31T24:00:00.0-00:00", "dateTimeStamp")],
    [("2000-01-01T01:00:00+01:00", "dateTime")],
    [("2000-01-01T00:00:00", "dateTime")],
    [("0000-01-01T00:00:00", "dateTime"), ("-0001-12-31T24:00:00", "dateTime")],
    [("12000-01-01T00:00:00", "dateTime"), ("11999-12-31T24:00:00", "dateTime")],
    [("2000-01-01", "date")],
    [("2000-01-01Z", "date"), ("2000-01-01+00:00", "date")],
    [('<a y="2" x="1"/>', "XMLLiteral"), ("<a x='1' y='2'></a>", "XMLLiteral")],
    [("1", "XMLLiteral")],
    [("P1Y", "duration"), ("P12M", "yearMonthDuration")],
    [("P1D", "duration"), ("PT24H", "dayTimeDuration")],
    [("00:00:00", "time"), ("24:00:00", "time")],
    [("00:00:00Z", "time")],
]


def test_literals_are_compared_by_value():
    rows = [{value_of(literal(*spelling)) for spelling in row} for row in SPELLINGS]
    assert [len(row) for row in rows] == [1] * len(rows)
    assert len(set.union(*rows)) == len(rows)


def test_a_language_tag_is_part_of_the_value():
    assert value_of(Literal.tagged("a@b", "en-GB")) == value_of(literal("a@b@en-gb", "PlainLiteral"))
    assert value_of(Literal.tagged("a", "en")) != value_of(Literal.tagged("a", "de"))


@pytest.mark.parametrize(
    ("datatype", "spellings"),
    [
        ("integer", ["", "1.0", "1_000", "١", "--1", "1e3"]),
        ("byte", ["128", "-129"]),
        ("positiveInteger", ["0"]),
        ("decimal", [".", "1e999999", "1,5", "NaN"]),
        ("rational", ["1/0", "1", "1/-2"]),
        ("real", ["1"]),
        ("Literal", ["1"]),
        ("double", ["nan", "inf", "1e", "0x1p3", "1_0"]),
        ("boolean", ["True", "yes"]),
        ("string", ["\0", "\ud800"]),
        ("token", [" a", "a  b"]),
        ("NCName", ["a:b", "1a", ""]),
        ("language", ["toolongtag"]),
        ("gYear", ["20", "2020-01"]),
        ("gMonthDay", ["--02-30", "02-01"]),
        ("gDay", ["---32"]),
        ("hexBinary", ["0", "0g", "é0"]),
        ("base64Binary", ["Cg", "Ch==", "C*g=="]),
        ("dateTime", ["2001-02-29T00:00:00", "2000-01-01", "2000-01-01T24:00:01", "2000-01-01T00:00:00+14:01"]),
        ("dateTimeStamp", ["2000-01-01T00:00:00"]),
        ("date", ["1900-02-29", "2000-13-01", "01/02/2000"]),
        ("XMLLiteral", ["<a>", "&unknown;", "</content><content>", "\ud800"]),
    ],
)
def test_ill_typed_literals_are_refused(datatype, spellings):
    for spelling in spellings:
        with pytest.raises(Unsupported, match="isn't a value of its datatype"):
            value_of(literal(spelling, datatype))


@pytest.mark.parametrize(
    ("template", "datatype"),
    [("{}", "integer"), ("0.{}", "decimal"), ("1/{}", "rational"), ("{}-01-01", "date")],
)
def test_a_million_digits_are_refused(template, datatype):
    with pytest.raises(Unsupported, match="digits"):
        value_of(literal(template.format("7" * 10**6), datatype))


def test_an_unknown_datatype_is_refused():
    with pytest.raises(Unsupported, match="OWL 2 doesn't define"):
        value_of(literal("a", "QName"))


@pytest.mark.parametrize("kind", ["PlainLiteral", "langString"])
@pytest.mark.parametrize("text", ["red", "ann@example.org"])
def test_a_plain_literal_without_a_tag_is_a_string(kind, text):
    assert value_of(literal(text, kind)) == value_of(Literal(text))
