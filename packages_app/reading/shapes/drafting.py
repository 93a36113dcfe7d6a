"""A first shape for a class, from the restrictions on it and on the classes above it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from packages_app.access.gate import Gate
from packages_app.content.lines import Line
from packages_app.content.shape_lines import line_of, new_blank
from packages_app.models import Package
from packages_app.reading.terms.ancestry import ancestry
from reasoner import owl
from reasoner.owl.vocabulary import XSD, is_built_in
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm

_SOME = (owl.ObjectSomeValuesFrom, owl.DataSomeValuesFrom)
_ONLY = (owl.ObjectAllValuesFrom, owl.DataAllValuesFrom)
_EXACTLY = (owl.ObjectExactCardinality, owl.DataExactCardinality)
_AT_LEAST = (owl.ObjectMinCardinality, owl.DataMinCardinality, *_EXACTLY)
_AT_MOST = (owl.ObjectMaxCardinality, owl.DataMaxCardinality, *_EXACTLY)


def restrictions_by_property(gate: Gate, package: Package, term: str) -> dict[str, list[Any]]:
    above, found = ancestry(gate, package, [term]), defaultdict(list)
    for ancestor in above.parents:
        for restriction, _ in above.restrictions(ancestor):
            if isinstance(name := getattr(restriction, "property", None), owl.Entity):
                found[name.iri].append(restriction)
    return found


def drafted(gate: Gate, package: Package, term: str, shape: str, besides: Collection[object] = ()) -> list[Line]:
    """Lines for the shape's page: a part for each property of which there is something to say."""
    lines: list[Line] = []
    for iri, restrictions in restrictions_by_property(gate, package, term).items():
        if iri not in besides and (limits := list(_limits(restrictions))):
            lines += [line_of(shape, sh.PROPERTY, node := new_blank()), line_of(node, sh.PATH, iri)]
            lines += [line_of(node, *limit) for limit in limits]
    return lines


def _limits(restrictions: Sequence[Any]) -> Iterator[tuple[str, RdfTerm]]:
    """Where all that ask for a value ask for one kind, every value is taken to be of that kind."""
    least = {each: getattr(each, "cardinality", 1) for each in restrictions if isinstance(each, (*_SOME, *_AT_LEAST))}
    asked = {each.filler for each, number in least.items() if number and each.filler}
    kinds: list[Any] = [each.filler for each in restrictions if isinstance(each, _ONLY)] or [*asked] * (len(asked) == 1)
    kinds = [each for each in dict.fromkeys(kinds) if isinstance(each, owl.Entity | owl.DatatypeRestriction)]
    counting_all = (None, owl.THING, *kinds)
    most = [each.cardinality for each in restrictions if isinstance(each, _AT_MOST) and each.filler in counting_all]
    if any(least.values()):
        yield sh.MIN_COUNT, owl.Literal(str(max(least.values())), XSD + "integer")
    if most:
        yield sh.MAX_COUNT, owl.Literal(str(min(most)), XSD + "integer")
    yield from ((sh.CLASS, each.iri) for each in kinds if isinstance(each, owl.Class) and not is_built_in(each.iri))
    ranges: list[Any] = [each for each in kinds if not isinstance(each, owl.Class)]
    for kind in ranges[:1]:
        if (datatype := getattr(kind, "datatype", kind).iri).startswith(XSD):
            yield sh.DATATYPE, datatype
        facets = {each.facet.replace(XSD, sh.SH): each.value for each in getattr(kind, "restrictions", ())}
        yield from ((name, value) for name, value in facets.items() if name in (*sh.RANGES, *sh.COUNTS))
    for each in restrictions:
        if isinstance(each, owl.DataHasValue):
            yield sh.SH + "hasValue", each.value
        elif isinstance(each, owl.ObjectHasValue) and isinstance(each.value, owl.NamedIndividual):
            yield sh.SH + "hasValue", each.value.iri
