"""Which packages a query runs over, for one viewer."""

from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import quote

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.errors import Invalid
from packages_app.models import Origin, Package
from reasoner.sparql import Query, is_iri

_UNNAMED = "urn:wikint:package:"


@dataclass(frozen=True)
class Part:
    """What a viewer sees of one package. Without a `graph` it is in the default graph."""

    package: int
    graph: str | None
    hidden: Hidden


def packages_in(gate: Gate, origin: Origin | None) -> list[Package]:
    """The origin's packages and their imports, or all of the site's, as far as the viewer may read them."""
    return gate.packages() if origin is None else [gate.graph.packages[pk] for pk in gate.scope(origin).shown]


def prefixes_in(gate: Gate, origin: Origin | None) -> dict[str, str]:
    """An origin lends its prefixes to a query. Over the whole site they would clash."""
    lenders = [] if origin is None else reversed(packages_in(gate, origin))
    return {prefix: iri for lender in lenders for prefix, iri in lender.prefixes.items()}


def parts_for(gate: Gate, origin: Origin | None, query: Query) -> frozenset[Part]:
    """All packages make up the default graph, and each is a named graph, unless the query chooses among them."""
    default = named = packages = packages_in(gate, origin)
    if query.default_graphs or query.named_graphs:
        default, named = _chosen(packages, query.default_graphs), _chosen(packages, query.named_graphs)
    graphs: list[tuple[Package, str | None]] = [(package, None) for package in default]
    if query.uses_graphs:
        graphs += [(package, graph_of(package)) for package in named]
    return frozenset(
        Part(package.pk, graph, gate.hidden(package.pk) if origin is None else gate.scope(origin).hidden)
        for package, graph in graphs
    )


def graph_of(package: Package) -> str:
    return package.iri if is_iri(package.iri) else _UNNAMED + quote(package.name)


def _chosen(packages: list[Package], iris: Iterable[str]) -> list[Package]:
    chosen = []
    for iri in iris:
        found = [package for package in packages if iri == graph_of(package)]
        if not found:
            raise Invalid(
                f"No package that this query may read has the IRI <{iri[:500]}>, and graphs are never fetched from "
                "elsewhere. Leave FROM out, or give a package's ontology IRI."
            )
        chosen += found
    return chosen
