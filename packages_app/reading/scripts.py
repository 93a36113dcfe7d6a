"""A page as a script."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from packages_app.access.gate import Gate
from packages_app.access.hiding import KIND_OF
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.reading.lines import Line, by_identity, is_said, ontology_of
from packages_app.reading.names import WikiNames
from packages_app.reading.timeline import Timeline, page_version
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.syntax import manchester

_BELOW: dict[Kind, Callable[[Any, str], Line]] = {
    Kind.CLASS: lambda term, parent: owl.SubClassOf(term, owl.Class(parent)),
    Kind.OBJECT_PROPERTY: lambda term, parent: owl.SubObjectPropertyOf(term, owl.ObjectProperty(parent)),
    Kind.DATA_PROPERTY: lambda term, parent: owl.SubDataPropertyOf(term, owl.DataProperty(parent)),
    Kind.ANNOTATION_PROPERTY: lambda term, parent: owl.SubAnnotationPropertyOf(term, owl.AnnotationProperty(parent)),
    Kind.INDIVIDUAL: lambda term, parent: owl.ClassAssertion(owl.Class(parent), term),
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
    version = page_version(package.pk, term)
    if lines := Timeline(package.pk, term, gate.hidden(package.pk), [version]).lines(version):
        return Script(write_script(term, lines, names), version)
    if term != PACKAGE_PAGE and not names.describe([term]):
        entity = next(entity for entity, its_kind in KIND_OF.items() if its_kind == kind)(term)
        lines = [owl.Declaration(entity)]
        if label:
            lines.append(owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_LABEL), owl.IRI(term), owl.Literal(label)))
        if parent and kind in _BELOW:
            lines.append(_BELOW[kind](entity, parent))
    return Script(write_script(term, lines, names), None)


def script_content(lines: Iterable[Line]) -> owl.Ontology:
    return ontology_of(by_identity(filter(is_said, lines)).values())


def write_script(term: str, lines: Iterable[Line], names: WikiNames) -> str:
    return manchester.write_script(term or None, script_content(lines), names)
