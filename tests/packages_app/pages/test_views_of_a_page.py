"""The form, the script and Turtle are three views of one text."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_files
from packages_app.models import PageVersion, Role
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.web.common.addresses import address
from tests.support.forms import Form
from tests.support.pages import at, client_of, read
from tests.support.site import EXAMPLE
from tests.support.wiki import classes, person, script, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
ODD = f"""{classes("A", "B")} Declaration(DataProperty(:d)) Declaration(NamedIndividual(:i))
Declaration(ObjectProperty(:r))
AnnotationAssertion(rdfs:label :A " two  spaces ") AnnotationAssertion(rdfs:comment :A "one\r\ntwo\n"@en-GB)
AnnotationAssertion(rdfs:comment :A "") AnnotationAssertion(rdfs:seeAlso :A <urn:x>)
AnnotationAssertion(rdfs:label :B "a\nb")
SubClassOf(Annotation(Annotation(rdfs:label "deep") rdfs:comment "why")
  :A ObjectMinCardinality(2 ObjectInverseOf(:r) :B))
SubClassOf(:A DataSomeValuesFrom(:d DatatypeRestriction(xsd:integer xsd:minInclusive "01"^^xsd:integer)))
SubClassOf(ObjectSomeValuesFrom(:r :A) :B) EquivalentClasses(:A :B ObjectHasSelf(:r))
DataPropertyAssertion(:d :i "1.50"^^xsd:decimal) ObjectPropertyAssertion(:r :i _:someone)
ClassAssertion(:B _:someone)"""


@pytest.mark.parametrize("route", ["edit-form", "edit", "edit-turtle"])
def test_opening_a_page_and_saving_it_unchanged_changes_nothing(route):
    packages = [import_files(Gate.system(), [EXAMPLE], "pond").package, upload("odd", ODD)]
    client, newest = client_of(person("ann", pond=Role.EDITOR, odd=Role.EDITOR)), store.newest_change()
    for package in packages:
        pages = [page.iri for page in UnfilteredPage.load(PageVersion.objects.live().filter(package=package))]
        for page in pages[:: 1 if package.name == "odd" else 4]:
            assert "Nothing was changed." in Form(client, address(route, package, iri=page)).send().text, page
    assert store.newest_change() == newest


def test_what_is_typed_is_carried_from_view_to_view():
    zoo, ann, _ = make_zoo()
    form = Form(client_of(ann), at("edit-form", zoo, "zoo:Dog"))
    form.set("Hund", "Haushund")
    form = form.send(switch="turtle")
    form.fields["script"] = [form.fields["script"][0] + "\n:Dog rdfs:subClassOf :Pet ."]
    form.send(switch="form").send()
    assert all(part in script(ann, zoo, "zoo:Dog") for part in ('"Haushund"@de', "Pet", "eats some Animal"))


def test_a_mistake_in_a_row_is_named_and_loses_nothing():
    zoo, ann, _ = make_zoo()
    form = Form(client_of(ann), at("edit-form", zoo, "zoo:Puppy"))
    form.set("young dog", "whelp")
    form.set("dog", "dgo")
    again = form.send()
    assert "Under “Is a kind of”: No term is called 'dgo'" in again.text and ["whelp"] in again.fields.values()


def test_the_wizard_for_an_individual_offers_what_its_class_calls_for():
    zoo, ann, _ = make_zoo()
    form = Form(client_of(ann), address("new-term", zoo, kind="individual"), id=None)
    second = form.send(label="Fido", parent="young dog")
    (key,) = (name.removesuffix("-property") for name, value in second.fields.items() if value == ["eats"])
    assert "Saved." in second.send(**{f"{key}-value": "rex"}).text
    assert "eats rex" in script(ann, zoo, "zoo:Fido")


def test_a_label_that_exists_is_warned_of():
    zoo, ann, _ = make_zoo()
    again = Form(client_of(ann), address("new-term", zoo), id=None).send(label="Young Dog")
    assert "This label exists already: young dog" in again.text


def test_inherited_restrictions_are_on_the_page():
    zoo, _, _ = make_zoo()
    assert "Inherits eats some Animal from dog" in read(client_of(), at("term", zoo, "zoo:Puppy"))
