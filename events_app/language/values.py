"""The values that an event's data may have."""

from decimal import Decimal
from fractions import Fraction

from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD, XSD_BOOLEAN, XSD_INTEGER, XSD_STRING
from reasoner.places import excerpt
from reasoner.swrl.builtins.values import WrongType, is_number, read, write
from reasoner.swrl.errors import Runaway

MAX_LENGTH = 10_000
DECIMAL, DATE, DATE_TIME = XSD + "decimal", XSD + "date", XSD + "dateTime"
TYPES = {
    XSD_STRING: "a text",
    XSD_INTEGER: "a whole number",
    DECIMAL: "a number",
    XSD_BOOLEAN: "true or false",
    DATE: "a date such as 2026-05-31",
    DATE_TIME: "a time such as 2026-05-31T14:00:00Z",
}
_PLACES = 18

Plain = str | int | float | bool


class Unfit(Exception):
    """The message says what was expected, and what was given."""


def literal_of(value: Plain) -> Literal:
    if isinstance(value, bool):
        return Literal(str(value).lower(), XSD_BOOLEAN)
    if isinstance(value, float):
        return Literal(f"{Decimal(repr(value)):f}", DECIMAL)
    return Literal(str(value), XSD_INTEGER if isinstance(value, int) else XSD_STRING)


def plain(value: Literal) -> Plain:
    """For JSON. A number that a double can't hold exactly as it is spelled goes as text."""
    if value.datatype == XSD_BOOLEAN:
        return value.lexical == "true"
    if value.datatype == XSD_INTEGER:
        return int(value.lexical)
    is_safe = value.datatype == DECIMAL and Decimal(repr(float(value.lexical))) == Decimal(value.lexical)
    return float(value.lexical) if is_safe else value.lexical


def fitted(value: Literal, datatype: str | None) -> Literal:
    """The value in the one spelling that it has in the type. A text is read as that type. Raises `Unfit`."""
    if len(value.lexical) > MAX_LENGTH:
        raise Unfit(f"a value has at most {MAX_LENGTH:,} characters")
    if "\0" in value.lexical:
        raise Unfit("a value can't hold a null character")
    wanted = datatype or (value.datatype if value.datatype in TYPES else DECIMAL)
    if wanted == XSD_STRING:
        return Literal(value.lexical)
    try:
        found = read(Literal(value.lexical.strip(), wanted) if value.datatype == XSD_STRING else value)
        canonical = write(round(Fraction(found), _PLACES) if is_number(found) else found)
        if canonical.datatype == wanted or (canonical.datatype, wanted) == (XSD_INTEGER, DECIMAL):
            return canonical
    except (WrongType, Runaway, ValueError, OverflowError):
        pass
    raise Unfit(f"{excerpt(value.lexical)} is not {TYPES[wanted]}")
