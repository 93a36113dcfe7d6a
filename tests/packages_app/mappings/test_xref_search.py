"""Cross-references: found, linked, and told to agents."""

from importlib import import_module
from pathlib import Path

import pytest
from django.apps import apps

from packages_app import migrations
from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.models import Name
from packages_app.reading.search.search import search
from reasoner import syntax
from reasoner.owl.vocabulary import OBO
from tests.support.calls import post, request
from tests.support.mappings import upload_set
from tests.support.pages import Html, client_of
from tests.support.wiki import classes, gate, iri, labels, upload

pytestmark = pytest.mark.django_db

ZOO = f"""{classes("Dog", "Cat", "Fox", "Secret")} AnnotationAssertion(wikint:visibility :Secret "private")
    AnnotationAssertion(Annotation(<oio:source> "ann") <oio:hasDbXref> :Dog "FMA:83617")
    AnnotationAssertion(<oio:hasDbXref> :Dog "farm:Hound") AnnotationAssertion(<oio:hasDbXref> :Dog "unheard:1")
    AnnotationAssertion(<oio:hasDbXref> :Cat "FMA:836170") AnnotationAssertion(<oio:hasDbXref> :Secret "FMA:1")
    AnnotationAssertion(Annotation(rdfs:seeAlso :Secret) <oio:hasDbXref> :Fox "FMA:1")
    AnnotationAssertion(Annotation(<oio:hasDbXref> "PMID:7") <http://purl.obolibrary.org/obo/IAO_0000115> :Dog "Barks.")
    AnnotationAssertion(Annotation(<oio:hasDbXref> "ISBN:8") <oio:hasBroadSynonym> :Dog "canid")
""".replace("<oio:", "<http://www.geneontology.org/formats/oboInOwl#")


@pytest.fixture
def zoo():
    return upload("zoo", ZOO, uses=["farm"])


def test_a_cross_reference_finds_its_term_and_no_other(zoo):
    for text in ("FMA:83617", " fma: 83617"):
        assert [(hit.term.label, hit.words[0].text) for hit in search(gate(), text)] == [("Dog", "FMA:83617")]
    assert not any(search(gate(), text) for text in ("FMA:1", "FMA", "PMID:7"))


def test_an_id_finds_the_term_that_is_mapped_to_it(zoo):
    upload_set("matches", "zoo:Cat skos:exactMatch far:1", "zoo:Fox skos:exactMatch far:1 Not")
    assert labels(search(gate(), "far:1", zoo)) == ["Cat"]
    assert [hit.package.name for hit in search(gate(), "zoo:Cat")] == ["zoo"]


def test_a_known_prefix_links_out_but_only_to_the_web(zoo):
    obo = "idspace: own https://own.example/\nidspace: bad javascript:\n[Term]\nid: X:1\n"
    obo += 'def: "It." [PMID:7]\nxref: Wikipedia:https://w.example/It\n'
    obo += "".join(f"xref: {prefix}:1\n" for prefix in ("own", "bad", "FMA", "far", "unheard"))
    import_closure(Gate.system(), syntax.load_bytes({"x.obo": obo.encode()}), "x", "anyone")
    upload_set("matches")
    page = Html(client_of().get(f"/p/x/term?iri={OBO}X_1"))
    assert {each["href"] for _, each in page.elements if "ugc" in each.get("rel", "")} == {
        *("https://own.example/1", f"{OBO}FMA_1", iri("far:1")),
        *("http://identifiers.org/pubmed/7", "https://w.example/It"),
    }
    assert "bad:1" in page.text


def test_an_older_site_gets_the_same_index(zoo):
    fresh = set(Name.objects.values_list("version", "key", "folded"))
    assert Name.objects.filter(folded__startswith="\x1f").delete()[0] == 6
    [file] = Path(migrations.__file__).parent.glob("*_xref_names.py")
    import_module(f"{migrations.__name__}.{file.stem}").index_xrefs(apps, None)
    assert set(Name.objects.values_list("version", "key", "folded")) == fresh


def test_an_agent_reads_sources_scopes_and_mappings(zoo):
    upload_set("matches", "zoo:Dog skos:broadMatch far:1")
    body = request("tools/call", name="read_term", arguments={"package": "zoo", "term": "Dog"})
    assert post(client_of(), body, path="/mcp").json()["result"]["content"][0]["text"].splitlines()[1:] == [
        "Barks. [PMID:7]",
        "Synonyms: canid (broad) [ISBN:8]",
        "Cross-references: FMA:83617 [ann]; farm:Hound; unheard:1",
        "Mappings: zoo:Dog is narrower than far:1 (in matches)",
    ]
