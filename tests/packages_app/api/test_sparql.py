from urllib.parse import unquote

import pytest
import rdflib

from packages_app.models import Job, Membership, Role
from tests.support import secrets
from tests.support.calls import result
from tests.support.people import browser_of, words
from tests.support.wiki import iri, upload

pytestmark = pytest.mark.usefixtures("tokens", "worker")
BELOW = f"SELECT ?c {{ ?c rdfs:subClassOf <{iri('zoo:Animal')}> FILTER isIRI(?c) }} ORDER BY ?c"


def names(client, query=BELOW, **more):
    response = client.get("/sparql", {"query": query, "package": "zoo"} | more)
    assert response.status_code == 200, response.content
    return [row["c"]["value"].partition("#")[2] for row in response.json()["results"]["bindings"]]


def test_answers_follow_the_pages_with_and_without_inferences(client, tokens):
    assert names(client) == ["Cat", "Dog"]
    assert "Puppy" in names(client, inferences="true") and "Pet" not in names(client, inferences="true")
    result(client, "axiom.add", tokens[0], package="zoo", axiom="Pet SubClassOf Cat")
    result(client, "axiom.remove", tokens[0], package="zoo", axiom="dog SubClassOf Animal")
    assert names(client) == ["Cat"]
    assert "Puppy" not in names(client, inferences="true") and "Pet" in names(client, inferences="true")


@pytest.mark.parametrize(
    ("accept", "part"),
    [
        ("application/sparql-results+json", b'"bindings"'),
        ("application/sparql-results+xml", b"<uri>https://example.org/zoo#Cat</uri>"),
        ("text/csv", b"c\r\nhttps://example.org/zoo#Cat\r\n"),
    ],
)
def test_the_format_is_negotiated(client, accept, part):
    response = client.post("/sparql?package=zoo", BELOW, "application/sparql-query", headers={"Accept": accept})
    assert response["Content-Type"].startswith(accept) and part in response.content


@pytest.mark.parametrize("charset", ["; charset=utf-8", ";charset=UTF-8", '; charset="utf-8"'])
def test_a_type_may_be_named_with_its_charset(client, charset):
    headers = {"Accept": f"application/sparql-results+json;q=0.1, text/csv{charset}"}
    response = client.post("/sparql?package=zoo", BELOW, f"application/sparql-query{charset}", headers=headers)
    assert response["Content-Type"] == "text/csv; charset=utf-8" and b"zoo#Cat" in response.content
    assert (
        client.get("/p/zoo/", headers={"Accept": f"text/turtle{charset}"}, follow=True)["Content-Type"] == "text/turtle"
    )


def test_a_graph_comes_as_turtle(client):
    query = {"query": "CONSTRUCT WHERE { ?s rdfs:label ?o }", "package": "zoo"}
    content = client.get("/sparql", query, headers={"Accept": "text/turtle"}).content
    assert len(rdflib.Graph().parse(data=content, format="turtle")) == 3


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { SERVICE <urn:elsewhere> { ?s ?p ?o } }",
        "SELECT * { FILTER EXISTS { service silent <urn:elsewhere> { ?s ?p ?o } } }",
        "SELECT * FROM <urn:elsewhere> { ?s ?p ?o }",
        "LOAD <urn:elsewhere>",
        "DELETE WHERE { ?s ?p ?o }",
        "SELECT * {",
    ],
)
def test_what_would_write_or_reach_out_is_refused(client, query):
    assert client.get("/sparql", {"query": query, "package": "zoo"}).status_code == 400
    assert names(client) == ["Cat", "Dog"]


def test_a_runaway_query_is_stopped_and_the_next_is_answered(client, settings):
    settings.WIKINT_SPARQL_SECONDS = 1
    patterns = " . ".join(f"?s{n} ?p{n} ?o{n}" for n in range(9))
    response = client.get("/sparql", {"query": f"SELECT (COUNT(*) AS ?n) {{ {patterns} }}", "package": "zoo"})
    assert response.status_code == 422
    settings.WIKINT_SPARQL_SECONDS = 30
    assert names(client) == ["Cat", "Dog"]


def test_a_saved_query_is_a_house_rule(client, tokens):
    Membership.objects.update(role=Role.MANAGER)
    result(client, "sparql.save", tokens[0], package="zoo", name="animals", query=BELOW)
    result(client, "house_rule.add", tokens[0], package="zoo", kind="query", subject="animals", is_error=True)
    broken = result(client, "house_rule.run", tokens[0], package="zoo")["items"]
    assert broken and all(each["is_error"] and "animals" in each["message"] for each in broken)
    assert "rdfs:subClassOf" in client.get("/p/zoo/sparql", {"saved": "animals"}).content.decode()


def test_a_member_runs_saves_and_deletes_a_query_in_the_browser(django_user_model):
    browser = browser_of(django_user_model.objects.get(username="ann"))
    assert "Save this query" in words(browser.get("/p/zoo/sparql"))
    assert "2 rows" in words(browser.post("/p/zoo/sparql", {"query": BELOW}))
    assert "animals" in words(
        browser.post("/p/zoo/sparql", {"query": BELOW, "name": "animals", "save": ""}, follow=True)
    )
    assert "Saved queries" not in words(browser.post("/p/zoo/sparql?saved=animals", {"delete": ""}, follow=True))


EATS_ANIMALS = f"[ owl:onProperty <{iri('zoo:eats')}> ; owl:someValuesFrom <{iri('zoo:Animal')}> ]"
EATERS = f"SELECT ?c {{ ?c rdfs:subClassOf {EATS_ANIMALS} }} ORDER BY ?c"
BIRDS = """
SubClassOf(Annotation(wikint:id :weak) :Bird :Flier) SubClassOf(:Penguin :Bird)
SubClassOf(Annotation(wikint:id :strong) :Penguin ObjectComplementOf(:Flier))
AnnotationAssertion(wikint:strongerThan :strong :weak)
"""
LAB = secrets.LAB + 'AnnotationAssertion(wikint:visibility :Xyzzy "private")'


def test_a_class_expression_is_answered_by_a_worker_once_for_each_state(client, tokens):
    assert names(client, EATERS) == ["Dog"]
    assert names(client, EATERS, inferences="true") == ["Dog", "Puppy"]
    assert names(client, EATERS.replace("?c", "$c"), inferences="true") == ["Dog", "Puppy"]
    assert Job.objects.filter(kind="entail").count() == 1
    result(client, "axiom.add", tokens[0], package="zoo", axiom="Cat SubClassOf eats some Cat")
    assert names(client, EATERS, inferences="true") == ["Cat", "Dog", "Puppy"]


def test_the_regimes_dont_mix(client, tokens):
    for _ in range(2):
        assert names(client, inferences="direct") == ["Nothing", "Animal", "Cat", "Dog", "Puppy"]
        assert names(client, inferences="true") == ["Cat", "Dog", "Puppy"]
    assert len(result(client, "sparql.query", tokens[0], package="zoo", query=BELOW, inferences="direct")["rows"]) == 5
    result(client, "sparql.save", tokens[0], package="zoo", name="all", query=BELOW, inferences="direct")
    assert result(client, "sparql.list", tokens[0], package="zoo")["items"][0]["inferences"] == "direct"


def test_one_query_s_answers_dont_stay_for_the_next(client):
    everything = "SELECT ?c { ?c ?p ?o }"
    before = len(names(client, everything.replace("}", "FILTER isIRI(?c) }"), inferences="true"))
    assert names(client, f"SELECT ?c {{ ?c owl:disjointWith <{iri('zoo:Cat')}> }} ORDER BY ?c", inferences="true") == [
        "Dog",
        "Plant",
        "Puppy",
    ]
    assert len(names(client, everything.replace("}", "FILTER isIRI(?c) }"), inferences="true")) == before


def test_a_warning_names_the_axiom_and_travels_with_the_result(client, tokens):
    response = client.get("/sparql", {"query": BELOW, "package": "zoo", "inferences": "true"})
    assert response["Wikint-Complete"] == "true" and "Wikint-Warning" not in response
    for axiom in ("TransitiveObjectProperty", "FunctionalObjectProperty"):
        result(client, "axiom.add", tokens[0], package="zoo", axiom=f"{axiom}(<{iri('zoo:eats')}>)", force=True)
    response = client.get("/sparql", {"query": BELOW, "package": "zoo", "inferences": "true"})
    (warning,) = result(client, "sparql.query", tokens[0], package="zoo", query=BELOW, inferences=True)["gaps"]
    assert "eats" in warning and "Functional" in warning and "transitive" in warning
    assert response["Wikint-Complete"] == "false" and unquote(response["Wikint-Warning"]) == warning
    assert response.json()["warnings"] == [f"Incomplete: {warning}"]
    form = {"query": BELOW, "inferences": "on"}
    assert "Functional" in words(client.post("/p/zoo/sparql", form))
    download = client.post("/p/zoo/sparql?format=csv", form)
    assert "query-incomplete.csv" in download["Content-Disposition"] and warning in download.content.decode()


@pytest.mark.parametrize(
    "pattern",
    ["?c rdfs:subClassOf [ owl:intersectionOf (<TERM> owl:Thing) ]", "?c owl:disjointWith <TERM>", "?c a <TERM>"],
)
def test_a_hidden_term_in_a_pattern_is_like_one_that_doesnt_exist(client, pattern):
    upload("lab", LAB)

    def reply(term):
        query = f"SELECT ?c {{ {pattern.replace('TERM', term)} }}"
        response = client.get("/sparql", {"query": query, "package": "lab", "inferences": "true"})
        return response.status_code, f"{response.content}{response.headers.get('Wikint-Warning')}".replace(term, "it")

    assert reply(secrets.SECRET) == reply(secrets.ABSENT)


def test_a_pattern_gives_a_visitor_what_follows_through_hidden_terms_but_not_those(client):
    upload("lab", LAB)
    query = f"SELECT ?c {{ ?c rdfs:subClassOf [ owl:complementOf <{iri('lab:Poison')}> ] }}"
    assert names(client, query, package="lab", inferences="true") == ["Aspirin"]


def test_a_label_narrows_a_variable_and_a_path_doesnt_chain_defaults(client):
    upload("birds", BIRDS + 'AnnotationAssertion(rdfs:label :Flier "flier")')
    query = "SELECT ?c { ?c rdfs:subClassOf+ [ owl:complementOf ?w ] . ?w rdfs:label 'flier' }"
    assert names(client, query, package="birds", inferences="true") == ["Penguin"]
    assert Job.objects.get(kind="entail").parameters["goals"][0]["choices"] == [["?1", [iri("birds:Flier")]]]
    query = f"SELECT ?c {{ ?c rdfs:subClassOf+ <{iri('birds:Flier')}> }}"
    assert names(client, query, package="birds", inferences="true") == ["Bird"]


def test_an_incomplete_result_that_asks_what_is_absent_may_be_wrong(client):
    query = "SELECT ?c { ?c a owl:Class FILTER NOT EXISTS { ?c rdfs:subClassOf/owl:onProperty [] } }"
    page = words(client.post("/p/zoo/sparql", {"query": query, "inferences": "on"}))
    assert "rows wrong" in page and "is proved" not in page


def test_an_empty_result_points_at_mistyped_names(client):
    page = words(client.post("/p/zoo/sparql", {"query": f"SELECT ?c {{ ?c rdfs:subclassOf <{iri('zoo:Dgo')}> }}"}))
    assert "rdf-schema#subclassOf or" in page and "zoo#Dgo" in page


@pytest.mark.parametrize("query", ["SELECT (COUNT(*) AS ?n) { ?c a :Dgo }", "ASK { FILTER NOT EXISTS { ?c a :Dgo } }"])
def test_a_result_with_rows_points_at_them_too(client, query):
    assert "zoo#Dgo" in words(client.post("/p/zoo/sparql", {"query": query})).partition("Nothing here is called")[2]
