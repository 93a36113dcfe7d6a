"""Random ontologies that are split over packages give the answers of the merged ontology."""

import os

import pytest

from packages_app.access.gate import Gate
from packages_app.reasoning import loading
from packages_app.reasoning.loading import knowledge_for
from packages_app.reasoning.parents import classification_now
from reasoner import Limits, Reasoner, owl
from tests.support.splitting import generator, mostly_consistent, spread, with_rankings

pytestmark = pytest.mark.django_db
SEEDS = range(*map(int, os.environ.get("WIKINT_SEEDS", "24").split()))
LIMITS = Limits(2)


def statements(made):
    pick = made.rng.choice
    for _ in range(3):
        yield owl.SubClassOf(pick(made.classes), pick(made.classes))
        yield owl.ClassAssertion(pick(made.classes), pick(made.individuals))
        yield made.question()
    yield owl.ClassAssertion(made.expression(), pick(made.individuals))
    yield owl.ObjectPropertyAssertion(made.role(), pick(made.individuals), pick(made.individuals))


@pytest.mark.parametrize("seed", SEEDS)
def test_questions(seed, monkeypatch):
    made = generator(seed)
    axioms = mostly_consistent(made)
    if seed % 5 == 0:
        axioms = with_rankings(axioms, made.rng)
    origin, merged = spread(axioms, made.rng, "p")[0], Reasoner(axioms)
    # Consistency is known from a classification, checked in batches, or left to the question.
    if seed % 3 == 0:
        classification_now(Gate.system(), origin, LIMITS)
    elif seed % 3 == 1:
        monkeypatch.setattr(loading, "BATCH", 1)
    for statement in statements(made):
        wanted = merged.ask(statement, limits=LIMITS)
        found = knowledge_for(origin, [statement], Limits()).reasoner.ask(statement, limits=LIMITS)
        if wanted.complete and not found.stopped:
            assert found == wanted, statement
