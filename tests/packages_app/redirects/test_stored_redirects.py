"""Redirects and renamed packages from before they had a direction and a span."""

from importlib import import_module

import pytest
from django.apps import apps

from packages_app.actions.packages.package_edit import rename_package
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms import refactoring
from packages_app.models import Redirect
from packages_app.models.editing import FormerName
from tests.support.reworking import CANINE, CAT, FOX, World
from tests.support.wiki import gate, iri

pytestmark = pytest.mark.django_db


def test_the_migration_works_out_what_was_not_stored():
    migration, world = import_module("packages_app.migrations.0026_redirects"), World()
    world.do(refactoring.renaming, iri("zoo:rex"), iri("zoo:max"))
    undo_change(gate(world.ann), world.retire("rename")[0])
    undo_change(gate(world.ann), world.do(refactoring.merging, CAT, FOX).change)
    world.do(refactoring.merging, iri("zoo:Hound"), FOX)
    rename_package(gate(world.ann), world.zoo, "park")
    fields = "old", "new", "kind", "since", "until"
    now = set(Redirect.objects.values_list(*fields))
    Redirect.objects.filter(old=CANINE).delete()
    Redirect.objects.update(kind="rename", since=0, until=None)
    FormerName.objects.all().delete()

    migration.date_redirects(apps, None)
    migration.recall_names(apps, None)
    assert set(Redirect.objects.values_list(*fields)) == now
    assert gate().package("zoo") == world.zoo
