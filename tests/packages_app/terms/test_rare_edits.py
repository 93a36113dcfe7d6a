"""Ordinary edits in states that seldom arise."""

import pytest

from packages_app.actions.borrowing import extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_update
from packages_app.actions.files.import_supply import supply_with_package
from packages_app.actions.packages import views
from packages_app.actions.packages.package_edit import remove_import, rename_package
from packages_app.actions.pages import page_edit
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals import proposal_review
from packages_app.actions.rules import rule_sets
from packages_app.actions.rules.standing_queries import register
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_home, move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Invalid, Refusal
from packages_app.models import Copy, Inference, Role, Topic
from packages_app.reading.history.history import read_change
from packages_app.reading.proposals.topics import may_see
from packages_app.reading.terms.redirects import successor
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.reasoning.rules import standing
from packages_app.reasoning.rules.standing_views import find_query
from packages_app.storage.pages import store
from reasoner.limits import Limits
from tests.support import updates
from tests.support.reworking import ANIMAL, CANINE, CAT, DOG, FOX, HOUND, ZOO, World, pages, text_of
from tests.support.wiki import document, edit, gate, iri, person, upload
from tests.walk.walker import work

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


@pytest.mark.parametrize("how", ["stub", "merge"])
def test_a_stub_gets_no_second_heir_and_no_other_home(how):
    world = World()
    world.retire(how)
    for action, other in (refactoring.renaming, "urn:new"), (refactoring.merging, FOX), (refactoring.deprecating, FOX):
        with pytest.raises(Invalid, match="Do this to that term"):
            world.do(action, DOG, other)
    with pytest.raises(Invalid, match="Do this to that term"):
        move_home(gate(world.ann), world.zoo, DOG, world.farm)
    assert world.do(refactoring.deleting, DOG).change


def test_a_page_that_moves_in_under_a_former_iri_takes_nothing_from_the_heir():
    world, far = World(), upload("far", "Declaration(Class(zoo:Dog))", uses=["zoo"])
    world.retire("stub")
    before = text_of(world.zoo, CANINE)
    move_pages(gate(person("boss", admin=True)), far, [DOG], world.zoo)
    assert text_of(world.zoo, CANINE) == before


@pytest.mark.parametrize("visibility", ["public", "private"])
def test_withdrawing_a_term_from_a_view_can_be_undone_by_a_manager_of_its_source(visibility):
    world = World()
    set_visibility(gate(world.ann), world.zoo, CAT, visibility)
    view = views.publish_view(gate(world.ann), "view", [world.zoo], [CAT, FOX], "anyone")
    before, change = pages(), views.withdraw_term(gate(world.ann), view, CAT).change
    with pytest.raises(Refusal):
        undo_change(gate(person("cyd", view=Role.MANAGER)), change)
    undo_change(gate(world.ann), change)
    assert pages() == before


def test_a_proposal_to_borrow_a_term_is_hidden_with_it():
    world, far = World(), upload("far")
    inside = gate(person("cyd", far=Role.EDITOR)).in_proposal(None)
    extracts.borrow(inside, far, world.zoo, [CAT])
    assert may_see(gate(), Topic.objects.get())
    rename_package(gate(world.ann), world.zoo, "park")
    set_visibility(gate(world.ann), world.zoo, CAT, "private")
    assert may_see(gate(world.ann), Topic.objects.get()) and not may_see(gate(), Topic.objects.get())


def test_renaming_back_keeps_what_was_written_on_the_stub():
    world = World()
    world.retire("stub")
    edit(world.bob, world.zoo, "zoo:Dog", new='Annotations: rdfs:comment "Still cited."')
    world.do(refactoring.renaming, CANINE, DOG)
    text = text_of(world.zoo, DOG)
    assert "Still cited." in text and ANIMAL in text and "obsolete" not in text and "deprecated" not in text


def test_an_edit_that_follows_a_moved_page_takes_no_term_there_that_could_not_be_hidden_there():
    world, far = World(), upload("far")
    boss = person("boss", admin=True)
    move_pages(gate(boss), world.zoo, [HOUND], far)
    more = ' SubClassOf(:Hound :Cat) AnnotationAssertion(rdfs:comment :Hound "Bays.")'
    viewer, update = updates.plan(boss, world.zoo, {"zoo.ofn": document("zoo", ZOO + more)})
    told = file_update.apply_update(viewer, update, file_update.Preference.FILE).notices
    assert "Bays." in text_of(far, HOUND) and CAT not in text_of(far, HOUND) and CAT in text_of(world.zoo, HOUND)
    assert "What names terms that are unknown there is in zoo." in " ".join(told)


def test_undoing_the_removal_of_a_missing_import_leaves_it_missing():
    world, far, boss = World(), upload("far", imports=["lost"]), gate(person("boss", admin=True))
    lost = "https://example.org/lost"
    undo_change(boss, supply_with_package(boss, far, lost, world.zoo).change)
    undo_change(boss, remove_import(boss, far, lost).change)
    assert [(link.iri, link.target_id) for link in boss.graph.links(far.pk)] == [(lost, None)]


def test_a_proposed_rename_is_not_accepted_after_another():
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.renaming(inside, world.zoo, DOG, "urn:other"))
    world.retire("rename")
    with pytest.raises(Invalid, match="after this was proposed"):
        proposal_review.accept(gate(world.ann), inside.proposal.pk, inside.proposal.revision)


def test_undoing_a_file_that_went_back_to_a_former_iri_leads_on_from_that_again():
    world = World()
    world.retire("rename")
    viewer, update = updates.plan(world.ann, world.zoo, {"zoo.ofn": document("zoo", ZOO)})
    undo_change(viewer, file_update.apply_update(viewer, update, file_update.Preference.REPLACE).change)
    assert successor(gate(), DOG).iri == CANINE


def test_a_standing_query_keeps_the_row_of_an_individual_that_a_rename_left_in_an_import():
    standing.forget()
    world, rex = World(), iri("zoo:rex")
    query = register(gate(world.bob), world.farm, "dogs", "dog", False)
    move_home(gate(world.ann), world.zoo, rex, world.farm)
    work()
    pipeline.save(gate(world.ann), refactoring.renaming(gate(world.ann), world.farm, rex, iri("farm:max")))
    work()
    [[cell]] = find_query(gate(world.bob), query.pk).since(None, 10).added
    assert cell.term.iri == rex


def test_a_term_is_hidden_in_the_package_that_was_its_home_until_that_was_undone():
    world, collie = World(), iri("farm:Collie")
    boss = gate(world.ann)
    undo_change(boss, move_home(boss, world.farm, collie, world.zoo).change)
    assert not set_visibility(boss, world.farm, collie, "private").notices
    assert collie in gate().hidden(world.zoo.pk)


def test_the_preview_of_a_refresh_lists_no_page_of_a_hidden_term():
    world, far = World(), upload("far")
    cyd = gate(person("cyd", far=Role.EDITOR))
    extracts.borrow(cyd, far, world.zoo, [DOG])
    set_visibility(gate(world.ann), world.zoo, ANIMAL, "private", confirmed=True)
    plan = extracts.moving_on(cyd, Copy.objects.get(), store.newest_change(), None)
    assert [diff.term.iri for diff in page_edit.preview(cyd, plan)] == [""]


def test_an_iri_that_a_file_went_back_from_is_not_undeleted():
    world = World()
    world.retire("rename")
    viewer, update = updates.plan(world.ann, world.zoo, {"zoo.ofn": document("zoo", ZOO)})
    file_update.apply_update(viewer, update, file_update.Preference.REPLACE)
    with pytest.raises(Invalid, match="went back to being 'dog'"):
        page_edit.undelete_page(viewer, world.zoo, CANINE)


def test_an_undo_tells_of_a_deprecated_term_that_it_uses_again():
    world = World()
    change = edit(world.ann, world.zoo, "zoo:Dog", "Animal", "Cat")
    world.do(refactoring.deprecating, ANIMAL)
    assert "'Animal' is deprecated, but still used by 'dog' in zoo." in undo_change(gate(world.ann), change).notices


def test_a_file_that_edits_a_renamed_term_keeps_what_the_wiki_added_to_it():
    world = World()
    edit(world.bob, world.zoo, "zoo:Dog", new='Annotations: rdfs:comment "From the wiki."')
    world.retire("rename")
    newer = document("zoo", ZOO.replace("SubClassOf(:Dog :Animal)", "SubClassOf(:Dog :Cat)"))
    viewer, update = updates.plan(world.ann, world.zoo, {"zoo.ofn": newer})
    file_update.apply_update(viewer, update, file_update.Preference.FILE_AXIOMS)
    text = text_of(world.zoo, CANINE)
    assert "From the wiki." in text and CAT in text and ANIMAL not in text


def test_an_undo_tells_of_a_deleted_term_whose_page_gets_axioms_back():
    world = World()
    change, _ = world.retire("merge")
    page_edit.delete_page(gate(world.ann), world.zoo, FOX, store.newest_change())
    assert "'Fox' (:Fox) was removed" in " ".join(undo_change(gate(world.ann), change).notices)
