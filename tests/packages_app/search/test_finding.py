"""Search, organisations' words, trees, the diagram and the report."""

from xml.etree import ElementTree

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from packages_app.access.gate import Gate
from packages_app.actions.packages.conventions import set_conventions
from packages_app.content.conventions import Conventions
from packages_app.reading.packages.report import package_report
from packages_app.reading.search.search import search
from packages_app.web.common.addresses import address
from tests.support.pages import at, client_of, read
from tests.support.wiki import classes, gate, iri, labels, upload

pytestmark = pytest.mark.django_db
BODY = f"""{classes("Heart", "Valve", "Hearth", "Organ", "Old", "Twin")} Declaration(ObjectProperty(:partOf))
AnnotationAssertion(rdfs:label :Heart "heart"@en) AnnotationAssertion(rdfs:label :Heart "cœur"@fr)
AnnotationAssertion(rdfs:label :Valve "heart valve") AnnotationAssertion(rdfs:label :Hearth "Hearth")
AnnotationAssertion(rdfs:label :Twin "hearth") AnnotationAssertion(rdfs:label :Organ "órgano <b>")
AnnotationAssertion(<http://www.w3.org/2004/02/skos/core#definition> :Organ "Such as the heart.")
AnnotationAssertion(owl:deprecated :Old "true"^^xsd:boolean) SubClassOf(:Old :Organ) SubClassOf(:Twin :Old)
SubClassOf(:Heart :Organ) SubClassOf(:Valve ObjectSomeValuesFrom(:partOf :Heart))"""


@pytest.fixture
def body():
    return upload("body", BODY)


@pytest.mark.parametrize(
    ("text", "language", "found"),
    [
        ("HEART", "", ["heart", "Hearth", "hearth", "heart valve", "órgano <b>"]),
        ("organo", "", ["órgano <b>"]),
        ("heart vlave", "", ["heart valve"]),
        ("cœur", "fr", ["heart"]),
        ("cœur", "de", []),
        (":Valve", "", ["heart valve"]),
    ],
)
def test_search(body, text, language, found):
    assert labels(search(gate(), text, body, language=language)) == found


def test_a_word_leads_to_each_term_that_it_can_mean_and_a_reader_can_choose_it(body):
    for name, term in (("clinic", "Heart"), ("plumbers", "Valve")):
        words = upload(name, f'AnnotationAssertion(rdfs:label body:{term} "pump")', ["body"])
        set_conventions(Gate.system(), words, Conventions(organisation=f"The {name}"))
    hits = search(gate(), "pump", body)
    assert {(hit.term.label, hit.words[0].organisation) for hit in hits} == {
        ("heart", "The clinic"),
        ("heart valve", "The plumbers"),
    }
    reader = client_of()
    reader.post(address("words"), {"organisation": "The clinic"})
    assert "partOf some pump" in read(reader, at("term", body, "body:Valve"))
    assert "partOf some heart" in read(client_of(), at("term", body, "body:Valve"))


def test_trees_hide_deprecated_terms_and_follow_a_relation(body):
    def level(**query):
        return client_of().get(address("browse", body, **query), headers={"HX-Request": "true"}).text

    assert "#Old" not in level(under=iri("body:Organ")).replace("%23", "#")
    assert "#Old" in level(under=iri("body:Organ"), deprecated=1).replace("%23", "#")
    assert "heart valve" in level(along="partOf", under=iri("body:Heart"))


def test_the_diagram_is_saved_as_svg_and_can_be_opened_further(body):
    def words(**query):
        svg = client_of().get(at("diagram", body, "body:Valve", download=1, **query)).content
        return {each.text for each in ElementTree.fromstring(svg).findall(".//{*}tspan")}

    assert words() == {"heart valve", "heart"}
    assert words(open=iri("body:Heart")) == {"heart valve", "heart", "órgano <b>"}


def test_the_report(body):
    faults = {(fault.item, fault.term.partition("#")[2]) for fault in package_report(gate(), body)}
    assert {("duplicate_label", "Twin"), ("deprecated_in_use", "Twin"), ("no_definition", "Heart")} <= faults
    assert not {("no_definition", "Organ"), ("no_definition", "Old"), ("duplicate_label", "Heart")} & faults


# Inside a test's transaction, PostgreSQL gives a page no snapshot, and so it would repeat its reads.
@pytest.mark.django_db(transaction=True)
def test_the_number_of_queries_does_not_grow_with_what_is_shown():
    def queries(name, size):
        tree = " ".join(f"SubClassOf(:T{n + 1} :T{n // 3}) Declaration(Class(:T{n + 1}))" for n in range(size))
        more = " ".join(f"SubClassOf(:W{n} :T0) {classes(f'W{n}')}" for n in range(size))
        package, counts = upload(name, classes("T0") + tree + more), []
        for path in (
            at("term", package, f"{name}:T{size}"),
            address("browse", package, under=iri(f"{name}:T0")),
            address("search", q="t", package=name),
        ):
            with CaptureQueriesContext(connection) as made:
                read(client_of(), path)
            counts.append(len(made))
        return counts

    assert all(large <= small for small, large in zip(queries("small", 20), queries("large", 400), strict=True))
