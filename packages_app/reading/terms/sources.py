"""A term's synonyms and definition, each with its scope and its sources."""

from collections.abc import Iterable
from typing import NamedTuple

from packages_app.content.conventions import Conventions
from packages_app.content.lines import Line
from packages_app.content.summary import SYNONYMS
from packages_app.content.xrefs import XREF
from reasoner import owl
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL

_SCOPES = {f"{OBO_IN_OWL}has{scope}Synonym": scope.lower() for scope in ("Exact", "Broad", "Narrow", "Related")}
SOURCE_PROPERTIES = {XREF, OBO_IN_OWL + "source", OBO + "IAO_0000119", "http://purl.org/dc/terms/source"}


class Sourced(NamedTuple):
    """`scope` is "exact", "broad", "narrow" or "related" for a synonym that states one."""

    text: str
    scope: str
    sources: list[str]


def sourced_words(term: str, lines: Iterable[Line], own: Conventions) -> dict[str, list[Sourced]]:
    """By "synonym" and "xref", and what else is said in words under "other"."""
    found: dict[str, dict[tuple[str, str], set[str]]] = {"synonym": {}, "xref": {}, "other": {}}
    for line in lines:
        if isinstance(line, owl.AnnotationAssertion) and line.subject == owl.IRI(term) and _text(line.value):
            name = line.property.iri
            kind = "xref" if name == XREF else "synonym" if name in SYNONYMS or name in own.synonyms else "other"
            notes = (note for note in line.annotations if note.property.iri in (*SOURCE_PROPERTIES, own.source))
            sources = found[kind].setdefault((_text(line.value), _SCOPES.get(name, "")), set())
            sources.update(filter(None, (_text(note.value) for note in notes)))
    return {kind: [Sourced(*key, sorted(said[key])) for key in sorted(said)] for kind, said in found.items()}


def _text(value: owl.AnnotationValue) -> str:
    return value.lexical if isinstance(value, owl.Literal) else value.iri if isinstance(value, owl.IRI) else ""
