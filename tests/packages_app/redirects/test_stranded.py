"""The uses that a change would leave with a term that is gone, or give to one that is out of reach."""

import pytest

from packages_app.actions.borrowing import extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files import file_update
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.packages.house_rules import add_rule
from packages_app.actions.packages.views import publish_view
from packages_app.actions.pages import page_edit
from packages_app.actions.pages.undo import undo_change, undoing
from packages_app.actions.proposals import proposal_review
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_home, move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import CheckFailed, EditConflict, Invalid
from packages_app.models import Copy, HouseRule, Import, Package, Role, Topic
from packages_app.storage.pages import store
from reasoner import owl, syntax
from reasoner.owl.vocabulary import RDFS_COMMENT
from tests.support import updates
from tests.support.projects import as_project
from tests.support.reworking import ANIMAL, CANINE, CAT, DOG, FOX, HOUND, ZOO, World, pages, users_of
from tests.support.wiki import classes, document, edit, gate, iri, person, propose, upload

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


def emptied(world, term):
    page_edit.delete_page(gate(world.ann), world.zoo, term, store.newest_change())


def test_an_accepted_merge_does_not_take_the_stubs_declaration_for_a_use():
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.merging(inside, world.zoo, DOG, HOUND))
    assert not proposal_review.accept(gate(world.ann), inside.proposal.pk, inside.proposal.revision).notices


def test_nothing_is_merged_into_a_deleted_term_that_is_still_named():
    world = World()
    emptied(world, DOG)
    with pytest.raises(Invalid, match="was removed in change"):
        world.do(refactoring.merging, HOUND, DOG)


def test_a_proposal_puts_no_axiom_on_the_page_of_a_deleted_term():
    world = World()
    proposal = propose(world.bob, world.zoo, "zoo:Cat", "SubClassOf: Animal")
    world.do(refactoring.deleting, CAT)
    proposal_review.settle_page(gate(world.bob), proposal.pk, world.zoo, CAT, keep=True)
    with pytest.raises(Invalid, match="Bring it back first"):
        proposal_review.accept(gate(world.ann), proposal.pk, Topic.objects.get().revision)


def test_an_importers_note_does_not_keep_a_deleted_term_in_use():
    world = World()
    note = owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_COMMENT), owl.IRI(ANIMAL), owl.Literal("Ours."))
    pipeline.save(gate(world.ann), Plan.of([PageEdit(world.farm, ANIMAL, [note])]))
    emptied(world, DOG)
    emptied(world, ANIMAL)
    assert "'Animal' (:Animal) is not back" in page_edit.undelete_page(gate(world.ann), world.zoo, DOG).notices[0]
    assert users_of(ANIMAL) == []


def test_undeleting_tells_of_a_deprecated_term_whose_page_it_also_edits():
    world = World(" SubClassOf(:Cat ObjectSomeValuesFrom(:chases :Hound)) SubClassOf(:Hound :Cat)")
    world.do(refactoring.deleting, CAT)
    world.do(refactoring.deprecating, HOUND)
    told = page_edit.undelete_page(gate(world.ann), world.zoo, CAT).notices
    assert "'hound' is deprecated, but still used by 'Cat' in zoo." in told


def test_a_stub_that_is_moved_tells_of_what_an_importer_says_of_its_iri():
    world, far, collie = World(), upload("far"), iri("farm:Collie")
    boss = gate(person("boss", admin=True))
    move_pages(boss, world.farm, [collie], far)
    pipeline.save(boss, Plan.of([PageEdit(world.farm, collie, [owl.SubClassOf(owl.Class(collie), owl.Class(CAT))])]))
    pipeline.save(boss, refactoring.renaming(boss, far, collie, iri("far:Collie"), stub=True))
    assert "is deprecated, but still used by 'Collie' in farm" in " ".join(
        move_pages(boss, far, [collie], world.zoo).notices
    )


def test_a_rename_in_a_new_home_tells_of_what_stays_in_the_old():
    world = World()
    move_home(boss := gate(world.ann), world.zoo, DOG, world.farm)
    [told] = pipeline.save(boss, refactoring.renaming(boss, world.farm, DOG, iri("farm:Dog"))).notices
    assert "'rex' in zoo" in told and "What farm imports doesn't follow" in told


@pytest.mark.parametrize("how", ["undo", "undelete"])
def test_a_deletion_that_took_a_term_from_a_view_can_be_undone(how):
    world, boss = World(), gate(person("boss", admin=True))
    publish_view(boss, "pets", [world.zoo], [CAT], "anyone")
    before = pages()
    change = pipeline.save(boss, refactoring.deleting(boss, world.zoo, CAT)).change
    if how == "undo":
        undo_change(boss, change)
    else:
        page_edit.undelete_page(boss, world.zoo, CAT)
    assert pages() == before


def test_a_rename_that_writes_only_declarations_meets_the_house_rules():
    world = World(" SubClassOf(:Cat :Animal)")
    move_home(boss := gate(world.ann), world.zoo, CAT, world.farm)
    add_rule(boss, world.farm, "statement", f"SubClassOf(<{CAT}> <{ANIMAL}>)", "yes", is_error=True)
    with pytest.raises(CheckFailed, match="A house rule forbids this"):
        pipeline.save(boss, refactoring.renaming(boss, world.farm, CAT, iri("farm:Cat")))


@pytest.mark.parametrize("fate", ["heir moved", "heir deleted", "no heir"])
def test_a_new_use_of_a_deprecated_term_that_cannot_follow_is_told(fate):
    world = World(" SubClassOf(:Fox :Animal)")
    if fate == "no heir":
        world.do(refactoring.deprecating, DOG)
    else:
        world.retire("merge")
    if fate == "heir moved":
        move_pages(gate(world.ann), world.zoo, [HOUND], world.farm)
    elif fate == "heir deleted":
        emptied(world, HOUND)
    use = owl.SubClassOf(owl.Class(CAT), owl.Class(DOG))
    [told] = pipeline.save(gate(world.ann), Plan.of([PageEdit(world.zoo, CAT, [use])])).notices
    assert "dog' is deprecated, but still used by 'Cat' in zoo" in told
    assert not world.do(refactoring.renaming, CAT, iri("zoo:Feline")).notices


@pytest.mark.parametrize(
    ("how", "words"), [("rename", "was renamed to :Canine"), ("merge", "was merged into 'hound'"), ("", "was removed")]
)
def test_a_first_import_is_told_of_the_terms_that_went_out_of_use(how, words):
    world = World()
    world.retire(how) if how else world.do(refactoring.deleting, DOG)
    body = classes("Pug") + f"Declaration(Class(<{DOG}>)) SubClassOf(:Pug <{DOG}>) SubClassOf(:Pug <{ANIMAL}>)"
    closure = syntax.load_bytes({"pets.ofn": document("pets", body, ["farm"])})
    notes = import_closure(gate(world.ann), closure, "pets", "anyone").notes
    [told] = [note for note in notes if "out of use" in note]
    assert f"'dog' (:Dog) {words}" in told and iri("pets:Pug") in users_of(DOG)


def test_a_first_import_is_told_nothing_of_a_package_that_its_author_may_not_read():
    world = World()
    world.retire("merge")
    Package.objects.filter(pk=world.zoo.pk).update(readers="members")
    closure = syntax.load_bytes({"pets.ofn": document("pets", f"SubClassOf(:Pug <{DOG}>)", ["farm"])})
    assert "hound" not in " ".join(import_closure(gate(person("eve")), closure, "pets", "anyone").notes)


def test_a_file_that_brings_a_new_package_follows_terms_of_an_import_that_it_adds():
    world, pets, boss = World(), upload("pets", classes("Pug")), person("boss", admin=True)
    world.retire("merge")
    newer = document("pets", classes("Pug") + "SubClassOf(:Pug zoo:Dog)", ["zoo", "toys"])
    viewer, update = updates.plan(boss, pets, {"pets.ofn": newer, "toys.ofn": document("toys", classes("Ball"))})
    file_update.apply_update(viewer, update)
    assert users_of(DOG) == [] and iri("pets:Pug") in users_of(HOUND)


@pytest.mark.parametrize("how", ["undo", "rename"])
def test_an_undo_leaves_the_uses_that_the_change_had_left(how):
    world, editor = World(), gate(person("eli", zoo=Role.EDITOR))
    first = pipeline.save(editor, refactoring.renaming(editor, world.zoo, DOG, CANINE)).change
    before = pages()
    back = refactoring.renaming(editor, world.zoo, CANINE, DOG) if how == "rename" else undoing(editor, first)
    change = pipeline.save(editor, back).change
    edit(world.ann, world.farm, "farm:Collie", new="SubClassOf: chases some dog")
    undo_change(gate(world.ann), change)
    collie = world.farm.pk, iri("farm:Collie")
    [late] = set(pages()[collie].splitlines()) ^ set(before[collie].splitlines())
    assert "chases" in late and CANINE in late


@pytest.mark.parametrize("how", ["rename", "stub", "merge", "replace"])
def test_a_change_that_was_undone_and_done_again_is_undone_by_its_last_time(how):
    world = World()
    ann, before = gate(world.ann), pages()
    first, _ = world.retire(how)
    last = undo_change(ann, undo_change(ann, first).change).change
    with pytest.raises(EditConflict, match=f"went out of use again in change {last}"):
        undo_change(ann, first)
    undo_change(ann, last)
    assert pages() == before


@pytest.mark.parametrize("how", ["rename", "stub", "merge", "replace"])
def test_a_change_that_replaced_a_term_in_a_view_can_be_undone(how):
    world = World()
    publish_view(gate(world.ann), "pets", [world.zoo], [DOG], "anyone")
    before = pages()
    undo_change(gate(world.ann), world.retire(how)[0])
    assert pages() == before


@pytest.mark.parametrize("action", [refactoring.renaming, refactoring.merging])
def test_a_components_rules_and_uses_follow_a_term_of_the_edit_file(action):
    world, collie = World(), iri("farm:Collie")
    ann, heir = gate(world.ann), FOX if action is refactoring.merging else iri("farm:Sheepdog")
    with as_project(world.farm, world.zoo):
        pipeline.save(ann, Plan.of([PageEdit(world.zoo, CAT, [owl.SubClassOf(owl.Class(CAT), owl.Class(collie))])]))
        add_rule(ann, world.zoo, "statement", f"SubClassOf(<{CAT}> <{collie}>)", "yes", is_error=True)
        assert not pipeline.save(ann, action(ann, world.farm, collie, heir)).notices
    assert users_of(collie) == [] and heir in HouseRule.objects.get().subject


def test_a_refresh_that_lost_a_borrowed_term_can_be_undone_and_redone():
    world, collie = World(), iri("farm:Collie")
    ann = gate(world.ann)
    extracts.borrow(ann, world.zoo, world.farm, [collie])
    pipeline.save(ann, refactoring.deleting(ann, world.farm, collie))
    result = pipeline.save(ann, extracts.moving_on(ann, Copy.objects.get(), store.newest_change(), None))
    # The extract also loses its copy of the importer's own dog, which stays in use.
    assert "is removed" not in " ".join(result.notices)
    before = pages()
    undo_change(ann, undo_change(ann, result.change).change)
    assert pages() == before


def test_a_refresh_is_not_undone_from_under_a_term_that_was_borrowed_since():
    world, far, boss = World(), upload("far"), gate(person("boss", admin=True))
    extracts.borrow(boss, far, world.zoo, [CAT])
    world.retire("rename")
    change = pipeline.save(boss, extracts.moving_on(boss, Copy.objects.get(), store.newest_change(), None)).change
    extracts.borrow(boss, far, world.zoo, [CANINE])
    with pytest.raises(EditConflict, match="'dog' was borrowed since"):
        undo_change(boss, change)


def test_an_importers_axiom_on_the_page_of_a_removed_term_is_told():
    world = World()
    more = PageEdit(world.farm, CAT, [owl.SubClassOf(owl.Class(CAT), owl.Class(ANIMAL))])
    pipeline.save(gate(world.ann), Plan.of([more]))
    told = page_edit.delete_page(gate(world.ann), world.zoo, CAT, store.newest_change()).notices
    assert "'Cat' is removed, but still used by 'Cat' in farm." in told


def test_an_extracted_file_does_not_get_back_the_iri_that_its_source_renamed():
    world, boss = World(), person("boss", admin=True)
    copy = upload("copy", f"Declaration(Class(<{DOG}>))")
    # As refreshing a project's import links it.
    Import.objects.create(package=copy, iri="", target=world.zoo, since=0, until=0)
    world.retire("rename")
    updates.update(boss, copy, {"copy.ofn": document("copy", f"Declaration(Class(<{CANINE}>))")})
    with pytest.raises(Invalid, match="was renamed to :Canine"):
        page_edit.undelete_page(gate(boss), copy, DOG)


def test_a_proposed_rename_is_overtaken_by_another_though_an_extract_keeps_the_old_term():
    world, collie = World(), iri("farm:Collie")
    ann, inside = gate(world.ann), gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.renaming(inside, world.farm, collie, iri("farm:Sheepdog")))
    extracts.borrow(ann, world.zoo, world.farm, [collie])
    pipeline.save(ann, refactoring.renaming(ann, world.farm, collie, iri("farm:Herder")))
    with pytest.raises(Invalid, match="after this was proposed"):
        proposal_review.accept(ann, inside.proposal.pk, inside.proposal.revision)
