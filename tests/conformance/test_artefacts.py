"""PLANA's release files, made from its sources, against those that ROBOT made of them."""

import io

import fastobo
import pronto
import pytest

from reasoner import Reasoner, owl, syntax
from reasoner.artefacts import USUAL_ARTEFACTS, Artefact, artefacts_of, release_file
from reasoner.artefacts.edges import relaxed, step_of
from reasoner.syntax import Format

pytestmark = [
    pytest.mark.conformance,
    pytest.mark.filterwarnings("ignore:cannot process|source document contains|unsound"),
]


def logic(ontology):
    return {owl.without_annotations(axiom) for axiom in ontology.axioms if isinstance(axiom, owl.LogicalAxiom)}


def said_of_own_terms(ontology):
    said = (axiom for axiom in ontology.axioms if isinstance(axiom, owl.AnnotationAssertion))
    return {(each.subject, each.property, each.value) for each in said if "/PLANA_" in each.subject.iri}


def test_plana(corpus):
    project = corpus / "projects" / "plana"
    closure = syntax.load(project / "src/ontology/plana-edit.owl")
    artefacts = artefacts_of(closure, "2023-03-13")
    assert artefacts.notes == []
    for artefact in USUAL_ARTEFACTS:
        ours, theirs = artefacts.ontology(artefact), syntax.read(project / f"released/plana-{artefact}.owl").ontology
        assert (ours.iri, ours.version_iri) == (theirs.iri, theirs.version_iri)
        assert said_of_own_terms(theirs) <= said_of_own_terms(ours)
        # The published base is from before the ODK reduced it, so much of it follows from ours and isn't stated.
        missing = {axiom for axiom in logic(theirs) - logic(ours) if getattr(axiom, "sup", None) != owl.THING}
        if artefact is Artefact.SIMPLE:
            assert set(relaxed(missing)) <= logic(ours)
            assert len(logic(ours) - logic(theirs)) < len(logic(theirs)) / 40
        support = [axiom for axiom in closure.axioms() if isinstance(axiom, owl.TransitiveObjectProperty)]
        missing = {axiom for axiom in missing if isinstance(axiom, owl.SubClassOf)}
        assert Reasoner([*logic(ours), *support]).entails(missing).holds
        content = release_file(ours, Format.OBO, [])
        assert b"owl-axioms" not in content
        assert len(fastobo.loads(content.decode())) == len(pronto.Ontology(io.BytesIO(content), encoding="utf-8")) > 646
    told = set(map(owl.without_annotations, closure.axioms()))
    added = {axiom for each in USUAL_ARTEFACTS for axiom in logic(artefacts.ontology(each)) - told if step_of(axiom)}
    assert Reasoner.from_closure(closure).entails(added).holds
