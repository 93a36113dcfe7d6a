"""A package's extracts and pins."""

from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Copy, Kind, Package, Release, Visibility
from packages_app.reading.releases.releases import list_releases
from packages_app.reading.search.search import Hit, search_among
from packages_app.reading.terms.terms import Term, describe, in_order
from packages_app.storage.terms.mentions import known


@dataclass(frozen=True)
class Borrowed:
    """`newer` are the releases that it could move on to, and `behind` tells whether the source was edited since."""

    copy: Copy
    terms: list[Term]
    newer: list[Release]
    behind: bool


def copies_of(gate: Gate, importer: Package) -> list[Copy]:
    """Those that it imports."""
    imports = gate.graph.imports(gate.readable(importer).pk)
    found = Copy.objects.filter(importer=importer, package__in=imports).select_related("package", "source", "release")
    return [
        copy for copy in found.order_by("package__name") if gate.may_read(copy.package) and gate.may_read(copy.source)
    ]


def copy_called(gate: Gate, importer: Package, name: str) -> Copy:
    for copy in copies_of(gate, importer):
        if copy.package.name == name:
            return copy
    raise NotFound(f"{importer.name} has no extract or pin of that name.")


def releases_of(gate: Gate, source: Package) -> list[Release]:
    return [release for release in list_releases(gate) if source.pk in release.own_ids]


def borrowed_by(gate: Gate, importer: Package) -> list[Borrowed]:
    found = []
    for copy in copies_of(gate, importer):
        hidden, graph = gate.hidden(copy.pk), gate.graph
        terms = in_order(describe(gate, importer, hidden.visible(copy.terms)).values())
        newer = [release for release in releases_of(gate, copy.source) if release.at > copy.at]
        behind = any(graph.packages[pk].changed > copy.at for pk in graph.closure([copy.source_id]))
        found.append(Borrowed(copy, terms, newer, behind))
    return found


def lenders(gate: Gate, importer: Package) -> list[Package]:
    barred = {*Copy.objects.values_list("pk", flat=True), *gate.scope(importer).shown}
    return [each for each in gate.packages() if not (each.is_view or each.sealed or each.pk in barred)]


def lendable_terms(gate: Gate, importer: Package, text: str, kind: Kind | None = None, limit: int = 20) -> list[Hit]:
    """Public terms of other packages, which the importer can't use yet."""
    others, own = lenders(gate, importer), gate.scope(importer).shown
    hits = search_among(gate, text, [package.pk for package in others], [], kind, limit, with_prose=False)
    present = known(own, [hit.term.iri for hit in hits])
    usable = (hit for hit in hits if hit.term.visibility == Visibility.PUBLIC and not hit.term.deprecated)
    return [hit for hit in usable if hit.term.iri not in present]
