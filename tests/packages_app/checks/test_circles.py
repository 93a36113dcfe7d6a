"""Parents that lead back to the term itself."""

import random

import pytest

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Kind, Role
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.terms.tree import level
from reasoner.owl.circles import circles
from tests.support.calls import result
from tests.support.pages import at, client_of, send
from tests.support.wiki import classes, edit, gate, iri, labels, person, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def roots(package, kind=Kind.CLASS):
    return labels(level(gate(), package, None, kind).items)


def test_circles_are_the_terms_that_reach_each_other():
    for seed in range(200):
        rng = random.Random(seed)
        reach = links = {(rng.randrange(8), rng.randrange(8)) for _ in range(rng.randrange(14))}
        for _ in range(3):
            reach = reach | {(a, d) for a, b in reach for c, d in reach if b == c}
        wanted = {frozenset(b for b in range(8) if {(a, b), (b, a)} <= reach) for a in range(8)} - {frozenset()}
        assert sorted(map(sorted, circles(links))) == sorted(map(sorted, wanted)), seed


def test_the_preview_and_the_save_warn_and_the_branch_stays_in_the_tree():
    zoo, ann, _ = make_zoo()
    assert roots(zoo) == ["Animal", "Pet", "Plant"]
    page = read_script(gate(ann), zoo, iri("zoo:Pet"))
    edit(ann, zoo, "zoo:Animal", new="SubClassOf: Pet")
    fields = {"script": f"{page.text}\nSubClassOf: Animal", "version": page.version}
    for button in ({"preview": ""}, {}):
        told = send(client_of(ann), at("edit", zoo, "zoo:Pet"), **fields, **button)
        assert "This makes a circle of parents in zoo: 'Animal'; 'Pet'" in told
    assert roots(zoo) == ["Animal", "Pet", "Plant"]
    edit(ann, zoo, "zoo:Pet", new="SubClassOf: Plant")
    assert roots(zoo) == ["Plant"]


def test_programs_are_warned_of_a_new_circle_also_of_properties_or_in_an_importer(client):
    properties = "Declaration(ObjectProperty(:p)) Declaration(ObjectProperty(:q)) SubObjectPropertyOf(:p :q)"
    base = upload("base", classes("A", "B", "C", "D") + properties + "SubClassOf(:C :D)")
    upload("top", "SubClassOf(base:A base:B)", ["base"])
    ann = person("ann", base=Role.EDITOR)

    def apply(*add, **more):
        return result(client, "change.apply", create_token(gate(ann), ann), package="base", add=add, **more)

    assert "circle of parents in top" in apply("B SubClassOf A", dry_run=True)["check"]["warnings"][0]
    assert "circle of parents in top" in apply("B SubClassOf A")["warnings"][0]
    assert "'p'; 'q'" in apply("q SubPropertyOf p")["warnings"][0]
    assert roots(base, Kind.OBJECT_PROPERTY) == ["p", "q"]
    assert apply("D SubClassOf C", remove=["C SubClassOf D"])["warnings"] == []
    assert apply("C SubClassOf A")["warnings"] == []


def test_a_circle_through_a_hidden_term_is_none_to_an_outsider():
    ring = upload("ring", classes("A", "B", "H") + "SubClassOf(:A :H) SubClassOf(:H :B) SubClassOf(:B :A)")
    assert roots(ring) == ["A", "B", "H"]
    set_visibility(gate(person("boss", ring=Role.MANAGER)), ring, iri("ring:H"), "private")
    assert roots(ring) == ["A"]
