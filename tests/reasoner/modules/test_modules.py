from itertools import pairwise

import pytest

from reasoner import owl
from reasoner.datatypes import value_of
from reasoner.modules import ModuleIndex, bottom_module, logical_terms, triggers
from reasoner.modules.conditions import is_met
from reasoner.modules.locality import BOTTOM, TOP
from tests.generators.interpretations import Interpretation
from tests.generators.random_dl import NUMBERS, OTHER_LITERALS, generator

A, B, C, D = (owl.Class(f"urn:{name}") for name in "ABCD")
VALUES = {value_of(literal) for literal in NUMBERS + OTHER_LITERALS}


def random_case(seed):
    made = generator(seed, ("everything", "roles", "data", "horn"))
    terms = made.classes + made.roles + made.attributes
    return made, made.preamble + made.axioms(), made.rng.sample(terms, made.rng.randint(0, len(terms) // 2))


@pytest.mark.parametrize("locality", [BOTTOM, TOP])
def test_a_local_axiom_holds_whatever_the_signature_means(locality):
    local = 0
    for seed in range(600):
        made, axioms, signature = random_case(seed)
        rng, domain = made.rng, range(made.rng.randint(1, 3))
        individuals = [*made.individuals, owl.AnonymousIndividual("x")]
        world = Interpretation(set(domain), VALUES, {individual: rng.choice(domain) for individual in individuals})
        world.meaning |= {axiom.datatype: axiom.range for axiom in axioms if isinstance(axiom, owl.DatatypeDefinition)}
        for term in made.classes + made.roles + made.attributes:
            share = 0.5 if term in signature else locality is TOP
            world.meaning[term] = {item for item in sorted(world.full(term)) if rng.random() < share}
        for axiom in axioms:
            if not is_met(locality.condition(axiom), signature):
                local += 1
                assert world.satisfies(axiom), (seed, axiom)
    assert local > 1500


def by_definition(locality, axioms, signature):
    module = []
    while True:
        terms = {*signature, *(term for axiom in module for term in logical_terms(axiom))}
        larger = [axiom for axiom in dict.fromkeys(axioms) if is_met(locality.condition(axiom), terms)]
        if larger == module:
            return module
        module = larger


class Source:
    def __init__(self, axioms):
        self.axioms = axioms

    def unconditional(self):
        return [axiom for axiom in self.axioms if triggers(axiom) is None]

    def triggered_by(self, terms):
        return [axiom for axiom in self.axioms if set(terms) & set(triggers(axiom) or ())]


def test_indexed_extraction_agrees_with_the_definition():
    for seed in range(120):
        _, axioms, signature = random_case(seed)
        index = ModuleIndex(axioms)
        assert index.bottom(signature) == by_definition(BOTTOM, axioms, signature)
        assert index.top(signature) == by_definition(TOP, axioms, signature)
        assert set(bottom_module(Source(axioms), signature)) == set(index.bottom(signature))
        star = axioms
        while star != (smaller := by_definition(TOP, by_definition(BOTTOM, star, signature), signature)):
            star = smaller
        assert index.star(signature) == star


def test_each_kind_of_module_keeps_its_side_of_a_chain():
    classes = [owl.Class(f"urn:c{number}") for number in range(5000)]
    chain = [owl.SubClassOf(*pair) for pair in pairwise(classes)]
    index = ModuleIndex([owl.Declaration(classes[10]), *chain])
    assert index.bottom([classes[10]]) == chain[10:]
    assert index.top([classes[10]]) == chain[:10]
    assert index.star([classes[10], classes[20]]) == chain[10:20]


def test_a_rule_comes_in_once_its_whole_body_can_match():
    x = owl.Variable("urn:x")
    rule = owl.DLSafeRule((owl.ClassAtom(A, x), owl.ClassAtom(B, x)), (owl.ClassAtom(C, x),))
    denial = owl.DLSafeRule((owl.ClassAtom(D, x),), ())
    index = ModuleIndex([rule, denial, owl.SubClassOf(C, D)])
    assert index.bottom([A]) == []
    assert index.star([A, B]) == index.axioms


def test_a_definition_comes_with_its_datatype():
    age, adult = owl.DataProperty("urn:age"), owl.Datatype("urn:adult")
    axioms = [owl.DatatypeDefinition(adult, owl.DataOneOf((NUMBERS[0],))), owl.DataPropertyRange(age, adult)]
    assert ModuleIndex(axioms).star([A]) == []
    assert ModuleIndex(axioms).star([age]) == axioms
