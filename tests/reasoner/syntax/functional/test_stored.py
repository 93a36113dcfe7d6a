import pytest

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.functional import read_annotation, read_axiom, write_annotation, write_axiom
from tests.generators.random_ontologies import TEXTS, WILD_IRIS, WILD_TEXTS, random_ontology

NOTE = owl.AnnotationProperty("urn:note")


def test_the_stored_form_is_functional_syntax_with_full_iris():
    note = owl.Annotation(NOTE, owl.Literal.tagged('a "b"\nc', "en"))
    axiom = owl.SubClassOf(
        owl.Class("urn:A"), owl.ObjectMinCardinality(2, owl.ObjectProperty("urn:r")), annotations=(note,)
    )
    assert write_axiom(axiom) == (
        r'SubClassOf(Annotation(<urn:note> "a \"b\"\nc"@en) <urn:A> ObjectMinCardinality(2 <urn:r>))'
    )


@pytest.mark.parametrize("seed", range(20))
def test_any_axiom_comes_back_exactly(seed):
    ontology = random_ontology(seed, 100, wild=True)
    assert [read_axiom(write_axiom(axiom)) for axiom in ontology.axioms] == ontology.axioms
    assert [read_annotation(write_annotation(note)) for note in ontology.annotations] == ontology.annotations


def test_any_text_anywhere_makes_one_line_that_a_database_takes():
    for text in [*TEXTS, *WILD_TEXTS, *WILD_IRIS, "\ud800", "\ud83e\uddec"]:
        values = [owl.Literal(text), owl.Literal("", text), owl.Literal.tagged("", text), owl.IRI(text)]
        for value in [*values, owl.AnonymousIndividual(text)]:
            axiom = owl.AnnotationAssertion(owl.AnnotationProperty(text), owl.IRI("urn:a"), value)
            line = write_axiom(axiom)
            assert line.splitlines() == [line]
            assert b"\0" not in line.encode()
            assert read_axiom(line) == axiom


def test_a_line_holds_one_axiom():
    with pytest.raises(InputError, match="column 23: expected nothing more"):
        read_axiom("SubClassOf(<u:a> <u:b>)SubClassOf(<u:a> <u:b>)".replace("<u:b>", "<ub>", 1))
