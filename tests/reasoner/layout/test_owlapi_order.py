"""Each list here is in the order in which the OWL API 5.1.9 writes it."""

import random

import pytest

from reasoner import owl, syntax
from reasoner.layout.owlapi_order import owner, shown_label, sort_key, split_iri, with_sorted_operands


def axioms(text):
    return syntax.read_bytes(f"Prefix(:=<http://e.org/>) Ontology({text})".encode(), "o.ofn").ontology.axioms


@pytest.mark.parametrize(
    "text",
    [
        """Declaration(Class(:Z)) Declaration(Class(:a)) Declaration(Class(<http://e.org/A#a>))
        Declaration(ObjectProperty(:p)) Declaration(DataProperty(:d)) Declaration(NamedIndividual(:A))
        Declaration(AnnotationProperty(:A)) Declaration(Datatype(:A))""",
        """EquivalentClasses(:Z :A) SubClassOf(:A :B) SubClassOf(Annotation(:n "x") :A :B) SubClassOf(:A :C)
        SubClassOf(:A ObjectSomeValuesFrom(:p :Z)) SubClassOf(:A ObjectAllValuesFrom(:p :B))
        SubClassOf(:A ObjectMinCardinality(9 :p)) SubClassOf(:A ObjectMinCardinality(10 :p))
        SubClassOf(:A ObjectMinCardinality(1 :q)) DisjointClasses(:A :B)""",
        """AnnotationAssertion(:n :A :Z) AnnotationAssertion(:n :A "z"@en) AnnotationAssertion(:n :A "Z")
        AnnotationAssertion(:n :A "a") AnnotationAssertion(:n :A "\U0001f600") AnnotationAssertion(:n :A "\uff21")
        AnnotationAssertion(:m :B "a")""",
        """ClassAssertion(:Z :a) ClassAssertion(:A :b)
        ObjectPropertyAssertion(:q :a :b) ObjectPropertyAssertion(:p :b :a)
        SubObjectPropertyOf(:z :p) TransitiveObjectProperty(:p) SubObjectPropertyOf(ObjectPropertyChain(:p :q) :p)""",
    ],
)
def test_axioms_sort_by_type_and_then_by_their_parts(text):
    expected = axioms(text)
    assert sorted(random.Random(1).sample(expected, len(expected)), key=sort_key) == expected


def test_a_namespace_ends_where_a_name_in_xml_begins():
    assert split_iri("http://e.org/CL_01") == ("http://e.org/", "CL_01")
    assert split_iri("http://e.org/2D-a") == ("http://e.org/2", "D-a")
    assert split_iri("http://e.org/123") == ("http://e.org/123", "")


def test_sets_are_sorted_and_chains_are_not():
    given, expected, chain = axioms(
        """EquivalentClasses(Annotation(:n "b") Annotation(:n "a") ObjectUnionOf(:C :B) :Z)
        EquivalentClasses(Annotation(:n "a") Annotation(:n "b") :Z ObjectUnionOf(:B :C))
        SubObjectPropertyOf(ObjectPropertyChain(:q :p) :p)"""
    )
    assert (with_sorted_operands(given), with_sorted_operands(chain)) == (expected, chain)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("SubClassOf(:B :A)", "B"),
        ("EquivalentClasses(:B :A)", "A"),
        ("InverseObjectProperties(:q :p)", "p"),
        ("ObjectPropertyAssertion(:p :b :a)", "b"),
        ("SubClassOf(ObjectComplementOf(:B) :A)", None),
        ("DisjointClasses(:A :B :C)", None),
        ("SubObjectPropertyOf(ObjectPropertyChain(:q :p) :p)", None),
    ],
)
def test_an_axiom_stands_under_the_first_entity_that_it_describes(text, name):
    found = owner(*axioms(text))
    assert (found and found.iri.removeprefix("http://e.org/")) == name


def test_the_first_label_is_shown():
    assert shown_label([owl.Literal.tagged("b", "en"), owl.Literal.tagged("a", "pt")]) == "a"
    assert shown_label([]) is None
