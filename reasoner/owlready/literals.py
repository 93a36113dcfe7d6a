"""Literals to and from owlready2's store, which keeps numbers as Python's and the rest as text."""

import math
from decimal import Decimal
from typing import Any

import owlready2

from reasoner import owl
from reasoner.owl.vocabulary import XSD

_FLOATING = (XSD + "double", XSD + "float")
_SPECIAL = {"inf": "INF", "-inf": "-INF", "nan": "NaN"}


def literal_of(world: Any, value: object, datatype: int | str) -> owl.Literal:
    """`datatype` is a storid, a language tag after `@`, or 0 for none."""
    if isinstance(datatype, str):
        return owl.Literal.tagged(str(value), datatype.removeprefix("@"))
    if not datatype:
        return owl.Literal(str(value))
    iri, text = world._unabbreviate(datatype), str(value)
    if isinstance(value, float):
        # A Python float is stored as xsd:decimal, which has no exponents.
        text = _SPECIAL.get(text, text) if iri in _FLOATING else format(Decimal(text), "f")
    return owl.Literal(text, iri)


def stored_form(world: Any, literal: owl.Literal) -> tuple[object, int | str]:
    """Raises `ValueError` for one that owlready2 couldn't read back."""
    if literal.language:
        return literal.lexical, f"@{literal.language}"
    datatype = world._abbreviate(literal.datatype)
    value = owlready2.from_literal(literal.lexical, datatype)
    # A number that would be rounded stays text: the next run would take it for a second value.
    if type(value) is int and abs(value) < 2**63:
        return value, datatype
    is_finite = type(value) is float and math.isfinite(value)
    if is_finite and (literal.datatype in _FLOATING or Decimal(repr(value)) == Decimal(literal.lexical)):
        return value, datatype
    return literal.lexical, datatype
