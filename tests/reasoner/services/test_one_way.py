"""Definitions that are applied in one direction only, against a reasoner that applies both."""

import pytest

from reasoner import Limits, Reasoner, owl
from reasoner.clauses import unfolding
from reasoner.clauses.clausify import Clausifier
from tests.generators.goals import parse
from tests.generators.random_dl import NAMESPACE, generator


def with_definitions(seed):
    """Linked individuals, and defined classes that later definitions, axioms and rules use."""
    made = generator(seed)
    axioms = made.axioms()[: made.rng.randint(1, 5)]
    axioms += [owl.ObjectPropertyAssertion(made.role(), made.individual(), made.individual()) for _ in range(2)]
    for name in map(owl.Class, (f"{NAMESPACE}defined{number}" for number in range(4))):
        axioms.append(owl.EquivalentClasses((name, made.expression())[:: made.rng.choice([1, -1])]))
        made.classes += [name] * made.rng.randint(0, 2)
    if made.rng.random() < 0.3:
        body, head = ((owl.ClassAtom(made.name(), owl.Variable("urn:t:x")),) for _ in range(2))
        axioms.append(owl.DLSafeRule(body, head))
    return [*made.preamble, *axioms, *made.axioms()[: made.rng.randint(1, 3)]]


def answers(axioms, services, *, one_way):
    """None if there wasn't time."""
    reasoner = Reasoner(axioms)
    reasoner._one_way = one_way
    types, classes, *facts = results = [ask(reasoner, limits=Limits(seconds=5)) for ask in services]
    if any(each.stopped for each in results):
        return None
    placed = dict(types.types), dict(classes.ancestors), classes.unsatisfiable, classes.universal
    return types.consistent, placed, [each.strict for each in facts]


def disagreements(seeds, services=(Reasoner.realise, Reasoner.classify, Reasoner.facts)):
    compared = 0
    for seed in seeds:
        axioms = with_definitions(seed)
        one, both = (answers(axioms, services, one_way=each) for each in (True, False))
        if one and both:
            compared += bool(both[0] and unfolding.one_way_definitions(axioms))
            if one != both:
                yield seed
    assert compared > len(seeds) / 2


@pytest.mark.parametrize("seeds", [range(150), pytest.param(range(150, 1500), marks=pytest.mark.conformance)])
def test_the_answers_are_the_same(seeds):
    assert list(disagreements(seeds)) == []


def test_it_would_be_noticed_if_a_concluded_class_did_not_imply_its_definition(monkeypatch):
    split = Clausifier.split
    monkeypatch.setattr(Clausifier, "split", lambda self, name: (split(self, name), self._concluded_as.pop(name)))
    assert next(disagreements(range(150), (Reasoner.realise, Reasoner.classify)), None) is not None


@pytest.mark.parametrize(
    "circle",
    [
        "EquivalentClasses(:A ObjectComplementOf(:A))",
        "EquivalentClasses(:A ObjectComplementOf(:B)) EquivalentClasses(:B ObjectIntersectionOf(:A :A))",
        "EquivalentClasses(:B ObjectIntersectionOf(:A :A)) EquivalentClasses(:A ObjectComplementOf(:B))",
    ],
)
def test_definitions_in_a_circle_can_contradict(circle):
    assert Reasoner(parse(f"{circle} ObjectPropertyAssertion(:r :a :b)")).consistent().holds is False


def test_an_individual_gets_no_neighbours_from_a_class_that_it_is_found_to_be_in():
    has_child, (grandparent, person) = owl.ObjectProperty("urn:t:r"), map(owl.Class, ("urn:t:G", "urn:t:P"))
    ann, bob, cat = (owl.NamedIndividual(f"urn:t:{name}") for name in "abc")
    meaning = owl.ObjectSomeValuesFrom(has_child, owl.ObjectSomeValuesFrom(has_child, person))
    links = [owl.ObjectPropertyAssertion(has_child, *pair) for pair in ((ann, bob), (bob, cat))]
    reasoner = Reasoner([owl.EquivalentClasses((grandparent, meaning)), owl.ClassAssertion(person, cat), *links])
    assert reasoner.realise().types[ann] == {grandparent}
    assert len(reasoner._main_engine().model.nodes) == 3
