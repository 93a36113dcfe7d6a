"""Borrowing is a write like any other: it waits for Save and for approval, and it can be undone."""

import io
import json

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.borrowing import borrowing_jobs
from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.files import import_jobs
from packages_app.actions.files.import_supply import supply_with_package
from packages_app.actions.packages.package_edit import add_import
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals import proposal_review
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.errors import EditConflict, Forbidden
from packages_app.models import Change, Copy, Job, Ontology, Role, Topic
from packages_app.reading.borrowing.copies import copies_of
from packages_app.reading.files.export import export
from packages_app.reading.pages.scripts import read_script
from packages_app.storage.pages import store
from packages_app.web.common.addresses import address
from tests.support.calls import result
from tests.support.pages import Html, at, client_of, read, send
from tests.support.wiki import classes, document, edit, finished, gate, iri, person, propose, script, upload

pytestmark = pytest.mark.django_db
BODY = f"""{classes("Organ", "Heart", "Lung", "Muscle")} Declaration(ObjectProperty(:feeds))
    Declaration(AnnotationProperty(<http://purl.org/dc/terms/created>)) AnnotationAssertion(rdfs:label :Heart "heart")
    SubClassOf(:Heart :Organ) SubClassOf(:Lung :Organ) DisjointClasses(:Organ :Muscle)"""
HEART, LUNG = iri("body:Heart"), iri("body:Lung")


@pytest.fixture
def world():
    body, cells = upload("body", BODY), upload("cells", classes("Beater"))
    return body, cells, person("ann", cells=Role.EDITOR), person("bob", body=Role.MANAGER, cells=Role.MANAGER)


def state(package):
    """All that the package holds and imports, and the record of its copies."""
    site = Gate.system()
    held = [export(site, site.graph.packages[pk]) for pk in site.graph.closure([package.pk])]
    said = [(set(each.axioms), set(each.annotations), set(each.imports)) for each in held]
    return said, [(each.at, each.release, each.terms) for each in copies_of(site, package)]


def upgrade(user, package, release=None):
    preview = finished(user, borrowing_jobs.start_upgrade_preview(gate(user), package, "cells.body", release))
    return finished(user, borrowing_jobs.start_upgrade(gate(user), preview.id)).result


def release_of(name):
    return make_release(Gate.system(), Ontology.objects.get(name="body"), Proposed(name)).release


def accept(user):
    proposal = Topic.objects.get(state=Topic.State.OPEN)
    proposal_review.approve(gate(user), proposal.pk, proposal.revision)
    return proposal_review.accept(gate(user), proposal.pk, proposal.revision)


def picking(user, cells, **more):
    """The form of Beater's page, with a parent picked to borrow."""
    row = {"row": "0", "0-section": "parent", "0-value": "heart", "0-value-pick": json.dumps([HEART, "heart"])}
    version = read_script(gate(user), cells, iri("cells:Beater")).version
    kept = {"1-section": "declaration", "1-was": f"Declaration(Class(<{iri('cells:Beater')}>))"}
    return row | kept | {"row": ["0", "1"], "kind": "class", "version": version, "borrow": ["", "body"]} | more


def test_a_picked_term_is_borrowed_only_by_saving_and_in_the_same_change(world):
    _, cells, ann, _ = world
    client, form, before = client_of(ann), at("edit-form", cells, "cells:Beater"), state(cells)
    number = store.newest_change()
    preview = client.post(form, picking(ann, cells, preview=""))
    assert "Beater SubClassOf heart" in Html(preview).text and 'name="borrow" value="body"' in preview.text
    assert "SubClassOf: heart" in " ".join(Html(client.post(form, picking(ann, cells, switch="script"))).text.split())
    send(client, form, **picking(ann, cells, cancel=""))
    assert store.newest_change() == number and not Copy.objects.exists()
    assert "Saved." in send(client, form, **picking(ann, cells))
    assert store.newest_change() == number + 1 and Copy.objects.get().terms == [HEART]
    assert "heart" in script(ann, cells, "cells:Beater")
    undo_change(gate(ann), number + 1)
    assert state(cells) == before


def test_the_check_knows_what_saving_would_borrow(world):
    _, cells, ann, _ = world
    page = read_script(gate(ann), cells, iri("cells:Beater"))
    fields = {"script": f"{page.text}\nSubClassOf: heart, Muscle", "version": page.version, "borrow": "body"}
    assert "Not saved yet" in send(client_of(ann), at("edit", cells, "cells:Beater"), **fields)
    assert not Copy.objects.exists()


def test_a_pick_that_was_taken_out_again_borrows_nothing(world):
    _, cells, ann, _ = world
    assert "1 new class saved" in send(client_of(ann), address("new-list", cells), labels="pump", borrow="body")
    assert not Copy.objects.exists()


def test_the_wizard_hands_its_pick_on_to_the_form(world):
    _, cells, ann, _ = world
    fields = {"label": "pump", "parent": "heart", "parent-pick": json.dumps([HEART, "heart"]), "borrow": "body"}
    form = client_of(ann).post(address("new-term", cells), fields, follow=True)
    assert 'value="heart"' in form.text and 'name="borrow" value="body"' in form.text and not Copy.objects.exists()


def test_borrowing_waits_for_the_second_person(world, client):
    body, cells, ann, bob = world
    proposal_review.set_needs_approval(gate(bob), cells, True)
    with pytest.raises(Forbidden, match="second person's approval"):
        borrow(gate(ann), cells, body, [HEART])
    assert "is in this proposal" in send(client_of(ann), at("edit-form", cells, "cells:Beater"), **picking(ann, cells))
    assert not Copy.objects.exists()
    accept(bob)
    assert Copy.objects.get().terms == [HEART] and "heart" in script(ann, cells, "cells:Beater")
    asked = result(client, "term.borrow", create_token(gate(ann), ann), package="cells", source="body", terms=[LUNG])
    assert asked["proposal"] and Copy.objects.get().terms == [HEART]
    accept(bob)
    edit(bob, body, "body:Heart", new="SubClassOf: Lung")
    old = Copy.objects.get().at
    assert upgrade(ann, cells)["proposal"] and Copy.objects.get().at == old
    accept(bob)
    assert Copy.objects.get().at > old and Copy.objects.get().terms == [HEART, LUNG]
    assert not export(gate(), cells).annotations


def test_importing_and_pinning_wait_for_the_second_person(world):
    body, cells, ann, bob = world
    proposal_review.set_needs_approval(gate(bob), cells, True)
    assert "is in this proposal" in send(client_of(ann), address("imports", cells), target="body")
    assert not gate().graph.imports(cells.pk)
    accept(bob)
    assert finished(ann, borrowing_jobs.start_pin(gate(ann), cells, body, release_of("1"))).result["proposal"]
    assert not Copy.objects.exists()
    accept(bob)
    assert Copy.objects.get().release.name == "1"


def test_each_step_of_an_extract_is_undone_and_redone(world):
    body, cells, ann, bob = world
    steps = [
        lambda: borrow(gate(ann), cells, body, [HEART]).change,
        lambda: borrow(gate(ann), cells, body, [LUNG]).change,
        lambda: edit(bob, body, "body:Heart", new="SubClassOf: Lung") and upgrade(ann, cells)["change"],
    ]
    for step in steps:
        before, number, after = state(cells), step(), state(cells)
        assert before != after and "Undo this change" in read(client_of(ann), address("change", number))
        assert "Undo this change" not in read(client_of(), address("change", number))
        assert "is undone" in send(client_of(ann), address("undo", number))
        assert state(cells) == before
        undo_change(gate(ann), store.newest_change())
        assert state(cells) == after


def test_undoing_keeps_what_was_borrowed_later_and_refuses_to_skip_a_refresh(world):
    body, cells, ann, bob = world
    first = borrow(gate(ann), cells, body, [HEART]).change
    borrow(gate(ann), cells, body, [LUNG])
    undo_change(gate(ann), first)
    assert [each.terms for each in copies_of(gate(), cells)] == [[LUNG]] and "Heart" not in str(state(cells))
    refreshes = []
    for line in ("SubClassOf: heart", 'Annotations: rdfs:label "lung"'):
        edit(bob, body, "body:Lung", new=line)
        refreshes.append(upgrade(ann, cells)["change"])
    with pytest.raises(EditConflict, match="another version of body since"):
        undo_change(gate(ann), refreshes[0])


def test_each_step_of_a_pin_is_undone_and_redone(world):
    body, cells, ann, bob = world
    add_import(gate(ann), cells, body)
    first = release_of("1")
    edit(bob, body, "body:Heart", new="SubClassOf: Lung")
    steps = [
        lambda: finished(ann, borrowing_jobs.start_pin(gate(ann), cells, body, first)).result,
        lambda: upgrade(ann, cells, release_of("2")),
        lambda: upgrade(ann, cells),
    ]
    for step in steps:
        before, number, after = state(cells), step()["change"], state(cells)
        undone = undo_change(gate(ann), number)
        assert state(cells) == before != after
        undo_change(gate(ann), undone.change)
        assert state(cells) == after


@pytest.mark.parametrize("by", ["package", "file"])
def test_a_supplied_import_is_undone_and_redone(by):
    wanted, needy = "https://example.org/body", upload("needy", "SubClassOf(:Beater body:Heart)", ["body"])
    ann, before = person("ann", needy=Role.EDITOR), state(needy)
    if by == "package":
        supply_with_package(gate(ann), needy, wanted, upload("other", classes("A")))
    else:
        files = [("body.ofn", io.BytesIO(document("body", BODY)))]
        finished(ann, import_jobs.start_supply(gate(ann), needy, wanted, "body", files=files))
    number, after = store.newest_change(), state(needy)
    assert "Undo this change" in read(client_of(ann), address("change", number))
    undone = undo_change(gate(ann), number)
    assert state(needy) == before != after and [link.target_id for link in gate().graph.links(needy.pk)] == [None]
    undo_change(gate(ann), undone.change)
    assert state(needy) == after


def test_a_refresh_in_the_browser_names_its_change(world):
    body, cells, ann, bob = world
    borrow(gate(ann), cells, body, [HEART])
    edit(bob, body, "body:Heart", new="SubClassOf: Lung")
    preview = finished(ann, borrowing_jobs.start_upgrade_preview(gate(ann), cells, "cells.body", None))
    job = finished(ann, borrowing_jobs.start_upgrade(gate(ann), preview.id))
    page = client_of(ann).get(address("job", job.id, next=address("borrowed", cells)), follow=True)
    assert f"Saved as change {job.result['change']}," in page.text


def test_a_refresh_goes_to_the_proposal_that_one_works_in(world):
    body, cells, ann, bob = world
    borrow(gate(ann), cells, body, [HEART])
    change = edit(bob, body, "body:Heart", new="SubClassOf: Lung")
    proposal, client = propose(ann, cells, "cells:Beater", "SubClassOf: heart"), client_of(ann)
    send(client, address("topic", proposal.pk), do="work")
    preview = finished(ann, borrowing_jobs.start_upgrade_preview(gate(ann), cells, "cells.body", None))
    client.post(address("upgrade", preview.id))
    assert finished(ann, Job.objects.get(kind="upgrade")).result["proposal"] == proposal.pk
    assert not Change.objects.filter(number__gt=change).exists()
