"""Literals as the values that XPath's operators work on, and back.

Exact numbers are `int` or `Fraction`, doubles `float`, booleans `bool` and strings `str`. A literal that no built-in
looks into stays a `Literal`.
"""

import math
import struct
from fractions import Fraction
from functools import lru_cache
from typing import Any

from reasoner.datatypes import KNOWN_DATATYPES, Unsupported, value_of
from reasoner.datatypes.decimals import spell_decimal
from reasoner.datatypes.numbers import DATATYPES as EXACT_DATATYPES
from reasoner.datatypes.strings import DATATYPES as STRING_DATATYPES
from reasoner.datatypes.tagged import text_and_tag
from reasoner.owl import Literal
from reasoner.owl.vocabulary import OWL, RDF_LANG_STRING, RDF_PLAIN_LITERAL, XSD, XSD_BOOLEAN, XSD_INTEGER
from reasoner.swrl.builtins import calendar
from reasoner.swrl.builtins.calendar import Duration, Moment
from reasoner.swrl.errors import Runaway

MAX_DIGITS = 1000
MAX_CHARACTERS = 100_000
_TOO_LARGE: int = 10**MAX_DIGITS

Exact = int | Fraction
Number = int | Fraction | float


class WrongType(Exception):
    """An argument that the built-in isn't defined for, so it doesn't hold."""


class Single(float):
    """An xsd:float."""

    @classmethod
    def nearest(cls, number: float) -> "Single":
        try:
            return cls(struct.unpack("f", struct.pack("f", number))[0])
        except OverflowError:
            return cls(math.copysign(math.inf, number))


class Uri(str):
    """An xsd:anyURI. As in XPath, it may stand wherever a string may."""


def too_many_digits() -> Runaway:
    return Runaway(f"a rule made a number of more than {MAX_DIGITS:,} digits")


def too_many_characters() -> Runaway:
    return Runaway(f"a rule made a string of more than {MAX_CHARACTERS:,} characters")


def within_limit(number: Exact) -> Exact:
    if abs(number.numerator) >= _TOO_LARGE or number.denominator >= _TOO_LARGE:
        raise too_many_digits()
    return number


@lru_cache(maxsize=16_384)
def read(literal: Literal) -> Any:
    datatype = literal.datatype
    try:
        if datatype in calendar.DATATYPES:
            return calendar.parse(literal)
        key: Any = value_of(literal)[1] if datatype in KNOWN_DATATYPES else None
    except (Unsupported, ValueError):
        raise WrongType from None
    if datatype in EXACT_DATATYPES:
        return key
    if datatype == XSD + "double":
        return float(literal.lexical)
    if datatype == XSD + "float":
        return Single.nearest(float(literal.lexical))
    if datatype == XSD_BOOLEAN:
        return literal.lexical.strip() in ("true", "1")
    if datatype in STRING_DATATYPES:
        return Uri(key) if datatype == XSD + "anyURI" else key
    if datatype in (RDF_PLAIN_LITERAL, RDF_LANG_STRING):
        text, language = text_and_tag(literal)
        return Literal.tagged(text, language) if language else text
    return literal


def write(value: Any) -> Literal:
    match value:
        case bool():
            return Literal(str(value).lower(), XSD_BOOLEAN)
        case int() | Fraction():
            if within_limit(value).denominator == 1:
                return Literal(str(value), XSD_INTEGER)
            spelled = spell_decimal(value)
            return Literal(spelled, XSD + "decimal") if spelled else Literal(str(value), OWL + "rational")
        case float():
            return Literal(_spell_float(value), XSD + ("float" if isinstance(value, Single) else "double"))
        case str():
            if len(value) > MAX_CHARACTERS:
                raise too_many_characters()
            return Literal(str(value), XSD + "anyURI") if isinstance(value, Uri) else Literal(value)
        case Moment() | Duration():
            within_limit(value.seconds)
            within_limit(value.months if isinstance(value, Duration) else 0)
            return value.literal()
    assert isinstance(value, Literal)
    return value


def _spell_float(number: float) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if isinstance(number, Single):
        roundings = (float(f"{number:.{digits}g}") for digits in range(1, 10))
        return repr(next(short for short in roundings if Single.nearest(short) == number))
    return repr(number)


def is_number(value: Any) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def promoted(*numbers: Any) -> list[Any]:
    """The numbers in the widest type among them: exact, then float, then double."""
    if not all(map(is_number, numbers)):
        raise WrongType
    kinds = {type(number) for number in numbers}
    if float in kinds:
        return [double(number) for number in numbers]
    return [Single.nearest(double(number)) for number in numbers] if Single in kinds else list(numbers)


def double(number: Any) -> float:
    if not is_number(number):
        raise WrongType
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def exact(number: Any) -> Exact:
    """A float counts as the decimal that it is spelled as."""
    if not is_number(number) or (isinstance(number, float) and not math.isfinite(number)):
        raise WrongType
    return Fraction(_spell_float(number)) if isinstance(number, float) else number


def whole(number: Any) -> int:
    if (value := exact(number)).denominator != 1:
        raise WrongType
    return int(value)


def text(value: Any) -> str:
    """String built-ins take a string with a language tag too, and ignore the tag."""
    if isinstance(value, Literal) and value.language:
        return value.lexical
    if not isinstance(value, str):
        raise WrongType
    return str(value)


def order(first: Any, second: Any) -> int | None:
    """-1, 0 or 1, or None for values that have no order between them."""
    if is_number(first) and is_number(second):
        first, second = promoted(first, second)
    elif isinstance(first, Moment | Duration):
        return calendar.order(first, second)
    elif isinstance(first, Literal) and isinstance(second, Literal):
        if not first.language or first.language != second.language:
            return 0 if _identity(first) == _identity(second) else None
        first, second = first.lexical, second.lexical
    elif not any(isinstance(first, kind) and isinstance(second, kind) for kind in (str, bool)):
        return None
    return -1 if first < second else 1 if first > second else 0 if first == second else None


def _identity(literal: Literal) -> object:
    return value_of(literal) if literal.datatype in KNOWN_DATATYPES else literal


def same(first: Any, second: Any) -> bool:
    return order(first, second) == 0
