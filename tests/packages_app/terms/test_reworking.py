"""Renaming, merging, deprecating, moving and deleting terms, and making new ones."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.packages.conventions import set_conventions, with_id_ranges
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.new_iris import mint_iris
from packages_app.actions.terms.term_create import creating, read_list
from packages_app.content.conventions import Conventions, IdRange, conventions_of
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Kind, Ontology, PageVersion, Role
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner.errors import InputError
from tests.support.pages import at, client_of, read
from tests.support.wiki import classes, gate, iri, person, script, upload

pytestmark = pytest.mark.django_db
DOG, HOUND, PET, ANIMAL = (iri(f"zoo:{name}") for name in ("Dog", "Hound", "Pet", "Animal"))
ZOO = f"""{classes("Animal", "Dog", "Hound", "Pet", "Cat", "Fox")} Declaration(ObjectProperty(:chases))
AnnotationAssertion(rdfs:label :Dog "dog") AnnotationAssertion(rdfs:label :Hound "hound")
SubClassOf(Annotation(rdfs:comment "a field guide") :Dog :Animal) SubClassOf(:Hound :Pet)
SubClassOf(:Cat ObjectSomeValuesFrom(:chases :Dog)) DisjointClasses(:Cat :Dog :Fox)"""


@pytest.fixture
def world():
    zoo = upload("zoo", ZOO)
    farm = upload("farm", classes("Collie") + "SubClassOf(:Collie zoo:Dog)", ["zoo"])
    return zoo, farm, person("ann", zoo=Role.EDITOR, farm=Role.EDITOR)


def all_pages():
    return {
        (page.package, page.iri): page.text for page in UnfilteredPage.load(PageVersion.objects.live()) if page.text
    }


def done(user, action, *arguments):
    its = gate(user)
    return pipeline.save(its, action(its, *arguments)).number


@pytest.mark.parametrize(
    ("action", "arguments"),
    [
        (refactoring.renaming, [DOG, iri("zoo:Canine")]),
        (refactoring.merging, [DOG, HOUND]),
        (refactoring.deprecating, [DOG, HOUND]),
        (refactoring.deprecating, [DOG]),
        (refactoring.moving, [DOG, PET]),
        (refactoring.deleting, [DOG]),
    ],
)
def test_each_is_one_change_that_can_be_undone(world, action, arguments):
    zoo, _, ann = world
    before, newest = all_pages(), store.newest_change()
    assert done(ann, action, zoo, *arguments) == newest + 1 and all_pages() != before
    undo_change(gate(ann), newest + 1)
    assert all_pages() == before


def test_a_rename_reaches_importers_and_the_old_address_leads_on(world):
    zoo, _, ann = world
    done(ann, refactoring.renaming, zoo, DOG, iri("zoo:Canine"))
    assert not [text for text in all_pages().values() if DOG in text]
    assert "Canine" in client_of().get(at("term", zoo, "zoo:Dog"))["Location"]
    with pytest.raises(Invalid, match="never used twice"):
        done(ann, refactoring.renaming, zoo, HOUND, DOG)


def test_a_released_id_never_vanishes(world):
    zoo, _, ann = world
    make_release(Gate.system(), Ontology.objects.get(name="zoo"), Proposed("1"))
    with pytest.raises(Invalid, match="Deprecate it instead"):
        done(ann, refactoring.deleting, zoo, DOG)
    done(ann, refactoring.renaming, zoo, DOG, iri("zoo:Canine"))
    assert "This term is deprecated. Use dog instead." in read(client_of(), at("term", zoo, "zoo:Dog", stay=1))


def test_a_merge_keeps_sources_and_leaves_a_stub(world):
    zoo, farm, ann = world
    done(ann, refactoring.merging, zoo, DOG, HOUND)
    heir = script(ann, zoo, "zoo:Hound")
    assert "a field guide" in heir and '"dog"' in heir
    assert "hound" in script(ann, farm, "farm:Collie") and "chases some hound" in script(ann, zoo, "zoo:Cat")
    assert "This term is deprecated. Use hound instead." in read(client_of(), at("term", zoo, "zoo:Dog", stay=1))


def test_a_move_keeps_sources_and_makes_no_circle(world):
    zoo, _, ann = world
    done(ann, refactoring.moving, zoo, DOG, PET)
    moved = script(ann, zoo, "zoo:Dog")
    assert "a field guide" in moved and "Pet" in moved and "Animal" not in moved
    with pytest.raises(Invalid, match="circle"):
        done(ann, refactoring.moving, zoo, PET, DOG)


def test_deleting_shows_the_uses_and_strikes_the_term_from_lists(world):
    zoo, _, ann = world
    assert "Cat SubClassOf chases some dog" in read(client_of(ann), at("delete", zoo, "zoo:Dog"))
    done(ann, refactoring.deleting, zoo, DOG)
    assert "Fox" in script(ann, zoo, "zoo:Cat") and not [text for text in all_pages().values() if DOG in text]


def test_an_indented_list_makes_a_branch_with_stamps(world):
    zoo, _, ann = world
    set_conventions(Gate.system(), zoo, Conventions())
    items = read_list("- duck\n\tmallard | A common duck.\n\tteal\nheron")
    plan, iris = creating(gate(ann), zoo, items, Kind.CLASS, ANIMAL, "", reserve=True)
    pipeline.save(gate(ann), plan)
    mallard = script(ann, zoo, f"zoo:{iris[1].partition('#')[2]}")
    assert all(part in mallard for part in ("SubClassOf:", "duck", "A common duck.", '"ann"'))
    with pytest.raises(InputError, match=r"Line 3.*on line 1 too"):
        read_list("duck\nteal\n  Duck")


def test_numbers_come_from_each_persons_range_and_never_twice(world):
    zoo, _, ann = world
    bob = person("bob", zoo=Role.EDITOR)
    ranges = b"""Prefix: xsd: <http://www.w3.org/2001/XMLSchema#> Prefix: iao: <http://purl.obolibrary.org/obo/IAO_>
    Ontology: <urn:ranges> Annotations: iao:0000599 "urn:zoo:Z_", iao:0000596 4
    AnnotationProperty: iao:0000597 AnnotationProperty: iao:0000599 AnnotationProperty: iao:0000596
    Datatype: <urn:ranges:1> Annotations: iao:0000597 "ann" EquivalentTo: xsd:integer[>= 1, < 3]"""
    set_conventions(Gate.system(), zoo, with_id_ranges(Conventions(), "zoo-idranges.owl", ranges))
    zoo.refresh_from_db()
    assert conventions_of(zoo).ranges == (IdRange("ann", 1, 2),)
    given = [mint_iris(gate(user), zoo, ["x"])[0] for user in (ann, bob, ann, bob)]
    assert given == [f"urn:zoo:Z_000{number}" for number in (1, 3, 2, 4)]
    with pytest.raises(Forbidden, match="used up"):
        mint_iris(gate(ann), zoo, ["x"])


def test_conventions_are_guessed_from_the_file():
    obo, skos = "http://purl.obolibrary.org/obo/IAO_0000115", "http://www.w3.org/2004/02/skos/core#definition"
    for name, definition in (("cells", obo), ("money", skos)):
        package = upload(name, classes("A") + f'AnnotationAssertion(<{definition}> :A "x")')
        assert conventions_of(package).definition == definition
        assert ("hasDbXref" in conventions_of(package).source) == (name == "cells")
