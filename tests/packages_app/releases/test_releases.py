"""Releases, the kinds of export, and addresses that answer with RDF."""

import io
import zipfile

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.packages.ontologies import set_ontology_packages
from packages_app.actions.pages.page_edit import delete_page
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.page_move import move_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import CheckFailed, Forbidden, Invalid
from packages_app.models import Ontology, Package, Release, Role
from packages_app.storage.pages import store
from reasoner import owl, syntax
from tests.support.pages import at, client_of, read, through_job
from tests.support.wiki import BASE, classes, edit, gate, iri, person, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

FARM = f"""{classes("Dog", "Cat", "Cow", "Hen", "Hunter")} Declaration(ObjectProperty(:hunts))
    SubClassOf(:Dog life:Animal) SubClassOf(:Dog ObjectSomeValuesFrom(:hunts :Cat))
    EquivalentClasses(:Hunter ObjectIntersectionOf(life:Animal ObjectSomeValuesFrom(:hunts owl:Thing)))
    AnnotationAssertion(rdfs:label :Dog "dog") AnnotationAssertion(wikint:visibility :Hen "protected")"""
# What Protégé sends when it opens an address.
PROTEGE = "application/rdf+xml, application/xml; q=0.7, text/xml; q=0.6, text/plain; q=0.1, */*; q=0.09"


@pytest.fixture
def farm():
    upload("life", classes("Being", "Animal") + "SubClassOf(:Animal :Being)")
    return upload("farm", FARM, ["life"])


@pytest.fixture
def ann(farm):
    return person("ann", farm=Role.MANAGER)


def release(user, name, **more):
    return make_release(gate(user), Ontology.objects.get(name="farm"), Proposed(name, **more)).release


def fetched(user, path, **query):
    response = client_of(user).get(path, {"format": "turtle"} | query)
    assert "attachment" in response["Content-Disposition"]
    return response.content


def opened(content):
    return syntax.read_bytes(content, "fetched").ontology


def parents(ontology):
    axioms = (each for each in ontology.axioms if isinstance(each, owl.SubClassOf) and isinstance(each.sup, owl.Class))
    return {f"{each.sub.iri.partition('#')[2]} {each.sup.iri.partition('#')[2]}" for each in axioms}


def test_a_release_is_made_in_the_browser_and_has_notes(farm, ann):
    release(ann, "1")
    edit(ann, farm, "farm:Dog", '"dog"', '"hound"')
    edit(ann, farm, "farm:Cat", new="Annotations: owl:deprecated true")
    edit(ann, farm, "farm:Pig", new="SubClassOf: Animal")
    with pytest.raises(Invalid, match="Deprecate it instead"):
        delete_page(gate(ann), farm, iri("farm:Cow"), store.newest_change())
    move_pages(gate(person("root", admin=True)), farm, [iri("farm:Cow")], upload("barn", imports=["farm"]))
    through_job(client_of(ann), "/p/farm/releases/new", name="2", pattern="{iri}/v{name}", description="<b>Pigs</b>")
    text = read(client_of(), "/releases/farm/2")
    assert f"{BASE}farm/v2" in text and "<b>Pigs</b>" in text
    places = [text.index(word) for word in ("New", "Pig ", "Renamed", "hound", "Obsoleted", "Cat", "Removed", "Cow")]
    assert places == sorted(places)
    assert release(ann, "3").version_iri == f"{BASE}farm/v3"
    assert "hound" in read(client_of(), "/releases/farm/3/compare?with=farm/1")
    assert "hound" not in read(client_of(), "/releases/farm/3/compare?with=farm/2")


@pytest.mark.parametrize("extent", ["base", "merged", "full", "files"])
def test_a_release_never_changes(farm, ann, extent):
    root = person("root", admin=True)
    release(ann, "1")
    before = fetched(root, "/releases/farm/1/download", extent=extent)
    edit(ann, farm, "farm:Cat", new="SubClassOf: dog")
    edit(root, Package.objects.get(name="life"), "life:Animal", "Being", "owl:Thing")
    move_pages(gate(root), farm, [iri("farm:Cow")], barn := upload("barn", imports=["farm"]))
    set_ontology_packages(Gate.system(), Ontology.objects.get(name="farm"), [farm, barn])
    Package.objects.filter(pk=farm.pk).update(name="ranch")
    Ontology.objects.filter(name="farm").update(name="ranch")
    assert fetched(root, "/releases/farm/1/download", extent=extent) == before


def test_a_name_and_a_version_iri_are_used_once(farm, ann):
    release(ann, "1", pattern=f"{BASE}fixed")
    for name, pattern, cause in (("1", "", "never changes"), ("2", "", "Put {name}"), ("2", "{iri}/{x}", "may use")):
        with pytest.raises(Invalid, match=cause):
            release(ann, name, pattern=pattern)


def test_only_a_manager_releases_and_only_after_the_check(farm, ann):
    with pytest.raises(Forbidden):
        release(person("bob", farm=Role.EDITOR), "1")
    upload("empty", classes("Unicorn") + "SubClassOf(:Unicorn owl:Nothing)")
    empty = Ontology.objects.get(name="empty")
    with pytest.raises(CheckFailed, match="no member"):
        make_release(Gate.system(), empty, Proposed("1"))
    assert not Release.objects.exists()
    assert make_release(Gate.system(), empty, Proposed("1", despite=True)).release.unsatisfiable == [
        iri("empty:Unicorn")
    ]
    upload("absurd", "ClassAssertion(owl:Nothing :it)")
    with pytest.raises(CheckFailed):
        make_release(Gate.system(), Ontology.objects.get(name="absurd"), Proposed("1", despite=True))


def test_base_full_and_files(farm, ann):
    release(ann, "1")
    base, full = (opened(fetched(ann, "/releases/farm/1/download", extent=extent)) for extent in ("base", "full"))
    assert (parents(base), list(base.imports), base.version_iri) == ({"Dog Animal"}, [f"{BASE}life"], f"{BASE}farm/1")
    assert parents(full) == {"Dog Animal", "Animal Being", "Dog Hunter", "Hunter Animal"} and not full.imports
    files = fetched(ann, "/releases/farm/1/download", extent="files")
    assert zipfile.ZipFile(io.BytesIO(files)).namelist() == ["catalog-v001.xml", "farm.ttl", "life.ttl"]
    assert not syntax.load_bytes({"farm.zip": files}).missing


def test_what_a_file_would_lack_is_said_first(farm, ann):
    assert b"urn:wikint:" in fetched(ann, "/p/farm/export")
    assert "no longer marked" in read(client_of(ann), "/p/farm/export?format=turtle&plain=on")
    assert b"urn:wikint:" not in fetched(ann, "/p/farm/export", plain="on", anyway="yes")


def test_a_term_that_is_hidden_later_leaves_the_release_for_outsiders_only(farm, ann):
    release(ann, "1")
    set_visibility(gate(ann), farm, iri("farm:Hunter"), "private")
    assert b"Hunter" in fetched(ann, "/releases/farm/1/download", extent="full")
    assert b"Hunter" not in fetched(None, "/releases/farm/1/download", extent="full")


def test_addresses_answer_a_program_with_rdf(farm, ann):
    release(ann, "1")
    term = at("term", farm, "farm:Dog")
    for path in ("/p/farm/", "/o/farm/", "/releases/farm/1", term, "/term?" + term.partition("?")[2]):
        for accept in (PROTEGE, "text/turtle", "application/ld+json"):
            response = client_of().get(path, headers={"Accept": accept}, follow=True)
            assert response["Content-Type"] == accept.partition(",")[0] and "Accept" in response["Vary"]
            assert "Dog Animal" in parents(opened(response.content))
        assert client_of().get(path, headers={"Accept": "*/*"}, follow=True)["Content-Type"].startswith("text/html")
    Package.objects.update(readers=Package.Readers.MEMBERS)
    assert client_of().get("/releases/farm/1", headers={"Accept": PROTEGE}).status_code == 404
