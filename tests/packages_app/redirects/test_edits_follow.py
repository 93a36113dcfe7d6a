"""Edits that were written before a term was renamed, merged, moved or deleted."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files import file_update
from packages_app.actions.packages.package_edit import remove_import
from packages_app.actions.pages import page_edit
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals import proposal_review
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_pages
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Lock, Package, Role, Topic
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.proposals.overlay import Overlay
from packages_app.reading.terms.redirects import called, out_of_use
from packages_app.web.common.addresses import address
from reasoner import owl
from reasoner.errors import InputError
from tests.support import updates
from tests.support.forms import Form
from tests.support.pages import at, client_of, read, send
from tests.support.reworking import ANIMAL, CANINE, CAT, DOG, FOX, HOUND, ZOO, World, pages, text_of, users_of
from tests.support.wiki import BASE, classes, document, edit, gate, iri, person, propose, upload

pytestmark = pytest.mark.django_db
NOTE = 'Annotations: rdfs:comment "barks"'


def opened(world, term):
    """A function that saves the script as it is now, with an edit."""
    script = read_script(gate(world.bob), world.zoo, term)

    def save(new, old=""):
        text = script.text.replace(old, new) if old else f"{script.text}\n{new}"
        return page_edit.save_page(gate(world.bob), world.zoo, term, text, script.version)

    return save


def accept(world, proposal):
    return proposal_review.accept(gate(world.ann), proposal.pk, Topic.objects.get(pk=proposal.pk).revision)


def newer(world, body, preference=None):
    viewer, update = updates.plan(world.ann, world.zoo, {"zoo.ofn": document("zoo", body)})
    plan = Plan.of(update.edits(preference), operation=Operation.UPDATE_FROM_FILE)
    return pipeline.forecast(viewer, plan).warnings, file_update.apply_update(viewer, update, preference)


@pytest.mark.parametrize("how", ["rename", "stub", "merge"])
def test_late_saves_and_restores_go_to_the_heir(how):
    world = World()
    first = edit(world.bob, world.zoo, "zoo:Cat", new="SubClassOf: chases some dog")
    edit(world.bob, world.zoo, "zoo:Cat", "chases some dog", "Animal")
    own, other = opened(world, DOG), opened(world, FOX)
    _, heir = world.retire(how)
    stub = text_of(world.zoo, DOG)

    assert "is said of that term" in own(NOTE).notices[0]
    assert "barks" in text_of(world.zoo, heir)
    other("SubClassOf: chases only dog")
    assert f"ObjectAllValuesFrom(<{iri('zoo:chases')}> <{heir}>)" in text_of(world.zoo, FOX)
    base = read_script(gate(world.bob), world.zoo, CAT).version
    page_edit.restore_page(gate(world.bob), world.zoo, CAT, first, base)
    assert heir in text_of(world.zoo, CAT)
    assert users_of(DOG) == [] and text_of(world.zoo, DOG) == stub

    base = read_script(gate(world.bob), world.zoo, DOG).version
    with pytest.raises(Invalid, match="second term"):
        page_edit.restore_page(gate(world.bob), world.zoo, DOG, first, base)


def test_the_editor_follows_and_a_real_clash_is_kept():
    world = World()
    client, script = client_of(world.bob), read_script(gate(world.bob), world.zoo, DOG)
    relabel = opened(world, DOG)
    world.retire("rename")
    form = {"script": script.text.replace('"dog"', '"doggo"'), "version": script.version}
    assert "was renamed to" in send(client, at("edit", world.zoo, "zoo:Dog"), preview="1", **form)
    assert "Saved" in send(client, at("edit", world.zoo, "zoo:Dog"), **form)
    assert '"doggo"' in text_of(world.zoo, CANINE) and '"dog"' not in text_of(world.zoo, CANINE)
    with pytest.raises(EditConflict, match="Make your edit there"):
        relabel('"mutt"', '"dog"')


def test_a_late_definition_replaces_the_one_that_the_heir_took_over():
    world = World(' AnnotationAssertion(<http://www.w3.org/2004/02/skos/core#definition> :Dog "barks")')
    save = opened(world, DOG)
    world.retire("merge")
    save("bays", "barks")
    assert f'definition> <{HOUND}> "bays"' in text_of(world.zoo, HOUND) and "barks" not in text_of(world.zoo, HOUND)


def test_a_stub_can_be_edited_on_purpose_but_takes_no_stray_axiom():
    world = World()
    world.retire("merge")
    opened(world, DOG)(NOTE)
    assert "barks" in text_of(world.zoo, DOG)
    stray = PageEdit(world.zoo, DOG, [owl.SubClassOf(owl.Class(DOG), owl.Class(FOX))])
    pipeline.save(gate(world.bob), Plan.of([stray]))
    assert FOX in text_of(world.zoo, HOUND) and FOX not in text_of(world.zoo, DOG)


def test_a_late_save_and_a_proposal_follow_a_moved_page():
    world = World()
    save, proposal = opened(world, FOX), propose(world.bob, world.zoo, "zoo:Fox", "SubClassOf: Animal")
    move_pages(gate(world.ann), world.zoo, [FOX], world.farm)
    assert "moved to farm" in save(NOTE).notices[0]
    accept(world, proposal)
    assert "barks" in text_of(world.farm, FOX) and ANIMAL in text_of(world.farm, FOX) and not text_of(world.zoo, FOX)


def test_a_late_save_makes_no_second_page_where_it_cannot_follow():
    world, secret = World(), upload("secret", readers=Package.Readers.MEMBERS)
    save = opened(world, CAT)
    move_pages(gate(person("cy", zoo=Role.MANAGER, secret=Role.MANAGER)), world.zoo, [CAT], secret)
    with pytest.raises(EditConflict, match="moved to another package"):
        save(NOTE)


@pytest.mark.parametrize("route", ["edit-form", "edit-turtle"])
@pytest.mark.parametrize("how", ["rename", "merge"])
def test_the_form_and_turtle_follow_too(how, route):
    world = World(' AnnotationAssertion(rdfs:comment :Dog "barks") AnnotationAssertion(rdfs:comment :Fox "barks")')
    client, paths = client_of(world.bob), [at(route, world.zoo, name) for name in ("zoo:Dog", "zoo:Fox")]
    forms = [Form(client, path).fields for path in paths]
    Lock.objects.all().delete()
    _, heir = world.retire(how)
    for path, form in zip(paths, forms, strict=True):
        assert "Saved" in send(
            client, path, **{name: [v.replace("barks", "bays") for v in vs] for name, vs in form.items()}
        )
    assert "bays" in text_of(world.zoo, heir) and "bays" in text_of(world.zoo, FOX) and heir in text_of(world.zoo, FOX)
    assert users_of(DOG) == [] and "barks" not in "".join(pages().values())


def test_an_earlier_change_can_be_undone_after_a_rename():
    world = World()
    used = edit(world.bob, world.zoo, "zoo:Cat", new="SubClassOf: dog")
    own = edit(world.bob, world.zoo, "zoo:Dog", "Animal", "Fox")
    world.retire("rename")
    for change in (used, own):
        undo_change(gate(world.bob), change)
    assert CANINE not in text_of(world.zoo, CAT) and ANIMAL in text_of(world.zoo, CANINE)
    assert FOX not in text_of(world.zoo, CANINE) and not text_of(world.zoo, DOG)


def test_a_rename_is_not_undone_behind_a_later_one():
    world = World()
    first, _ = world.retire("rename")
    second = world.do(refactoring.renaming, CANINE, iri("zoo:Canid")).change
    with pytest.raises(EditConflict, match=f"change {second}. Undo that first"):
        undo_change(gate(world.ann), first)
    undo_change(gate(world.ann), second)
    undo_change(gate(world.ann), first)
    assert users_of(CANINE) == [] and "Dog" in client_of().get(at("term", world.zoo, "zoo:Canine"))["Location"]
    assert "Dog" in client_of().get(at("term", world.zoo, "zoo:Canid"))["Location"]


def test_a_deleted_term_is_not_used_again():
    world = World()
    first = edit(world.bob, world.zoo, "zoo:Cat", new="SubClassOf: hound")
    proposal = propose(world.bob, world.zoo, "zoo:Fox", "SubClassOf: hound")
    world.do(refactoring.deleting, HOUND)
    with pytest.raises(Invalid, match=r"'hound' \(.*Hound\) was removed in change"):
        page_edit.restore_page(gate(world.bob), world.zoo, CAT, first, read_script(gate(), world.zoo, CAT).version)
    proposal_review.settle_page(gate(world.bob), proposal.pk, world.zoo, FOX, keep=True)
    with pytest.raises(EditConflict, match=r"use 'hound' \(.*Hound\), which has been deleted since"):
        accept(world, proposal)
    assert users_of(HOUND) == []


@pytest.mark.parametrize(
    ("how", "told"),
    [
        ("rename", "renamed to :Canine"),
        ("merge", "merged into 'hound'"),
        ("replace", "deprecated in favour of 'hound'"),
    ],
)
def test_a_term_that_is_out_of_use_is_called_by_its_last_label(how, told):
    world = World()
    change, _ = world.retire(how)
    assert out_of_use(gate(world.bob), world.zoo, [DOG]) == [f"'dog' (:Dog) was {told} in change {change}"]


def test_the_last_label_of_a_hidden_term_is_not_told():
    world = World(' AnnotationAssertion(<urn:wikint:vocab#visibility> :Hound "private")')
    world.do(refactoring.deleting, HOUND)
    assert called(gate(world.bob), world.zoo, HOUND) == "'hound' (:Hound)"
    assert called(gate(person("cy")), world.zoo, HOUND) == "'Hound' (:Hound)"


@pytest.mark.parametrize("how", ["rename", "merge"])
def test_an_old_proposal_follows(how):
    world = World()
    proposal = propose(world.bob, world.zoo, "zoo:Cat", "SubClassOf: dog")
    propose(world.bob, world.zoo, "zoo:Dog", NOTE, into=proposal)
    _, heir = world.retire(how)
    stub = text_of(world.zoo, DOG)
    assert "is said of that term" in read(client_of(world.ann), address("topic", proposal.pk))
    assert accept(world, proposal).notices
    assert heir in text_of(world.zoo, CAT) and "barks" in text_of(world.zoo, heir)
    assert users_of(DOG) == [] and text_of(world.zoo, DOG) == stub


def test_a_proposed_merge_takes_later_uses_along_and_can_be_undone_by_proposal():
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.merging(inside, world.zoo, DOG, HOUND))
    edit(world.ann, world.zoo, "zoo:Cat", new="SubClassOf: dog")
    before, change = pages(), accept(world, inside.proposal).change
    assert users_of(DOG) == [] and HOUND in text_of(world.zoo, CAT)
    inside = gate(world.bob).in_proposal(None)
    undo_change(inside, change)
    accept(world, inside.proposal)
    assert pages() == before


def test_a_proposed_deletion_tells_of_later_uses():
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.deleting(inside, world.zoo, HOUND))
    edit(world.ann, world.zoo, "zoo:Cat", new="SubClassOf: hound")
    warning = "'hound' is removed, but still used by 'Cat' in zoo."
    assert warning in read(client_of(world.ann), address("topic", inside.proposal.pk))
    assert warning in accept(world, inside.proposal).notices


def test_undoing_a_rename_takes_later_uses_back():
    world = World()
    change, _ = world.retire("rename")
    edit(world.bob, world.zoo, "zoo:Cat", new="SubClassOf: dog")
    undo_change(gate(world.ann), change)
    assert users_of(CANINE) == [] and DOG in text_of(world.zoo, CAT)


@pytest.mark.parametrize("how", ["rename", "merge"])
def test_a_newer_file_follows(how):
    world = World()
    _, heir = world.retire(how)
    stub = text_of(world.zoo, DOG)
    body = f'{ZOO} {classes("Pup")} SubClassOf(:Pup :Dog) AnnotationAssertion(rdfs:comment :Dog "barks")'
    notes, result = newer(world, body, file_update.Preference.FILE)
    assert "is said of that term" in notes[0] and notes[0] in result.notices
    assert heir in text_of(world.zoo, iri("zoo:Pup")) and "barks" in text_of(world.zoo, heir)
    assert users_of(DOG) == [] and text_of(world.zoo, DOG) == stub


def test_a_newer_file_tells_of_what_it_strands():
    world = World()
    edit(world.bob, world.zoo, "zoo:Fox", new="SubClassOf: Cat")
    world.do(refactoring.deleting, HOUND)
    notes, result = newer(world, ZOO.replace(classes("Cat"), "") + " SubClassOf(:Animal :Hound)")
    for told in (" ".join(notes), " ".join(result.notices)):
        assert "'Cat' is removed, but still used by 'Fox' in zoo." in told and "'hound' (:Hound) was removed" in told


@pytest.mark.parametrize(
    ("more", "action", "heir", "left"),
    [
        ("DisjointClasses(:Dog :Hound)", refactoring.merging, HOUND, []),
        ("DisjointClasses(:Dog :Hound :Cat)", refactoring.merging, HOUND, [{HOUND, CAT}]),
        ("DisjointClasses(:Dog :Hound :Cat)", refactoring.deprecating, HOUND, [{HOUND, CAT}]),
        ("DisjointClasses(:Dog :Cat) SubClassOf(:Cat :Animal)", refactoring.deprecating, ANIMAL, []),
        ("DisjointClasses(:Dog :Cat) SubClassOf(:Cat :Animal)", refactoring.merging, ANIMAL, []),
        ("SubClassOf(:Hound ObjectComplementOf(:Dog))", refactoring.merging, HOUND, []),
        ("DisjointUnion(:Animal :Dog :Hound :Cat)", refactoring.merging, HOUND, [{ANIMAL, HOUND, CAT}]),
    ],
)
def test_no_class_becomes_disjoint_with_its_kin(more, action, heir, left):
    World(" " + more).do(action, DOG, heir)
    lines = [line for text in pages().values() for line in text.splitlines()]
    apart = [line for line in lines if "Disjoint" in line or "Complement" in line]
    assert [{term for term in (ANIMAL, DOG, HOUND, CAT) if term in line} for line in apart] == left
    assert not any(line.count(f"<{heir}>") > 1 for line in apart)


@pytest.mark.parametrize("how", ["rename", "stub", "move"])
@pytest.mark.parametrize("preference", [file_update.Preference.FILE, file_update.Preference.FILE_AXIOMS])
def test_a_files_new_label_replaces_the_old_one_where_the_page_is_now(how, preference):
    world = World()
    if how == "move":
        move_pages(gate(world.ann), world.zoo, [DOG], world.farm)
    place = (world.farm, DOG) if how == "move" else (world.zoo, world.retire(how)[1])
    newer(world, ZOO.replace('"dog"', '"doggo"'), preference)
    assert '"doggo"' in text_of(*place) and '"dog"' not in text_of(*place) and ANIMAL in text_of(*place)


@pytest.mark.parametrize("how", ["rename", "stub", "merge"])
def test_a_parent_that_a_file_drops_goes_from_a_renamed_term_but_not_from_the_heir_of_a_merge(how):
    world = World(" SubClassOf(:Hound :Animal)")
    _, heir = world.retire(how)
    newer(world, ZOO.replace("SubClassOf(:Dog :Animal)", "SubClassOf(:Hound :Animal)"), file_update.Preference.FILE)
    assert (ANIMAL in text_of(world.zoo, heir)) == (how == "merge")


def test_a_file_that_brings_an_import_back_follows_its_renames():
    world = World()
    remove_import(gate(world.ann), world.farm, BASE + "zoo")
    edit(world.ann, world.farm, "farm:Collie", "SubClassOf:", "DisjointWith:")
    world.retire("stub")
    files = {"farm.ofn": document("farm", classes("Collie") + "SubClassOf(:Collie zoo:Dog)", ["zoo"])}
    updates.update(world.ann, world.farm, files, file_update.Preference.REPLACE)
    assert users_of(DOG) == [] and CANINE in text_of(world.farm, iri("farm:Collie"))


@pytest.mark.parametrize("heir", [HOUND, ""])
def test_a_late_save_is_told_that_its_term_was_deprecated(heir):
    world = World()
    save = opened(world, CAT)
    world.do(refactoring.deprecating, CAT, heir)
    [told] = save("EquivalentTo: Fox").notices
    assert "deprecated" in told and "gives it new axioms" in told


@pytest.mark.parametrize("heir", [HOUND, ""])
@pytest.mark.parametrize("how", ["rename", "stub", "merge"])
def test_a_proposed_deprecation_does_not_land_on_a_former_iri(how, heir):
    world = World()
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.deprecating(inside, world.zoo, DOG, heir and FOX))
    world.retire(how)
    for package, term in Overlay.of(inside.proposal).pages:
        proposal_review.settle_page(
            gate(world.bob), inside.proposal.pk, Package.objects.get(pk=package), term, keep=True
        )
    with pytest.raises(Invalid, match="after this was proposed"):
        accept(world, inside.proposal)


def test_the_stub_of_a_term_that_was_deprecated_already_survives_a_redo_and_a_proposal():
    world = World()
    world.do(refactoring.deprecating, DOG)
    before, change = pages(), world.retire("stub")[0]
    renamed = pages()
    undone = undo_change(gate(world.ann), change)
    redone = undo_change(gate(world.ann), undone.change)
    assert pages() == renamed
    undo_change(gate(world.ann), redone.change)
    assert pages() == before
    inside = gate(world.bob).in_proposal(None)
    pipeline.save(inside, refactoring.renaming(inside, world.zoo, DOG, CANINE, stub=True))
    accept(world, inside.proposal)
    assert pages() == renamed


@pytest.mark.parametrize("how", ["stub", "merge"])
def test_to_redo_twice_does_not_deprecate_the_heir(how):
    world = World()
    undone = undo_change(gate(world.ann), world.retire(how)[0])
    undo_change(gate(world.ann), undone.change)
    before = pages()
    with pytest.raises(Invalid, match="nothing left"):
        undo_change(gate(world.ann), undone.change)
    assert pages() == before


@pytest.mark.parametrize("how", ["rename", "stub", "merge"])
def test_an_old_proposal_shows_the_present_name_of_a_term(how):
    world = World()
    proposal = propose(world.bob, world.zoo, "zoo:Cat", "SubClassOf: dog")
    propose(world.bob, world.zoo, "zoo:Dog", NOTE, into=proposal)
    edit(world.ann, world.zoo, "zoo:Dog", '"dog"', '"doggo"')
    world.retire(how)
    changed = read(client_of(world.ann), address("topic", proposal.pk)).partition("Axioms changed")[2]
    name = "hound" if how == "merge" else "doggo"
    assert f"Cat SubClassOf {name}" in changed and f"{name} · revise" in changed and "obsolete" not in changed


def test_a_redo_leaves_on_the_stub_what_was_written_there():
    world = World()
    change, _ = world.retire("merge")
    edit(world.bob, world.zoo, "zoo:Dog", new=NOTE)
    before = pages()
    undo_change(gate(world.ann), undo_change(gate(world.ann), change).change)
    assert pages() == before


@pytest.mark.parametrize("since", [None, (refactoring.renaming, iri("zoo:Canid")), (refactoring.merging, HOUND)])
def test_a_rename_that_a_file_took_back_is_not_restored_beside_its_term(since):
    world = World()
    change, _ = world.retire("rename")
    newer(world, ZOO, file_update.Preference.REPLACE)
    if since:
        world.do(since[0], DOG, since[1])
    base = read_script(gate(world.bob), world.zoo, CANINE).version
    with pytest.raises(Invalid, match="went back to being 'dog'"):
        page_edit.restore_page(gate(world.bob), world.zoo, CANINE, change, base)


@pytest.mark.parametrize(("body", "head"), [("Hound", "Dog"), ("Dog", "Hound")])
def test_a_late_save_to_a_merged_term_leaves_a_rule_that_named_both(body, head):
    atoms = f"Body(ClassAtom(:{body} Variable(<urn:x>))) Head(ClassAtom(:{head} Variable(<urn:x>)))"
    world = World(f' DLSafeRule(Annotation(rdfs:comment "why") {atoms})')
    save = opened(world, DOG)
    world.retire("merge")
    before = text_of(world.zoo, HOUND)
    save(NOTE)
    assert "DLSafeRule" in before and set(before.splitlines()) < set(text_of(world.zoo, HOUND).splitlines())


@pytest.mark.parametrize("merged", [False, True])
def test_a_late_save_never_turns_a_line_to_the_term_that_has_taken_its_label(merged):
    world = World(' AnnotationAssertion(rdfs:label :Animal "beast")')
    save = opened(world, DOG)
    if merged:
        world.retire("merge")
    edit(world.ann, world.zoo, "zoo:Animal", '"beast"', '"creature"')
    edit(world.ann, world.zoo, "zoo:Cat", new='Annotations: rdfs:label "beast"')
    before = pages()
    with pytest.raises(InputError, match=f"'beast' used to be the label of <{ANIMAL}>, and is now .* <{CAT}>"):
        save(NOTE)
    assert pages() == before
    save(f"<{CAT}>", old="beast")
    assert CAT in text_of(world.zoo, HOUND if merged else DOG)
