"""Packages and ontologies as values to write to a file, without what the viewer may not see."""

from collections.abc import Iterator
from typing import TypeVar

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.models import Origin, Package, PageVersion
from packages_app.reading import store
from packages_app.reading.lines import Identifier, Imports, Line, Prefix, ontology_of
from reasoner import owl
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids

V = TypeVar("V", bound=owl.Value)


def export(gate: Gate, origin: Origin, at: int | None = None) -> owl.Ontology:
    """A package alone, or an ontology's packages and their imports merged; now, or as of a change."""
    at = store.newest_change() if at is None else at
    scope = gate.scope(origin)
    if isinstance(origin, Package):
        return ontology_of(package_lines(origin.pk, scope.hidden, at))
    graph = gate.graph
    merged = [pk for pk in graph.granted(scope.roots, at) if gate.may_read(graph.packages[pk])]
    lines: list[Line] = []
    # The main package comes last, so that its prefixes win.
    for package in reversed(merged):
        inside = {link.iri for link in graph.links(package, at) if link.target_id in merged}
        for line in package_lines(package, scope.hidden, at):
            if isinstance(line, Imports) and line.iri in inside:
                continue
            if package == merged[0] or isinstance(line, Prefix | Imports):
                lines.append(line)
            elif not isinstance(line, Identifier | owl.Annotation):
                lines.append(apart(line, package))
    return ontology_of(dict.fromkeys(lines))


def package_lines(package: int, hidden: Hidden, at: int) -> Iterator[Line]:
    """The lines of a readable package, in an order that depends only on what they are."""
    pages = store.stream(PageVersion.objects.live(at).filter(package=package))
    lines = {stored.iri: stored.visible(hidden) for stored in pages}
    for subject in sorted(lines):
        yield from lines[subject]


def apart(value: V, package: int) -> V:
    """Renames blank nodes, which mean something only within one package."""
    return with_blank_ids(value, f"p{package}x{{}}".format) if blank_ids(value) else value
