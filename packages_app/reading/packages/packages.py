"""How packages are linked, as far as the viewer may read them."""

from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.models import Ontology, Origin, Package


@dataclass(frozen=True)
class ShownImport:
    """An import. `target` is None if it is `missing`, or if the viewer may not read the package."""

    iri: str
    target: Package | None
    missing: bool


def imports_of(gate: Gate, package: Package) -> list[ShownImport]:
    readable = {each.pk: each for each in gate.packages()}
    links = gate.graph.links(gate.readable(package).pk)
    return [ShownImport(link.iri, readable.get(link.target_id or 0), link.target_id is None) for link in links]


def importers_of(gate: Gate, package: Package) -> list[Package]:
    package = gate.readable(package)
    return [each for each in gate.packages() if package.pk in gate.graph.imports(each.pk)]


def import_graph(gate: Gate, origin: Origin) -> list[tuple[Package, Package]]:
    """Who imports whom, among the packages linked to the origin."""
    linked = {pk: gate.graph.packages[pk] for pk in gate.scope(origin).linked}
    edges = {(pk, target) for pk in linked for target in gate.graph.imports(pk) if target in linked}
    return sorted(((linked[a], linked[b]) for a, b in edges), key=lambda edge: (edge[0].name, edge[1].name))


def parent_of(gate: Gate, package: Package) -> Package | None:
    parent = gate.readable(package).parent_id
    return next(iter(_readable(gate, [] if parent is None else [parent])), None)


def children_of(gate: Gate, package: Package) -> list[Package]:
    package = gate.readable(package)
    return [each for each in gate.packages() if each.parent_id == package.pk]


def packages_of(gate: Gate, ontology: Ontology) -> list[Package]:
    return _readable(gate, gate.scope(ontology).roots)


def ontologies_with(gate: Gate, package: Package) -> list[Ontology]:
    return [ontology for ontology in gate.ontologies() if package.pk in ontology.package_ids]


def _readable(gate: Gate, ids: Iterable[int]) -> list[Package]:
    return [gate.graph.packages[pk] for pk in ids if gate.may_read(gate.graph.packages[pk])]
