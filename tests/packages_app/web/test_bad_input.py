"""Text stays text, and no address or form gives a server error."""

import re
import uuid

import feedparser
import pytest
from django.urls import get_resolver

from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain, start_query
from tests.support.pages import Html, client_of, crawl, routes
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db

MARKUP = "</textarea></title><img src=x onerror=alert(1)>\\\"'><img src=y>{{ 7|add:7 }}\x01"
AWKWARD = f"""{classes("A", "B")} Declaration(Class(<javascript:alert(1)>)) Declaration(NamedIndividual(:i))
    AnnotationAssertion(Annotation(rdfs:comment "{MARKUP}") rdfs:label :A "{MARKUP}")
    AnnotationAssertion(rdfs:comment :A "{MARKUP}"@fr) AnnotationAssertion(rdfs:comment :B "javascript:alert(1)")
    AnnotationAssertion(rdfs:seeAlso :A <javascript:alert(2)>) AnnotationAssertion(rdfs:seeAlso :A <data:text/html,x>)
    AnnotationAssertion(rdfs:seeAlso :A <https://example.org/elsewhere>) AnnotationAssertion(rdfs:seeAlso :A _:someone)
    SubClassOf(:A <javascript:alert(1)>) SubClassOf(:B :A) ClassAssertion(:B :i) ClassAssertion(:A _:someone)"""


def test_every_link_works_and_all_text_stays_text():
    ada = person("ada", admin=True)
    odd = upload("odd", AWKWARD, imports=["nowhere"])
    edit(ada, odd, "odd:B", new=f'Annotations: rdfs:label "{MARKUP}!"', summary=MARKUP)
    statement = f"SubClassOf(<{iri('odd:B')}> <javascript:alert(1)>)"
    for start, *question in ((start_ask, statement), (start_explain, statement), (start_query, "A"), (start_classify,)):
        finished(ada, start(gate(ada), odd, *question))

    outside, shown = set(), 0
    for path, response in crawl(client_of(ada)):
        assert response.status_code == 200, path
        if response["Content-Type"].startswith("text/html"):
            page = Html(response)
            assert page.values("img", "src") == ["/static/wikint/icon.svg"], path
            assert "script-src 'self';" in response["Content-Security-Policy"]
            outside |= {link for link in page.values("a", "href") if link[0] not in "/?#"}
            shown += "<img src=x onerror=alert(1)>" in page.text
    assert shown > 15
    assert {link for link in outside if not link.startswith("http://testserver/")} == {"https://example.org/elsewhere"}

    feed = feedparser.parse(client_of().get("/changes.rss").content, sanitize_html=False)
    assert not feed.bozo
    assert "&lt;img src=x" in feed.entries[0].description
    assert not any("<img" in item.title + item.description for item in feed.entries)


@pytest.mark.parametrize("junk", ["", "\0", "-1", "9" * 15, "9" * 40, "é <>\"'\n%", iri("zoo:Dog")])
def test_no_route_gives_a_server_error(junk, settings, no_waiting):
    settings.WIKINT_QUESTION_SECONDS = 0
    make_zoo()
    ada = person("ada", admin=True)
    client = client_of(ada)
    parts = {"package": "zoo", "ontology": "zoo", "origin:origin": "p/zoo", "uuid:id": str(uuid.uuid4())}
    names = ["q", "at", "old", "new", "offset", "before", "base", "version", "under", "next", "count", "statement"]
    names += ["text", "script", "author", "label", "parent", "name", "terms", "target", "format", "summary", "iri"]
    for route in routes(get_resolver().url_patterns):
        if route != "logout":
            path = "/" + re.sub("<([^>]+)>", lambda part: parts.get(part[1], "9" * 30 if junk else "1"), route)
            for given in (dict.fromkeys(names, junk), dict.fromkeys(names, junk) | {"iri": iri("zoo:Dog")}):
                assert client.get(path, given).status_code < 500
                assert client.post(path, given, query_params={"iri": given["iri"]}).status_code < 500


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org/", "/\\example.org", "logout"])
def test_next_never_leads_off_the_site(elsewhere):
    zoo, ann, _ = make_zoo()
    job = finished(ann, start_classify(gate(ann), zoo))
    assert client_of(ann).get(f"/jobs/{job.id}", {"next": elsewhere})["Location"] == "/p/zoo/reasoner"


def test_an_unknown_host_is_told_what_to_set():
    response = client_of().get("/", headers={"Host": "wiki.example.org"})
    assert response.status_code == 400
    assert "WIKINT_HOSTS" in response.text
