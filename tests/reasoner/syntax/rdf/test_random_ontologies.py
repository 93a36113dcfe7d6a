"""Random ontologies through each RDF syntax and back."""

import random
from itertools import pairwise

import pytest
from msgspec.structs import replace

from reasoner import owl, syntax
from reasoner.syntax import Format
from tests.generators.random_ontologies import canonical, random_ontology
from tests.support.rdf import SYNTAXES, exported

EQUATIONS = (owl.EquivalentClasses, owl.EquivalentObjectProperties, owl.EquivalentDataProperties, owl.SameIndividual)


def as_rdf_holds_it(ontology):
    """The standard mapping has one form for each of these, and none for a plain copy of an annotated axiom."""
    axioms = []
    for axiom in ontology.axioms:
        if isinstance(axiom, EQUATIONS):
            axioms += [replace(axiom, operands=pair) for pair in pairwise(axiom.operands)]
        elif isinstance(axiom, owl.ObjectPropertyAssertion) and isinstance(axiom.property, owl.ObjectInverseOf):
            axioms.append(replace(axiom, property=axiom.property.property, source=axiom.target, target=axiom.source))
        else:
            axioms.append(axiom)
    return replace(ontology, axioms=axioms)


def essence(ontology):
    annotated = {owl.identity(owl.without_annotations(axiom)) for axiom in ontology.axioms if axiom.annotations}
    axioms = [axiom for axiom in ontology.axioms if axiom.annotations or owl.identity(axiom) not in annotated]
    triples = [triple for triple in ontology.triples if not syntax.rdf.is_spelling(triple)]
    triples = [triple for triple in triples if triple.object != owl.IRI(owl.vocabulary.OWL + "Ontology")]
    return canonical(replace(ontology, axioms=axioms, triples=triples))


@pytest.mark.parametrize("format", SYNTAXES)
def test_axioms_come_back(format):
    compared = 0
    for seed in range(40):
        ontology = random_ontology(seed)
        again = syntax.read_bytes(syntax.write(ontology, format), "no ending")
        assert again.format is format
        if not syntax.losses(ontology, format):
            compared += 1
            assert essence(again.ontology) == essence(as_rdf_holds_it(ontology)), seed
    assert compared >= 5


def test_every_syntax_says_the_same():
    for seed in range(10):
        ontology = random_ontology(seed, 15)
        expected = exported(ontology)
        for format in (Format.TURTLE, Format.JSON_LD):
            assert exported(ontology, format) == expected, seed


@pytest.mark.parametrize("format", SYNTAXES)
def test_the_order_of_axioms_makes_no_difference(format):
    for seed in range(15):
        ontology = random_ontology(seed)
        shuffled = random.Random(seed).sample(ontology.axioms, len(ontology.axioms))
        other = replace(
            ontology, axioms=shuffled, annotations=ontology.annotations[::-1], imports=ontology.imports[::-1]
        )
        assert syntax.write(other, format) == syntax.write(ontology, format), seed


@pytest.mark.parametrize("format", SYNTAXES)
def test_whatever_the_values_hold_the_file_can_be_read(format):
    for seed in range(30):
        assert syntax.read_bytes(syntax.write(random_ontology(seed, wild=True), format), "wild").ontology.axioms
