"""Ordinary edits in states that seldom arise."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.packages.package_edit import rename_package
from packages_app.actions.rules import rule_sets
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Inference
from packages_app.reading.history.history import read_change
from packages_app.reasoning.inferences.parents import classification_now
from reasoner.limits import Limits
from tests.support.reworking import ANIMAL, CAT, DOG, FOX, HOUND, World, text_of
from tests.support.wiki import edit, gate, iri

pytestmark = pytest.mark.django_db


def test_the_summary_of_a_move_names_no_parent_that_its_difference_lacks():
    world = World(" SubClassOf(:Dog :Cat)")
    change = world.do(refactoring.moving, DOG, CAT).change
    set_visibility(gate(world.ann), world.zoo, CAT, "private")
    assert ANIMAL not in text_of(world.zoo, DOG) and read_change(gate(), change).summary == "Move 'dog'"
    assert read_change(gate(), world.do(refactoring.moving, FOX, HOUND).change).summary == "Move 'Fox' under 'hound'"


def test_a_package_may_be_renamed_while_a_change_to_it_is_made():
    world = World()
    rename_package(gate(world.ann), world.zoo, "park")
    edit(world.ann, gate(world.ann).package("park"), "zoo:Cat", new="SubClassOf: Animal")
    world.do(refactoring.deprecating, CAT)
    assert "deprecated" in text_of(world.zoo, CAT) and ANIMAL not in text_of(world.zoo, CAT)


def test_a_class_that_only_a_rule_names_leaves_the_stored_hierarchy_when_that_is_switched_off():
    world = World(
        """ DLSafeRule(Annotation(wikint:ruleSet "set")
        Body(ClassAtom(:Stray Variable(<urn:x>))) Head(ClassAtom(:Cat Variable(<urn:x>))))"""
    )
    boss = gate(world.ann)

    def has_stray():
        stored = classification_now(boss, world.zoo, Limits())
        return Inference.objects.filter(classification=stored, term=iri("zoo:Stray")).exists()

    assert has_stray()
    pipeline.save(boss, rule_sets.switching(boss, world.zoo, [], ["set"]))
    assert not has_stray()
