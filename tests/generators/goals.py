"""Random ontologies with statements that follow from them, or don't. None stands for an inconsistency."""

import random
from functools import cache

import pytest

from reasoner import Reasoner
from reasoner.syntax import functional
from tests.generators.random_cases import cases

QUICK_AND_LONG = [range(24), pytest.param(range(24, 200), marks=pytest.mark.conformance)]


def parse(text):
    return functional.read(f"Prefix(:=<urn:t:>) Ontology({text})", notes=[]).axioms


def one(text):
    return parse(text)[0]


def follows(axioms, goal):
    """By the tableau alone, which the code under test doesn't use by itself."""
    reasoner = Reasoner(axioms, saturate=False)
    return not reasoner.consistent().holds if goal is None else reasoner.entails([goal]).holds


@cache
def goals(seed):
    """The axioms, a goal, and whether it follows."""
    found = []
    for case in cases(seed):
        statements = [question.statement for question in case.questions]
        random.Random(seed).shuffle(statements)
        reasoner = Reasoner(case.axioms)
        for goal in statements[:10]:
            holds = not reasoner.consistent().holds if goal is None else reasoner.entails([goal]).holds
            found.append((case.axioms, goal, holds))
    return found


def goals_that(hold, seeds, each=2):
    for seed in seeds:
        yield from [(axioms, goal) for axioms, goal, holds in goals(seed) if holds == hold][:each]


def ranked_cases(seeds):
    """A special class that contradicts its general one, among random inclusions and facts, with the ranking."""
    for seed in seeds:
        rng = random.Random(seed)
        extra = [
            rng.choice(
                ["SubClassOf(:{} :{})", "SubClassOf(:{} ObjectSomeValuesFrom(:r :{}))", "SubClassOf(:{} :{})"]
            ).format(*rng.sample(["A", "B", "C", "D", "Special", "General", "Usual"], 2))
            for _ in range(6)
        ]
        facts = [f"ClassAssertion(:{rng.choice(['A', 'B', 'Special', 'General'])} :{who})" for who in "ab"]
        yield parse(f"""{" ".join([*extra, *facts])}
            SubClassOf(:Special :General) SubClassOf(:Usual :C)
            SubClassOf(Annotation(<urn:wikint:vocab#id> :weak) :General :Usual)
            SubClassOf(Annotation(<urn:wikint:vocab#id> :strong) :Special ObjectComplementOf(:Usual))
            AnnotationAssertion(<urn:wikint:vocab#strongerThan> :strong :weak)""")
