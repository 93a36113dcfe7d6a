import pytest
import rdflib

from packages_app.models import Membership, Role
from tests.support.calls import result
from tests.support.people import browser_of, words
from tests.support.wiki import iri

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
    assert "Saved queries" not in words(browser.post("/p/zoo/sparql", {"name": "animals", "delete": ""}, follow=True))
