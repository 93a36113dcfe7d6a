"""Random ontologies that are split over packages give the answers of the merged ontology."""

import os
from contextlib import suppress

import pytest
from django.db import transaction
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.pages.undo import undo_change
from packages_app.errors import Invalid, Refusal
from packages_app.models import Inference
from packages_app.reasoning.checks import effects
from packages_app.reasoning.checks.effects import effects_of
from packages_app.reasoning.inferences.classification import classify
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.reasoning.loading import loader
from packages_app.reasoning.loading.loader import (
    STOPS,
    Loader,
    knowledge_for,
    knowledge_of,
    newest_classification,
    was_stopped,
)
from packages_app.reasoning.questions import class_query, questions
from reasoner import Limits, Reasoner, owl
from reasoner.ranking import is_ranking
from tests.generators.splitting import edits_adding, generator, mostly_consistent, spread, with_rankings
from tests.support.writes import apply

pytestmark = pytest.mark.django_db
SEEDS = range(*map(int, os.environ.get("WIKINT_SEEDS", "14").split()))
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
        monkeypatch.setattr(loader, "BATCH", 1)
    for statement in statements(made):
        wanted = merged.ask(statement, limits=LIMITS)
        found = knowledge_for(origin, [statement], Limits()).reasoner.ask(statement, limits=LIMITS)
        if wanted.complete and not found.stopped:
            assert found == wanted, statement


@pytest.mark.parametrize("seed", SEEDS)
def test_queries(seed, monkeypatch):
    made = generator(seed)
    axioms = mostly_consistent(made)
    if seed % 4 == 0:
        axioms = with_rankings(axioms, made.rng)
    origin = spread(axioms, made.rng, "p")[0]
    monkeypatch.setattr(loader, "BATCH", made.rng.choice([1, 2, 1000]))
    if seed % 3:
        classification_now(Gate.system(), origin, LIMITS)
    for expression in [*(made.expression() for _ in range(5)), *made.classes[:3]]:
        wanted = questions.query(knowledge_of(origin, LIMITS), expression, LIMITS)
        found = class_query.answer(Loader.of(origin, LIMITS), expression)
        if not wanted.gaps and not any(gap.kind in STOPS for gap in found.gaps):
            assert replace(found, pages_loaded=0, packages_loaded=[]) == wanted, expression


def stored_rows(origin):
    """Which root cause is found first is left to chance."""
    stored = newest_classification(origin)
    rows = Inference.objects.filter(classification=stored).values_list("relation", "kind", "term", "other")
    found = sorted(row for row in rows if row[0] != Inference.Relation.UNSATISFIABLE)
    empty = {row[1:3] for row in rows if row[0] == Inference.Relation.UNSATISFIABLE}
    return stored.consistent, found, empty, stored.consistent and sorted(map(str, stored.gaps))


def fresh_rows(origin, monkeypatch):
    with transaction.atomic(), monkeypatch.context() as patch:
        patch.setattr(loader, "BATCH", 1000)
        classify(origin, LIMITS)
        rows = None if was_stopped(newest_classification(origin)) else stored_rows(origin)
        transaction.set_rollback(True)
    return rows


def random_edits(made, packages, spare):
    rng, package = made.rng, made.rng.choice(packages)
    places = list(knowledge_of(package, Limits()).axioms.values())
    if spare and (rng.random() < 0.55 or not places):
        return edits_adding(package, [spare.pop() for _ in spare[: rng.choice([1, 1, 2])]])
    where, page, axiom = rng.choice(places)
    return [PageEdit(next(each for each in packages if each.pk == where), page, remove=[axiom])]


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_edits_and_undos(seed, monkeypatch):
    made = generator(seed // 2)
    axioms = mostly_consistent(made)
    if seed % 5 == 0:
        axioms = with_rankings(axioms, made.rng)
    made.rng.shuffle(axioms)
    spare = [axioms.pop() for _ in range(len(axioms) // 4) if axioms[-1] not in made.preamble or seed % 3]
    spare.insert(len(spare) // 2, owl.Declaration(made.rng.choice([*made.individuals, *made.classes])))
    try:
        packages = spread(axioms, made.rng, "p")
    except Invalid:  # A ranking lost its axiom.
        packages = spread([axiom for axiom in axioms if not is_ranking(axiom)], made.rng, "p")
    origin, changes, system = packages[0], [], Gate.system()
    monkeypatch.setattr(loader, "BATCH", made.rng.choice([2, 1000]))
    classification_now(system, origin, LIMITS)
    for _ in range(6):
        with suppress(Refusal):
            if changes and made.rng.random() < 0.25:
                undo_change(system, changes.pop(), force=True)
            else:
                edits = random_edits(made, packages, spare)
                check_effects(origin, edits, monkeypatch)
                changes += filter(None, [apply(system, edits, "")])
        if made.rng.random() < 0.8:
            is_whole = not was_stopped(classification_now(system, origin, LIMITS))
            if is_whole and (wanted := fresh_rows(origin, monkeypatch)):
                assert stored_rows(origin) == wanted


def check_effects(origin, edits, monkeypatch):
    found = effects_of(origin, edits, LIMITS)
    with monkeypatch.context() as patch:
        patch.setattr(effects, "reach_of_changes", lambda *_: None)
        wanted = effects_of(origin, edits, LIMITS)
    if not (found.gaps or wanted.gaps):
        assert found == wanted
