from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.db.models import F

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.index_check import disagreements
from packages_app.actions.commit.plans import Plan
from packages_app.actions.terms.visibility import set_visibility
from packages_app.content.conventions import Conventions, conventions_of, encoded
from packages_app.models import Kind, Link, Name, Package, PageVersion, SearchText
from packages_app.reading.packages.report import Item, package_report
from packages_app.reading.search.search import search
from packages_app.reading.terms.relations import edges_around
from packages_app.web.common.addresses import address
from reasoner import owl
from reasoner.owl import skos
from tests.support.calls import result
from tests.support.pages import at, client_of, crawl, read
from tests.support.thesauri import kitchen, t
from tests.support.wiki import gate, labels, upload

LISTS = """:menu a skos:OrderedCollection; skos:prefLabel 'menu'@en; skos:memberList (:pear :apple :cutlery).
    :cutlery a skos:Collection; skos:prefLabel 'cutlery'@en; skos:member :knife. """


def test_a_thesaurus_reads_the_same_however_it_is_written(each):
    client, package = client_of(), each.package
    assert "Schemes and concepts Kitchen food c tool c" in (overview := read(client, "/p/t/"))
    assert "no classes" not in overview
    assert [each.below(name) for name in (None, "food", "fruit")] == [["Kitchen"], ["fruit c"], ["apple c", "pear c"]]
    page = read(client, at("term", package, "t:fruit"))
    for part in ("Kitchen › food c › fruit c", "Broader food c", "Narrower concepts apple c pear c", "en fruit c"):
        assert part in page
    assert "What refers to it" not in page
    assert "A F K P T food c fruit c" in read(client, address("browse", package, kind="alphabetical index", letter="f"))
    for kind in (None, Kind.CONCEPT):
        assert [hit.term.iri for hit in search(gate(), "pear c", package, kind)] == [t("pear")]
    assert result(client, "term.get", package="t", term="pear c")["parents"][0]["label"] == "fruit c"
    assert [term["label"] for term in result(client, "term.children", package="t")["items"]] == ["Kitchen"]
    edges = {tuple(vars(edge).values()) for edge in edges_around(gate(), package, [t("fruit")])[0]}
    assert edges == {(t("fruit"), skos.IN_SCHEME, t("kitchen"))} | {
        (t(child), skos.BROADER, t(parent))
        for child, parent in [("fruit", "food"), ("apple", "fruit"), ("pear", "fruit")]
    }
    found = [fault for fault in package_report(gate(), package) if fault.term.startswith(t(""))]
    assert [fault.item for fault in found] == [Item.NO_DEFINITION] * 6


def test_a_page_shows_labels_by_language_notes_and_links_from_either_end(thesaurus):
    more = """:apple skos:prefLabel 'Apfel'@de; skos:altLabel '<b>pome</b>'@en; skos:hiddenLabel 'aple'@en;
        skos:scopeNote 'Not the tree.'; skos:exactMatch <https://example.com/12>. :knife skos:related :apple."""
    page = read(client_of(), at("term", thesaurus(kitchen("broader") + LISTS + more).package, "t:apple"))
    page = page.replace(" §", "")
    assert "Related knife c In the scheme Kitchen In the collection menu Exact match https://example.com/12" in page
    assert "en apple c <b>pome</b> aple de Apfel" in page
    assert "scope note Not the tree." in page


def test_a_concept_outside_the_namespace_needs_a_definition_too(thesaurus):
    made = thesaurus(":Own a owl:Class; skos:definition 'Ours.'. <https://example.com/c1> a skos:Concept.")
    assert [fault.term for fault in package_report(gate(), made.package, [Item.NO_DEFINITION])] == [
        "https://example.com/c1"
    ]


def test_collections_nest_and_an_ordered_one_keeps_its_order(thesaurus):
    made = thesaurus(kitchen("broader") + LISTS)
    assert made.below(None, kind=Kind.COLLECTION) == ["menu"]
    assert made.below("menu", kind=Kind.COLLECTION) == ["pear c", "apple c", "cutlery"]
    page = read(client_of(), at("term", made.package, "t:menu"))
    assert "Members pear c apple c cutlery" in page
    assert "Other statements" not in page


def test_each_concept_is_in_a_tree_and_no_cycle_hangs_a_page(thesaurus):
    made = thesaurus(
        """:s a skos:ConceptScheme; skos:hasTopConcept :top. :top skos:broader :under. :under skos:broader :top.
        :in a skos:Concept; skos:inScheme :s. :loose skos:broader <https://example.com/elsewhere>.
        :self skos:broader :self. :a skos:broader :b; skos:narrower :b. :b a skos:Concept.
        :list skos:memberList _:cell. :one skos:member :two. :two skos:member :one.
        _:cell <http://www.w3.org/1999/02/22-rdf-syntax-ns#rest> _:cell."""
    )
    assert set(made.below(None)) - {"a", "b"} == {"s", "loose", "self"}
    assert len(made.below(None)) == 4
    assert made.below("s") == ["in", "top"]
    assert len(made.below(None, kind=Kind.COLLECTION)) == 2
    client = client_of(made.ann)
    assert {
        response.status_code for _, response in crawl(client, "/p/t/browse", ("/p/t/term?", "/p/t/browse?kind=co"))
    } == {200}
    for route in ("diagram", "edit-form", "move-in-tree"):
        read(client, at(route, made.package, "t:top"))
    assert client.get(address("table", made.package, under=t("top"), format="csv")).status_code == 200


def test_classes_that_borrow_the_properties_of_skos_are_no_thesaurus(db):
    zoo = upload("zoo", f"Declaration(Class(:A)) Declaration(Class(:B)) AnnotationAssertion(<{skos.BROADER}> :A :B)")
    assert "concepts" not in read(client_of(), address("browse", zoo)).lower()


@pytest.mark.parametrize("habit", ["both", "xl"])
def test_a_hidden_concept_is_gone_with_its_labels(thesaurus, habit):
    made = thesaurus(kitchen(habit) + LISTS + ":knife skos:related :fruit. :cutlery skos:member :fruit.")
    set_visibility(made.gate, made.package, t("fruit"), "private")
    assert made.below("food", gate()) == made.below("fruit", gate()) == []
    assert made.below("kitchen", gate()) == ["apple c", "food c", "pear c", "tool c"]
    assert made.below("kitchen") == ["food c", "tool c"]
    assert labels(search(gate(), "fruit", made.package)) == []
    for path, response in crawl(
        client_of(), "/p/t/browse", ("/p/t/term?", "/p/t/browse?kind=co", "/p/t/browse?kind=al")
    ):
        assert "fruit" not in response.text, path
    assert "fruit" not in read(client_of(), address("checks", made.package, profile="skos"))


def test_the_index_of_an_earlier_release_learns_of_thesauri(thesaurus):
    made = thesaurus(kitchen("xl") + LISTS + ":pear skos:exactMatch <http://purl.obolibrary.org/obo/FOODON_1>.")
    versions = PageVersion.objects.filter(kinds__gte=Kind.CONCEPT)
    unnamed = list(versions.filter(page__iri__regex="#(L|kitchen)").values_list("pk", flat=True))
    Link.objects.filter(version__page__iri=t("menu")).delete()
    Name.objects.filter(version__in=unnamed, folded__endswith="c").delete()
    SearchText.objects.filter(version__in=unnamed).delete()
    versions.filter(pk__in=unnamed).update(label="", labels=None, sort_name="l")
    versions.update(kinds=F("kinds").bitand(63))
    Package.objects.update(conventions=encoded(Conventions(label=skos.XL_OF[skos.PREF_LABEL])))
    assert list(disagreements())
    import_module("packages_app.migrations.0039_thesauri").index_thesauri(apps, SimpleNamespace(connection=connection))
    assert list(disagreements()) == []
    assert made.below(None) == ["Kitchen"]
    assert conventions_of(Package.objects.get()).label == skos.PREF_LABEL


def test_a_label_that_was_hidden_by_itself_stays_so(thesaurus):
    made = thesaurus(kitchen("xl") + ":pear xl:altLabel :code. :code xl:literalForm 'X7'; wikint:visibility 'private'.")
    for visibility in ("protected", "public"):
        set_visibility(made.gate, made.package, t("pear"), visibility)
    page = read(client_of(), at("term", made.package, "t:pear"))
    assert "en pear c" in page and "X7" not in page


def test_links_that_stay_triples_count_too(thesaurus):
    made = thesaurus(":a a skos:Concept.")
    said = {skos.BROADER: owl.IRI(t("a")), skos.PREF_LABEL: owl.Literal("B")}
    triples = [owl.Triple(owl.IRI(t("b")), owl.IRI(name), value) for name, value in said.items()]
    pipeline.save(made.gate, Plan.of([PageEdit(made.package, t("b"), triples)]))
    assert (made.below(None), made.below("a")) == (["a"], ["B"])


def test_a_diagram_has_narrower_concepts_in_order(thesaurus):
    names = ["quince", "fig", "plum", "melon", "lime", "apple"]
    below = (f":c{n} skos:broader :top; skos:prefLabel '{name}'." for n, name in enumerate(names))
    made = thesaurus(" ".join([":top a skos:Concept.", *below]))
    text = read(client_of(), at("diagram", made.package, "t:top"))
    assert sorted(names, key=text.index) == sorted(names)
