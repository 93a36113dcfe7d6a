"""The W3C's tests for RDF/XML, Turtle and N-Triples, through the front door and back out. There is no exception."""

from collections import defaultdict

import pyoxigraph as ox
import pytest

from reasoner import syntax
from reasoner.errors import InputError
from tests.support.rdf import exported, graph

pytestmark = pytest.mark.conformance


def manifest(folder):
    entries = defaultdict(dict)
    base = f"https://w3c.github.io/rdf-tests/rdf/rdf11/{folder.name}/"
    for quad in ox.parse(path=folder / "manifest.ttl", base_iri=base + "manifest.ttl"):
        entries[quad.subject][quad.predicate.value.rpartition("#")[2]] = quad.object.value
    for entry in entries.values():
        if "action" in entry:
            result = entry.get("result", "").removeprefix(base)
            yield entry["action"].removeprefix(base), entry["action"], "Negative" in entry["type"], result


def passes(folder, name, base, is_negative, result):
    try:
        document = syntax.read_bytes((folder / name).read_bytes(), name, base=base)
    except InputError:
        return is_negative
    if is_negative:
        # A guess about a property's kind says nothing of the fault.
        return any(not note.startswith("Properties without") for note in document.notes)
    expected = graph((folder / (result or name)).read_bytes(), base=base)
    return exported(document.ontology) == expected


@pytest.mark.parametrize(("suite", "size"), [("rdf-xml", 166), ("rdf-turtle", 313), ("rdf-n-triples", 70)])
def test_positive_files_read_right_and_negative_ones_are_refused_or_noted(corpus, suite, size):
    folder = corpus / "w3c-rdf" / suite
    cases = list(manifest(folder))
    assert [case[0] for case in cases if not passes(folder, *case)] == []
    assert len(cases) == size
