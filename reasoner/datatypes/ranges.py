"""The values of a data range."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import and_, or_

from reasoner.datatypes.datatype_map import KNOWN_DATATYPES, SPACES, regions_of, unknown_datatype, value_of
from reasoner.datatypes.errors import Unsupported, wrong_facet
from reasoner.datatypes.tagged import LANGUAGE_RANGE, TAGGED
from reasoner.datatypes.value_sets import EVERYTHING, NO_VALUES, ValueSet
from reasoner.errors import OutOfMemory
from reasoner.owl import (
    ANY_LITERAL,
    DataComplementOf,
    DataIntersectionOf,
    DataOneOf,
    DataRange,
    Datatype,
    DatatypeRestriction,
    DataUnionOf,
    signature,
)


def value_set(data_range: DataRange, definitions: Mapping[Datatype, DataRange]) -> ValueSet:
    """Raises Unsupported. A definition of a datatype that is built in is never used."""
    defined: dict[Datatype, ValueSet] = {}
    try:
        for datatype in _in_order_of_use(data_range, definitions):
            defined[datatype] = _evaluate(definitions[datatype], defined)
        return _evaluate(data_range, defined)
    except OutOfMemory:
        raise Unsupported("it has a pattern that is too complex") from None


def _in_order_of_use(data_range: DataRange, definitions: Mapping[Datatype, DataRange]) -> list[Datatype]:
    """The defined datatypes that a range needs, each after those that its own definition needs."""

    def used_in(part: DataRange) -> list[Datatype]:
        datatypes = (term for term in signature(part) if isinstance(term, Datatype))
        return [term for term in datatypes if term in definitions and term.iri not in KNOWN_DATATYPES]

    done: dict[Datatype, None] = {}
    begun = set()
    stack = used_in(data_range) if definitions else []
    while stack:
        datatype = stack[-1]
        needed = [term for term in used_in(definitions[datatype]) if term not in done]
        if not needed:
            done[stack.pop()] = None
        elif datatype in begun:
            raise Unsupported("it uses a datatype that is defined in terms of itself")
        else:
            begun.add(datatype)
            stack += needed
    return list(done)


def _evaluate(data_range: DataRange, defined: Mapping[Datatype, ValueSet]) -> ValueSet:
    match data_range:
        case Datatype():
            return defined[data_range] if data_range in defined else _restricted(DatatypeRestriction(data_range, ()))
        case DatatypeRestriction():
            if data_range.datatype in defined:
                raise Unsupported("it puts a facet on a defined datatype, which OWL 2 doesn't allow")
            return _restricted(data_range)
        case DataOneOf():
            return ValueSet.of(*map(value_of, data_range.literals))
        case DataComplementOf():
            return ~_evaluate(data_range.operand, defined)
        case DataIntersectionOf():
            return _combine(and_, [_evaluate(operand, defined) for operand in data_range.operands] or [EVERYTHING])
        case DataUnionOf():
            return _combine(or_, [_evaluate(operand, defined) for operand in data_range.operands] or [NO_VALUES])


def _combine(operation: Callable[[ValueSet, ValueSet], ValueSet], sets: list[ValueSet]) -> ValueSet:
    """By halves, so that a long list of operands doesn't take quadratic time."""
    if len(sets) == 1:
        return sets[0]
    middle = len(sets) // 2
    return operation(_combine(operation, sets[:middle]), _combine(operation, sets[middle:]))


@lru_cache(maxsize=1024)
def _restricted(restriction: DatatypeRestriction) -> ValueSet:
    if restriction.datatype.iri not in KNOWN_DATATYPES:
        raise unknown_datatype()
    if restriction.datatype == ANY_LITERAL:
        if restriction.restrictions:
            raise wrong_facet()
        return EVERYTHING
    whole = regions = regions_of(restriction.datatype.iri)
    for facet in restriction.restrictions:
        if facet.facet == LANGUAGE_RANGE and TAGGED.name in whole:
            regions = {TAGGED.name: regions[TAGGED.name]}
        value = value_of(facet.value)
        regions = {name: region & SPACES[name].restrict(facet.facet, value) for name, region in regions.items()}
    return ValueSet(regions)
