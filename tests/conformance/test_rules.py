"""RuleML's published examples."""

import pytest

from reasoner import syntax
from reasoner.errors import InputError
from reasoner.rules.materialisation import materialise

pytestmark = pytest.mark.conformance


def test_each_ruleml_example_is_read_or_refused_by_name(corpus):
    read = {}
    for path in sorted((corpus / "ruleml").rglob("*.ruleml")):
        try:
            read[path.stem] = syntax.read(path).ontology.axioms
        except InputError as error:
            assert error.cause.startswith("<") and error.line, path
    for name in ("own", "own_compact", "own_expanded"):
        triples = [
            (t.subject.iri, t.predicate.iri, getattr(t.object, "iri", "")) for t in materialise(read[name]).triples()
        ]
        assert ("Mary", "own", "XMLBible") in [tuple(iri.rpartition("#")[2] for iri in each) for each in triples]
    assert {"discount", "likes", "precious", "equivalent", "creator"} <= read.keys()
