"""Random ontologies through each format and back, and damaged files through each reader."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import Format
from tests.generators.random_ontologies import canonical, random_ontology
from tests.support.damage import mutations
from tests.support.layouts import ONTOLOGY_FORMATS

LISTS_OF_EQUALS = (
    owl.EquivalentClasses,
    owl.EquivalentObjectProperties,
    owl.EquivalentDataProperties,
    owl.SameIndividual,
)
PIECES = [
    "(",
    ")",
    "<",
    ">",
    '"',
    "'",
    "\\",
    "\n",
    "{",
    "}",
    "[",
    "]",
    ",",
    ":",
    "_:",
    "^^",
    "@",
    "#",
    "&",
    "\x00",
    "9" * 5000,
]


def through(ontology, form):
    document = syntax.read_bytes(syntax.write(ontology, form), "file.owl")
    assert document.format == form.without_graphs
    return document.ontology


def as_triples_hold_it(ontology):
    """The W3C mapping writes a list of equals as pairs, and an axiom's triple is there with annotations or without."""
    axioms = []
    for axiom in ontology.axioms:
        is_list = isinstance(axiom, LISTS_OF_EQUALS)
        axioms += [replace(axiom, operands=pair) for pair in pairwise(axiom.operands)] if is_list else [axiom]
    axioms = [owl.rewrite(axiom, without_inverse_in_fact) for axiom in axioms]
    annotated = {owl.identity(owl.without_annotations(axiom)) for axiom in axioms if axiom.annotations}
    return replace(ontology, axioms=[axiom for axiom in axioms if owl.identity(axiom) not in annotated])


def without_inverse_in_fact(value):
    if isinstance(value, owl.ObjectPropertyAssertion) and isinstance(value.property, owl.ObjectInverseOf):
        return replace(value, property=value.property.property, source=value.target, target=value.source)
    return value


def parts(ontology):
    """The whole, and each axiom alone with the declarations, so that one loss doesn't excuse the rest."""
    yield ontology
    for axiom in ontology.axioms:
        if axiom.annotations or not isinstance(axiom, owl.Declaration):
            iris = {
                *owl.mentioned_iris(axiom),
                *(part.datatype for part in owl.walk(axiom) if isinstance(part, owl.Literal)),
            }
            declarations = [a for a in ontology.axioms if isinstance(a, owl.Declaration) and a.entity.iri in iris]
            yield replace(ontology, annotations=[], axioms=list(dict.fromkeys([*declarations, axiom])))


@pytest.mark.parametrize("form", ONTOLOGY_FORMATS)
def test_what_is_not_named_as_lost_comes_back(form):
    whole = tried = 0
    for seed in range(6):
        for ontology in parts(random_ontology(seed)):
            tried += 1
            back = through(ontology, form)
            if not syntax.losses(ontology, form):
                whole += 1
                if form.is_rdf:
                    back, ontology = as_triples_hold_it(back), as_triples_hold_it(ontology)
                assert canonical(back) == canonical(ontology), syntax.write(ontology, form).decode()
    # OBO and OBO Graphs hold little of OWL; their own tests use ontologies that they can hold.
    assert form in (Format.OBO, Format.OBO_GRAPHS) or whole > 0.7 * tried


@pytest.mark.parametrize("form", ONTOLOGY_FORMATS)
@pytest.mark.parametrize("seed", range(6))
def test_anything_can_be_written_and_read_again(seed, form):
    ontology = random_ontology(seed, wild=True)
    back = through(ontology, form)
    # Triples don't say which kind of an undeclared or ambiguous term an axiom means.
    assert back.axioms
    assert form.is_rdf or syntax.losses(ontology, form) or canonical(back) == canonical(ontology)


@pytest.mark.parametrize("form", ONTOLOGY_FORMATS)
def test_the_order_of_axioms_does_not_reach_the_file(form):
    ontology = random_ontology(1)
    assert syntax.write(replace(ontology, axioms=ontology.axioms[::-1]), form) == syntax.write(ontology, form)


@pytest.mark.parametrize("form", ONTOLOGY_FORMATS)
def test_a_damaged_file_is_read_or_refused(form):
    refused = 0
    for damaged in mutations(syntax.write(random_ontology(2, 15), form).decode(), PIECES, 100):
        try:
            syntax.read_bytes(damaged.encode(), "damaged.owl")
        except InputError as error:
            refused += 1
            assert error.source == "damaged.owl"
    assert refused
