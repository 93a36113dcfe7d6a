"""Descriptions on pages: saving, renaming and discovering them."""

import json
from pathlib import Path

import pytest

from events_app.actions import discovery
from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.files.file_import import import_files
from packages_app.actions.pages.page_edit import save_page
from packages_app.actions.terms import refactoring
from packages_app.reading.pages.scripts import read_script
from reasoner.errors import InputError
from tests.support.events import rule, said
from tests.support.pages import client_of
from tests.support.wiki import edit, gate, iri, script

CASES = Path(__file__).parents[1] / "cases" / "discovery"


def test_discovery_in_the_wiki_gives_the_known_answers(db, worker):
    package = import_files(Gate.system(), [CASES / "plant-clinic.ofn"], "case", "anyone").package
    for case in json.loads((CASES / "expected.json").read_text()):
        found = discovery.discover(gate(), package, case["have"], case["want"])
        assert {each.label: each.match for each in found.items} == case["found"] and not found.gaps


def test_exact_matches_come_first_and_a_kind_narrows_them(clinic):
    site = clinic(
        rule("a", 'action set State to "x"', "", "State"),
        rule("z", "derivation set Place to Code", "Code", "Place"),
        rule("greedy", "derivation set Place to A", "Code A", "Place"),
    )

    def found(**asked):
        return [
            (each["label"], each["match"])
            for each in site.result("service.discover", package="clinic", **asked)["items"]
        ]

    assert found(have=["Id"], want=["Place"]) == [("z", "exact"), ("a", "subsume")]
    assert found(have=["Id"]) == found(have=["Id"], want=["Thing"]) == [("a", "subsume"), ("z", "subsume")]
    assert found(have=["Id"], want=["Place"], kind="action") == [("a", "subsume")]
    roles = site.result("service.search", package="clinic", kind="role", text="exp")["items"]
    assert [each["label"] for each in roles] == ["expert"]


def described(site, name, annotations):
    edit(
        site.ada,
        site.package,
        f"clinic:{name}",
        new=f"Individual: <{iri(f'clinic:{name}')}> Annotations: {annotations}",
    )


def test_a_rule_is_checked_when_saved(clinic):
    site = clinic(rule("p", "derivation set A to Place", "Place", "A"), rule("q", "derivation set B to A", "A", "B"))
    for annotations, message in [
        ('wikint:does "derivation\\nset Z to 1"', "The rule's text, line 2, column 5: no term is called 'Z'"),
        ('wikint:does "action notify p 1"', "'p' is no role"),
        ('wikint:does "action call \\"x\\""', "no admin has registered a webhook"),
        ('wikint:does "action post Alert"', "'Alert' needs a value for 'Count'"),
        ('wikint:does "structure link p -> expert"', "'expert' is no other rule"),
        ('wikint:needs Id, wikint:does "structure link p -> q"', "'p' needs 'Place'"),
        ("wikint:needs expert", "wikint:needs takes a class"),
        ('wikint:kind "boss"', "wikint:kind is one of"),
    ]:
        with pytest.raises(InputError, match=message):
            described(site, "new", annotations)
    described(site, "new", 'wikint:needs State, wikint:gives B, wikint:does "structure link p -> q"')
    opened = read_script(gate(site.ada), site.package, iri("clinic:new"))
    assert (
        save_page(gate(site.ada), site.package, iri("clinic:new"), opened.text, opened.version).version
        == opened.version
    )


def test_renaming_and_hiding_see_into_the_text(clinic):
    site = clinic(said("expert", "visibility", "private"))
    text = f'action notify expert \\"<{iri("clinic:A")}>\\" set A to 1'
    described(site, "new", f'wikint:needs Id, wikint:gives A, wikint:shared true, wikint:does "{text}"')
    assert "does" in script(site.ada, site.package, "clinic:new")
    assert "does" not in script(site.stranger, site.package, "clinic:new")
    ada = gate(site.ada)
    pipeline.save(ada, refactoring.renaming(ada, site.package, iri("clinic:A"), iri("clinic:Z")))
    event = site.post(Id="1")
    assert event["values"]["Z"] == 1 and f"(eve): <{iri('clinic:A')}>" in event["story"]


def test_the_form_makes_a_rule_and_keeps_what_was_typed(clinic):
    site = clinic()
    browser, address = client_of(site.ada), "/p/clinic/events/describe?kind=rule"
    fields = {"label": "<b>tag</b>", "needs": "Id", "gives": "A", "shared": "on"}
    refused = browser.post(address, fields | {"does": "derivation\r\nset A to Count"}).text
    assert "line 2: &#x27;Count&#x27; has no value here" in refused and "set A to Count" in refused
    made = browser.post(address, fields | {"does": "derivation\r\nset A to Id"}, follow=True)
    assert "Edit the rule" in made.text and "<b>tag" not in made.text
    assert site.post(Id="<i>")["values"]["A"] == "<i>"
    page = browser.get(f"/events/{site.post(Id='<i>')['id']}").text
    assert "&lt;i&gt;" in page and "<i>" not in page and "<b>tag" not in page
    again = browser.get(address, {"kind": "rule", "iri": made.context["page"].term.iri})
    assert again.context["form"].initial["does"] == "derivation\nset A to Id"
