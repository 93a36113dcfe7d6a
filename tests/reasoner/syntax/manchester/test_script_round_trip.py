"""Opening a page and saving it unchanged gives exactly the same values."""

import pytest

from reasoner import owl
from reasoner.syntax.manchester import read_script, read_statement, render_text, write_script
from reasoner.syntax.names import OntologyNames
from tests.generators.random_ontologies import random_ontology


def pages(ontology):
    """Each axiom is put on the page of every term that it names, which is more than a wiki does."""
    found = {}
    for axiom in ontology.axioms:
        blanks = ["_:" + part.node_id for part in owl.walk(axiom) if isinstance(part, owl.AnonymousIndividual)]
        for subject in dict.fromkeys([*owl.mentioned_iris(axiom), *blanks]):
            found.setdefault(subject, owl.Ontology(triples=ontology.triples)).axioms.append(axiom)
    return {**found, None: ontology}


@pytest.mark.parametrize("wild", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_every_page_reads_back_exactly(seed, wild):
    ontology = random_ontology(seed, wild=wild)
    # A page may use terms that the package doesn't know, or knows as something else.
    names = OntologyNames([ontology, owl.Ontology(), random_ontology(seed + 1, wild=wild)][seed % 3])
    for subject, content in pages(ontology).items():
        script = write_script(subject, content, names)
        as_a_browser_sends_it = script.encode().decode().replace("\n", "\r\n")
        assert read_script(as_a_browser_sends_it, subject, names, content).content == content, script


@pytest.mark.parametrize("seed", range(12))
def test_ordinary_axioms_need_no_functional_syntax(seed):
    ontology = random_ontology(seed)
    names = OntologyNames(ontology)
    for subject, content in pages(ontology).items():
        assert "\nAxiom: " not in write_script(subject, content, names)


@pytest.mark.parametrize("seed", range(12))
def test_a_rendered_axiom_is_a_statement(seed):
    ontology = random_ontology(seed, 60)
    ontology.axioms = [
        axiom for axiom in ontology.axioms if not isinstance(axiom, owl.AnnotationAssertion | owl.DLSafeRule)
    ]
    names = OntologyNames(ontology)
    for axiom in ontology.axioms:
        if names.describe(owl.mentioned_iris(axiom)).keys() == set(owl.mentioned_iris(axiom)):
            assert read_statement(render_text(axiom, names), names) == owl.without_annotations(axiom)
