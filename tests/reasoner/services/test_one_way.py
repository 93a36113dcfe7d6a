"""Definitions that are applied in one direction only, against a reasoner that applies both."""

import pytest

from reasoner import Limits, Reasoner, owl
from reasoner.clauses import translate, unfolding
from tests.generators.random_dl import NAMESPACE, generator


def with_definitions(seed):
    made = generator(seed)
    axioms = made.axioms()[: made.rng.randint(2, 8)]
    axioms.append(owl.ObjectPropertyAssertion(made.role(), made.individual(), made.individual()))
    for name in map(owl.Class, (f"{NAMESPACE}defined{number}" for number in range(4))):
        axioms.append(owl.EquivalentClasses((name, made.expression())[:: made.rng.choice([1, -1])]))
        if made.rng.random() < 0.3:
            made.classes.append(name)
    return [*made.preamble, *axioms, made.axiom(made.rng.choice(["told", "type"]))]


def answers(axioms, *, one_way):
    """None if there wasn't time."""
    reasoner, limits = Reasoner(axioms), Limits(seconds=5)
    reasoner._one_way = one_way
    results = types, classes, facts = [
        ask(limits=limits) for ask in (reasoner.realise, reasoner.classify, reasoner.facts)
    ]
    if any(each.stopped for each in results):
        return None
    placed = dict(types.types), dict(classes.ancestors), classes.unsatisfiable, classes.universal
    return types.consistent, placed, facts.strict


def disagreements(seeds):
    compared = 0
    for seed in seeds:
        axioms = with_definitions(seed)
        one, both = answers(axioms, one_way=True), answers(axioms, one_way=False)
        if one and both:
            compared += bool(both[0] and unfolding.only_defined(axioms))
            if one != both:
                yield seed
    assert compared > len(seeds) / 2


@pytest.mark.parametrize("seeds", [range(150), pytest.param(range(150, 1500), marks=pytest.mark.conformance)])
def test_the_answers_are_the_same(seeds):
    assert list(disagreements(seeds)) == []


def test_it_would_be_noticed_if_a_class_in_use_were_taken(monkeypatch):
    monkeypatch.setattr(translate, "only_defined", lambda axioms: {name for name, _ in unfolding.unfoldable(axioms)})
    assert next(disagreements(range(150)), None) is not None


def test_an_individual_gets_no_neighbours_from_a_class_that_it_is_found_to_be_in():
    has_child, (grandparent, person) = owl.ObjectProperty("urn:t:r"), map(owl.Class, ("urn:t:G", "urn:t:P"))
    ann, bob, cat = (owl.NamedIndividual(f"urn:t:{name}") for name in "abc")
    meaning = owl.ObjectSomeValuesFrom(has_child, owl.ObjectSomeValuesFrom(has_child, person))
    links = [owl.ObjectPropertyAssertion(has_child, *pair) for pair in ((ann, bob), (bob, cat))]
    reasoner = Reasoner([owl.EquivalentClasses((grandparent, meaning)), owl.ClassAssertion(person, cat), *links])
    assert reasoner.realise().types[ann] == {grandparent}
    assert len(reasoner._main_engine().model.nodes) == 3
