import re

import feedparser
import pytest

from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain
from packages_app.models import Package, statements
from packages_app.reading.pages.pages import read_page
from packages_app.reasoning.inferences import inferences
from packages_app.web.common.addresses import address
from tests.support.pages import Html, at, client_of, read, send
from tests.support.wiki import classes, edit, finished, gate, iri, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def classify(origin):
    finished(None, start_classify(gate(), origin))


def test_a_term_page_reads_like_an_entry():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Dog", new='SubClassOf: Pet with (rdfs:seeAlso "a leaflet") Annotations: skos:altLabel "hound"')
    text = read(client_of(), address("find-term", iri=iri("zoo:Dog")))
    for part in (
        "dog Class :Dog",
        "A loyal companion that barks.",
        "Also called hound",
        "Is a kind of Animal § Pet § see also: a leaflet",
        "Is something that eats some Animal",
        "Never overlaps Cat",
        "Kinds of dog young dog",
        "Hund de",
        "What refers to it",
    ):
        assert part in text


def test_each_axiom_has_a_page_that_its_iri_leads_to():
    zoo, _, _ = make_zoo()
    client = client_of()
    links = Html(client.get(at("term", zoo, "zoo:Dog"))).values("a", "href")
    for stated in read_page(gate(), zoo, iri("zoo:Dog")).lines:
        assert address("axiom", stated.id) in links
        assert stated.iri in read(client, address("find-term", iri=stated.iri))


def test_a_term_page_says_who_says_what():
    zoo, _, _ = make_zoo()
    farm = upload("farm", f"{classes('Worker')} SubClassOf(zoo:Dog :Worker)", imports=["zoo"])
    assert "Animal § Worker said in farm" in read(client_of(), at("term", zoo, "zoo:Dog"))
    from_farm = read(client_of(), at("term", farm, "zoo:Dog"))
    assert "from zoo" in from_farm
    assert "Animal said in zoo" in from_farm


def test_inferences_are_marked_explained_and_never_stale():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Pet", new="EquivalentTo: eats some Animal")
    client = client_of(ann)
    assert "Not classified yet" in read(client, at("term", zoo, "zoo:Dog"))
    classify(zoo)
    page = Html(client.get(at("term", zoo, "zoo:Dog")))
    assert "Animal § Pet inferred Why?" in page.text
    assert "dog inferred Why?" in read(client, address("browse", zoo, under=iri("zoo:Pet"), inferred=1))
    job = finished(ann, start_explain(gate(ann), zoo, page.values("button", "value")[0]))
    assert "on Pet Pet EquivalentTo eats some Animal" in read(client, address("job", job.id))

    edit(ann, zoo, "zoo:Dog", "eats some Animal", "eats some Plant")
    assert "inferred" not in read(client, at("term", zoo, "zoo:Dog")).split("Is a kind of")[1]
    assert "may no longer hold" in read(client, address("job", job.id))


def test_properties_and_individuals_have_inferences_too():
    body = f"""{classes("Parent")} Declaration(ObjectProperty(:mother)) Declaration(ObjectProperty(:parent))
        Declaration(ObjectProperty(:son)) Declaration(ObjectProperty(:child)) Declaration(NamedIndividual(:eve))
        SubObjectPropertyOf(:mother :parent) InverseObjectProperties(:son :mother)
        InverseObjectProperties(:child :parent)
        ObjectPropertyDomain(:child :Parent) ObjectPropertyAssertion(:son :eve :abel)"""
    kin = upload("kin", body)
    classify(kin)
    assert "Is a special case of child inferred" in read(client_of(), at("term", kin, "kin:son"))
    assert "Is a Parent inferred" in read(client_of(), at("term", kin, "kin:eve"))
    assert "Members eve inferred" in read(client_of(), at("term", kin, "kin:Parent"))


def test_root_causes_come_first_and_axioms_left_out_are_named():
    body = f"""{classes("Zed", "Aardvark", "Open")} Declaration(ObjectProperty(:near)) TransitiveObjectProperty(:near)
        SubClassOf(:Zed ObjectIntersectionOf(:Open ObjectComplementOf(:Open))) SubClassOf(:Aardvark :Zed)
        SubClassOf(:Open ObjectMaxCardinality(1 :near))"""
    odd = upload("odd", body)
    classify(odd)
    text = read(client_of(), address("reasoner", odd))
    assert "mend these first What is said of each of these can’t all be true." in text
    assert re.search(r"Resolve the conflicts ?\. Zed Why\?", text)
    assert "Aardvark depends on Zed" in text
    assert "Open SubClassOf near max 1 its page It counts" in text.split("This result is incomplete")[1]
    assert "Some inferences may be missing" in read(client_of(), at("term", odd, "odd:Open"))


def test_an_inconsistency_is_told_and_explained():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:rex", new="Types: Cat")
    classify(zoo)
    assert "zoo contradicts itself" in read(client_of(), address("package", zoo))
    text = read(client_of(), address("job", finished(None, start_explain(gate(), zoo, None)).id))
    assert "Why does zoo contradict itself?" in text
    assert "rex Type Cat" in text


def test_a_waiting_job_shows_progress_and_can_be_cancelled():
    zoo, ann, _ = make_zoo()
    client, job = client_of(ann), start_ask(gate(ann), zoo, "dog SubClassOf Animal")
    assert "Waiting for a worker" in read(client, address("job", job.pk))
    assert "Cancelled." in send(client, address("cancel-job", job.pk))
    assert client.get(address("job", job.pk), headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_a_cycle_of_subclasses_and_a_long_level_can_be_browsed():
    many = " ".join(f"Declaration(Class(:N{n:03})) SubClassOf(:N{n:03} :A)" for n in range(130))
    ring = upload("ring", f"{classes('A', 'B')} SubClassOf(:A :B) SubClassOf(:B :A) {many}")
    assert "Is a kind of B" in read(client_of(), at("term", ring, "ring:A"))
    first = Html(client_of().get(address("browse", ring, under=iri("ring:A")), headers={"HX-Request": "true"}))
    assert first.text.endswith("N098 more…")
    assert "N099" in read(client_of(), first.values("a", "href")[-1])


def test_the_feed_has_author_summary_and_difference_of_public_packages_only():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Dog", "some Animal", "some Plant", summary="Went vegan")
    upload("inner", classes("Secret"), readers=Package.Readers.LOGGED_IN)
    feed = feedparser.parse(client_of().get("/changes.rss").content)
    assert (feed.bozo, feed.version, len(feed.entries)) == (False, "rss20", 2)
    item = feed.entries[0]
    assert (item.author, item.title) == ("ann", "dog: Went vegan")
    assert "<del>dog SubClassOf eats some Animal</del>" in item.description
    assert "<ins>dog SubClassOf eats some Plant</ins>" in item.description
    assert "Went vegan" in read(client_of(), item.link)


def test_an_empty_site_says_what_to_do(admin_client, client):
    assert "Log in to read and edit" in read(client, "/")
    assert "Upload a file" in read(admin_client, "/")


def test_a_classification_that_ends_while_a_page_is_made_is_shown_or_announced(monkeypatch):
    zoo, _, _ = make_zoo()
    job, real = start_classify(gate(), zoo), inferences.inferred

    def just_too_early(*arguments):
        found = real(*arguments)
        finished(None, job)
        return found

    monkeypatch.setattr(inferences, "inferred", just_too_early)
    assert "working out what follows" in read(client_of(), address("find-term", iri=iri("zoo:Dog")))


def test_a_terms_inferences_and_their_status_are_read_from_one_state(monkeypatch):
    zoo, _, _ = make_zoo()
    classify(zoo)
    states = {}

    def noting(name, real):
        return lambda *arguments: (states.update({name: statements.rows_read()}), real(*arguments))[1]

    for name in ("status", "inferred"):
        monkeypatch.setattr(inferences, name, noting(name, getattr(inferences, name)))
    read(client_of(), at("term", zoo, "zoo:Dog"))
    assert states["status"] is states["inferred"] is not None


def test_an_edit_that_comes_while_the_inferred_tree_is_made_is_announced(monkeypatch):
    zoo, ann, _ = make_zoo()
    classify(zoo)
    real = inferences.inferred_level

    def just_too_late(*arguments):
        monkeypatch.setattr(inferences, "inferred_level", real)
        edit(ann, zoo, "zoo:Cat", new="SubClassOf: Pet")
        return real(*arguments)

    monkeypatch.setattr(inferences, "inferred_level", just_too_late)
    assert "working out what follows" in read(client_of(), address("browse", zoo, inferred=1))
