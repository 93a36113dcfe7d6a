"""What a change says of the uses that it leaves behind."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.terms import refactoring
from tests.support.reworking import CANINE, DOG, FOX, World
from tests.support.wiki import edit, gate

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
