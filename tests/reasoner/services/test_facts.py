import os
from itertools import permutations, product

import pytest

from reasoner import Limits, Reasoner, owl, syntax
from reasoner.datatypes import value_of
from tests.generators.consistent_cases import LIMITS, consistent_case, whole
from tests.generators.random_dl import NUMBERS, OTHER_LITERALS

SEEDS = range(int(os.environ.get("WIKINT_FACT_CASES", 45)))


def facts_of(text, **scope):
    document = f"Prefix(:=<urn:t:>) Prefix(swrlb:=<http://www.w3.org/2003/11/swrlb#>) Ontology({text})"
    return Reasoner(syntax.read_bytes(document.encode(), "case.ofn").ontology.axioms).facts(**scope)


def short(facts):
    return {" ".join(getattr(p, "iri", None) or p.lexical for p in _parts(f)).replace("urn:t:", "") for f in facts}


def _parts(fact):
    return [part for part in owl.walk(fact) if isinstance(part, owl.Entity | owl.Literal)]


def by_value(fact):
    return (fact.property, fact.source, value_of(fact.target)) if type(fact) is owl.DataPropertyAssertion else fact


@pytest.mark.parametrize("seed", SEEDS)
def test_the_facts_are_those_that_are_entailed_one_by_one(seed):
    made, axioms = consistent_case(seed, ranked=seed % 4 == 0)
    people, reasoner = made.individuals, Reasoner(axioms)
    found = whole(reasoner.facts(limits=LIMITS))
    asked = [
        *(owl.ObjectPropertyAssertion(*each) for each in product(made.roles, people, people)),
        *(owl.DataPropertyAssertion(*each) for each in product(made.attributes, people, NUMBERS + OTHER_LITERALS)),
        *map(owl.SameIndividual, permutations(people, 2)),
        *(fact for fact in found.strict | found.defaults),
    ]
    decisions = {fact: whole(reasoner.entails(fact, limits=LIMITS)) for fact in asked}
    for by_default, facts in ((False, found.strict), (True, found.defaults)):
        entailed = {fact for fact, each in decisions.items() if each.holds and each.by_default == by_default}
        assert set(map(by_value, facts)) == set(map(by_value, entailed))
    some = Reasoner(axioms).facts(about=people[:1], limits=LIMITS)
    assert some.stopped or some.strict == {fact for fact in found.strict if people[0] in _parts(fact)}


def test_a_link_that_takes_reasoning_by_cases():
    found = facts_of(
        "SubObjectPropertyOf(:brother :sibling) SubObjectPropertyOf(:sister :sibling) "
        "ClassAssertion(ObjectUnionOf(ObjectHasValue(:brother :b) ObjectHasValue(:sister :b)) :a)"
    )
    assert short(found.strict) == {"sibling a b"} and found.complete


def test_values_that_nothing_spells():
    between = 'DatatypeRestriction(xsd:int xsd:minExclusive "5"^^xsd:int xsd:maxExclusive "8"^^xsd:int)'
    assert short(facts_of(f"ClassAssertion(DataExactCardinality(2 :p {between}) :a)").strict) == {"p a 6", "p a 7"}


@pytest.mark.parametrize("by_cases", ["", "SubClassOf(:Hen ObjectUnionOf(:Red :White))"])
def test_a_value_is_spelled_as_in_the_axiom_that_gives_it(by_cases):
    found = facts_of(
        'DataPropertyAssertion(:price :hetty "2.00"^^xsd:decimal) SubDataPropertyOf(:price :cost) '
        f'SubClassOf(:Hen DataHasValue(:legs "2"^^xsd:int)) ClassAssertion(:Hen :hetty) {by_cases} '
        "DLSafeRule(Body(DataPropertyAtom(:legs Variable(:x) Variable(:n)) "
        'BuiltInAtom(swrlb:multiply Variable(:m) Variable(:n) "1"^^xsd:integer)) '
        "Head(DataPropertyAtom(:feet Variable(:x) Variable(:m))))"
    )
    spelled = {fact.property.iri[6:]: (fact.target.lexical, fact.target.datatype[33:]) for fact in found.strict}
    assert len(found.strict) == 4
    assert spelled == {
        "price": ("2.00", "decimal"),
        "cost": ("2.00", "decimal"),
        "legs": ("2", "int"),
        "feet": ("2", "integer"),
    }


def test_only_the_properties_asked_for():
    text = "InverseObjectProperties(:parent :child) ObjectPropertyAssertion(:parent :a :b) SameIndividual(:b :c)"
    assert short(facts_of(text, properties=["urn:t:child"]).strict) == {"child b a", "child c a"}


def test_a_limit_is_told():
    found = facts_of("ClassAssertion(ObjectUnionOf(:A :B) :a)", limits=Limits(seconds=0))
    assert found.stopped and not found.strict
