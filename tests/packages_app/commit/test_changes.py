"""The shared write path: staging, publishing, undoing and rebuilding."""

from datetime import timedelta
from itertools import count

import pytest
from reversion.models import Revision, Version

from packages_app import forked
from packages_app.access.gate import Gate
from packages_app.actions.commit import index_check, staging, writer
from packages_app.actions.commit import indexes as commit_indexes
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Options
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.packages.package_edit import set_archived, set_read_only
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.errors import EditConflict, Forbidden, Invalid, Locked
from packages_app.models import Change, Membership, Mention, Name, Package, Page, PageVersion, SearchText
from packages_app.reading.files.export import export
from packages_app.reading.history.history import read_change, recent_changes
from packages_app.reading.pages.pages import count_pages
from packages_app.reading.search.search import search
from packages_app.reading.terms.tree import level
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl, syntax
from tests.support.wiki import classes, document, edit, gate, iri, labels, script, upload
from tests.support.writes import apply
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
TABLES = (Change, Revision, Version, Package, Page, PageVersion, Mention, Name, SearchText, Membership)
BREEDS = [f"zoo:Breed{number}" for number in range(7)]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(commit_indexes, "BATCH", 3)


def row_counts():
    return [table.objects.count() for table in TABLES]


def below(package, term, parent):
    entity = owl.Class(iri(term))
    return PageEdit(package, entity.iri, [owl.Declaration(entity), owl.SubClassOf(entity, owl.Class(iri(parent)))])


def many_edits(zoo):
    return [below(zoo, "zoo:Dog", "zoo:Pet"), *(below(zoo, breed, "zoo:Dog") for breed in BREEDS)]


def at_second_batch(action):
    return Options(progress=lambda stage, done, total: done == 6 and action())


def test_nothing_shows_until_a_large_change_is_published():
    zoo, ann, _ = make_zoo()

    def seen():
        return export(gate(), zoo), count_pages(gate(), [zoo]), search(gate(), "breed"), len(recent_changes(gate()))

    before, during = seen(), []
    number = apply(gate(ann), many_edits(zoo), "Breeds", options=at_second_batch(lambda: during.append(seen())))
    assert during == [before]
    assert len(search(gate(), "breed")) == 7
    assert (read_change(gate(), number).page_count, len(recent_changes(gate()))) == (8, 2)
    assert export(gate(), zoo, at=number - 1) == before[0]


def test_changes_are_numbered_as_they_are_published():
    zoo, ann, bob = make_zoo()
    meanwhile = at_second_batch(lambda: edit(bob, zoo, "zoo:Cat", new="SubClassOf: Pet"))
    assert apply(gate(ann), many_edits(zoo), "Breeds", options=meanwhile) == 3
    assert [change.author for change in recent_changes(gate())] == ["ann", "bob", "Wikint"]


def test_a_save_during_staging_is_never_overwritten():
    zoo, ann, bob = make_zoo()
    with pytest.raises(EditConflict):
        apply(
            gate(ann), many_edits(zoo), "", options=at_second_batch(lambda: edit(bob, zoo, "zoo:Dog", "barks", "howls"))
        )
    assert "howls" in script(ann, zoo, "zoo:Dog")
    assert not search(gate(), "breed")
    assert not PageVersion.objects.filter(since=None).exists()


def test_a_lock_taken_or_a_role_lost_during_staging_stops_the_change():
    zoo, ann, bob = make_zoo()
    with pytest.raises(Forbidden):
        apply(gate(bob), many_edits(zoo), "", options=at_second_batch(lambda: bob.memberships.all().delete()))
    Membership.objects.create(package=zoo, user=bob, role=3)
    with pytest.raises(Locked):
        apply(
            gate(ann), many_edits(zoo), "", options=at_second_batch(lambda: take_lock(gate(bob), zoo, iri("zoo:Dog")))
        )
    assert not search(gate(), "breed")


def failing_import(user):
    def fail(stage, done, total):
        if done:
            raise KeyboardInterrupt

    closure = syntax.load_bytes({"big.ofn": document("big", classes(*"ABCDEFGH") + " SubClassOf(:A :B)")})
    with pytest.raises(KeyboardInterrupt):
        import_closure(gate(user), closure, "big", Package.Readers.ANYONE, fail)


def test_an_interrupted_import_leaves_nothing():
    _, ann, _ = make_zoo()
    before = row_counts()
    failing_import(ann)
    assert row_counts() == before


def test_what_a_killed_import_left_is_invisible_blocks_no_name_and_is_cleared(monkeypatch):
    _, ann, _ = make_zoo()
    before = row_counts()
    with monkeypatch.context() as killed:
        killed.setattr(staging, "discard", lambda change: None)
        failing_import(ann)
    assert row_counts() != before
    assert [package.name for package in Gate.system().packages()] == ["zoo"]
    assert search(Gate.system(), iri("big:A")) == []
    staging.clear_abandoned()
    assert row_counts() != before, "it may still be running"
    staging.clear_abandoned(after=timedelta(0))
    assert row_counts() == before
    assert upload("big").name == "big"


def test_a_change_to_many_pages_is_undone_as_one_and_later_edits_stay():
    zoo, ann, bob = make_zoo()
    number = apply(gate(ann), many_edits(zoo), "Breeds")
    edit(bob, zoo, "zoo:Dog", "barks", "howls")
    undone = undo_change(gate(bob), number).number
    text = script(ann, zoo, "zoo:Dog")
    assert "howls" in text and "Pet" not in text
    assert labels(level(gate(), zoo, iri("zoo:Dog"))) == ["young dog"]
    with pytest.raises(Invalid, match="nothing left"):
        undo_change(gate(bob), number)
    undo_change(gate(ann), undone)
    assert export(gate(), zoo) == export(gate(), zoo, at=undone - 1)


def test_an_undo_that_clashes_with_a_later_edit_is_refused():
    zoo, ann, bob = make_zoo()
    number = edit(ann, zoo, "zoo:Dog", "barks", "howls")
    edit(bob, zoo, "zoo:Dog", "howls", "growls")
    with pytest.raises(EditConflict, match="'dog' in zoo was edited again in change 3"):
        undo_change(gate(ann), number)


@pytest.mark.parametrize("close", [set_archived, set_read_only])
def test_archived_and_read_only_packages_refuse_even_admins(close):
    zoo, _, _ = make_zoo()
    close(Gate.system(), zoo, True)
    with pytest.raises(Forbidden):
        apply(Gate.system(), many_edits(zoo), "")
    close(Gate.system(), zoo, False)
    assert apply(Gate.system(), many_edits(zoo), "")


def test_the_indexes_can_be_rebuilt_from_the_pages():
    zoo, ann, _ = make_zoo()
    apply(gate(ann), many_edits(zoo), "")

    def indexes():
        return [sorted(table.objects.values_list()) for table in (Mention, Name, SearchText, PageVersion)]

    before = indexes()
    for table in (Mention, Name, SearchText):
        table.objects.all().delete()
    PageVersion.objects.update(label="", kinds=0, top=False)
    assert not search(gate(), "loyal")
    commit_indexes.rebuild_indexes()
    assert indexes() == before
    assert labels(search(gate(), "loyal")) == ["dog"]


@pytest.mark.parametrize("child_lasts", [100, 2])
def test_an_import_that_a_child_process_prepares_is_the_same_even_if_that_dies(monkeypatch, child_lasts):
    body = classes(*(f"C{n}" for n in range(30))) + 'AnnotationAssertion(wikint:visibility :C20 "private")'
    body += " ".join(f"SubClassOf(:C{n} :C{n // 2})" for n in range(1, 30))
    prepare, draft, begun, given = staging.first_pages, writer.draft_pages, count(), []
    with monkeypatch.context() as patch:
        patch.setattr(forked.threading, "active_count", lambda: 1)
        patch.setattr(staging, "first_pages", lambda *rest: prepare(*rest) if next(begun) < child_lasts else 1 / 0)
        patch.setattr(writer, "draft_pages", lambda *rest: given.append(rest[-1] is not None) or draft(*rest))
        ahead = upload("ahead", body)
    assert given.count(True) == min(child_lasts, 11)
    monkeypatch.setattr(forked, "LEAST_ITEMS", 100)
    plain = upload("plain", body)

    def pages(package):
        versions = PageVersion.objects.live().filter(package=package).order_by("pk")
        return [page.text.replace(package.name, "") for page in UnfilteredPage.load(versions)]

    assert pages(ahead) == pages(plain) and not list(index_check.disagreements())
    assert iri("ahead:C20") in gate().hidden(ahead.pk)
