"""The W3C's cases for SPARQL under OWL's direct semantics."""

import json
from collections import Counter

import pyoxigraph as ox
import pytest

from reasoner import syntax
from reasoner.sparql import ResultFormat
from tests.support.sparql import prepared

pytestmark = pytest.mark.conformance


def solutions(body):
    found = ox.parse_query_results(body, ox.QueryResultsFormat.XML)
    if isinstance(found, ox.QueryBoolean):
        return bool(found)
    cells = ([(str(name), row[name]) for name in found.variables if row[name] is not None] for row in found)
    return Counter(frozenset((name, type(term) is ox.BlankNode or term) for name, term in row) for row in cells)


def test_every_case_for_the_direct_semantics(corpus):
    folder = corpus / "w3c-entailment"
    cases = json.loads((folder / "manifest.json").read_text())
    assert len(cases) == 47
    for case in cases:
        ontology = syntax.read(folder / case["data"]).ontology
        index, query, _ = prepared(ontology, (folder / case["query"]).read_text(), "direct")
        expected = solutions((folder / case["result"]).read_bytes())
        assert solutions(index.serialised(query, ResultFormat.XML)) == expected, case["name"]
