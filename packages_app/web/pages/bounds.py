"""Bounds on a value, as in "wingspan at least 34": a row's words for them, and the datatype that they restrict."""

import re

from packages_app.errors import Invalid
from reasoner import owl
from reasoner.datatypes import Unsupported, value_set
from reasoner.owl.vocabulary import XSD

# By a row's `how`: the facets that its numbers stand for.
BOUNDS = {
    ">=": ("minInclusive",),
    "<=": ("maxInclusive",),
    ">": ("minExclusive",),
    "<": ("maxExclusive",),
    "between": ("minInclusive", "maxInclusive"),
}
# A whole number is taken as a decimal, so that 34.5 is at least 34 too.
_SPELLINGS = {"decimal": r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)", "dateTime": r"-?[0-9]{4,}-[0-9]{2}-[0-9]{2}T.+"}


def bounds_in(filler: owl.DatatypeRestriction) -> tuple[str, list[str]] | None:
    """The `how` and the bounds, the lower first. None if a row can't say these facets."""
    facets = sorted(filler.restrictions, key=lambda each: each.facet, reverse=True)
    for how, names in BOUNDS.items():
        if [each.facet for each in facets] == [XSD + name for name in names]:
            texts = [each.value.lexical for each in facets]
            return (how, texts) if all(text.isprintable() for text in texts) else None
    return None


def bounded(datatype: str, how: str, bounds: list[owl.Literal]) -> owl.DatatypeRestriction:
    facets = (owl.FacetRestriction(XSD + name, bound) for name, bound in zip(BOUNDS[how], bounds, strict=True))
    filler = owl.DatatypeRestriction(owl.Datatype(datatype), tuple(facets))
    try:
        values = value_set(filler, {})
    except Unsupported:
        raise Invalid("Only numbers and times can have bounds, and these values are of another type.") from None
    if values.is_empty():
        raise Invalid("No value lies within these bounds.")
    return filler


def datatype_by_spelling(text: str) -> str | None:
    return next((XSD + name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, text)), None)
