"""A copy holds its source as of one change, whatever has happened to the source since."""

import pytest

from packages_app.actions.borrowing import extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.packages.package_edit import rename_package
from packages_app.actions.pages.undo import undo_change
from packages_app.content.lines import Prefix
from packages_app.models import PACKAGE_PAGE, Copy
from packages_app.storage.pages import store
from tests.support.reworking import CANINE, CAT, DOG, World, pages, text_of
from tests.support.wiki import classes, edit, gate, iri, person, upload

pytestmark = pytest.mark.django_db


def test_undoing_a_refresh_takes_back_the_prefixes_that_it_brought():
    body, cells, boss = upload("body", classes("Heart")), upload("cells"), gate(person("boss", admin=True))
    extracts.borrow(boss, cells, body, [iri("body:Heart")])
    pipeline.save(boss, Plan.of([PageEdit(body, PACKAGE_PAGE, [Prefix("new", "urn:new:")])]))
    before = pages()
    refreshed = pipeline.save(boss, extracts.moving_on(boss, Copy.objects.get(), store.newest_change(), None))
    assert "urn:new:" in pages()[Copy.objects.get().package_id, PACKAGE_PAGE]
    undo_change(boss, refreshed.change)
    assert pages() == before


def test_a_refresh_leaves_the_stub_of_a_term_of_the_importer_itself():
    world = World()
    boss = gate(world.ann)
    extracts.borrow(boss, world.zoo, world.farm, [iri("farm:Collie")])
    world.retire("stub")
    before = text_of(world.zoo, DOG), text_of(world.zoo, CANINE)
    pipeline.save(boss, extracts.moving_on(boss, Copy.objects.get(), store.newest_change(), None))
    assert (text_of(world.zoo, DOG), text_of(world.zoo, CANINE)) == before


def test_a_refresh_drops_old_axioms_though_the_source_imports_the_importer():
    world, collie = World(), iri("farm:Collie")
    boss = gate(world.ann)
    extracts.borrow(boss, world.zoo, world.farm, [collie])
    edit(world.ann, world.farm, "farm:Collie", "dog", "Cat")
    pipeline.save(boss, extracts.moving_on(boss, Copy.objects.get(), store.newest_change(), None))
    text = text_of(Copy.objects.get().package, collie)
    assert CAT in text and DOG not in text


def test_undoing_a_refresh_restores_the_record_of_a_source_that_was_renamed():
    body, cells, boss = upload("body", classes("Heart")), upload("cells"), gate(person("boss", admin=True))
    extracts.borrow(boss, cells, body, [iri("body:Heart")])
    rename_package(boss, body, "anatomy")
    before = pages()
    refreshed = pipeline.save(boss, extracts.moving_on(boss, Copy.objects.get(), store.newest_change(), None))
    undo_change(boss, refreshed.change)
    assert pages() == before
