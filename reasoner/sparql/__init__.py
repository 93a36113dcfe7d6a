"""Read-only SPARQL 1.1 over ontologies. pyoxigraph evaluates, in a process that can be stopped and has no network."""

from reasoner.sparql.evaluation import Bounds, ResultValue, Row, Table, is_iri
from reasoner.sparql.formats import ResultFormat
from reasoner.sparql.index import Index
from reasoner.sparql.queries import Query, read_query
from reasoner.sparql.triples import n_triples

__all__ = [
    "Bounds",
    "Index",
    "Query",
    "ResultFormat",
    "ResultValue",
    "Row",
    "Table",
    "is_iri",
    "n_triples",
    "read_query",
]
