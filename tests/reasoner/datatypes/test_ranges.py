import operator
import random
import re
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from itertools import islice, pairwise, product

import pytest

from reasoner.datatypes import EVERYTHING, KNOWN_DATATYPES, NO_VALUES, Unsupported, ValueSet, value_of, value_set
from reasoner.owl import (
    DataComplementOf,
    DataIntersectionOf,
    DataOneOf,
    Datatype,
    DatatypeRestriction,
    DataUnionOf,
    Literal,
)
from tests.generators.data_values import datatype, literal, values

CAP = 10**9
MALFORMED = ["(", "a)", "[", "[]", "[b-a]", "a**", r"\b", "a{2,1}", "\\", "]"]
ORDER = {
    "minInclusive": operator.ge,
    "minExclusive": operator.gt,
    "maxInclusive": operator.le,
    "maxExclusive": operator.lt,
}


def between(name, low, high, of=None):
    return values(name, minInclusive=literal(low, of or name), maxInclusive=literal(high, of or name))


@pytest.mark.parametrize(
    ("make", "size"),
    [
        (lambda: values("byte") & values("unsignedInt"), 128),
        (lambda: values("nonNegativeInteger") & values("nonPositiveInteger"), 1),
        (lambda: between("integer", "0.5", "3.5", "decimal"), 3),
        (lambda: between("decimal", "1/3", "1/3", "rational"), 0),
        (lambda: between("real", "1/3", "1/3", "rational"), 1),
        (lambda: between("real", 0, 1, "integer") & ~values("rational"), CAP),
        (lambda: between("real", 1, 1, "integer") & ~values("rational"), 0),
        (lambda: between("float", "0", "-0"), 2),
        (lambda: between("float", "1", "2"), 2**23 + 1),
        (lambda: between("double", "-4.9e-324", "4.9e-324"), 4),
        (lambda: values("float", minExclusive=literal("-0", "float"), maxExclusive=literal("1.4e-45", "float")), 0),
        (lambda: values("double") & ~between("double", "-INF", "INF"), 1),
        (lambda: values("double", maxInclusive=literal("NaN", "double")), 0),
        (lambda: values("float") & values("double"), 0),
        (lambda: values("boolean"), 2),
        (lambda: values("hexBinary", maxLength=1), 257),
        (lambda: values("hexBinary", length=1000), CAP),
        (lambda: values("rational") & ~values("decimal"), CAP),
        (lambda: values("decimal", maxExclusive=0) & ~values("integer"), CAP),
        (lambda: values("negativeInteger"), CAP),
        (lambda: values("date", maxExclusive=literal("2000-01-01Z", "date")), CAP),
        (lambda: values("date", minExclusive=literal("2000-01-01", "date")), CAP),
        (lambda: values("XMLLiteral"), CAP),
        (lambda: values("PlainLiteral", langRange="de-CH", pattern="a+") & ~values("langString", length=1), CAP),
        (lambda: values("hexBinary") & values("base64Binary"), 0),
        (lambda: values("string", length=1), 1_112_061),
        (lambda: values("string", minLength=3, maxLength=2), 0),
        (lambda: values("string", maxLength=1) & ~values("string", length=0) & ~values("string", length=1), 0),
        (lambda: values("string", pattern="(aa)*", length=10**20 + 1), 0),
        (lambda: values("string", pattern="(aa)*", minLength=11, maxLength=10**6), 499_995),
        (lambda: values("string", pattern="a*b*", length=5), 6),
        (lambda: values("string", pattern="[a-z-[aeiou]]{2}"), 441),
        (lambda: values("string", pattern=r"[\d-[\P{IsBasicLatin}]]"), 10),
        (lambda: values("string", pattern="[+-]|[-x]"), 3),
        (lambda: values("string", pattern=r"\w{1,255}") & ~values("token"), 0),
        (lambda: values("NCName") & ~values("Name"), 0),
        (lambda: values("language") & ~values("NMTOKEN"), 0),
        (lambda: values("anyURI") & values("string"), 0),
        (lambda: values("PlainLiteral") & ~values("string") & ~values("langString"), 0),
        (lambda: values("PlainLiteral", length=0), CAP),
        (lambda: values("PlainLiteral", pattern="a", length=2), 0),
        (lambda: values("PlainLiteral", langRange="en-GB") & ~values("PlainLiteral", langRange="en"), 0),
        (lambda: values("PlainLiteral", langRange="de") & values("PlainLiteral", langRange="en"), 0),
        (lambda: values("langString") & ~values("PlainLiteral", langRange="*"), 0),
        (lambda: between("dateTime", "2000-01-01T00:00:00Z", "2000-01-01T01:00:00+01:00"), 1681),
        (lambda: between("dateTime", "2000-01-01T00:00:00", "2000-01-01T00:00:00"), 1),
        (lambda: between("dateTime", "2000-01-01T00:00:00", "2000-01-01T14:00:00Z"), 0),
        (lambda: between("dateTime", "2000-01-01T00:00:00", "2000-01-01T14:00:01Z"), CAP),
        (lambda: between("date", "2000-01-01", "2000-01-02"), 2),
        (lambda: between("date", "2000-01-01Z", "2000-01-01Z"), 1),
        (lambda: between("date", "2000-01-01-12:00", "2000-01-02+12:00"), 2),
        (lambda: ~value_set(DataUnionOf(tuple(Datatype(i) for i in KNOWN_DATATYPES if "#Literal" not in i)), {}), CAP),
        (lambda: ~values("Literal"), 0),
    ],
)
def test_sizes(make, size):
    found = make()
    assert found.count(CAP) == size
    assert found.is_empty() == (size == 0)
    listed = list(islice(found.values(), 2000 if size < 2000 else 20))
    assert len(set(listed)) == len(listed) == (size if size < 2000 else 20)
    assert all(map(found.contains, listed))
    assert (found & ~ValueSet.of(*listed)).is_empty() == (size < 2000)


@pytest.mark.parametrize(
    ("language_range", "matching", "others"),
    [
        ("de-*-DE", ["de-DE", "de-Latn-DE", "de-DE-x-goethe", "de-Latn-DE-1996"], ["de", "de-x-DE", "de-Deva"]),
        ("en", ["en", "en-US"], ["eng", "fr-en", ""]),
        ("*", ["en"], [""]),
    ],
)
def test_language_ranges(language_range, matching, others):
    found = values("PlainLiteral", langRange=language_range)
    assert [tag for tag in matching + others if found.contains(value_of(Literal.tagged("@", tag)))] == matching


@pytest.mark.parametrize(
    ("data_range", "reason"),
    [
        (datatype("QName"), "doesn't define"),
        (datatype("integer", pattern="1"), "doesn't apply"),
        (datatype("Literal", length=1), "doesn't apply"),
        (datatype("string", langRange="en"), "doesn't apply"),
        (datatype("boolean", minInclusive=0), "doesn't apply"),
        (datatype("double", minInclusive=0), "wrong datatype"),
        (datatype("string", length=-1), "wrong datatype"),
        *((datatype("string", pattern=p), "regular expression") for p in MALFORMED),
        (datatype("string", pattern=".*a.{40}"), "too complex"),
        (datatype("string", pattern="((){9999}){999999}"), "too complex"),
        (datatype("string", pattern="(" * 5000), "too complex"),
    ],
)
def test_unsupported_ranges(data_range, reason):
    with pytest.raises(Unsupported, match=reason):
        value_set(data_range, {})


def test_definitions():
    names = [Datatype(f"urn:d{number}") for number in range(3000)]
    definitions = {name: DataUnionOf((after, after)) for name, after in pairwise(names)}
    assert value_set(names[0], definitions | {names[-1]: datatype("boolean")}).count(5) == 2
    with pytest.raises(Unsupported, match="in terms of itself"):
        value_set(names[0], definitions | {names[-1]: DataComplementOf(names[7])})
    with pytest.raises(Unsupported, match="facet on a defined datatype"):
        value_set(
            DatatypeRestriction(names[0], datatype("int", minInclusive=0).restrictions), {names[0]: datatype("int")}
        )


NUMBERS = [Fraction(n, 6) for n in range(-18, 19)]
WORDS = ["".join(word) for length in range(5) for word in product("ab", repeat=length)]
DOUBLES = ["-INF", "-1", "-0", "0", "1", "INF", "NaN"]
SAMPLES = {
    **{literal(f"{n.numerator}/{n.denominator}", "rational"): ("number", n) for n in NUMBERS},
    **{literal(text, "double"): ("double", float(text)) for text in DOUBLES},
    **{literal(word): ("string", word) for word in WORDS},
    **{Literal.tagged(word, "en"): ("tagged", word) for word in WORDS[:7]},
}


def random_pattern(rng, depth=3):
    if not depth or rng.random() < 0.2:
        return rng.choice(["a", "b", "[ab]", "[^a]", ".", ""])
    form = rng.choice(["{}{}", "{}{}", "({}|{})", "({})*", "({})+", "({})?", "({}){{2}}", "({}){{1,2}}", "({}){{2,}}"])
    return form.format(random_pattern(rng, depth - 1), random_pattern(rng, depth - 1))


def random_range(rng, depth):
    """A data range, and the samples in it by a direct reading."""

    def those(kinds, test):
        return {sample for sample, (kind, value) in SAMPLES.items() if kind in kinds and test(value)}

    facet, compare = rng.choice(list(ORDER.items()))
    name, kinds = rng.choice([("string", ["string"]), ("PlainLiteral", ["string", "tagged"])])
    match rng.randrange(5, 8) if depth and rng.random() < 0.8 else rng.randrange(5):
        case 0:
            name, unit = rng.choice([("integer", 1), ("decimal", 2), ("rational", 6), ("real", 6)])
            bound = rng.choice(list(SAMPLES)[: len(NUMBERS)])
            inside = those(["number"], lambda n: unit % n.denominator == 0 and compare(n, SAMPLES[bound][1]))
            return datatype(name, **{facet: bound}), inside
        case 1:
            text = rng.choice(DOUBLES)
            return datatype("double", **{facet: literal(text, "double")}), those(
                ["double"], lambda x: compare(x, float(text))
            )
        case 2:
            pattern = random_pattern(rng)
            return datatype(name, pattern=pattern), those(kinds, re.compile(pattern).fullmatch)
        case 3:
            low, high = rng.randrange(4), rng.randrange(5)
            return datatype(name, minLength=low, maxLength=high), those(kinds, lambda word: low <= len(word) <= high)
        case 4:
            chosen = rng.sample(list(SAMPLES), rng.randint(1, 30))
            return DataOneOf(tuple(chosen)), set(chosen)
        case 5:
            operand, inside = random_range(rng, depth - 1)
            return DataComplementOf(operand), SAMPLES.keys() - inside
        case choice:
            (first, one), (second, other) = random_range(rng, depth - 1), random_range(rng, depth - 1)
            if choice == 6:
                return DataUnionOf((first, second)), one | other
            return DataIntersectionOf((first, second)), one & other


def test_random_ranges_agree_with_a_direct_reading():
    rng = random.Random(1)
    window = between("integer", -3, 3) | values("string", pattern="[ab]*", maxLength=4) | between("double", "0", "0")
    for _ in range(500):
        data_range, inside = random_range(rng, 3)
        found = value_set(data_range, {})
        assert {sample for sample in SAMPLES if found.contains(value_of(sample))} == inside, data_range
        wanted = sorted(value_of(sample) for sample in inside if window.contains(value_of(sample)))
        assert sorted((found & window).values()) == wanted, data_range
        assert [(found & window).count(cap) for cap in (3, 100)] == [min(3, len(wanted)), len(wanted)], data_range
        assert found.is_empty() or (ValueSet.of(found.example()) & ~found).is_empty()
        assert (found & ~found).is_empty()
        assert (~(found | ~found)).is_empty()
        assert ~~found & EVERYTHING == ~~found | NO_VALUES


@pytest.mark.parametrize("name", ["dateTime", "date"])
def test_the_order_of_times_agrees_with_trying_the_extreme_offsets(name):
    rng = random.Random(2)
    extremes = [timezone(timedelta(hours=hours)) for hours in (-14, 14)]

    def sample():
        zone = rng.choice([None, timezone(timedelta(minutes=30 * rng.randint(-28, 28))), *extremes])
        time = datetime(2000, 2, 28, tzinfo=zone) + timedelta(
            rng.randrange(3), hours=rng.randrange(24) * (name != "date")
        )
        return time, literal(time.isoformat().replace("T00:00:00", "") if name == "date" else time.isoformat(), name)

    for _ in range(2000):
        (time, written), (bound, bound_written) = sample(), sample()
        facet, compare = rng.choice(list(ORDER.items()))
        if (time.tzinfo is None) == (bound.tzinfo is None):
            wanted = compare(time, bound)
        else:
            pairs = [[t.replace(tzinfo=t.tzinfo or zone) for t in (time, bound)] for zone in extremes]
            wanted = all(compare(first, second) and first != second for first, second in pairs)
        assert values(name, **{facet: bound_written}).contains(value_of(written)) == wanted
