"""A page as a script."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, by_identity, is_said, ontology_of
from packages_app.content.mentions import KIND_OF
from packages_app.content.thesauri import OF_SKOS, skos_kind
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.reading.history.timeline import Timeline, page_version
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.thesauri.habits import Habits
from reasoner import owl
from reasoner.syntax import manchester

_BELOW: dict[type, Callable[[Any, str], owl.Axiom]] = {
    owl.Class: lambda term, parent: owl.SubClassOf(term, owl.Class(parent)),
    owl.ObjectProperty: lambda term, parent: owl.SubObjectPropertyOf(term, owl.ObjectProperty(parent)),
    owl.DataProperty: lambda term, parent: owl.SubDataPropertyOf(term, owl.DataProperty(parent)),
    owl.AnnotationProperty: lambda term, parent: owl.SubAnnotationPropertyOf(term, owl.AnnotationProperty(parent)),
    owl.NamedIndividual: lambda term, parent: owl.ClassAssertion(owl.Class(parent), term),
}


@dataclass(frozen=True)
class Script:
    """`version` is None for a page that doesn't exist yet."""

    text: str
    version: int | None


def read_script(
    gate: Gate, package: Package, term: str, kind: Kind = Kind.CLASS, label: str = "", parent: str = ""
) -> Script:
    """The script to edit. For a new term it is a frame to start from, with the kind, label and parent given."""
    package = gate.readable(package)
    names = WikiNames(gate, package, editing=True)
    version = page_version(gate, package.pk, term)
    if lines := Timeline(package.pk, term, gate.hidden(package.pk), [version], overlay_of(gate)).lines(version):
        return Script(write_script(term, lines, names), version)
    if term != PACKAGE_PAGE and not names.describe([term]):
        lines = lines_to_start(gate, package, term, kind, label, parent)
    return Script(write_script(term, lines, names), None)


def current_version(gate: Gate, package: Package, term: str) -> int | None:
    """The version on which to base an edit; None if the page shows nothing."""
    version = page_version(gate, gate.readable(package).pk, term)
    return (
        version
        if Timeline(package.pk, term, gate.hidden(package.pk), [version], overlay_of(gate)).lines(version)
        else None
    )


def lines_to_start(gate: Gate, package: Package, term: str, kind: Kind, label: str, parent: str) -> list[Line]:
    if of_skos := skos_kind(kind):
        return Habits(gate, package).first_lines(term, of_skos, label, parent)
    return first_lines(package, term, kind, label, parent)


def first_lines(package: Package, term: str, kind: Kind, label: str = "", parent: str = "") -> list[Line]:
    entity = entity_of(kind, term)
    lines: list[Line] = [owl.Declaration(entity)]
    if label:
        own = conventions_of(package)
        text = owl.Literal.tagged(label, own.language)
        lines.append(owl.AnnotationAssertion(owl.AnnotationProperty(own.label), owl.IRI(term), text))
    if parent and (axiom := below(entity, parent)):
        lines.append(axiom)
    return lines


def entity_of(kinds: Kind, iri: str) -> owl.Entity:
    """A term that is several things counts as the first of them, and one of no known kind as a class."""
    kinds = kinds | Kind.INDIVIDUAL if kinds & OF_SKOS else kinds
    entity: owl.Entity = next((entity for entity, kind in KIND_OF.items() if kind & kinds), owl.Class)(iri)
    return entity


def below(term: owl.Entity, parent: str) -> owl.Axiom | None:
    """The axiom that puts a term under another in its tree, or an individual into a class. A datatype has none."""
    return _BELOW[type(term)](term, parent) if type(term) in _BELOW else None


def script_content(lines: Iterable[Line]) -> owl.Ontology:
    return ontology_of(by_identity(filter(is_said, lines)).values())


def write_script(term: str, lines: Iterable[Line], names: WikiNames) -> str:
    return manchester.write_script(term or None, script_content(lines), names)
