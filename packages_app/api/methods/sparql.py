"""SPARQL, for callers that speak only RPC."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.sparql import queries
from packages_app.api import schemas
from packages_app.api.paging import Cursor, Limit, Paged, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import Done, FromOntology, FromPackage, PackageName
from packages_app.models import QueryVersion
from packages_app.sparql import asking
from packages_app.sparql.saved import saved_in
from packages_app.sparql.saved_history import versions_of

Inferences = Annotated[
    bool | Literal["direct"], Meta(description="`direct` is the W3C's regime for OWL's direct semantics.")
]


class Rows(msgspec.Struct):
    """Triples have three columns. ASK has none, and one empty row for yes."""

    columns: list[str]
    rows: Annotated[list[list[str | None]], Meta(description="IRIs, and the texts of literals.")]
    more: bool
    gaps: schemas.Gaps


class QueryFacts(msgspec.Struct):
    name: str
    description: str
    query: str
    inferences: Inferences
    version: int
    author: str | None
    time: datetime


@method("sparql.query")
def query(
    gate: Gate,
    query: str,
    package: FromPackage = None,
    ontology: FromOntology = None,
    inferences: Inferences = False,
    limit: Annotated[int, Meta(ge=1, le=asking.MOST_ROWS)] = 1000,
) -> Rows:
    """Runs a read-only query. `/sparql` gives the standard formats."""
    origin = schemas.origin_or_site(gate, package, ontology)
    asked = queries.prepare(gate, origin, asking.read(gate, origin, query), asking.regime_of(inferences))
    table = asked.table(limit)
    rows = [[node.value if node else None for node in row] for row in table.rows]
    return Rows(list(table.columns), rows, table.more, asked.warnings)


@method("sparql.list")
def list_saved(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 100) -> Paged[QueryFacts]:
    """A package's saved queries."""
    found = saved_in(gate, gate.package(package))
    return from_list(cursor, limit, found, _saved)


@method("sparql.history")
def history(
    gate: Gate, package: PackageName, name: str, cursor: Cursor = None, limit: Limit = 100
) -> Paged[QueryFacts]:
    """The versions of a saved or deleted query, the newest first."""
    return from_list(cursor, limit, versions_of(gate, gate.package(package), name), _saved)


def _saved(saved: QueryVersion) -> QueryFacts:
    inferences: Inferences = "direct" if saved.is_direct else saved.inferences
    author = saved.author.username if saved.author else None
    return QueryFacts(saved.name, saved.description, saved.text, inferences, saved.version, author, saved.time)


@method("sparql.save", writes=True)
def save(
    gate: Gate,
    package: PackageName,
    name: str,
    query: str,
    inferences: Inferences = False,
    description: str = "",
    base_version: Annotated[int | None, Meta(description="Replace only this `version`; with 0, none.")] = None,
) -> Done:
    """Keeps a query under a name, in place of any that has it, which stays in its history."""
    regime = asking.regime_of(inferences)
    queries.save_query(gate, gate.package(package), name, query, regime, description, base_version=base_version)
    return Done()


@method("sparql.delete", writes=True)
def delete(gate: Gate, package: PackageName, name: str) -> Done:
    """Removes a saved query, and any house rule that it is."""
    queries.delete_query(gate, gate.package(package), name)
    return Done()
