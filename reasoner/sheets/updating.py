"""What a sheet changes about a term that exists.

A filled cell stands for all that the term has of its sort: its definitions in that language, its named parents, its
`part of some …` parents. An empty cell says nothing. What the sheet only repeats is kept as it is, with its sources.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import RDF_LANG_STRING, XSD_STRING
from reasoner.syntax.manchester.placement import FACTS, placement_on

_ANY = owl.IRI("")
_ONE_SORT = frozenset({"Characteristics", "Domain", "Range", "EquivalentTo"})


class Update(NamedTuple):
    add: list[owl.Axiom]
    remove: list[owl.Axiom]


def update(
    subject: str,
    said: Sequence[owl.Axiom],
    own: Sequence[owl.Axiom],
    imported: Iterable[owl.Axiom] = (),
    *,
    replacing: bool = True,
    languages: Mapping[str, str] | None = None,
) -> Update:
    """`own` are the axioms that may be replaced. `imported` are those that hold as well, and needn't be repeated.

    `languages` has the tag that the texts of some properties get where their column names none.
    """
    old = [*own, *imported]
    if not old:
        return Update([_in_the_usual_language(axiom, set(), languages or {}) for axiom in said], [])
    by_gist: dict[str, list[owl.Axiom]] = {}
    for axiom in old:
        by_gist.setdefault(_gist(axiom), []).append(axiom)
    in_use = {
        (a.property, a.value.language)
        for a in old
        if isinstance(a, owl.AnnotationAssertion) and isinstance(a.value, owl.Literal)
    }
    add: list[owl.Axiom] = []
    repeated: set[owl.Axiom] = set()
    sorts = set()
    for given in said:
        axiom = _in_the_usual_language(given, in_use, languages or {})
        sorts.add(_sort(subject, axiom))
        same = [other for other in by_gist.get(_gist(axiom), ()) if _has_the_sources(other, axiom)]
        repeated.update(same)
        add += [] if same else [axiom]
    sorts.discard(None)
    remove = [axiom for axiom in own if replacing and axiom not in repeated and _sort(subject, axiom) in sorts]
    return Update(_with_kept_sources(subject, add, remove), remove)


def _gist(axiom: owl.Axiom) -> str:
    """The same for axioms that differ only in their annotations and in spaces."""
    return owl.identity(owl.rewrite(owl.without_annotations(axiom), _evenly_spaced))


def _evenly_spaced(value: owl.Value) -> owl.Value:
    return replace(value, lexical=" ".join(value.lexical.split())) if isinstance(value, owl.Literal) else value


def _has_the_sources(old: owl.Axiom, new: owl.Axiom) -> bool:
    return set(map(owl.identity, new.annotations)) <= set(map(owl.identity, old.annotations))


def _in_the_usual_language(
    axiom: owl.Axiom, in_use: set[tuple[owl.AnnotationProperty, str]], usual: Mapping[str, str]
) -> owl.Axiom:
    """A column that names no language is about the term's English text, if that is what it has."""
    match axiom:
        case owl.AnnotationAssertion(about, _, owl.Literal(text, datatype)) if datatype == XSD_STRING:
            language = usual.get(about.iri) or ("en" if (about, "en") in in_use else "")
            if language and (about, "") not in in_use:
                return replace(axiom, value=owl.Literal(text, RDF_LANG_STRING, language))
    return axiom


def _sort(subject: str, axiom: owl.Axiom) -> tuple[object, ...] | None:
    """Equal for the axioms that one cell would list together. None for those that no cell can hold."""
    place = placement_on(subject, axiom)
    if place is None or any(
        isinstance(part, owl.AnonymousIndividual) for part in owl.walk(owl.without_annotations(axiom))
    ):
        return None
    if isinstance(axiom, owl.AnnotationAssertion):
        if not isinstance(axiom.value, owl.Literal):
            return axiom.property, None
        return (axiom.property, axiom.value.datatype, axiom.value.language) if axiom.value.lexical.strip() else None
    if isinstance(axiom, FACTS):
        return type(axiom), axiom.property
    if place.section in _ONE_SORT or not isinstance(place.item, owl.Value) or isinstance(place.item, owl.Entity):
        return place.kind, place.section, isinstance(place.item, owl.Entity) and place.section == "EquivalentTo"
    return place.kind, place.section, owl.identity(owl.rewrite(place.item, _blanked))


def _blanked(value: owl.Value) -> owl.Value:
    return _ANY if isinstance(value, owl.Class | owl.NamedIndividual | owl.Literal) else value


def _with_kept_sources(subject: str, add: list[owl.Axiom], remove: list[owl.Axiom]) -> list[owl.Axiom]:
    """A text that is reworded keeps its annotations, and so does an axiom that only gets other ones.

    The second keeps just those whose properties the sheet doesn't give.
    """
    going: dict[object, list[owl.Axiom]] = {}
    for axiom in remove:
        going.setdefault(_sort(subject, axiom), []).append(axiom)
    if not any(axiom.annotations for axiom in remove):
        return add
    sorts = [_sort(subject, axiom) for axiom in add]
    counts = Counter(sorts)
    by_gist = {_gist(axiom): axiom for axiom in remove}
    result = []
    for axiom, sort in zip(add, sorts, strict=True):
        before = by_gist.get(_gist(axiom))
        if (
            before is None
            and isinstance(axiom, owl.AnnotationAssertion)
            and counts[sort] == 1 == len(going.get(sort, ()))
        ):
            before = going[sort][0]
        given = {note.property for note in axiom.annotations}
        kept = tuple(note for note in before.annotations if note.property not in given) if before else ()
        result.append(replace(axiom, annotations=axiom.annotations + kept))
    return result
