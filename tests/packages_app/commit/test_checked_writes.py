"""Writes that don't come from the editor meet its checks, and their previews tell what the checks find."""

import io

import pytest

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.borrowing import borrowing_jobs
from packages_app.actions.borrowing.extracts import borrow
from packages_app.actions.commit.precheck import Held
from packages_app.actions.files import file_jobs, import_jobs
from packages_app.actions.packages.house_rules import add_rule
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.rankings import policies
from packages_app.actions.rankings.ranking_edit import rank
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Locked
from packages_app.models import Role
from packages_app.reading.rankings.rankings import iri_meant
from packages_app.reasoning.checks.effects import Effects, visible_effects
from packages_app.storage.pages import store
from packages_app.web.common.addresses import address
from tests.support.calls import result
from tests.support.pages import client_of, read, send
from tests.support.wiki import classes, document, edit, finished, gate, iri, person, script, upload
from tests.support.zoo import ZOO

pytestmark = pytest.mark.django_db
NEWTS = f"""{classes("Newt", "Triturus", "Lissotriton", "Amphibian", "Reptile")} DisjointClasses(:Amphibian :Reptile)
    AnnotationAssertion(rdfs:label :Newt "smooth newt") AnnotationAssertion(rdfs:comment :Newt "It is brown.")
    AnnotationAssertion(rdfs:label :Lissotriton "small newts")
    SubClassOf(:Newt :Triturus) SubClassOf(:Triturus :Amphibian) SubClassOf(:Lissotriton :Amphibian)"""
BIRDS = f"{classes('Bird', 'Penguin', 'Flier')} SubClassOf(:Penguin :Bird) SubClassOf(:Bird :Flier)"
BIRDS += "SubClassOf(:Penguin ObjectComplementOf(:Flier))"


@pytest.fixture
def zoo():
    return upload("zoo", ZOO), person("ann", zoo=Role.MANAGER)


@pytest.fixture
def pond():
    """It has borrowed the smooth newt, and put its own term below."""
    newts, pond = upload("newts", NEWTS), upload("pond", classes("Eft"))
    upload("secret", readers="members")
    ann, bob = person("ann", pond=Role.MANAGER), person("bob", newts=Role.MANAGER)
    borrow(gate(ann), pond, newts, [iri("newts:Newt")])
    edit(ann, pond, "pond:Eft", new="SubClassOf: 'smooth newt'")
    return pond, ann, newts, bob


def shown(user, job):
    finished(user, job)
    return read(client_of(user), address("job", job.pk))


def sheet(user, package, text):
    preview = file_jobs.start_sheet(gate(user), package, ("terms.csv", io.BytesIO(text.encode())))
    return shown(user, preview), shown(user, file_jobs.continue_sheet(gate(user), preview.pk, None, applying=True))


def newer_file(user, package, more):
    preview = file_jobs.start_preview(gate(user), package, [("zoo.ofn", io.BytesIO(document("zoo", ZOO + more)))])
    return shown(user, preview), shown(user, file_jobs.start_update(gate(user), preview.pk, None))


def refresh(user, package):
    preview = borrowing_jobs.start_upgrade_preview(gate(user), package, "pond.newts", None)
    return shown(user, preview), shown(user, borrowing_jobs.start_upgrade(gate(user), preview.pk))


def test_a_house_rule_that_is_an_error_stops_a_sheet_and_a_newer_file(zoo):
    zoo, ann = zoo
    add_rule(gate(ann), zoo, "statement", "Cat SubClassOf Animal", "yes", is_error=True)
    add_rule(gate(ann), zoo, "report", "duplicate_label", is_error=True)
    before = store.newest_change()
    twin = 'AnnotationAssertion(rdfs:label :Cat "young dog")'
    for page in (*sheet(ann, zoo, "Label,Parent\nCat,Pet\n"), *newer_file(ann, zoo, twin)):
        assert "A house rule forbids this." in page
    assert store.newest_change() == before


@pytest.mark.parametrize("way", [sheet, newer_file])
def test_a_conflict_is_told_before_and_after(zoo, way):
    zoo, ann = zoo
    for page in way(ann, zoo, "Label,Parent\nCat,Puppy\n" if way is sheet else "SubClassOf(:Cat :Puppy)"):
        assert "In zoo, 'Cat' could no longer have a member. Because:" in page


def test_an_old_preview_does_not_quote_a_term_that_is_hidden_by_now(zoo):
    zoo, ann = zoo
    garden, bob = upload("garden", imports=["zoo"]), person("bob", garden=Role.EDITOR)
    files = [("garden.ofn", io.BytesIO(document("garden", "SubClassOf(zoo:Dog zoo:Cat)", ["zoo"])))]
    job = file_jobs.start_preview(gate(bob), garden, files)
    assert "Because:" in shown(bob, job)
    set_visibility(gate(ann), zoo, iri("zoo:Cat"), "private", confirmed=True)
    assert "Cat" not in read(client_of(bob), address("job", job.pk))


def test_a_refresh_shows_what_becomes_of_own_terms_and_of_the_borrowed_pages(pond):
    pond, ann, newts, bob = pond
    edit(bob, newts, "newts:Newt", "Triturus", "'small newts'")
    edit(bob, newts, "newts:Newt", "It is brown.", "It is spotted.")
    edit(bob, newts, "newts:Newt", '"smooth newt"', '"common newt"')
    preview, _ = refresh(ann, pond)
    assert "None is gained" not in preview
    assert "new inference Eft SubClassOf 'small newts'" in preview
    assert "no longer follows Eft SubClassOf Triturus" in preview
    assert "Eft SubClassOf Amphibian" not in preview
    changed = preview.partition("Changed pond.newts")[2]
    for words in ("It is brown.", "It is spotted.", "common newt", "SubClassOf Triturus", "SubClassOf 'small newts'"):
        assert words in changed


def test_a_house_rule_that_is_an_error_stops_a_refresh(pond):
    pond, ann, newts, bob = pond
    add_rule(gate(ann), pond, "statement", "Eft SubClassOf Amphibian", "yes", is_error=True)
    edit(bob, newts, "newts:Newt", "Triturus", "Reptile")
    before = store.newest_change()
    assert all("A house rule forbids this." in page for page in refresh(ann, pond))
    assert store.newest_change() == before


def test_a_refresh_names_no_hidden_parent(pond):
    pond, ann, newts, bob = pond
    edit(bob, newts, "newts:Newt", "Triturus", "'small newts'")
    set_visibility(gate(bob), newts, iri("newts:Lissotriton"), "private")
    preview, _ = refresh(ann, pond)
    assert "small newts" not in preview and "Lissotriton" not in preview and "Added pond.newts" not in preview


def test_moving_pages_shows_and_tells_the_inferences_that_it_cuts(zoo):
    zoo, _ = zoo
    upload("kennel", imports=["zoo"])
    client, before = client_of(person("bob", zoo=Role.EDITOR, kennel=Role.EDITOR)), store.newest_change()
    form = {"terms": "dog", "target": "kennel"}
    preview = send(client, address("move", zoo), **form, preview="")
    assert "no longer follows 'young dog' SubClassOf Animal" in preview and "What saving would change" in preview
    assert "no longer follows dog SubClassOf Animal" in preview and store.newest_change() == before
    told = send(client, address("move", zoo), **form)
    assert "In zoo this no longer follows:" in told and "'young dog' SubClassOf Animal" in told


def test_moving_an_individual_tells_the_facts_that_it_cuts_but_no_hidden_one():
    kin = upload(
        "kin",
        """SubObjectPropertyOf(ObjectPropertyChain(:parent :parent) :grandparent) ObjectPropertyAssertion(:parent :b :c)
        ObjectPropertyAssertion(:parent :a :b) ObjectPropertyAssertion(:parent :secret :b)"""
        + "".join(f" Declaration(NamedIndividual(:{name}))" for name in ("a", "b", "c", "secret"))
        + " Declaration(ObjectProperty(:parent)) Declaration(ObjectProperty(:grandparent))",
    )
    heirs = upload("heirs", imports=["kin"])
    set_visibility(gate(person("ann", admin=True)), kin, iri("kin:secret"), "private")
    told = move_pages(gate(person("bob", kin=Role.EDITOR, heirs=Role.EDITOR)), kin, [iri("kin:b")], heirs).cautions
    assert "In kin this no longer follows: a grandparent c; secret grandparent c." in told
    found = Effects(lost_facts=[f"SameIndividual(<{iri('kin:a')}> <{iri(name)}>)" for name in ("kin:c", "kin:secret")])
    assert visible_effects(gate(), kin, found).lost_facts == found.lost_facts[:1]


def test_a_move_that_brings_a_conflict_is_held(zoo, client):
    zoo, _ = zoo
    odd = upload("odd", "SubClassOf(zoo:Cat zoo:Plant) Declaration(Class(zoo:Cat))", uses=["zoo"])
    bob = person("bob", zoo=Role.EDITOR, odd=Role.EDITOR)
    with pytest.raises(Held):
        move_pages(gate(bob), odd, [iri("zoo:Cat")], zoo)
    move = {"package": "odd", "terms": [iri("zoo:Cat")], "to": "zoo", "dry_run": True}
    assert "'Cat' could" in result(client, "term.transfer", create_token(gate(bob), bob), **move)["check"]["conflict"]
    form = {"terms": "Cat", "target": "zoo"}
    assert "Not saved yet" in send(client_of(bob), address("move", odd), **form)
    assert "The pages are now in zoo" in send(client_of(bob), address("move", odd), **form, force="")
    assert "Plant" in script(None, zoo, "zoo:Cat")


def test_a_ranking_respects_the_lock_on_the_class_of_either_axiom():
    birds = upload("birds", BIRDS)
    ann, bob = person("ann", birds=Role.MANAGER), person("bob", birds=Role.EDITOR)
    pair = [iri_meant(gate(ann), birds, each) for each in ("Penguin SubClassOf not Flier", "Bird SubClassOf Flier")]
    take_lock(gate(bob), birds, iri("birds:Bird"))
    with pytest.raises(Locked, match="bob has locked 'Bird'"):
        rank(gate(ann), birds, *pair)
    policies.set_policies(gate(ann), birds, ["specific"], [], False)
    assert "A ranking was not written. bob has locked 'Bird'" in shown(ann, policies.start_settling(gate(ann), birds))
    assert rank(gate(bob), birds, *pair).change


def test_a_file_that_supplies_an_import_is_checked_in_the_package_that_lacked_it():
    pets = upload("pets", "SubClassOf(:Odd zoo:Cat) SubClassOf(:Odd zoo:Dog)" + classes("Odd"), ["zoo"])
    ann, files = person("ann", pets=Role.MANAGER), [("zoo.ofn", io.BytesIO(document("zoo", ZOO)))]
    job = import_jobs.start_supply(gate(ann), pets, "https://example.org/zoo", "zoo", files=files)
    assert "In pets, 'Odd' could no longer have a member" in shown(ann, job)
