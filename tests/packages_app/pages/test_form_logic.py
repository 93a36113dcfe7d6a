"""Definitions, bounds and the type of an event's data, as the form says them."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.terms.refactoring import renaming
from packages_app.models import Package
from packages_app.web.common.pickers import Pick
from tests.support.forms import Form
from tests.support.pages import at, client_of
from tests.support.wiki import classes, gate, iri, person, script, upload

pytestmark = pytest.mark.django_db
BIRDS = f"""{classes("Bird", "Big", "Fish", "Wing")} SubClassOf(:Big :Bird) Declaration(ObjectProperty(:eats))
Declaration(DataProperty(:wingspan)) Declaration(DataProperty(:name)) DataPropertyRange(:name xsd:string)
Declaration(DataProperty(:size)) DataPropertyRange(:size xsd:double) SubDataPropertyOf(:mass :size)
Declaration(DataProperty(:mass))"""


class Birds:
    def __init__(self, more=""):
        self.package, self.ada = upload("birds", BIRDS + more), person("ada", admin=True)

    def form(self):
        return Form(client_of(self.ada), at("edit-form", self.package, "birds:Big"))

    @property
    def script(self):
        return " ".join(script(self.ada, self.package, "birds:Big").split())


def fill(form, prefix, **fields):
    form.fields |= {f"{prefix}-{name}": [text] for name, text in fields.items()}
    return form


def added(form, section):
    form = form.send(add=section)
    return form, max(form.fields["row"], key=int)


@pytest.mark.parametrize("name", ["birds:Big", "birds:New"])
def test_a_bound_stays_one_when_its_property_is_renamed_before_the_save(name):
    birds = Birds()
    form, key = added(Form(client_of(birds.ada), at("edit-form", birds.package, name) + "&kind=class"), "restriction")
    fill(form, key, property="mass", how=">=", count="34", **{"property-pick": Pick("mass", iri("birds:mass")).token})
    pipeline.save(gate(birds.ada), renaming(gate(birds.ada), birds.package, iri("birds:mass"), iri("birds:weight")))
    assert "Saved." in form.send().text
    assert "weight some xsd:double[>= 34]" in script(birds.ada, birds.package, name)


def test_a_number_bounds_a_value_and_counts_things():
    birds = Birds()
    for verb, how, more, said in [
        ("wingspan", ">=", {}, "wingspan some xsd:decimal[>= 34]"),
        ("wingspan", "between", {"upper": "40", "value": "whole number"}, "wingspan some xsd:integer[>= 34, <= 40]"),
        ("mass", "<", {}, "mass some xsd:double[< 34]"),
        ("wingspan", "=", {}, "wingspan value 34"),
        ("name", "max", {}, "name max 34"),
        ("eats", ">=", {"value": "Fish"}, "eats min 34 Fish"),
        ("eats", ">", {"value": "Wing"}, "eats min 35 Wing"),
    ]:
        form, key = added(birds.form(), "restriction")
        assert "Saved." in fill(form, key, property=verb, how=how, count="34", **more).send().text
        assert said in birds.script
    form = birds.form()
    assert ["other"] not in form.fields.values()
    assert "Nothing was changed." in form.send().text
    form.set("40", "50")
    form.send()
    assert "xsd:integer[>= 34, <= 50]" in birds.script and "<= 40" not in birds.script


def test_a_bound_that_makes_no_sense_is_refused_and_kept():
    birds = Birds()
    before = birds.script
    for verb, how, count, upper, error in [
        ("wingspan", ">=", "wide", "", "'wide' is no number"),
        ("wingspan", "between", "34", "", "Give both bounds"),
        ("wingspan", "between", "34", "3", "No value lies within"),
        ("name", ">=", "34", "", "Only numbers and times"),
        ("eats", "between", "34", "35", "leads to things"),
        ("eats", "<", "0", "", "Say how many"),
    ]:
        form, key = added(birds.form(), "restriction")
        form = fill(form, key, property=verb, how=how, count=count, upper=upper).send()
        assert error in form.text and [count] in form.fields.values()
    assert birds.script == before


def test_a_definition_is_a_kind_with_conditions():
    birds = Birds()
    form, key = added(birds.form(), "exactly")
    assert "Say what sets it apart from any other 'Bird'" in form.send().text
    form = fill(form, f"{key}-c0", property="eats", value="Fish").send(add=f"condition {key}")
    fill(form, f"{key}-c1", property="wingspan", how=">", count="1.5").send()
    assert "EquivalentTo: Bird and (eats some Fish) and (wingspan some xsd:decimal[> 1.5])" in birds.script
    form = birds.form()
    assert "Nothing was changed." in form.send().text
    (key,) = (name.removesuffix("-condition") for name in form.fields if name.endswith("-condition"))
    fill(form, f"{key}-c0", removed="on").send()
    assert "EquivalentTo: Bird and (wingspan some xsd:decimal[> 1.5])" in birds.script


def test_the_rest_of_a_definition_stays_when_one_condition_changes():
    bound = 'DataSomeValuesFrom(:wingspan DatatypeRestriction(xsd:decimal xsd:minInclusive "34"^^xsd:decimal))'
    parts = f":Bird ObjectComplementOf(:Fish) {bound} ObjectSomeValuesFrom(:eats :Wing)"
    birds = Birds(f' EquivalentClasses(Annotation(rdfs:comment "Seen.") :Big ObjectIntersectionOf({parts}))')
    before, form = birds.script, birds.form()
    form.set("Wing", "Fish")
    form.send()
    assert birds.script == before.replace("eats some Wing", "eats some Fish") != before


def test_the_type_of_an_events_data_and_formulas_are_offered_where_they_are_asked_for():
    birds = Birds()
    assert not any(words in birds.form().text for words in ("Add type of value", "Add formula"))
    Package.objects.update(features=["events", "numbers"])
    assert "Add formula" in birds.form().text
    form, key = added(birds.form(), "value-type")
    fill(form, key, how="http://www.w3.org/2001/XMLSchema#date").send()
    assert "valueType xsd:date" in birds.script
    form = birds.form()
    form.set("http://www.w3.org/2001/XMLSchema#date", "http://www.w3.org/2001/XMLSchema#integer")
    assert "Its values are integer" in form.send().text and "xsd:date" not in birds.script
