"""Results without the parents and types that rest on an unranked exception."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.modules import logical_terms
from reasoner.ranking.defaults import Typical
from reasoner.ranking.inclusions import left_sides
from reasoner.ranking.placing import Place, Subject
from reasoner.ranking.told import Told
from reasoner.ranking.unranked import Unranked, probe
from reasoner.ranking.weakening import Marked
from reasoner.services.results import Ancestors, Hierarchy, QueryResult, Realisation

_ASKED = probe("asked")


def places_of(strict: Mapping[Any, frozenset[owl.Class]], typical: Mapping[Any, Typical]) -> dict[Subject, Place]:
    return {term: Place.of(classes, typical.get(term)) for term, classes in strict.items()}


def only_told(marked: Marked, strict: Mapping[Any, frozenset[owl.Class]]) -> dict[Subject, Place]:
    """For work that was stopped: what could be an unranked exception keeps just its stated places."""
    told = Told(marked.axioms)
    sides = {side for above in marked.order.above.values() for stronger in above for side in left_sides(stronger)}
    return {
        term: Place(classes & stated)
        for term, classes in strict.items()
        if not sides.isdisjoint(classes) and not (stated := told.above(term)) >= sides & classes
    }


def hierarchy_with(
    hierarchy: Hierarchy[owl.Class], places: Mapping[Any, Place], corrected: Mapping[Any, Place]
) -> Hierarchy[owl.Class]:
    """`places` are those that the logic gives to the classes that were asked about."""
    ancestors, kept = hierarchy.ancestors, dict(corrected)
    if corrected:
        assert isinstance(ancestors, Ancestors)
        for term, place in corrected.items():
            above = (corrected[each].strict if each in corrected else ancestors.get(each, ()) for each in place.strict)
            strict = place.strict.union(*above) - {term}
            kept[term] = Place(strict, place.defaults - strict, place.overridden)
        only_parent = {term: parent for term, parent in ancestors.only_parent.items() if term not in kept}
        ancestors = Ancestors(ancestors.stored | {term: place.strict for term, place in kept.items()}, only_parent)
    return replace(hierarchy, ancestors=ancestors, **_fields(hierarchy.ancestors, places, kept))


def realisation_with(found: Realisation, places: Mapping[Any, Place], corrected: Mapping[Any, Place]) -> Realisation:
    types = found.types | {who: place.strict for who, place in corrected.items()}
    return replace(found, types=types, **_fields(found.types, places, corrected))


def _fields(
    strict: Mapping[Any, frozenset[owl.Class]], places: Mapping[Any, Place], corrected: Mapping[Any, Place]
) -> dict[str, Any]:
    shown = {term: corrected.get(term, place) for term, place in places.items()}
    lost = {term: places[term].defaults - place.classes for term, place in corrected.items() if term in places}
    return {
        "defaults": {term: place.defaults for term, place in shown.items() if place.defaults},
        "overridden": {term: place.overridden for term, place in shown.items() if place.overridden},
        "withheld": {term: more for term, place in corrected.items() if (more := strict[term] - place.strict)},
        "withheld_defaults": {term: classes for term, classes in lost.items() if classes},
    }


def query_without_unranked(result: QueryResult, expression: owl.ClassExpression, unranked: Unranked) -> QueryResult:
    finder = unranked.extended([owl.EquivalentClasses((_ASKED, expression))])
    below = result.subclasses | result.equivalents | result.default_subclasses
    members = result.instances | result.default_instances
    subjects: list[Subject] = [_ASKED, *below, *members, *result.superclasses]
    found = finder.look_around([*subjects, *logical_terms(owl.SubClassOf(expression, owl.THING))])
    corrected = finder.corrected(subjects)
    places = finder.places | corrected
    if not corrected or _ASKED not in places:
        return result
    asked = places[_ASKED]
    inside = {term for term in subjects if term in places and _ASKED in places[term].strict}
    usually = {term for term in subjects if term in places and _ASKED in places[term].defaults}
    equivalents = below & inside & asked.strict
    superclasses = ((result.superclasses | result.equivalents) & asked.strict) - equivalents
    subclasses = (below & inside) - equivalents

    def is_below(one: owl.Class, other: owl.Class) -> bool:
        return other in places[one].strict and one not in places[other].strict

    covered = {above for term in superclasses for above in places[term].strict & superclasses if is_below(term, above)}
    nested = {term for term in subclasses if any(is_below(term, above) for above in places[term].strict & subclasses)}
    shown = replace(
        result,
        equivalents=equivalents,
        superclasses=superclasses,
        direct_superclasses=superclasses - covered,
        subclasses=subclasses,
        direct_subclasses=subclasses - nested,
        instances=members & inside,
        default_superclasses=asked.defaults,
        default_subclasses=below & usually,
        default_instances=members & usually,
    )
    if shown == result:
        return result
    causes = (each for each in finder.exceptions(found) if not each.inherited_from)
    return replace(
        shown, unranked=tuple(each.described_as(expression if each.subject == _ASKED else None) for each in causes)
    )
