from collections import Counter, defaultdict

import pytest

from reasoner import Reasoner, owl
from reasoner.counterexamples import definitions, find_countermodel, search, sketch
from reasoner.counterexamples.evaluation import ModelChecker
from reasoner.datatypes import value_of
from tests.generators.goals import QUICK_AND_LONG, goals_that, one, parse
from tests.generators.interpretations import Interpretation


def literally(model, axioms):
    """The model for the tests' own reading of the semantics."""
    values = {prop: {(thing, value_of(each)) for thing, each in pairs} for prop, pairs in model.values.items()}
    meaning = defaultdict(set, {**model.individuals, **model.classes, **model.links, **values})
    meaning |= datatypes(axioms)
    return Interpretation(set(range(model.size)), {value for pairs in values.values() for _, value in pairs}, meaning)


def datatypes(axioms):
    return {each.datatype: each.range for each in axioms if isinstance(each, owl.DatatypeDefinition)}


@pytest.mark.parametrize("seeds", QUICK_AND_LONG)
def test_every_counter_example_is_a_model_of_all_axioms_and_not_of_the_statement(seeds, monkeypatch):
    monkeypatch.setattr(search, "SECONDS_FOR_A_MODEL", 0.15)
    seen = Counter()
    for axioms, goal in goals_that(False, seeds, each=3):
        found = find_countermodel(Reasoner(axioms), goal) if goal else None
        if found and found.model:
            world, evaluator = literally(found.model, axioms), ModelChecker(found.model, datatypes(axioms))
            assert not world.satisfies(goal)
            # Outside the module, classes and properties are empty, and an individual may be anything.
            for who in (part for axiom in axioms for part in owl.walk(axiom) if isinstance(part, owl.Individual)):
                world.meaning.setdefault(who, found.model.individuals.setdefault(who, 0))
            for axiom in axioms:
                assert not isinstance(axiom, owl.LogicalAxiom) or world.satisfies(axiom), (axioms, goal, axiom)
            assert sketch(found).things
            for other, _ in zip(goals_near(axioms), range(10), strict=False):
                assert evaluator.holds(other) == world.satisfies(other), other
                seen[world.satisfies(other)] += 1
        if found:
            seen["found" if found.model else "none"] += 1
    assert seen["found"] > 1.5 * len(seeds)
    assert seen["none"] < seen["found"] / 8
    assert min(seen[True], seen[False]) > len(seeds)


def goals_near(axioms):
    parts = list({p: None for axiom in axioms for p in owl.walk(axiom) if isinstance(p, owl.ClassExpression)})
    return map(owl.SubClassOf, parts, parts[1:])


def test_what_follows_has_none():
    for axioms, goal in goals_that(True, range(12)):
        assert goal is None or find_countermodel(Reasoner(axioms), goal).model is None


def test_it_says_so_when_every_model_is_endless(monkeypatch):
    monkeypatch.setattr(search, "_FURTHER_THINGS", (0, 1, 2))
    axioms = parse("""SubClassOf(:Start ObjectMaxCardinality(0 ObjectInverseOf(:next))) SubClassOf(:Start :N)
        SubClassOf(:N ObjectSomeValuesFrom(:next :N)) InverseFunctionalObjectProperty(:next)""")
    found = find_countermodel(Reasoner(axioms), one("SubClassOf(:Start :Other)"))
    assert (found.model, found.why_none[:22]) == (None, "no small one was found")


def test_rules_and_their_values_hold_in_it():
    axioms = parse("""DataPropertyAssertion(:age :ann "20"^^xsd:integer) ClassAssertion(:Person :bob)
        DLSafeRule(Body(DataPropertyAtom(:age Variable(:x) Variable(:n))
            BuiltInAtom(<http://www.w3.org/2003/11/swrlb#greaterThan> Variable(:n) "17"^^xsd:integer))
            Head(ClassAtom(:Adult Variable(:x))))""")
    model = find_countermodel(Reasoner(axioms), one("ClassAssertion(:Adult :bob)")).model
    assert model.classes[owl.Class("urn:t:Adult")] == {model.individuals[owl.NamedIndividual("urn:t:ann")]}
    model.classes.clear()
    assert not ModelChecker(model, {}).holds(axioms[2])


def test_with_rankings_it_is_a_preferred_model():
    axioms = parse("""SubClassOf(:Penguin :Bird) SubClassOf(:Sparrow :Bird) Declaration(Class(:Pet))
        SubClassOf(Annotation(<urn:wikint:vocab#id> :weak) :Bird :Flier)
        SubClassOf(Annotation(<urn:wikint:vocab#id> :strong) :Penguin ObjectComplementOf(:Flier))
        AnnotationAssertion(<urn:wikint:vocab#strongerThan> :strong :weak)""")
    for kind, flies in (("Sparrow", True), ("Penguin", False)):
        (thing,) = sketch(find_countermodel(Reasoner(axioms), one(f"SubClassOf(:{kind} :Pet)"))).things
        assert (owl.Class("urn:t:Flier") in thing.classes) == flies


def test_a_definition_is_gone_through_condition_by_condition():
    axioms = parse("""EquivalentClasses(:Mother ObjectIntersectionOf(:Woman :Adult
        ObjectSomeValuesFrom(:hasChild :Person)))
        ClassAssertion(:Woman :ann) ClassAssertion(ObjectComplementOf(:Adult) :ann)""")
    (found,) = definitions(Reasoner(axioms), one("ClassAssertion(:Mother :ann)"))
    assert [each.verdict.answer for each in found.requirements] == ["yes", "no", "unknown"]
    assert definitions(Reasoner(axioms), one("ClassAssertion(:Mother :ann)"), may_use=lambda axiom: False) == []
