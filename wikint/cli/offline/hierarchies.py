"""Inferred hierarchies as text: every pair for programs, a tree for people. Each piece ends with a line break."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.owl import Entity, vocabulary
from reasoner.services.results import Hierarchy, Realisation

Show = Callable[[Sequence[Entity]], list[str]]

# Beyond this depth a line gives its depth as a number, or a long chain would print quadratically many spaces.
_DEEPEST_INDENT = 40
_iri = attrgetter("iri")


class Ends(NamedTuple):
    top: Entity
    bottom: Entity


CLASSES = Ends(owl.THING, owl.NOTHING)
OBJECT_PROPERTIES = Ends(
    owl.ObjectProperty(vocabulary.OWL_TOP_OBJECT_PROPERTY), owl.ObjectProperty(vocabulary.OWL_BOTTOM_OBJECT_PROPERTY)
)
DATA_PROPERTIES = Ends(
    owl.DataProperty(vocabulary.OWL_TOP_DATA_PROPERTY), owl.DataProperty(vocabulary.OWL_BOTTOM_DATA_PROPERTY)
)


def pairs_of(hierarchy: Hierarchy[Any], ends: Ends) -> Iterator[str]:
    yield from pairs(hierarchy.ancestors, hierarchy.defaults, hierarchy.withheld, hierarchy.withheld_defaults)
    yield from pairs(dict.fromkeys(hierarchy.unsatisfiable, (ends.bottom,)))


def type_pairs(found: Realisation) -> Iterator[str]:
    return pairs(found.types, found.defaults, found.withheld, found.withheld_defaults)


def pairs(above: Mapping[Any, Collection[Entity]], *further: Mapping[Any, Collection[Entity]]) -> Iterator[str]:
    more = [each for each in further if each]
    for term in sorted(above, key=_iri):
        every = set(above[term]).union(*(each.get(term, ()) for each in more)) if more else above[term]
        if others := sorted(map(_iri, every)):
            start = term.iri + "\t"
            yield start + ("\n" + start).join(others) + "\n"


def tree(hierarchy: Hierarchy[Any], ends: Ends, show: Show) -> Iterator[str]:
    """Equivalent terms share a line. A term stands under each of its parents, with its children only the first time."""
    terms = [*ends, *hierarchy.ancestors, *hierarchy.unsatisfiable]
    names = dict(zip(terms, show(terms), strict=True))

    def in_order(some: Collection[Entity]) -> list[Entity]:
        return sorted(some, key=lambda term: (names[term].strip("'").casefold(), term.iri))

    groups = {ends.top: [ends.top, *in_order(hierarchy.universal)]}
    leader = dict.fromkeys(hierarchy.universal, ends.top)
    for term in in_order(hierarchy.ancestors):
        if term not in leader:
            groups[term] = in_order({term, *hierarchy.equivalents(term)})
            leader.update(dict.fromkeys(groups[term], term))
    children: dict[Entity, list[Entity]] = {}
    for term in list(groups)[1:]:
        for parent in {leader[parent] for parent in hierarchy.parents(term)} or [ends.top]:
            children.setdefault(parent, []).append(term)

    opened = set()
    stack = [(ends.top, 0)]
    while stack:
        term, depth = stack.pop()
        indent = "  " * depth if depth <= _DEEPEST_INDENT else "  " * _DEEPEST_INDENT + f"[{depth}] "
        repeated = term in opened and term in children
        yield indent + " = ".join(names[member] for member in groups[term]) + " (see above)" * repeated + "\n"
        if term not in opened:
            opened.add(term)
            stack += [(child, depth + 1) for child in reversed(children.get(term, []))]
    if hierarchy.unsatisfiable:
        yield f"{names[ends.bottom]} (these can have no member)\n"
        yield from (f"  {names[term]}\n" for term in in_order(hierarchy.unsatisfiable))
    if hierarchy.defaults:
        yield "By default (these don't chain)\n"
    for term in in_order(hierarchy.defaults):
        parents = in_order(hierarchy.most_specific(hierarchy.defaults[term]))
        yield f"  {names[term]}: {', '.join(names[parent] for parent in parents)}\n"


def types(realisation: Realisation, classes: Hierarchy[owl.Class], show: Show) -> Iterator[str]:
    """Each individual with its most specific classes."""
    lines = []
    for individual, all_types in realisation.types.items():
        name, *specific = show([individual, *(classes.most_specific(all_types) or [owl.THING])])
        usually = show(list(classes.most_specific(realisation.defaults.get(individual, frozenset()))))
        specific = [*sorted(specific), *(f"{each} (by default)" for each in sorted(usually))]
        lines.append(f"{name}: {', '.join(specific)}\n")
    yield from sorted(lines)
