"""owl:real and all below it (OWL 2 structural specification, section 4.1)."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

from reasoner.datatypes.errors import ill_typed, wrong_facet, wrong_facet_value
from reasoner.datatypes.space import (
    MAX_DIGITS,
    WHITESPACE,
    BuiltInDatatype,
    DataValue,
    Space,
    integers_on,
    no_literals,
    too_many_digits,
    whole_number,
)
from reasoner.datatypes.steps import Position, Step, Steps
from reasoner.owl.vocabulary import OWL, XSD
from reasoner.regex import regex

# Each number is of one kind. All kinds but the first are dense.
INTEGER, OTHER_DECIMAL, OTHER_RATIONAL, IRRATIONAL = 1, 2, 4, 8
DECIMAL = INTEGER | OTHER_DECIMAL
RATIONAL = DECIMAL | OTHER_RATIONAL
REAL = RATIONAL | IRRATIONAL

# No literal has so long a denominator, so fractions with it can stand for irrationals, which have no literals.
_UNWRITABLE: int = 7**4740
_DENOMINATORS = {OTHER_DECIMAL: (1, 2), OTHER_RATIONAL: (1, 3), IRRATIONAL: (_UNWRITABLE, 2)}

_INTEGER = regex(r"[+-]?[0-9]+")
_DECIMAL = regex(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")
_RATIONAL = regex(r"([+-]?[0-9]+)/\+?([0-9]+)")
_LENGTHS = {XSD + "length": (True, True), XSD + "minLength": (True, False), XSD + "maxLength": (False, True)}


class NumberSpace(Space):
    def holds(self, region: Steps, key: Position) -> bool:
        return bool(region.at(key) & kind_of(key))

    def count(self, step: Step, cap: int) -> int:
        if (point := step.point) is not None:
            return int(bool(step.label & kind_of(point)))
        first, beyond = step.integers()
        return cap if step.label != INTEGER or first is None or beyond is None else beyond - first

    def keys(self, step: Step) -> Iterable[Position]:
        if (point := step.point) is not None:
            return [point] if step.label & kind_of(point) else []
        if step.label == INTEGER:
            return integers_on(step)
        return numbers_inside(step, next(kind for kind in _DENOMINATORS if kind & step.label))

    def restrict(self, facet: str, value: DataValue) -> Steps:
        bound, number = self.bound(facet, value)
        return bound.steps(number, REAL)


NUMBERS = NumberSpace("number", Steps((), (REAL,)))


def numbers_inside(step: Step, kind: int) -> Iterator[Fraction]:
    """Endlessly many numbers of a dense kind, strictly between the ends of a step."""
    high = step.high[0] if step.high else step.low[0] + 1 if step.low else 1
    low = step.low[0] if step.low else high - 1
    denominator, factor = _DENOMINATORS[kind]
    while True:
        denominator *= factor
        for above in (1, 2):
            number = Fraction(low * denominator // 1 + above, denominator)
            if number < high and kind_of(number) == kind:
                high = number
                yield number


def lengths(facet: str, value: DataValue) -> tuple[int, int | None]:
    """The least and the greatest length that a facet allows."""
    if facet not in _LENGTHS:
        raise wrong_facet()
    space, length = value
    if space != NUMBERS.name or not isinstance(length, int) or length < 0:
        raise wrong_facet_value()
    from_below, from_above = _LENGTHS[facet]
    return length if from_below else 0, length if from_above else None


def parse_decimal(lexical: str) -> Position:
    if not (match := _DECIMAL.fullmatch(lexical.strip(WHITESPACE))):
        raise ill_typed()
    sign, whole, fraction = match.groups("")
    fraction = fraction.rstrip("0")
    if len(fraction) > MAX_DIGITS:
        raise too_many_digits()
    return _ratio(whole_number(sign + whole + fraction), 10 ** len(fraction))


def _parse_integer(lexical: str) -> int:
    if not (match := _INTEGER.fullmatch(lexical.strip(WHITESPACE))):
        raise ill_typed()
    return whole_number(match[0])


def _parse_rational(lexical: str) -> Position:
    match = _RATIONAL.fullmatch(lexical.strip(WHITESPACE))
    if not match or not (denominator := whole_number(match[2])):
        raise ill_typed()
    return _ratio(whole_number(match[1]), denominator)


def _ratio(numerator: int, denominator: int) -> Position:
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator


def kind_of(number: Position) -> int:
    denominator = number.denominator
    if denominator == 1:
        return INTEGER
    if denominator >= _UNWRITABLE and denominator % _UNWRITABLE == 0:
        return IRRATIONAL
    return OTHER_RATIONAL if pow(10, denominator.bit_length(), denominator) else OTHER_DECIMAL


def _integers(first: int | None, last: int | None) -> BuiltInDatatype:
    return BuiltInDatatype(NUMBERS, _parse_integer, partial(Steps.closed, first, last, INTEGER))


DATATYPES = {
    OWL + "real": BuiltInDatatype(NUMBERS, no_literals),
    OWL + "rational": BuiltInDatatype(NUMBERS, _parse_rational, partial(Steps, (), (RATIONAL,))),
    XSD + "decimal": BuiltInDatatype(NUMBERS, parse_decimal, partial(Steps, (), (DECIMAL,))),
    XSD + "integer": _integers(None, None),
    XSD + "nonNegativeInteger": _integers(0, None),
    XSD + "positiveInteger": _integers(1, None),
    XSD + "nonPositiveInteger": _integers(None, 0),
    XSD + "negativeInteger": _integers(None, -1),
    XSD + "long": _integers(-(2**63), 2**63 - 1),
    XSD + "int": _integers(-(2**31), 2**31 - 1),
    XSD + "short": _integers(-(2**15), 2**15 - 1),
    XSD + "byte": _integers(-(2**7), 2**7 - 1),
    XSD + "unsignedLong": _integers(0, 2**64 - 1),
    XSD + "unsignedInt": _integers(0, 2**32 - 1),
    XSD + "unsignedShort": _integers(0, 2**16 - 1),
    XSD + "unsignedByte": _integers(0, 2**8 - 1),
}
