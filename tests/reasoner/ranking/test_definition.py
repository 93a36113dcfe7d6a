"""The engine against the definition read literally: every set of violations is tried with the classical reasoner."""

import json
import random
from itertools import permutations, product
from pathlib import Path

import pytest
from msgspec.structs import replace

from reasoner import Reasoner, owl, syntax
from reasoner.owl.vocabulary import WIKINT_ID
from reasoner.ranking import ranking
from reasoner.ranking.inclusions import as_axiom
from reasoner.services.strict import StrictReasoner
from reasoner.syntax.manchester import read_statement
from reasoner.syntax.names import OntologyNames

CASES = Path(__file__).parents[2] / "cases" / "ranked"
CLASSES = [owl.Class(f"urn:t:{name}") for name in "ABCD"]
NAMED = [owl.NamedIndividual(f"urn:t:{name}") for name in "ab"]
FRESH, R = owl.NamedIndividual("urn:t:fresh"), owl.ObjectProperty("urn:t:r")
Not = owl.ObjectComplementOf


def random_case(rng):
    """Axioms, and pairs of positions (stronger, weaker) that form no cycle."""

    def literal():
        return rng.choice([lambda c: c, Not])(rng.choice(CLASSES))

    def expression():
        return rng.choice(
            [literal()] * 5
            + [owl.ObjectSomeValuesFrom(R, literal()), owl.ObjectAllValuesFrom(R, literal())]
            + [owl.ObjectUnionOf((literal(), literal())), owl.ObjectHasValue(R, NAMED[0])][: rng.choice([1, 1, 2])]
        )

    def axiom():
        pair = tuple(rng.sample(CLASSES, 2))
        return rng.choice(
            [owl.SubClassOf(rng.choice(CLASSES), expression())] * 8
            + [owl.ClassAssertion(expression(), rng.choice(NAMED)), owl.ObjectPropertyAssertion(R, *NAMED)]
            + [owl.DisjointClasses(pair), owl.EquivalentClasses(pair), owl.FunctionalObjectProperty(R)]
            + [owl.ObjectPropertyDomain(R, literal()), owl.ObjectPropertyRange(R, literal())]
        )

    special, general = rng.sample(CLASSES, 2)
    claim = expression()
    ranked = [axiom(), owl.SubClassOf(special, Not(claim)), owl.SubClassOf(general, claim), axiom()]
    facts = [owl.ClassAssertion(rng.choice(CLASSES), who) for who in NAMED]
    axioms = list({owl.identity(a): a for a in [*ranked, owl.SubClassOf(special, general), axiom(), *facts]}.values())
    pairs = [(1, 2), *rng.sample([(0, 1), (0, 2), (2, 3), (0, 3), (1, 3)], rng.randint(0, 2))]
    return axioms, pairs


def inclusions(axiom):
    match axiom:
        case owl.SubClassOf(sub, sup):
            return [(sub, sup)]
        case owl.ClassAssertion(what, who):
            return [(owl.ObjectOneOf((who,)), what)]
        case owl.ObjectPropertyAssertion(role, source, target):
            return [(owl.ObjectOneOf((source,)), owl.ObjectHasValue(role, target))]
        case owl.EquivalentClasses(operands):
            return list(permutations(operands))
        case owl.DisjointClasses(operands):
            return [(one, Not(other)) for one, other in permutations(operands)]
        case owl.ObjectPropertyDomain(role, domain):
            return [(owl.ObjectSomeValuesFrom(role, owl.THING), domain)]
        case owl.ObjectPropertyRange(role, filler):
            return [(owl.THING, owl.ObjectAllValuesFrom(role, filler))]
    return [(owl.THING, owl.ObjectMaxCardinality(1, axiom.property))]


def consistent(axioms):
    return StrictReasoner(axioms).consistent().holds


class Definition:
    def __init__(self, axioms, pairs):
        self.stronger = set(pairs)
        for _ in axioms:
            self.stronger |= {(a, d) for a, b in self.stronger for c, d in self.stronger if b == c}
        self.weakened, self.weak = [], []
        for number, axiom in enumerate(axioms):
            above = [axioms[high] for high, low in sorted(self.stronger) if low == number]
            applied = [owl.ObjectIntersectionOf(each) for other in above for each in inclusions(other)]
            for sub, sup in inclusions(axiom):
                self.weakened.append(owl.SubClassOf(sub, owl.ObjectUnionOf((sup, *applied))))
                self.weak += [(number, owl.ObjectIntersectionOf((sub, Not(sup))))] if above else []

    def preferred(self, extra, named):
        """For each preferred set of violations, the axioms whose models have just those."""
        possible = {frozenset(): [*self.weakened, *extra]}
        for who, (number, failure) in product(named, self.weak):
            ways = [(failure, {(who, number, failure)}), (Not(failure), set())]
            possible = {
                violations | more: grown
                for violations, axioms in possible.items()
                for what, more in ways
                if consistent(grown := [*axioms, owl.ClassAssertion(what, who)])
            }

        def as_good(v, w):
            return all(any(x == y and (high, low) in self.stronger for y, high, _ in w - v) for x, low, _ in v - w)

        return [possible[w] for w in possible if not any(as_good(v, w) and not as_good(w, v) for v in possible)]

    @staticmethod
    def answer(scenarios, what, who):
        if not scenarios:
            return "conflict"
        can_be, can_fail = (
            any(consistent([*axioms, owl.ClassAssertion(each, who)]) for axioms in scenarios)
            for each in (what, Not(what))
        )
        return "unknown" if can_be and can_fail else "yes" if can_be else "no"


def reasoner_for(axioms, pairs):
    def with_id(number, axiom):
        note = owl.Annotation(owl.AnnotationProperty(WIKINT_ID), owl.IRI(f"urn:t:{number}"))
        return replace(axiom, annotations=(note,))

    declared = [owl.Declaration(term) for term in (*CLASSES, *NAMED)]
    rankings = [ranking(f"urn:t:{high}", f"urn:t:{low}") for high, low in pairs]
    return Reasoner([*declared, *(with_id(*each) for each in enumerate(axioms)), *rankings])


def compare(seed):
    """Returns how many answers held only by default."""
    rng = random.Random(seed)
    axioms, pairs = random_case(rng)
    definition, reasoner = Definition(axioms, pairs), reasoner_for(axioms, pairs)
    hierarchy, realisation, by_default = reasoner.classify(), reasoner.realise(), 0
    scenarios = definition.preferred([], NAMED)
    assert hierarchy.consistent == bool(scenarios), seed
    questions = [(who, who, scenarios, realisation.types, realisation) for who in NAMED]
    for term in rng.sample(CLASSES, 2):
        typical = definition.preferred([owl.ClassAssertion(term, FRESH)], [*NAMED, FRESH])
        questions.append((term, FRESH, typical, hierarchy.ancestors, hierarchy))
    for (subject, who, models, strict, found), what in product(questions, CLASSES):
        expected = definition.answer(models, what, who)
        verdict = reasoner.ask(owl.SubClassOf(subject, what) if who == FRESH else owl.ClassAssertion(what, who))
        assert (verdict.answer, verdict.complete) == (expected, True), (seed, subject, what)
        if expected != "conflict" and subject != what:
            withheld, usual = found.withheld.get(subject, set()), found.withheld_defaults.get(subject, set())
            place = (
                what in strict[subject] | withheld,
                what in (found.defaults.get(subject, set()) - withheld) | usual,
            )
            holds = expected == "yes"
            assert place == (holds and not verdict.by_default, holds and verdict.by_default), (seed, subject, what)
            assert not holds or bool(verdict.unranked) == (what in withheld | usual), (seed, subject, what)
        by_default += verdict.by_default
    return by_default


def test_random_rankings_agree_with_the_definition():
    assert sum(map(compare, range(40))) > 20


def compare_unranked(seed):
    """Against leaving the weaker axioms out. Returns how many unranked exceptions there are."""
    axioms, pairs = random_case(random.Random(seed))
    definition, reasoner = Definition(axioms, pairs), reasoner_for(axioms, pairs)
    hierarchy, realisation = reasoner.classify(), reasoner.realise()
    found = {(each.subject, owl.without_annotations(each.weaker)) for each in hierarchy.unranked + realisation.unranked}
    for subject, low in product([*hierarchy.ancestors, *realisation.types], {low for _, low in pairs}):
        sub = subject if isinstance(subject, owl.Class) else owl.ObjectOneOf((subject,))
        lefts = [left for high, other in definition.stronger if other == low for left, _ in inclusions(axioms[high])]
        under = as_axiom(sub, owl.ObjectUnionOf(tuple(lefts)))
        fails = [owl.ObjectIntersectionOf((left, Not(right))) for left, right in inclusions(axioms[low])]
        is_exception = any(reasoner.entails(as_axiom(sub, each)).holds for each in fails)
        # A truth stands in for the axiom, so that the others keep their numbers.
        without = reasoner_for([*axioms[:low], owl.SubClassOf(owl.NOTHING, owl.THING), *axioms[low + 1 :]], pairs)
        strict = [axiom for number, axiom in enumerate(axioms) if all(number != other for _, other in pairs)]
        if is_exception and len({other for _, other in pairs}) == 1:
            assert ((subject, axioms[low]) in found) == (not without.entails(under).holds), (seed, subject)
        elif (subject, axioms[low]) in found and is_exception:
            assert not StrictReasoner(strict).entails(under).holds, (seed, subject)
    return len(found)


def test_random_unranked_exceptions_agree_with_the_definition():
    assert sum(map(compare_unranked, range(100))) > 5


@pytest.mark.parametrize(("name", "expected"), json.loads((CASES / "expected.json").read_text()).items())
def test_cases(name, expected):
    ontology = syntax.read(CASES / name).ontology
    reasoner, names = Reasoner(ontology.axioms), OntologyNames(ontology)
    assert {text: reasoner.ask(read_statement(text, names)).answer for text in expected} == expected


def test_many_individuals_are_worked_on_in_batches_that_keep_neighbours_together():
    (dog, sick, eater, carer), dogs = CLASSES, [owl.NamedIndividual(f"urn:t:dog{n}") for n in range(400)]
    axioms = [owl.SubClassOf(sick, Not(eater)), owl.SubClassOf(dog, eater)]
    axioms += [owl.SubClassOf(carer, owl.ObjectAllValuesFrom(R, sick)), owl.ClassAssertion(carer, dogs[0])]
    axioms += [*(owl.ClassAssertion(dog, each) for each in dogs), owl.ObjectPropertyAssertion(R, dogs[0], dogs[-1])]
    found = reasoner_for(axioms, [(0, 1)]).realise()
    assert (found.defaults.keys(), found.overridden.keys()) == (set(dogs[:-1]), {dogs[-1]})
