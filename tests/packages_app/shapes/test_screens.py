import json

import pytest

from packages_app.actions.pages.undo import undo_change
from packages_app.actions.shapes.shape_choice import choose_shapes
from packages_app.actions.terms.visibility import set_visibility
from packages_app.content.conventions import conventions_of
from packages_app.models import Package, Role
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.shapes.tables import tables_for
from packages_app.storage.pages.store import newest_change
from tests.support.forms import Form
from tests.support.pages import Html, at, client_of
from tests.support.shapes import EX, KENNEL, uploaded
from tests.support.wiki import gate, person, script

pytestmark = pytest.mark.django_db

MORE = """
:Cat a owl:Class ; rdfs:label "cat" ;
    rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :owner ; owl:someValuesFrom :Person ],
    [ a owl:Restriction ; owl:onProperty :age ; owl:cardinality 1 ],
    [ a owl:Restriction ; owl:onProperty :age ; owl:allValuesFrom xsd:integer ] .
:Breeder a owl:Class ; rdfs:subClassOf :Person . :bo a owl:NamedIndividual, :Breeder ; rdfs:label "Bo" .
:DogShape sh:property [ sh:path [ sh:inversePath :likes ] ; sh:or ( [ sh:class :Dog ] [ sh:node :DogShape ] ) ] .
"""


@pytest.fixture
def kennel():
    return uploaded(KENNEL + MORE)


@pytest.fixture
def eve(kennel):
    return person("eve", kennel=Role.MANAGER)


def opened(user, route, name):
    return Form(client_of(user), at(route, "kennel", f"kennel:{name}"))


def key_of(form, value, ending):
    (name,) = (name for name, given in form.fields.items() if given == [value] and name.endswith(ending))
    return name.removesuffix(ending)


def rows(kennel, name):
    (table,) = tables_for(PackageState.live(gate(), kennel), EX + name)
    return {row.name: (row.how_many, row.classes or row.datatype, *row.limits) for row in table.rows}


@pytest.mark.parametrize("name", ["DogShape", "Dog", "Puppy"])
def test_a_shape_is_a_table_on_its_page_and_its_classes(kennel, client, name):
    text = Html(client.get(at("term", "kennel", f"kennel:{name}"))).text
    assert "owner exactly 1 person" in text and "must be one of small, large" in text
    assert "the reverse of likes any number must be of the class dog or fit “dog shape”" in text
    assert "_:" not in text


@pytest.mark.parametrize(
    ("route", "name"), [("edit-shape", "DogShape"), ("edit-form", "DogShape"), ("edit-form", "rex")]
)
def test_saving_unchanged_changes_nothing(eve, route, name):
    before = newest_change()
    assert "Nothing was changed" in opened(eve, route, name).send().text
    assert "Nothing was changed" in opened(eve, route, name).send(switch="turtle").send(switch="form").send().text
    assert newest_change() == before


def test_the_table_is_edited_as_one_change(kennel, eve):
    before, form = script(eve, kennel, "kennel:DogShape"), opened(eve, "edit-shape", "DogShape")
    age, size, owner = (key_of(form, name, "-property") for name in ("age", "size", "owner"))
    refused = form.send(**{f"{age}-least": "many"})
    assert "Under “age”: Say how many as a whole number." in refused.text and refused.fields[f"{age}-least"] == ["many"]
    form.send(**{f"{age}-least": "1", f"{age}-highest": "", f"{size}-choices": "large\r\nBo", f"{owner}-removed": "on"})
    found = rows(kennel, "Dog")
    assert found["age in years"] == ("at least 1", "http://www.w3.org/2001/XMLSchema#integer")
    assert found["size"][2:] == ("must be one of large, Bo",) and "owner" not in found and len(found) == 3
    assert "small" not in script(eve, kennel, "kennel:DogShape")
    undo_change(gate(eve), newest_change())
    assert script(eve, kennel, "kennel:DogShape") == before


def test_two_edits_of_a_table_merge_or_one_is_refused(kennel, eve):
    forms = [opened(eve, "edit-shape", "DogShape") for _ in range(3)]
    age, owner = (key_of(forms[0], name, "-property") for name in ("age", "owner"))
    forms[0].send(**{f"{owner}-removed": "on"})
    assert "It was merged" in forms[1].send(**{f"{age}-most": "1"}).text
    last = newest_change()
    forms[2].send(**{f"{owner}-name": "keeper", f"{owner}-most": "2"})
    assert newest_change() == last and rows(kennel, "Dog")["age in years"][0] == "at most 1"


def test_a_shape_is_drafted_from_restrictions_and_may_be_proposed(kennel, eve):
    def drafted(user):
        return Form(client_of(user), f"/p/kennel/shapes/new?class={EX}Cat".replace("#", "%23"))

    last = newest_change()
    assert "proposal" in drafted(person("cy", kennel=Role.CONTRIBUTOR)).send().text.lower()
    assert not tables_for(PackageState.live(gate(), kennel), EX + "Cat") and newest_change() <= last + 1
    drafted(eve).send()
    assert rows(kennel, "Cat") == {
        "age": ("exactly 1", "http://www.w3.org/2001/XMLSchema#integer"),
        "owner": ("at least 1", [EX + "Person"]),
    }


def test_an_individuals_form_has_the_fields_of_its_shapes(kennel, eve):
    form = opened(eve, "edit-form", "rex")
    assert (
        form.text.index("Owner")
        < form.text.index("required")
        < form.text.index("Age in years")
        < form.text.index("Size")
    )
    age, size = (key_of(form, EX + name, "-how") for name in ("age", "size"))
    assert "“old” must be a whole number" in form.send(**{f"{age}-value": "old"}).text
    assert "Choose one from the list" in form.send(**{f"{size}-value": "huge"}).text
    previewed = client_of(eve).post(form.action, form.fields | {f"{age}-value": "31", "preview": ""}).text
    assert '<p class="errorlist violation">“age in years”: 31 must be at most 30.</p>' in previewed
    page = form.send(**{f"{age}-value": "31", f"{size}-value": f"<{EX}large>"})
    assert "This doesn’t fit its shapes" in page.text
    assert "size large" in (text := script(eve, kennel, "kennel:rex")) and "age 31" in text
    assert "Rex Edit “age in years”: 31 must be at most 30." in Html(client_of(eve).get("/p/kennel/shapes")).text


def test_a_picker_offers_the_visible_members_of_the_class(kennel, eve, client):
    def offered(text):
        found = client.get("/p/kennel/shapes/members", {"of": EX + "Person", "q": text})
        return [term["label"] for term in json.loads(found.text)["terms"]]

    assert (offered(""), offered("b"), offered("re")) == (["Ann", "Bo"], ["Bo"], [])
    set_visibility(gate(eve), kennel, EX + "bo", "private", confirmed=True)
    assert offered("") == ["Ann"]


def test_the_choice_of_shapes_outlasts_the_conventions_form(kennel, eve):
    other = uploaded("", "other")
    Form(client_of(eve), "/p/kennel/shapes", None).send(source="other", inferences="on")
    assert "conventions are saved" in Form(client_of(eve), "/p/kennel/conventions", None).send().text
    own = conventions_of(Package.objects.get(name="kennel"))
    assert (own.shapes_from, own.shapes_inferred) == (other.pk, True)


def test_a_concepts_form_has_fields_for_dates_texts_and_switches():
    kennel = uploaded(
        """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        :sit a skos:Concept ; skos:prefLabel "sit"@en ; :word "Sitz"@de .
        :S sh:targetClass skos:Concept ; sh:property [ sh:path skos:prefLabel ; sh:minCount 1 ],
            [ sh:path :since ; sh:datatype xsd:date ], [ sh:path :word ; sh:datatype rdf:langString ],
            [ sh:path :easy ; sh:datatype xsd:boolean ] ."""
    )
    form = opened(eve := person("eve", kennel=Role.EDITOR), "edit-form", "sit")
    since, word, easy = (key_of(form, EX + name, "-how") for name in ("since", "word", "easy"))
    assert "must be a date, such as" in form.send(**{f"{since}-value": "2024-02-30"}).text
    true = '"true"^^<http://www.w3.org/2001/XMLSchema#boolean>'
    page = form.send(**{f"{since}-value": "2024-02-29", f"{word}-value": "Platz", f"{easy}-value": true})
    assert "Saved" in page.text and "doesn’t fit" not in page.text
    text = script(eve, kennel, "kennel:sit")
    assert all(each in text for each in ('"2024-02-29"^^xsd:date', '"Platz"@de', "true", '"sit"@en'))


def in_turtle(user, old, new):
    form = opened(user, "edit-turtle", "DogShape")
    (name,) = (name for name, given in form.fields.items() if given and old in given[0])
    return form.send(**{name: form.fields[name][0].replace(old, new)})


def newest_in_words(client):
    text = Html(client.get(f"/changes/{newest_change()}")).text
    assert "_:" not in text
    return text


@pytest.mark.parametrize(
    ("old", "new", "removed", "added"),
    [
        ("sh:maxCount 1", "sh:maxCount 3", ["“owner”: takes at most 1 value"], ["“owner”: takes at most 3 values"]),
        ("age in years", "years", ["“age”: name in the form: age in years"], ["“age”: name in the form: years"]),
        (":large", ":ann", ["“size”, choices: large"], ["“size”, choices: Ann"]),
        ("sh:class :Dog", "sh:class :Cat", ["one or more of: must be of the class dog"], ["of the class cat"]),
        ("sh:targetClass :Dog", "sh:targetClass :Cat", ["holds for members of dog"], ["holds for members of cat"]),
        (
            "sh:targetClass :Dog",
            "sh:targetClass :Dog ; sh:property [ sh:path :size ; sh:minCount 0 ]",
            [],
            ["“size”: has a row", "“size”: needs at least 0 values"],
        ),
    ],
)
def test_unnamed_parts_are_edited_in_turtle_and_their_history_is_in_words(eve, client, old, new, removed, added):
    in_turtle(eve, old, new)
    text = newest_in_words(client)
    assert (text.count("Removed:"), text.count("Added:")) == (len(removed), len(added))
    assert all(phrase in text for phrase in (*removed, *added))
    assert added[0] in client.get("/changes.rss").text


def test_an_unnamed_part_is_not_left_ill_formed_in_turtle(eve):
    before = newest_change()
    assert "sh:maxCount must be a whole number" in in_turtle(eve, "sh:maxCount 1", 'sh:maxCount "x"').text
    assert newest_change() == before


def test_each_missing_value_is_named_once(client):
    uploaded(":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:hasValue :x, :y, :z ] . :a :p :x .", "tags")
    text = Html(client.get("/p/tags/shapes")).text
    assert [text.count(f"must include {name}") for name in "xyz"] == [0, 1, 1]


def test_a_picker_offers_inferred_members_where_they_count(client):
    more = ':owner rdfs:range :Breeder . :cy a owl:NamedIndividual ; rdfs:label "Cy" . :rex :owner :cy .'
    kennel, manager = uploaded(KENNEL + MORE + more), gate(person("max", admin=True))

    def offered():
        found = client.get("/p/kennel/shapes/members", {"of": EX + "Person"})
        return [term["label"] for term in json.loads(found.text)["terms"]]

    assert offered() == ["Ann", "Bo"]
    choose_shapes(manager, kennel, None, inferences=True)
    assert offered() == ["Ann", "Bo", "Cy"]
    set_visibility(manager, Package.objects.get(name="kennel"), EX + "cy", "private", confirmed=True)
    assert offered() == ["Ann", "Bo"]


def test_the_warning_before_hiding_a_term_tells_shapes_in_words(kennel, eve):
    rules = """<https://example.org/rules> owl:imports <https://example.org/kennel> .
        :PupShape a sh:NodeShape ; rdfs:label "pup shape" ; sh:targetClass :Puppy ;
        sh:property [ sh:path :owner ; sh:class :Person ] ."""
    uploaded(rules, "rules")
    page = client_of(eve).post(at("visibility", "kennel", "kennel:Person"), {"visibility": "private"}).text
    warning = page[page.index('id="breakage"') : page.index("Go ahead all the same")]
    assert "pup shape" in warning and "“owner”: " in warning and "person" in warning and "_:" not in warning
