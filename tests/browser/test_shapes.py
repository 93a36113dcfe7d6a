from playwright.sync_api import expect

from tests.support.browser import follow, go_to, pick, press
from tests.support.shapes import PREFIXES

DATA = """<https://example.org/kennel> a owl:Ontology .
:Dog a owl:Class ; rdfs:label "dog" ;
    rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :owner ; owl:someValuesFrom :Person ] .
:Person a owl:Class ; rdfs:label "person" . :Town a owl:Class .
:owner a owl:ObjectProperty ; rdfs:label "owner" .
:age a owl:DatatypeProperty ; rdfs:label "age" . :size a owl:DatatypeProperty ; rdfs:label "size" .
:ann a owl:NamedIndividual, :Person ; rdfs:label "Ann" . :annecy a owl:NamedIndividual, :Town ; rdfs:label "Annecy" .
"""


def test_a_shape_is_made_in_its_table_and_its_form_is_filled_without_syntax(site, visit, tmp_path):
    (file := tmp_path / "kennel.ttl").write_text(PREFIXES + DATA)
    site.run("import", file, "--ontology", "dogs", "--public")
    page, dog = visit("ada"), "/p/dogs/term?iri=https://example.org/kennel%23Dog"
    page.goto("/p/dogs/features")
    page.get_by_label("Always show Shapes").check()
    press(page, "Save")
    expect(page.get_by_text("Saved.")).to_be_visible()
    page.goto(dog)
    follow(page, "Add a shape")
    expect(page.get_by_label("Values are")).to_have_value("person")
    for name, kind, more in (
        ("age", "whole number", {"Highest value": "30", "Group in the form": "Body"}),
        ("size", "text", {"Choices": "small\nlarge", "Group in the form": "Body"}),
    ):
        press(page, "Add property")
        row = page.locator(".limits .row").last
        pick(row.get_by_label("Property", exact=True), name, name)
        row.get_by_label("At most").fill("1")
        pick(row.get_by_label("Values are"), kind, kind)
        row.get_by_text("More limits").click()
        for label, text in more.items():
            row.get_by_label(label).fill(text)
    press(page, "Save")
    expect(page.locator("details.shape")).to_contain_text("must be one of “small”, “large”")

    page.goto(dog)
    expect(page.locator("details.shape")).to_contain_text("must be at most 30")
    follow(page, "a member")
    page.get_by_label("Label").fill("Rex")
    page.get_by_label("Label").press("Enter")
    owner, age = page.get_by_role("group", name="Owner"), page.get_by_role("group", name="Age")
    expect(page.get_by_role("heading", name="Body")).to_be_visible()
    age.get_by_role("textbox").fill("31")
    expect(age.locator(".violation")).to_have_text("“age”: 31 must be at most 30.")
    expect(owner.locator(".violation")).to_have_text("“owner” needs at least 1 value.")
    age.get_by_role("textbox").fill("3")
    owner.get_by_label("Owner", exact=True).fill("ann")
    offered = page.get_by_role("listbox", name="Terms").get_by_role("option")
    expect(offered).to_have_count(1)
    offered.click()
    page.get_by_role("combobox", name="Size").select_option(label="large")
    expect(page.locator("#editor .violation")).to_have_count(0)
    press(page, "Save")
    expect(page.locator("#axioms")).to_contain_text('size "large"')
    expect(page.locator("#axioms")).to_contain_text("owner Ann")
    go_to(page, "Checks", "Shapes")
    expect(page.locator("#summary")).to_contain_text("Nothing is wrong by 1 shape")
