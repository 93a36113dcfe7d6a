"""The history and the addresses of what was renamed or moved, and undeleting."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.plans import Plan
from packages_app.actions.packages.ontologies import rename_ontology
from packages_app.actions.packages.package_edit import rename_package
from packages_app.actions.pages import page_edit
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.rankings.ranking_edit import ranking_by_iris
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_pages
from packages_app.content.axiom_ids import axiom_iri
from packages_app.errors import Invalid
from packages_app.models import Ontology, Package, Role
from packages_app.reading.history.history import authors_on_page, page_history
from packages_app.reading.pages.pages import read_page
from reasoner import owl
from tests.support.calls import call
from tests.support.pages import at, client_of, read, send
from tests.support.reworking import ANIMAL, CANINE, CAT, DOG, FOX, HOUND, World, pages, text_of, users_of
from tests.support.wiki import edit, gate, person, upload

pytestmark = pytest.mark.django_db


def numbers(package, term):
    return [change.number for change in page_history(gate(), package, term)]


@pytest.mark.parametrize("how", ["rename", "stub"])
def test_history_goes_with_a_rename_and_back(how):
    world = World()
    noted = edit(world.bob, world.zoo, "zoo:Dog", new='Annotations: rdfs:comment "barks"')
    before, past = text_of(world.zoo, DOG), numbers(world.zoo, DOG)
    renamed, _ = world.retire(how)
    assert numbers(world.zoo, CANINE) == [renamed, *past]
    assert {change.number for change in authors_on_page(gate(), world.zoo, CANINE).values()} == set(past)
    assert f"Until then its IRI was {DOG}" in read(client_of(), at("history", world.zoo, "zoo:Canine"))
    assert "barks" in read(client_of(), at("term", world.zoo, "zoo:Canine", at=noted))

    restored = page_edit.restore_page(gate(world.bob), world.zoo, CANINE, past[-1], renamed).version
    assert "barks" not in text_of(world.zoo, CANINE) and DOG not in text_of(world.zoo, CANINE)
    undone = undo_change(gate(world.bob), restored).change
    back = world.do(refactoring.renaming, CANINE, DOG).change
    assert text_of(world.zoo, DOG) == before and users_of(CANINE) == []
    assert numbers(world.zoo, DOG) == [back, undone, restored, renamed, *past]
    assert "zoo%23Dog&" in client_of().get(at("term", world.zoo, "zoo:Canine"))["Location"]


def test_a_merged_term_s_iri_is_not_free_and_a_redone_merge_leads_on():
    world = World()
    merged, _ = world.retire("merge")
    with pytest.raises(Invalid, match="never used twice"):
        world.do(refactoring.renaming, HOUND, DOG)
    undone = undo_change(gate(world.ann), merged).change
    assert client_of().get(at("term", world.zoo, "zoo:Dog")).status_code == 200
    undo_change(gate(world.ann), undone)
    assert "Hound" in client_of().get(at("term", world.zoo, "zoo:Dog"))["Location"]


def test_a_moved_or_renamed_page_is_not_called_deleted():
    world, secret = World(), upload("secret", readers=Package.Readers.MEMBERS)
    cy = person("cy", zoo=Role.MANAGER, secret=Role.MANAGER)
    move_pages(gate(world.ann), world.zoo, [FOX], world.farm)
    move_pages(gate(cy), world.zoo, [CAT], secret)
    world.retire("rename")
    client = client_of(world.ann)
    assert client.get(at("term", world.zoo, "zoo:Fox"))["Location"] == at("term", world.farm, "zoo:Fox")
    for name, fate in (("Fox", "moved to farm"), ("Cat", "moved to another package"), ("Dog", "was renamed to")):
        text = read(client, at("term", world.zoo, f"zoo:{name}", stay=1))
        assert fate in text and "Undelete" not in text and "secret" not in text
    assert "moved to farm" in call(client_of(), "page.get", package="zoo", term=FOX)["error"]["message"]
    for term in (FOX, CAT, DOG):
        with pytest.raises(Invalid, match="wasn't deleted"):
            page_edit.undelete_page(gate(world.ann), world.zoo, term)


def test_a_former_name_leads_on_until_it_is_taken():
    world, client = World(), client_of()
    old = at("term", world.zoo, "zoo:Dog")
    rename_package(gate(world.ann), world.zoo, "park")
    rename_ontology(gate(person("root", admin=True)), Ontology.objects.get(name="zoo"), "parks")
    assert "dog" in read(client, old) and "parks" in read(client, "/o/zoo/")
    Package.objects.filter(pk=world.zoo.pk).update(readers=Package.Readers.MEMBERS)
    assert "park" not in read(client, old, 404)
    rename_package(gate(world.ann), world.farm, "zoo")
    assert gate(world.ann).package("zoo") == world.farm


def test_undelete_brings_the_uses_back():
    world = World(" DisjointClasses(:Cat :Dog :Fox)")
    ends = (
        axiom_iri(each.line)
        for term in (DOG, FOX)
        for each in read_page(gate(), world.zoo, term).lines
        if type(each.line) is owl.SubClassOf
    )
    pipeline.save(gate(world.ann), Plan.of([ranking_by_iris(world.zoo, *ends, "")]))
    before = pages()
    world.do(refactoring.deleting, DOG)
    assert "The page is back" in send(client_of(world.ann), at("undelete", world.zoo, "zoo:Dog"))
    assert pages() == before


def test_undelete_tells_what_cannot_come_back():
    world = World()
    world.do(refactoring.deleting, DOG)
    world.do(refactoring.deleting, ANIMAL)
    told = " ".join(page_edit.undelete_page(gate(person("cy", zoo=Role.EDITOR)), world.zoo, DOG).notices)
    assert "Its uses in farm are not back" in told and "'Animal' (:Animal) is not back" in told
    assert FOX in users_of(DOG) and users_of(ANIMAL) == []
