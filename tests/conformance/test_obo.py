import gzip

import pytest

from reasoner import owl
from reasoner.syntax import obo

pytestmark = pytest.mark.conformance


@pytest.mark.parametrize("name", ["hp.obo.gz", "uberon.obo"])
def test_published_files_come_back_exactly(corpus, name):
    data = (corpus / "ontologies" / name).read_bytes()
    text = (gzip.decompress(data) if name.endswith(".gz") else data).decode()
    ontology = obo.read(text, notes=[])
    assert obo.losses(ontology) == []
    quick = obo.read(text, notes=[], logical_only=True)
    assert logic(quick) == logic(ontology)


def logic(ontology):
    return {axiom for axiom in ontology.axioms if isinstance(axiom, owl.LogicalAxiom)}
