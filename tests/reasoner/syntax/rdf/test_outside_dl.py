"""Files that are slightly outside OWL 2 DL. Where the OWL API 5.1 makes a reading, it is this one or a part of it."""

import pytest
from msgspec.structs import replace

from reasoner import owl, syntax
from reasoner.syntax.rdf import read_triple, settle, unread_logic, write_triple
from tests.support.layouts import ONTOLOGY_FORMATS
from tests.support.rdf import SYNTAXES, exported, from_functional, from_turtle, graph, turtle

DECLARED = from_turtle(":p a owl:ObjectProperty . :d a owl:DatatypeProperty . :B a owl:Class .").declared()
TWO, FOUR = (f"'{count}'^^xsd:nonNegativeInteger" for count in (2, 4))
BETWEEN = f"[a owl:Restriction; owl:onProperty :p; owl:minCardinality {TWO}; owl:maxCardinality {FOUR}]"
BOTH = "ObjectIntersectionOf(ObjectMinCardinality(2 :p) ObjectMaxCardinality(4 :p))"
HALF = "[a owl:Restriction; owl:onProperty :p]"
RESTRICTIONS = {
    ":p; owl:someValuesFrom xsd:int": "ObjectSomeValuesFrom(:p xsd:int)",
    ":d; owl:allValuesFrom :B": "ObjectAllValuesFrom(:d :B)",
    ":d; owl:someValuesFrom [a owl:Class; owl:complementOf :B]": "ObjectSomeValuesFrom(:d ObjectComplementOf(:B))",
    ":p; owl:someValuesFrom [a rdfs:Datatype; owl:oneOf ('a')]": 'DataSomeValuesFrom(:p DataOneOf("a"))',
    ":p; owl:hasValue 'a'": 'DataHasValue(:p "a")',
    ":d; owl:hasValue :i": "ObjectHasValue(:d :i)",
    f":p; owl:minQualifiedCardinality {TWO}; owl:onDataRange xsd:int": "DataMinCardinality(2 :p xsd:int)",
    f":d; owl:minQualifiedCardinality {TWO}; owl:onClass :B": "ObjectMinCardinality(2 :d :B)",
    ":p; owl:someValuesFrom :B; owl:onClass :C": "ObjectSomeValuesFrom(:p :B)",
    ":p; owl:someValuesFrom :B, :C": "ObjectIntersectionOf(ObjectSomeValuesFrom(:p :B) ObjectSomeValuesFrom(:p :C))",
    ":p, :q; owl:allValuesFrom :B": "ObjectIntersectionOf(ObjectAllValuesFrom(:p :B) ObjectAllValuesFrom(:q :B))",
    f":p; owl:onClass :B; owl:minQualifiedCardinality {TWO}; owl:maxQualifiedCardinality {FOUR}": (
        "ObjectIntersectionOf(ObjectMinCardinality(2 :p :B) ObjectMaxCardinality(4 :p :B))"
    ),
    f":p; owl:someValuesFrom {BETWEEN}; owl:cardinality {TWO}": (
        f"ObjectIntersectionOf(ObjectSomeValuesFrom(:p {BOTH}) ObjectExactCardinality(2 :p))"
    ),
}
WHOLE = {
    **{
        f":A rdfs:subClassOf [a owl:Restriction; owl:onProperty {body}] .": f"SubClassOf(:A {expression})"
        for body, expression in RESTRICTIONS.items()
    },
    f":A owl:equivalentClass [a owl:Class; owl:unionOf (:B {BETWEEN})] .": (
        f"EquivalentClasses(:A ObjectUnionOf(:B {BOTH}))"
    ),
    f":i a {BETWEEN} .": f"ClassAssertion({BOTH} :i)",
    ":i :p 'a' .": 'DataPropertyAssertion(:p :i "a")',
}
IN_PART = {
    ":d a owl:InverseFunctionalProperty .": "InverseFunctionalObjectProperty(:d)",
    ":d rdfs:subPropertyOf :p .": "SubObjectPropertyOf(:d :p)",
    ":p rdfs:subPropertyOf :d .": "SubDataPropertyOf(:p :d)",
    ":d owl:equivalentProperty :p .": "EquivalentDataProperties(:d :p)",
    ":d owl:inverseOf :p .": "InverseObjectProperties(:d :p)",
    ":d rdfs:range :B .": "ObjectPropertyRange(:d :B)",
    ":p rdfs:range xsd:int .": "ObjectPropertyRange(:p xsd:int)",
    f":A owl:intersectionOf (:B {HALF} {BETWEEN}) .": f"SubClassOf(:A :B) SubClassOf(:A {BOTH})",
    f":A owl:equivalentClass [owl:intersectionOf (:B :C {HALF})]; rdfs:subClassOf :C .": (
        "SubClassOf(:A :B) SubClassOf(:A :C)"
    ),
}


def read(body):
    return from_turtle(body, declared=DECLARED)


@pytest.mark.parametrize(("body", "axioms"), (WHOLE | IN_PART).items())
def test_it_is_read_with_a_note_and_exported_as_it_came(body, axioms):
    ontology, notes = read(body).ontology, read(body).notes
    assert set(map(owl.identity, ontology.axioms)) == set(map(owl.identity, from_functional(axioms).axioms))
    assert any(note.startswith("Outside OWL 2 DL") for note in notes)
    assert bool(unread_logic(ontology.triples)) == (body in IN_PART)
    stored = replace(ontology, triples=[read_triple(write_triple(triple)) for triple in ontology.triples])
    for format in SYNTAXES:
        assert exported(stored, format) == graph(turtle(body))
    assert exported(settle(stored, DECLARED)) == graph(turtle(body))


def test_nothing_is_left_of_a_node_of_two_restrictions_once_its_axiom_is_deleted():
    assert exported(replace(read(f":A rdfs:subClassOf {BETWEEN} .").ontology, axioms=[])) == set()


def test_the_sound_part_is_exported_once_the_broken_definition_is_deleted():
    ontology = read(f":A owl:intersectionOf (:B {HALF}) .").ontology
    spellings = list(filter(syntax.rdf.is_spelling, ontology.triples))
    assert exported(replace(ontology, triples=spellings)) == graph(turtle(":A rdfs:subClassOf :B ."))


@pytest.mark.parametrize(
    ("body", "meant", "is_logic"),
    [
        (":A rdfs:subclassOf :B .", "rdfs:subClassOf", True),
        (":A rdf:subClassOf :B .", "rdfs:subClassOf", True),
        (":A rdfs:equivalentClass :B .", "owl:equivalentClass", True),
        (":p rdfs:domian :B .", "rdfs:domain", True),
        (":i rdfs:type :B .", "rdf:type", True),
        (":p a owl:FunctionalObjectProperty .", "owl:FunctionalProperty", True),
        (":A rdfs:lable 'a' .", "rdfs:label", False),
        (":A a owl:class .", "owl:Class", False),
        (":A rdfs:subClassOf owl:thing .", "owl:Thing", False),
        (":i :d '1'^^xsd:Integer .", "xsd:integer", False),
        (":d rdfs:range xsd:datetime .", "xsd:dateTime", False),
        (":A <https://www.w3.org/2000/01/rdf-schema#subClassOf> :B .", "rdfs:subClassOf", False),
        (":A a <http://www.w3.org/2002/07/owlClass> .", "owl:Class", False),
    ],
)
def test_a_misspelt_name_is_noted_with_the_right_one(body, meant, is_logic):
    document = read(body)
    assert any(note.endswith(f"it may stand for {meant}.") for note in document.notes)
    assert bool(unread_logic(document.ontology.triples)) == is_logic


@pytest.mark.parametrize("format", ONTOLOGY_FORMATS)
def test_so_it_is_in_every_format(format):
    ontology = from_functional(
        'AnnotationAssertion(rdfs:lable :A "see rdfs:coment") AnnotationAssertion(rdfs:label :A "a")'
    )
    notes = syntax.read_bytes(syntax.write(ontology, format), f"a{format.ending}").notes
    assert [note for note in notes if "of RDF or OWL" in note] == [
        "rdfs:lable is not in the vocabulary of RDF or OWL: it may stand for rdfs:label."
    ]
