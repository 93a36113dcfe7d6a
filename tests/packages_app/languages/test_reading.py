import re
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from packages_app.actions.commit.index_check import disagreements
from packages_app.content.conventions import conventions_of
from packages_app.models import Change, Kind, PageVersion, Role, SearchText
from packages_app.reading.terms.tree import level
from packages_app.reading.thesauri.alphabet import initials, starting_with
from reasoner.owl.vocabulary import SKOS
from tests.packages_app.languages.park import PARK, reader, worded
from tests.support.calls import call, reason, result
from tests.support.forms import Form
from tests.support.pages import Html, at, client_of, read
from tests.support.wiki import classes, edit, gate, iri, person, propose, script, upload

XL = "http://www.w3.org/2008/05/skos-xl#"


@pytest.fixture
def park(db):
    return upload("park", PARK)


@pytest.fixture
def ann(park):
    return person("ann", park=Role.MANAGER)


def heading(client, path):
    """Its attributes and its text."""
    return re.search("<h1 ?(.*?)>(.*?)</h1>", client.get(path).text).groups()


def listed(client, path):
    main = client.get(path, headers={"HX-Request": "true"}).text
    return re.findall('<a class="term"[^>]*>(.*?)</a>', main)


@pytest.mark.parametrize(
    ("asked", "term", "shown"),
    [
        ("de-CH,de;q=0.9", "Dog", ('lang="de" dir="ltr"', "Hund")),
        ("de-CH", "Goat", ('lang="de-ch" dir="ltr"', "Geiss")),
        ("de", "Cat", ('data-fallback="en"', "cat")),
        ("de", "Plain", ('data-fallback="*"', "plain")),
        ("en;q=0.5,sv;q=0.7,fr", "Dog", ('lang="sv" dir="ltr" data-fallback="sv"', "hund")),
        ("ar", "Dog", ('lang="ar" dir="rtl"', "كلب")),
        *((asked, "Dog", ("", "dog")) for asked in ("en-US,de;q=0.5", "", "*", "de;q=0", '"><b>', "de;q=x")),
    ],
)
def test_the_heading_is_in_the_readers_language_or_marked(park, asked, term, shown):
    assert heading(reader(asked), at("term", park, f"park:{term}")) == shown


def test_definitions_and_axioms_are_in_the_readers_language(park):
    dog = read(reader("de"), at("term", park, "park:Dog"))
    assert dog.index("Er bellt.") < dog.index("jagt some Ziege") < dog.index("It barks. en")
    cat = reader("de").get(at("term", park, "park:Cat")).text
    assert 'title="No definition in German; this one is in English">It purrs.' in cat
    assert '<div class="definition" dir="rtl">' in reader("ar").get(at("term", park, "park:Dog")).text


@pytest.mark.parametrize(
    ("asked", "order"),
    [
        ("de", "Ädler cat Esel Hund Ziege"),
        ("sv", "cat hund zget åsna örn"),
        ("en", "cat dog donkey eagle goat"),
    ],
)
def test_trees_and_lists_are_sorted_as_the_language_sorts(park, monkeypatch, asked, order):
    monkeypatch.setattr("packages_app.web.terms.trees.LEVEL_SIZE", 2)
    below = f"/p/park/browse?under={iri('park:Animal').replace('#', '%23')}"
    for path in (below, "/p/park/browse?kind=all+pages"):
        shown = [label for offset in range(0, 10, 2) for label in listed(reader(asked), f"{path}&offset={offset}")]
        assert [label for label in shown if label in order.split()] == order.split()


@pytest.mark.parametrize("is_xl", [False, True])
def test_a_thesaurus_is_read_by_the_languages_own_alphabet(db, is_xl):
    said = []
    for name, texts in {"Eagle": {"en": "eagle", "sv": "örn"}, "Ox": {"en": "ox", "sv": "oxe"}}.items():
        said.append(f"ClassAssertion(<{SKOS}Concept> :{name})")
        for tag, text in texts.items():
            link = f"AnnotationAssertion(<{XL}prefLabel> :{name} :{name}{tag})"
            xl = link + worded(name + tag, f"<{XL}literalForm>", **{tag: text})
            said.append(xl if is_xl else worded(name, f"<{SKOS}prefLabel>", **{tag: text}))
    fauna, swede = upload("fauna", " ".join(said)), gate().in_languages(["sv"])
    assert (initials(gate(), fauna), initials(swede, fauna)) == (["e", "o"], ["o", "ö"])
    assert [term.shown for term in starting_with(swede, fauna, "ö", 0, 10)] == ["örn"]
    assert [node.term.shown for node in level(swede, fauna, None, Kind.CONCEPT)] == ["oxe", "örn"]


def test_another_package_supplies_a_language_and_leaves_english_alone(park):
    upload("german", worded("Cat", de="Katze", en="puss").replace(":Cat", "park:Cat"), ["park"])
    below = f"/p/park/browse?under={iri('park:Animal').replace('#', '%23')}"
    assert listed(reader("de"), below) == ["Ädler", "Esel", "Hund", "Katze", "Ziege"]
    assert listed(reader("en"), below)[0] == "cat"


def test_search_pickers_and_diagrams_are_in_the_readers_language(park):
    german = reader("de")
    found = read(german, "/search?q=dog")
    assert "Hund class" in found and "Also called dog" in found and "Er bellt." in found
    assert "Hund class" in read(german, "/search?q=hund&language=Swedish")
    assert "No term matches" in read(german, "/search?q=esel&language=Swedish")
    dog, cat = (german.get(f"/suggest?package=park&kind=class&q={text}").json()["terms"][0] for text in ("hun", "cat"))
    assert (dog["label"], dog["language"], dog["name"], cat["fallback"]) == ("Hund", "de", "dog", "en")
    drawn = Html(reader("ar").get(at("diagram", park, "park:Dog")))
    assert "كلب" in drawn.text and drawn.values("text", "direction") == ["rtl", "rtl"]
    assert "fallback" in drawn.values("text", "class")


def test_old_versions_and_proposals_have_their_own_labels(park, ann):
    first = Change.objects.latest("number").number
    edit(ann, park, "park:Dog", "Hund", "Köter")
    proposal = propose(ann, park, "park:Dog", "Wauwau", "Köter")
    german = reader("de", ann)
    asked = ({"at": first}, {}, {"proposal": proposal.pk})
    assert [heading(german, at("term", park, "park:Dog", **each))[1] for each in asked] == ["Hund", "Köter", "Wauwau"]


def test_a_hidden_label_is_not_shown_in_any_language(db):
    secret = 'Declaration(AnnotationProperty(:note)) AnnotationAssertion(wikint:visibility :note "private")'
    label = 'AnnotationAssertion(Annotation(:note "") rdfs:label :A "xyzzy"@de)'
    lab = upload("lab", f"{classes('A')} {worded('A', en='a', fr='à')} {secret} {label}")
    for path in (
        at("term", lab, "lab:A"),
        "/p/lab/browse",
        "/search?q=a",
        "/p/lab/translate?source=en&target=de&show=all",
    ):
        assert "xyzzy" not in reader("de").get(path).text
        assert "xyzzy" in reader("de", person(f"in{len(path)}", lab=Role.READER)).get(path).text


def test_a_choice_is_kept_for_a_visitor_and_for_an_account(park, ann):
    dog, visitor = at("term", park, "park:Dog"), reader("sv")
    assert "Did you mean German (de)" in visitor.post("/language", {"language": "Germna"}).text
    form = Form(
        visitor,
        "/language",
        None,
        visitor.get("/language", headers={"Referer": f"http://testserver{dog}"}, follow=True),
    )
    assert "Er bellt." in form.send(language="German").text
    assert heading(visitor, dog)[1] == "Hund"
    visitor.post("/language", {"language": ""})
    assert heading(visitor, dog)[1] == "hund"
    visitor.cookies["language"] = "<de>"
    assert heading(visitor, dog)[1] == "hund"
    client_of(ann).post("/language", {"language": "ar"})
    assert heading(reader("sv", ann), dog)[1] == "كلب"


def test_no_cache_gives_one_reader_anothers_language(park):
    for path in (at("term", park, "park:Dog"), "/p/park/browse", "/suggest?q=dog", "/search?q=dog", "/nowhere"):
        response = reader("de").get(path)
        assert {"Accept-Language", "Cookie"} <= set(response["Vary"].split(", ")) and "private" in response[
            "Cache-Control"
        ]


def test_programs_get_another_language_only_if_they_ask(park):
    german, dog = reader("de"), {"package": "park", "term": iri("park:Dog")}
    for method, given in (("term.get", dog), ("page.get", dog), ("search", {"text": "dog"})):
        assert result(german, method, **given) == result(client_of(), method, **given)
    got = result(german, "term.get", **dog, read_in=["de-CH"])
    assert (got["term"]["label"], got["definition"]) == ("Hund", "Er bellt.")
    below = result(german, "term.children", package="park", term="animal", read_in=["Swedish"])["items"]
    assert [each["label"] for each in below] == ["cat", "hund", "zget", "åsna", "örn"]
    assert reason(call(german, "term.get", **dog, read_in=["Germna"])) == "invalid"
    for path, accept in (
        ("/changes.rss", "*/*"),
        ("/p/park/table?format=csv", "*/*"),
        ("/p/park/", "text/turtle"),
        ("/p/park/", "text/owl-manchester"),
    ):
        ours, theirs = (each.get(path, headers={"Accept": accept}) for each in (german, client_of()))
        assert ours.status_code == 200 and ours.content == theirs.content


@pytest.mark.parametrize("route", ["edit", "edit-form", "edit-turtle"])
def test_saving_unchanged_changes_nothing_even_if_the_language_changes_meanwhile(park, ann, route):
    edit(ann, park, "park:Dog", new='Annotations: rdfs:label "Dogge"@german')
    for opened, saved in (("de", "de"), ("ar", "sv")):
        form = Form(client := reader(opened, ann), at(route, park, "park:Dog"))
        client.defaults["HTTP_ACCEPT_LANGUAGE"] = saved
        assert "Nothing was changed" in form.send().text


def test_the_language_box_takes_names_and_keeps_a_files_tags(park, ann):
    edit(ann, park, "park:Plain", new='Annotations: rdfs:label "schlicht"@german')
    form = Form(client_of(ann), at("edit-form", park, "park:Plain"))
    form.set("schlicht", "einfach")
    (key,) = (name.removesuffix("value") for name, value in form.fields.items() if value == ["plain"])
    refused = form.send(**{f"{key}language": "Frnch"})
    assert "'Frnch' is not a language. Did you mean French (fr)" in refused.text
    refused.send(**{f"{key}language": "French"})
    assert '"plain"@fr' in script(ann, park, "park:Plain") and '"einfach"@german' in script(ann, park, "park:Plain")
    Form(client_of(ann), "/p/park/conventions", id=None).send(language="Deutsch")
    park.refresh_from_db()
    assert conventions_of(park).language == "de"


def test_a_language_costs_no_query(park):
    def queries(client, path):
        client.get(path)
        with CaptureQueriesContext(connection) as sent:
            client.get(path)
        return len(sent)

    for path in (at("term", park, "park:Animal"), "/p/park/browse"):
        assert queries(client_of(), path) == queries(reader("en-US,en"), path) == queries(reader("de"), path)


def test_the_index_of_an_earlier_release_gets_its_languages(park):
    PageVersion.objects.update(labels=None)
    old = SearchText.objects.get(names__contains="ziege")
    SearchText.objects.filter(pk=old.pk).delete()
    SearchText.objects.create(version_id=old.pk, names=old.names, body=" ".join(reversed(old.body.split())))
    assert list(disagreements())
    import_module("packages_app.migrations.0037_languages").index_labels(apps, SimpleNamespace(connection=connection))
    assert list(disagreements()) == []
    assert heading(reader("de"), at("term", park, "park:Dog"))[1] == "Hund"
