"""A project's own checks: SPARQL queries, each row of which is a fault."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import msgspec

from reasoner import owl
from reasoner.errors import InputError
from reasoner.report.rules import Level, Row
from reasoner.sparql import Bounds, Index, Query, ResultValue, Table, n_triples, read_query
from reasoner.syntax.decoding import as_utf8

_COLUMNS = ("entity", "property", "value")


class QueryCheck(msgspec.Struct, frozen=True):
    name: str
    level: Level
    query: Query
    source: str = ""


def read_check(path: Path, level: Level = Level.ERROR) -> QueryCheck:
    """It is named after its file."""
    return parse_check(path.read_bytes(), str(path), level)


def parse_check(data: bytes, source: str, level: Level = Level.ERROR) -> QueryCheck:
    with _blaming(source):
        query = read_query(as_utf8(data, source, []).decode(errors="replace"))
        if query.form != "SELECT":
            raise InputError("a check is a SELECT query, best of ?entity ?property ?value.")
    return QueryCheck(Path(source).stem, level, query, source)


def query_rows(checks: Sequence[QueryCheck], ontologies: Sequence[owl.Ontology], bounds: Bounds) -> Iterator[Row]:
    """Over what is stated."""
    index = Index()
    for number, ontology in enumerate(ontologies if checks else ()):
        index.add(n_triples(ontology, str(number), f"{{}}_of_document_{number}".format))
    for check in checks:
        with _blaming(check.source):
            table = index.table(check.query, bounds)
        yield from table_rows(check.name, table)


def table_rows(rule: str, table: Table) -> Iterator[Row]:
    """Columns with other names than ROBOT's fill the places that are left, in their order."""
    spare = iter([name for name in table.columns if name not in _COLUMNS])
    names = [name if name in table.columns else next(spare, "") for name in _COLUMNS]
    for row in table.rows:
        subject, prop, value = map(dict(zip(table.columns, row, strict=True)).get, names)
        yield Row(_text(prop), _value(value), _text(subject), rule=rule, term=_text(subject))


def _text(node: ResultValue | None) -> str:
    return "" if node is None else "blank node" if node.kind == "blank" else node.value


def _value(node: ResultValue | None) -> owl.Value | None:
    if node is None:
        return None
    return owl.IRI(node.value) if node.kind == "iri" else owl.Literal.tagged(_text(node), node.language)


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, source=source, line=error.line, column=error.column) from None
