"""The datatypes that the reasoner knows, and the values of literals."""

from functools import cache, lru_cache

from reasoner.datatypes import (
    binary,
    booleans,
    dates,
    durations,
    floats,
    instants,
    numbers,
    periods,
    strings,
    xml_literals,
)
from reasoner.datatypes.errors import Unsupported, ill_typed
from reasoner.datatypes.space import BuiltInDatatype, DataValue, Opaque, Space
from reasoner.datatypes.steps import Steps
from reasoner.datatypes.strings import STRINGS, parse_text
from reasoner.datatypes.tagged import TAGGED, tagged_value, text_and_tag
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF_LANG_STRING, RDF_PLAIN_LITERAL, RDFS_LITERAL

_BUILT_IN: dict[str, BuiltInDatatype] = {
    iri: datatype
    for module in (numbers, floats, strings, booleans, binary, instants, dates, periods, durations, xml_literals)
    for iri, datatype in module.DATATYPES.items()
}

# The data domain may hold values of no known datatype, so no union of datatypes covers rdfs:Literal.
SPACES: dict[str, Space] = {
    space.name: space for space in [*(datatype.space for datatype in _BUILT_IN.values()), TAGGED, Opaque("other")]
}
_WHOLE_SPACES: dict[str, list[Space]] = {
    RDFS_LITERAL: list(SPACES.values()),
    RDF_PLAIN_LITERAL: [STRINGS, TAGGED],
    RDF_LANG_STRING: [TAGGED],
}
KNOWN_DATATYPES = frozenset([*_BUILT_IN, *_WHOLE_SPACES])


def unknown_datatype() -> Unsupported:
    return Unsupported("it uses a datatype that OWL 2 doesn't define")


@cache
def regions_of(datatype: str) -> dict[str, Steps]:
    """The values of a known datatype, by the name of their space."""
    if datatype in _BUILT_IN:
        space, _, region = _BUILT_IN[datatype]
        return {space.name: region() if region else space.universe}
    return {space.name: space.universe for space in _WHOLE_SPACES[datatype]}


@lru_cache(maxsize=4096)
def value_of(literal: Literal) -> DataValue:
    """Something hashable that is equal for two literals exactly when OWL 2 says that they are the same value."""
    if literal.language or literal.datatype in (RDF_LANG_STRING, RDF_PLAIN_LITERAL):
        text, language = text_and_tag(literal)
        return tagged_value(text, language) if language else (STRINGS.name, parse_text(text))
    if literal.datatype not in _BUILT_IN:
        raise ill_typed() if literal.datatype == RDFS_LITERAL else unknown_datatype()
    space, parse, region = _BUILT_IN[literal.datatype]
    key = parse(literal.lexical)
    if region and not space.holds(regions_of(literal.datatype)[space.name], key):
        raise ill_typed()
    return space.name, key
