"""Pages that came from a file slightly outside OWL 2 DL."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.models import Role
from packages_app.reading.files.export import export
from packages_app.storage.pages import store
from packages_app.web.common.addresses import address
from reasoner import syntax
from tests.support.forms import Form
from tests.support.pages import client_of
from tests.support.rdf import PREFIXES, exported, graph, turtle
from tests.support.wiki import person

pytestmark = pytest.mark.django_db
OLD = """:has a owl:ObjectProperty . :Wheel a owl:Class .
:code a owl:DatatypeProperty, owl:InverseFunctionalProperty; rdfs:range :Wheel .
:Cart a owl:Class; rdfs:subClassOf [a owl:Restriction; owl:onProperty :code; owl:someValuesFrom :Wheel],
  [a owl:Restriction; owl:onProperty :has; owl:someValuesFrom :Wheel; owl:allValuesFrom :Wheel] .
:Crate a owl:Class; owl:intersectionOf (:Cart [a owl:Restriction; owl:onProperty :has]);
  rdfs:subClassOf [a owl:Restriction; owl:onProperty :has; owl:someValuesFrom xsd:integer] ."""


@pytest.fixture
def old():
    closure = syntax.load_bytes({"old.trig": turtle(f":graph {{ {OLD} }}")})
    return import_closure(Gate.system(), closure, "old", "anyone").package


def test_they_are_saved_unchanged_and_exported_as_they_came(old):
    client, newest = client_of(person("ann", old=Role.EDITOR)), store.newest_change()
    for route in ("edit-form", "edit", "edit-turtle"):
        for name in ("code", "Cart", "Crate"):
            assert "Nothing was changed." in Form(client, address(route, old, iri=PREFIXES[""] + name)).send().text
    assert store.newest_change() == newest
    assert exported(export(Gate.system(), old)) == graph(turtle(OLD))


def test_the_same_is_refused_when_it_is_typed(old):
    form = Form(client_of(person("ann", old=Role.EDITOR)), address("edit-turtle", old, iri=PREFIXES[""] + "Wheel"))
    form.fields["script"][0] += "\n:Wheel rdfs:subClassOf [owl:onProperty :has; owl:hasValue 4] ."
    assert "at odds with its declaration" in form.send().text
