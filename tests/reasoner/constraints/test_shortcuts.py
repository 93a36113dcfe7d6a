"""Each shortcut that knows of cardinalities must know that a constraint can limit a count too."""

import pytest

from reasoner import Answer, Limits, Reasoner, owl, syntax
from reasoner.rules.horn.patterns import QueryPattern
from reasoner.rules.materialisation import Materialisation
from tests.support.wiki import document, iri

DECLARED = "Declaration(ObjectProperty(:r)) Declaration(DataProperty(:d))"


def axioms_of(text, formula=None):
    constraint = f'AnnotationAssertion(wikint:constraint :K "{formula}")' if formula else ""
    return list(syntax.load_bytes({"t.ofn": document("t", f"{DECLARED} {constraint} {text}")}).axioms())


def term(name):
    return owl.Class(iri(f"t:{name}"))


@pytest.mark.parametrize(
    ("formula", "more", "statement", "answer"),
    [
        ("count(r) <= 5", "", "SubClassOf(:K ObjectMaxCardinality(5 :r))", Answer.YES),
        ("count(r) <= 5", "", "SubClassOf(:K ObjectMaxCardinality(4 :r))", Answer.UNKNOWN),
        ("count(r) <= 5", "", "SubClassOf(:K ObjectMaxCardinality(9000 :r))", Answer.YES),
        ("count(r) <= 5", "", "SubClassOf(:K ObjectMinCardinality(6 :r :B))", Answer.NO),
        ("count(r) <= 5", "SubObjectPropertyOf(:s :r)", "SubClassOf(:K ObjectMaxCardinality(5 :s))", Answer.YES),
        ("count(inverse r) < 3", "InverseObjectProperties(:s :r)", "SubClassOf(:K ObjectMaxCardinality(2 :s))", "yes"),
        ("count(r) >= 3", "", "SubClassOf(ObjectMinCardinality(3 :r) :K)", Answer.YES),
        ("count(d) <= 2", "", "SubClassOf(:K DataMaxCardinality(2 :d))", Answer.YES),
    ],
)
def test_several_neighbours_are_not_taken_for_one(formula, more, statement, answer):
    verdict = Reasoner(axioms_of(more, formula)).ask(axioms_of(statement)[-1])
    assert (verdict.answer, verdict.complete) == (answer, True)


def test_a_link_to_an_individual_adds_to_its_count():
    text = """
        ClassAssertion(:K :a) ObjectPropertyAssertion(:r :b :a) ClassAssertion(:B :b)
        SubClassOf(:A ObjectHasValue(:r :a))
    """
    found = Reasoner(axioms_of(text, "count(inverse r) = 1")).classify()
    assert found.complete and term("B") in found.ancestors[term("A")]


def test_a_refused_bound_counts_though_no_constraint_asked_for_it():
    text = 'FunctionalDataProperty(:d) DataPropertyAssertion(:d :a "0"^^xsd:integer)'
    found = Reasoner(axioms_of(text, "count(d) <= 1")).realise()
    assert found.complete and list(found.types.values()) == [{term("K")}]


def test_materialisation_says_that_a_count_may_make_individuals_the_same():
    text = """
        ClassAssertion(:K :a) ObjectPropertyAssertion(:r :a :b) ObjectPropertyAssertion(:r :a :c) ClassAssertion(:B :b)
    """
    axioms, members = axioms_of(text, "count(r) <= 1"), QueryPattern.members_of(term("B"))
    assert term("B") in Reasoner(axioms).realise().types[owl.NamedIndividual(iri("t:c"))]
    facts = Materialisation()
    facts.change([*axioms, members])
    assert facts.gaps_for(members)


@pytest.mark.parametrize(
    ("formula", "is_consistent"),
    [("count(inverse r) >= 2", True), ("count(r) + count(inverse r) > 2", True), ("count(inverse r) < 4", False)],
)
def test_an_individual_may_have_neighbours_without_end(formula, is_consistent):
    text = """
        SubClassOf(:A ObjectSomeValuesFrom(:next :A)) InverseFunctionalObjectProperty(:next)
        ClassAssertion(ObjectIntersectionOf(:A ObjectAllValuesFrom(ObjectInverseOf(:next) owl:Nothing)) :first)
        SubClassOf(:A ObjectHasValue(:r :a)) ClassAssertion(:K :a)
    """
    found = Reasoner(axioms_of(text, formula)).consistent(limits=Limits(20))
    assert (found.holds, found.complete) == (is_consistent, True)
