"""Queries over a few axioms, in this process."""

from reasoner import Reasoner, owl, syntax
from reasoner.sparql import Index, n_triples, read_query
from reasoner.sparql.goals import Regime
from reasoner.sparql.inferring import Indexed, add_inferences
from reasoner.sparql.planning import plan_for

PREFIXES = {"": "urn:t:"}
HEAD = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in read_query("ASK {}", PREFIXES).prefixes.items())


def ontology_of(text):
    """Functional syntax, or Turtle if it ends with a full stop."""
    if text.rstrip().endswith("."):
        return syntax.read_bytes((HEAD + text).encode(), "case.ttl").ontology
    return syntax.read_bytes(f"Prefix(:=<urn:t:>) Ontology({text})".encode(), "case.ofn").ontology


def prepared(ontology, text, regime=None, limits=None):
    """An index, the query to put to it, and the reasons why rows may be missing."""
    ontology = ontology_of(ontology) if isinstance(ontology, str) else ontology
    index, query = Index(), read_query(text, PREFIXES)
    index.add(n_triples(ontology))
    if regime is None:
        return index, query, []
    reasoner = Reasoner(ontology.axioms)
    plan = plan_for(query, Regime(regime), Indexed(index, reasoner))
    found = add_inferences(index, reasoner, plan, limits=limits)
    assert found.holds
    return index, plan.query, [*plan.warnings, *(gap.reason for gap in found.gaps)]


def cell(node):
    if node is None or node.kind == "blank":
        return "_" if node else "-"
    if node.kind == "iri":
        return node.value.removeprefix("urn:t:").rpartition("#")[2]
    return node.value + ("" if node.datatype == owl.vocabulary.XSD_STRING else f"^{node.datatype.rpartition('#')[2]}")


def run(ontology, text, regime=None):
    """The rows in short, as they come if the query orders them, and the warnings."""
    index, query, warnings = prepared(ontology, text, regime)
    rows = [" ".join(map(cell, row)) for row in index.table(query).rows]
    return rows if "ORDER BY" in text else sorted(rows), warnings


def rows(ontology, text, regime=None):
    found, warnings = run(ontology, text, regime)
    assert not warnings
    return found
