"""Conflicts of terms that are renamed or merged."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.precheck import Held
from packages_app.actions.commit.results import CheckState
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals import proposal_review
from packages_app.actions.terms import refactoring
from packages_app.jobs.worker import run_job
from packages_app.models import Flag, Topic
from packages_app.reasoning.proposals.reviews import current_check
from tests.support.reworking import CAT, HOUND, World
from tests.support.wiki import classes, gate, iri

pytestmark = pytest.mark.django_db
FELINE = iri("zoo:Feline")
EMPTY = " DisjointClasses(:Animal :Fox) SubClassOf(:Cat :Animal) SubClassOf(:Cat :Fox)"
UNRANKED = f""" {classes("Flier")} SubClassOf(Annotation(<urn:wikint:vocab#id> <urn:weak>) :Animal :Flier)
SubClassOf(Annotation(<urn:wikint:vocab#id> <urn:strong>) :Dog ObjectComplementOf(:Flier))
AnnotationAssertion(<urn:wikint:vocab#strongerThan> <urn:strong> <urn:weak>)
SubClassOf(:Cat :Animal) SubClassOf(:Cat ObjectComplementOf(:Flier))"""


@pytest.mark.parametrize("conflict", [EMPTY, UNRANKED], ids=["empty", "unranked"])
def test_an_old_conflict_holds_neither_a_rename_nor_its_undo(conflict):
    world = World(conflict)
    result = world.do(refactoring.renaming, CAT, FELINE)
    assert result.check is CheckState.PASSED
    undo_change(gate(world.ann), result.change)
    assert not Flag.objects.exists()


def test_nor_does_it_hold_a_proposed_rename():
    world = World(EMPTY)
    proposing = gate(world.bob).in_proposal(None)
    pipeline.save(proposing, refactoring.renaming(proposing, world.zoo, CAT, FELINE))
    proposal = Topic.objects.get()
    run_job(str(proposal.review_id))
    assert not current_check(gate(world.ann), proposal).new_conflict
    assert proposal_review.accept(gate(world.ann), proposal.pk, proposal.revision).check is CheckState.PASSED


def test_a_merge_that_empties_the_heir_is_held_and_names_it_before_its_users():
    world = World(
        f""" {classes("Flea")} SubClassOf(:Flea ObjectSomeValuesFrom(:chases :Cat))
        DisjointClasses(:Animal :Fox) SubClassOf(:Cat :Animal) SubClassOf(:Hound :Fox)"""
    )
    with pytest.raises(Held, match="'hound' could no longer have a member, nor could 1 other"):
        world.do(refactoring.merging, CAT, HOUND)
