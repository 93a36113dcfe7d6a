"""The uses that a change would leave with a term that is gone, or give to one that is out of reach."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.files import file_update
from packages_app.actions.proposals import proposal_review
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Invalid
from packages_app.models import Topic
from tests.support import updates
from tests.support.reworking import CANINE, CAT, DOG, FOX, ZOO, World, users_of
from tests.support.wiki import document, edit, gate, iri, person, upload

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("how", ["stub", "merge"])
def test_uses_that_go_to_the_heir_are_not_said_to_be_stranded(how):
    world = World()
    edit(world.bob, world.zoo, "zoo:Cat", new="SubClassOf: chases some dog")
    editor = gate(world.ann)
    if how == "merge":
        plan = refactoring.merging(editor, world.zoo, DOG, FOX)
    else:
        plan = refactoring.renaming(editor, world.zoo, DOG, CANINE, stub=True)
    assert not [notice for notice in pipeline.save(editor, plan, force=True).notices if "in zoo" in notice]


def test_a_term_that_moved_out_of_reach_and_was_deleted_there_is_not_used_again():
    world, far = World(), upload("far")
    boss = gate(person("boss", admin=True))
    move_pages(boss, world.zoo, [CAT], far)
    pipeline.save(boss, refactoring.deleting(boss, far, CAT))
    viewer, update = updates.plan(world.ann, world.zoo, {"zoo.ofn": document("zoo", ZOO + " SubClassOf(:Hound :Cat)")})
    assert "'Cat' (:Cat) was removed" in " ".join(file_update.apply_update(viewer, update).notices)


@pytest.mark.parametrize("action", [refactoring.merging, refactoring.deprecating])
def test_a_private_term_of_another_package_is_no_heir(action):
    world, collie = World(), iri("farm:Collie")
    set_visibility(gate(world.ann), world.zoo, FOX, "private")
    set_visibility(gate(world.ann), world.farm, collie, "private")
    with pytest.raises(Invalid, match="private in different packages"):
        action(gate(world.ann), world.farm, collie, FOX)


@pytest.mark.parametrize("action", [refactoring.merging, refactoring.deprecating])
@pytest.mark.parametrize("how", ["rename", "stub", "merge"])
def test_a_proposed_heir_is_followed_to_its_own(action, how):
    world = World(" ClassAssertion(:Cat :tom)")
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, action(inside, world.zoo, CAT, DOG))
    _, heir = world.retire(how)
    proposal_review.accept(gate(world.ann), inside.proposal.pk, inside.proposal.revision)
    assert users_of(DOG) == [] and iri("zoo:tom") in users_of(heir)


def test_a_proposed_deletion_tells_of_what_its_own_page_has_gained_since():
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.deleting(inside, world.zoo, CAT))
    edit(world.ann, world.zoo, "zoo:Cat", new="SubClassOf: Animal")
    proposal_review.settle_page(gate(world.bob), inside.proposal.pk, world.zoo, CAT, keep=True)
    result = proposal_review.accept(gate(world.ann), inside.proposal.pk, Topic.objects.get().revision)
    assert "'Cat' is removed, but still used by 'Cat' in zoo." in result.notices


def test_a_proposed_deprecation_tells_of_the_logic_that_its_page_has_gained_since():
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.deprecating(inside, world.zoo, CAT, FOX))
    edit(world.ann, world.zoo, "zoo:Cat", new="SubClassOf: Animal")
    result = proposal_review.accept(gate(world.ann), inside.proposal.pk, inside.proposal.revision)
    assert "'Cat' is deprecated, but still used by 'Cat' in zoo." in result.notices


@pytest.mark.parametrize("operation", [Operation.UPDATE_FROM_FILE, Operation.TAKE_IN_COMMIT])
def test_a_commit_is_told_as_a_file_is_of_a_deleted_term_that_it_uses(operation):
    world = World()
    world.do(refactoring.deleting, CAT)
    viewer, update = updates.plan(world.ann, world.zoo, {"zoo.ofn": document("zoo", ZOO + " SubClassOf(:Hound :Cat)")})
    update.operation = operation
    assert "'Cat' (:Cat) was removed" in " ".join(file_update.apply_update(viewer, update).notices)
