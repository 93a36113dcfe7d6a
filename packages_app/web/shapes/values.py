"""From what is typed in a field to a value of the datatype that a shape asks for."""

import re
from datetime import date

from packages_app.errors import Invalid
from reasoner import owl
from reasoner.datatypes import KNOWN_DATATYPES, Unsupported, value_of
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDF_LANG_STRING, XSD, XSD_STRING, is_built_in
from reasoner.shapes.words import DATATYPES
from reasoner.syntax.names import local_name

DATE = XSD + "date"
_EXAMPLES = {DATE: "2024-05-31", XSD + "dateTime": "2024-05-31T14:00:00Z"}
_NUMBERS = {XSD + "integer": r"[+-]?(0|[1-9][0-9]*)", XSD + "decimal": r"[+-]?[0-9]*\.[0-9]+"}


def literal_of(text: str, datatype: str) -> owl.Literal:
    """Without a datatype, what looks like a number is one."""
    if not datatype or datatype == RDF_LANG_STRING or (is_built_in(datatype) and not datatype.startswith(XSD)):
        numbers = (iri for iri, pattern in _NUMBERS.items() if not datatype and re.fullmatch(pattern, text))
        return owl.Literal(text, next(numbers, XSD_STRING))
    literal = owl.Literal(text, datatype)
    if not (is_date(text) if datatype == DATE else datatype not in KNOWN_DATATYPES or _has_value(literal)):
        example = f", such as {_EXAMPLES[datatype]}" if datatype in _EXAMPLES else ""
        raise Invalid(f"“{text}” must be {DATATYPES.get(datatype, f'of the type {local_name(datatype)}')}{example}.")
    return literal


def is_date(text: str) -> bool:
    day = re.fullmatch(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(Z|[+-][0-9]{2}:[0-9]{2})?", text)
    try:
        return bool(day and date.fromisoformat(day[1]))
    except ValueError:
        return False


def _has_value(literal: owl.Literal) -> bool:
    try:
        value_of(literal)
    except Unsupported:
        return False
    return True


def cause_of(error: Invalid | InputError) -> str:
    cause = error.cause if isinstance(error, InputError) else str(error)
    return cause[:1].upper() + cause[1:]
