import pytest

from packages_app.actions.questions.question_jobs import start_classify
from packages_app.models import Ontology, Package, Role
from packages_app.reading.pages.pages import read_page
from packages_app.web.common.addresses import address
from packages_app.web.packages.imports_picture import draw
from tests.support.pages import at, client_of, read, send
from tests.support.wiki import BASE, classes, finished, gate, iri, person, upload
from tests.support.zoo import ZOO

pytestmark = pytest.mark.django_db


@pytest.fixture
def zoo():
    return upload("zoo", ZOO)


@pytest.fixture
def farm(zoo):
    return upload("farm", f"{classes('Sheepdog')} SubClassOf(:Sheepdog zoo:Dog)", imports=["zoo"])


@pytest.fixture
def manager(farm):
    return client_of(person("mia", zoo=Role.MANAGER, farm=Role.MANAGER))


def test_create_nest_rename_and_archive(manager):
    assert "Nested in zoo" in send(manager, "/packages/new", name="birds", readers="anyone", parent="zoo")
    send(manager, "/p/birds/settings", name="aviary", parent="farm", archived="on")
    package = Package.objects.get(name="aviary")
    assert (package.parent.name, package.archived) == ("farm", True)
    assert "is archived" in read(manager, "/p/aviary/new", status=403)


def test_settings_apply_together_or_not_at_all(manager):
    assert "The name zoo is taken" in send(manager, "/p/farm/settings", name="zoo", archived="on")
    assert not Package.objects.get(name="farm").archived


def test_an_editor_sees_no_settings(farm):
    assert "role of manager" in read(client_of(person("ed", farm=Role.EDITOR)), "/p/farm/settings", status=403)


def test_imports_can_form_a_cycle_and_be_removed(manager):
    text = send(manager, "/p/zoo/imports", target="farm")
    assert "zoo imports farm" in text
    assert "farm imports zoo" in text
    assert "It imports nothing yet" in send(manager, "/p/zoo/imports/remove", iri=BASE + "farm")


def test_the_picture_puts_importers_first_and_tells_arcs_apart():
    a, b, c, d = (Package(pk=number, name=name) for number, name in enumerate("abcd", 1))
    rows = draw([(d, c), (c, b), (d, b), (b, a), (a, c)]).rows
    assert [(row.package.name, [arc.kind for arc in row.arcs]) for row in rows] == [
        ("d", ["implied", ""]),
        ("c", [""]),
        ("b", [""]),
        ("a", ["back"]),
    ]


def test_narrowing_shows_who_would_break_first(zoo, manager):
    path = at("visibility", zoo, "zoo:Dog")
    assert "Sheepdog SubClassOf dog in farm" in send(manager, path, visibility="private")
    assert "barks" in read(client_of(), at("term", zoo, "zoo:Dog"))
    assert "The term is private" in send(manager, path, visibility="private", confirmed="on")
    read(client_of(), at("term", zoo, "zoo:Dog"), status=404)


def test_pages_move_with_their_history(zoo, farm, manager):
    assert "Line 2: no term is called 'yung dog'" in send(manager, "/p/zoo/move", terms="Cat\nyung dog", target="farm")
    assert "2 pages" in send(manager, "/p/zoo/move", terms="young dog", target="farm")
    assert read_page(gate(), farm, iri("zoo:Puppy")).term.package == farm
    assert "Import zoo.ofn" in read(manager, at("history", farm, "zoo:Puppy"))


def test_a_home_can_be_moved(zoo, farm, manager):
    assert "home is now farm" in send(manager, at("move-home", zoo, "zoo:Cat"), target="farm")
    assert read_page(gate(), zoo, iri("zoo:Cat")).term.package == farm


def test_an_assembled_ontology_shows_whether_its_packages_agree_and_exports(manager):
    upload("myth", "SubClassOf(zoo:Dog zoo:Plant)", uses=["zoo"])
    send(manager, "/ontologies/new", name="both", packages=["farm", "myth"], main="myth")
    both = Ontology.objects.get(name="both")
    finished(None, start_classify(gate(), both))
    assert "both contradicts itself" in read(manager, "/o/both/")
    exported = manager.get(address("export", both, format="functional")).getvalue().decode()
    assert f"Ontology(<{BASE}myth>" in exported
    assert "Sheepdog" in exported

    send(manager, "/o/both/change", name="calm", packages=["farm"])
    finished(None, start_classify(gate(), Ontology.objects.get(name="calm")))
    assert "These packages agree" in read(manager, "/o/calm/")
    assert "Its packages stay" in send(manager, "/o/calm/change", delete="")


def test_a_view_offers_chosen_and_defined_terms(manager):
    send(manager, "/views/new", name="pets", sources=["zoo"], terms="dog\n\nCat", readers="anyone")
    send(manager, "/p/pets/view", offer="", terms="Animal\neats")
    send(manager, "/p/pets/view", define="", label="hunter", kind=1, definition="eats some Animal")
    send(manager, "/p/pets/view", withdraw=iri("zoo:Cat"))
    text = read(client_of(), "/p/pets/browse?kind=all pages")
    assert all(label in text for label in ("dog", "Animal", "eats", "hunter"))
    assert "Cat" not in text
    assert "Plant" not in text
