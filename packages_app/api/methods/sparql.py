"""SPARQL, for callers that speak only RPC."""

from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions import queries
from packages_app.api import shapes
from packages_app.api.paging import Cursor, Limit, Paged, from_list
from packages_app.api.registry import method
from packages_app.api.shapes import Done, FromOntology, FromPackage, PackageName
from packages_app.sparql import asking, entailments
from packages_app.sparql.saved import saved_in


class Rows(msgspec.Struct):
    """Triples have three columns. ASK has none, and one empty row for yes."""

    columns: list[str]
    rows: Annotated[list[list[str | None]], Meta(description="IRIs, and the texts of literals.")]
    more: bool
    gaps: shapes.Gaps


class Saved(msgspec.Struct):
    name: str
    description: str
    query: str
    inferences: bool


@method("sparql.query")
def query(
    gate: Gate,
    query: str,
    package: FromPackage = None,
    ontology: FromOntology = None,
    inferences: bool = False,
    limit: Annotated[int, Meta(ge=1, le=asking.MOST_ROWS)] = 1000,
) -> Rows:
    """Runs a read-only query. `/sparql` gives the standard formats."""
    origin = shapes.origin_or_site(gate, package, ontology)
    asked = queries.prepare(gate, origin, asking.read(gate, origin, query), inferences)
    table = asked.table(limit)
    gaps = entailments.gaps_of(gate, origin, asked.inferences) if origin and asked.inferences else []
    rows = [[node.value if node else None for node in row] for row in table.rows]
    return Rows(list(table.columns), rows, table.more, [gap.reason for gap in gaps])


@method("sparql.list")
def list_saved(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 100) -> Paged[Saved]:
    """A package's saved queries."""
    found = saved_in(gate, gate.package(package))
    return from_list(cursor, limit, found, lambda each: Saved(each.name, each.description, each.text, each.inferences))


@method("sparql.save", writes=True)
def save(
    gate: Gate, package: PackageName, name: str, query: str, inferences: bool = False, description: str = ""
) -> Done:
    """Keeps a query under a name, in place of any that has it."""
    queries.save_query(gate, gate.package(package), name, query, inferences, description)
    return Done()


@method("sparql.delete", writes=True)
def delete(gate: Gate, package: PackageName, name: str) -> Done:
    """Removes a saved query, and any house rule that it is."""
    queries.delete_query(gate, gate.package(package), name)
    return Done()
