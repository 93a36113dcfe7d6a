from datetime import timedelta

import pytest
from django.utils import timezone

from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.pages.locks import break_lock, release_lock, take_lock
from packages_app.actions.pages.page_edit import delete_page, restore_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms.page_move import move_pages
from packages_app.errors import Forbidden, Invalid, Locked
from packages_app.models import Lock, Record
from packages_app.reading.pages.locks import lock_on
from reasoner import owl
from tests.support.wiki import edit, gate, iri, person, upload
from tests.support.writes import apply
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
DOG = iri("zoo:Dog")


def test_a_lock_stops_every_way_in_even_for_an_admin():
    zoo, ann, _ = make_zoo()
    admin, farm = person("admin", admin=True), upload("farm")
    version = edit(ann, zoo, "zoo:Dog", "barks", "howls")
    take_lock(gate(ann), zoo, DOG)
    ways = [
        lambda: edit(admin, zoo, "zoo:Dog", new="SubClassOf: Pet"),
        lambda: restore_page(gate(admin), zoo, DOG, 1, version),
        lambda: delete_page(gate(admin), zoo, DOG, version),
        lambda: undo_change(gate(admin), version),
        lambda: move_pages(gate(admin), zoo, [DOG], farm),
        lambda: apply(
            gate(admin),
            [PageEdit(zoo, DOG, [owl.Declaration(owl.NamedIndividual(DOG))])],
            "",
            operation=Operation.UPDATE_FROM_FILE,
        ),
        lambda: take_lock(gate(admin), zoo, DOG),
        lambda: release_lock(gate(admin), zoo, DOG),
        # The axiom stands on the page of Cat, and in the script of both.
        lambda: edit(admin, zoo, "zoo:Cat", "DisjointWith:\n        dog", ""),
    ]
    for way in ways:
        with pytest.raises(Locked, match="ann has locked 'dog' until"):
            way()
    edit(admin, zoo, "zoo:Cat", new="SubClassOf: Pet")
    edit(ann, zoo, "zoo:Dog", "howls", "growls")
    break_lock(gate(admin), zoo, DOG)
    ways[0]()
    entries = Record.objects.filter(term=DOG).order_by("pk").values_list("actor__username", "action", "detail")
    assert list(entries) == [("ann", "lock taken", "page"), ("admin", "lock broken", "page, held by ann")]


def test_a_lock_is_renewed_by_its_holder_and_runs_out():
    zoo, ann, bob = make_zoo()
    first = take_lock(gate(ann), zoo, DOG)
    assert take_lock(gate(ann), zoo, DOG).expires > first.expires
    seen = lock_on(gate(bob), zoo, DOG)
    assert (seen.holder, seen.mine, lock_on(gate(ann), zoo, DOG).mine) == ("ann", False, True)
    with pytest.raises(Forbidden):
        break_lock(gate(bob), zoo, DOG)
    Lock.objects.update(expires=timezone.now() - timedelta(seconds=1))
    assert lock_on(gate(bob), zoo, DOG) is None
    edit(bob, zoo, "zoo:Dog", new="SubClassOf: Pet")
    assert take_lock(gate(bob), zoo, DOG).holder == bob


def test_a_branch_lock_covers_all_below_and_what_would_come_below():
    zoo, ann, bob = make_zoo()
    take_lock(gate(ann), zoo, iri("zoo:Animal"), branch=True)
    assert lock_on(gate(bob), zoo, iri("zoo:Puppy")).term.label == "Animal"
    for term, line in (
        ("zoo:Puppy", "SubClassOf: Pet"),
        ("zoo:Wolf", "SubClassOf: dog"),
        ("zoo:Pet", "SubClassOf: Cat"),
    ):
        with pytest.raises(Locked, match="'Animal' and all below it"):
            edit(bob, zoo, term, new=line)
    edit(bob, zoo, "zoo:Pet", new="SubClassOf: Plant")
    release_lock(gate(ann), zoo, iri("zoo:Animal"), branch=True)
    edit(bob, zoo, "zoo:Wolf", new="SubClassOf: dog")


def test_a_branch_cannot_be_locked_over_a_lock_of_somebody_else():
    zoo, ann, bob = make_zoo()
    edit(ann, zoo, "zoo:Puppy", new="SubClassOf: Pet")
    take_lock(gate(ann), zoo, iri("zoo:Pet"), branch=True)
    with pytest.raises(Locked):
        take_lock(gate(bob), zoo, DOG, branch=True)
    take_lock(gate(bob), zoo, DOG)
    with pytest.raises(Locked):
        take_lock(gate(ann), zoo, iri("zoo:Animal"), branch=True)
    with pytest.raises(Invalid):
        take_lock(gate(ann), zoo, iri("zoo:rex"), branch=True)
