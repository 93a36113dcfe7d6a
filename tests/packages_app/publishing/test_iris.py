"""IRIs resolve, to a page or to RDF."""

import html
import re
from urllib.parse import unquote

import pytest
import rdflib
import yaml
from django.test import Client

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_update
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.releases.file_builds import build_files
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.refactoring import merging, renaming
from packages_app.models import Package
from reasoner import syntax
from tests.support.pages import Html, client_of, read
from tests.support.wiki import classes, gate, person

pytestmark = pytest.mark.django_db

SITE = "http://testserver"
BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
BODY = f"""{classes("Dog", "Hound", "Cur", "Secret", "Käfer")} SubClassOf(:Hound :Dog)
AnnotationAssertion(<urn:wikint:vocab#visibility> :Secret "private")"""


def files(iri, namespace, version="", body=BODY):
    text = f"Prefix(:=<{namespace}>) Ontology(<{iri}> {version and f'<{version}>'} {body})"
    return syntax.load_bytes({"zoo.ofn": text.encode()})


@pytest.fixture
def admin():
    return person("root", admin=True)


@pytest.fixture
def publish(admin):
    def made(*arguments, name="zoo", readers=Package.Readers.ANYONE, **options):
        return import_closure(gate(admin), files(*arguments, **options), name, readers).package

    return made


def fetch(iri, accept=BROWSER, **headers):
    path = iri.partition("#")[0].removeprefix(SITE)
    client = Client(headers={"Accept": accept, **headers})
    return client.get(path, follow=True)


def subjects(response, format="turtle"):
    assert response.status_code == 200
    return {str(each) for each in rdflib.Graph().parse(data=response.content, format=format).subjects()}


@pytest.mark.parametrize("stem", [f"{SITE}/zoo", f"{SITE}/p/zoo", f"{SITE}/id/zoo"])
def test_a_term_in_a_slash_namespace_resolves(publish, stem):
    publish(stem, f"{stem}/")
    page = fetch(f"{stem}/Hound")
    assert page.redirect_chain == [(f"/p/zoo/term?iri={stem}/Hound", 303)] and "Is a kind of" in page.text
    assert f"{stem}/Hound" in subjects(fetch(f"{stem}/Hound", "text/turtle;charset=utf-8"))
    assert f"{stem}/Käfer" in subjects(fetch(f"{stem}/K%C3%A4fer", "application/rdf+xml"), "xml")
    assert {stem, f"{stem}/Dog"} <= subjects(fetch(stem, "text/turtle")) & subjects(fetch(f"{stem}/", "text/turtle"))
    assert stem in subjects(fetch(f"{stem}.ttl", "*/*"))
    assert "Accept" in Client().get(f"{stem}/Hound")["Vary"]


@pytest.mark.parametrize("stem", [f"{SITE}/zoo", f"{SITE}/p/zoo", f"{SITE}/a/zoo.owl"])
def test_a_hash_namespace_resolves(publish, stem):
    publish(stem, f"{stem}#")
    page = fetch(f"{stem}#Hound")
    assert {"Hound", "Dog"} <= set(Html(page).values("li", "id")) and "Secret" not in page.text
    found = subjects(fetch(f"{stem}#Hound", "text/turtle"))
    assert f"{stem}#Hound" in found and f"{stem}#Secret" not in found


def test_the_sites_own_address_counts_behind_a_proxy(publish, settings):
    settings.WIKINT_URL = "https://terms.example.org"
    publish("http://terms.example.org/zoo", "http://terms.example.org/zoo/")
    assert Client().get("/zoo/Dog")["Location"] == "/p/zoo/term?iri=http://terms.example.org/zoo/Dog"
    assert Client().get("/p/zoo").status_code == 301


@pytest.mark.parametrize("accept", [BROWSER, "text/turtle"])
def test_a_hidden_term_is_like_one_that_does_not_exist(publish, admin, accept):
    publish(f"{SITE}/zoo", f"{SITE}/zoo/")
    publish(f"{SITE}/lab", f"{SITE}/lab#", name="lab", readers=Package.Readers.MEMBERS)

    def reply(path):
        response = Client().get(path, headers={"Accept": accept})
        text = re.sub(r'value="\w{64}"', "", unquote(response.text)).replace(path, "")
        return response.status_code, response["Vary"], text

    assert reply("/zoo/Secret") == reply("/zoo/Absent") == reply("/lab") and reply("/lab")[0] == 404
    assert reply("/id/testserver/zoo/Secret") == reply("/id/testserver/zoo/Absent")
    assert client_of(admin).get("/zoo/Secret").status_code == 303
    token = {"Authorization": f"Bearer {create_token(gate(admin), admin)}"}
    assert f"{SITE}/zoo/Secret" in subjects(fetch(f"{SITE}/zoo/Secret", "text/turtle", **token))


@pytest.mark.parametrize("stub", [False, True])
def test_renamed_and_merged_terms_lead_on(publish, admin, stub):
    ns = f"{SITE}/zoo/"
    zoo = publish(f"{SITE}/zoo", ns)
    pipeline.save(gate(admin), renaming(gate(admin), zoo, f"{ns}Hound", f"{ns}Beagle", stub=stub))
    pipeline.save(gate(admin), merging(gate(admin), zoo, f"{ns}Cur", f"{ns}Beagle"))
    for old in ("Hound", "Cur"):
        assert Client().get(f"/zoo/{old}")["Location"] == f"/p/zoo/term?iri={ns}Beagle&was={ns}{old}"
        assert f"{ns}Beagle" in subjects(fetch(ns + old, "text/turtle"))
    assert f"{ns}Cur" in subjects(fetch(f"{ns}Cur", "text/turtle"))


def test_a_later_package_cannot_take_an_iri_over(publish, admin):
    publish(f"{SITE}/zoo", f"{SITE}/zoo/")
    publish(f"{SITE}/zoo/Dog", f"{SITE}/aaa/", name="aaa", body="")
    make_release(gate(admin), gate(admin).ontology("aaa"), Proposed("1", pattern=f"{SITE}/zoo/Hound"))
    for name in ("Dog", "Hound"):
        assert Client().get(f"/zoo/{name}")["Location"].startswith("/p/zoo/term")


def test_version_iris_resolve_to_what_was_then(publish, admin):
    stem = f"{SITE}/zoo"
    zoo = publish(stem, f"{stem}/", f"{stem}/v1/zoo.owl")
    assert f"{stem}/Cur" in subjects(fetch(f"{stem}/v1/zoo.owl", "*/*"), "xml")
    make_release(gate(admin), gate(admin).ontology("zoo"), Proposed("1.0"))
    newer = files(stem, f"{stem}/", f"{stem}/v2/zoo.owl", classes("Dog", "Cat"))
    file_update.apply_update(gate(admin), file_update.plan_update(gate(admin), zoo, newer), None)
    assert fetch(f"{stem}/1.0").redirect_chain == [("/releases/zoo/1.0", 303)]
    for old in (f"{stem}/1.0", f"{stem}/v1/zoo.owl"):
        found = subjects(fetch(old, "text/turtle"))
        assert f"{stem}/Cur" in found and not {f"{stem}/Cat", f"{stem}/Secret"} & found
        assert fetch(old).status_code == 200
    assert f"{stem}/Cat" in subjects(fetch(f"{stem}/v2/zoo.owl", "text/turtle"))


@pytest.mark.parametrize(
    ("accept", "sent"),
    [
        ("text/turtle;charset=utf-8", "text/turtle"),
        ('Text/Turtle ; Charset="UTF-8" ; Q=0.9, text/html;q=0.8', "text/turtle"),
        ('application/ld+json;profile="http://a.example/x,y;q=0"', "application/ld+json"),
        ("text/turtle;q=0.4, application/rdf+xml;charset=utf-8;q=0.5, */*;q=0.1", "application/rdf+xml"),
        ("text/html;q=0, text/*", "text/turtle"),
        ("text/turtle, text/html", "text/turtle"),
        ("application/n-triples, */*", "application/n-triples"),
        ("text/turtle;q=0.5, */*", "text/html"),
        ("text/html, image/gif, *; q=.2, */*; q=.2", "text/html"),
        (BROWSER, "text/html"),
        ("*/*", "text/html"),
        ('"unclosed;q=, ;;/', "text/html"),
    ],
)
def test_accept_is_read_with_parameters_and_qualities(publish, accept, sent):
    publish(f"{SITE}/zoo", f"{SITE}/zoo/", body=classes("Dog"))
    assert fetch(f"{SITE}/zoo/Dog", accept)["Content-Type"].partition(";")[0] == sent


@pytest.mark.parametrize("path", ["/id/%00", "/id/[", "/id//", "/zoo/%0A", "/zoo/%ff", "/" + "x" * 5000])
def test_an_odd_address_is_not_found(publish, path):
    publish(f"{SITE}/zoo", f"{SITE}/zoo/", body=classes("Dog"))
    assert Client().get(path).status_code in (400, 404)


def rules_on(page):
    return list(map(html.unescape, re.findall('<pre class="redirects">(.*?)</pre>', page.text, re.S)))


@pytest.mark.parametrize("ending", ["#", "/", "/ZOO_"])
def test_the_rules_for_w3id_lead_to_the_terms(publish, ending):
    namespace = f"https://w3id.org/team/zoo{ending}"
    publish("https://w3id.org/team/zoo", namespace)
    page = Client().get("/p/zoo/publish")
    assert "team/zoo/.htaccess" in page.text
    (rules,) = rules_on(page)
    pattern, target = re.search(r"^RewriteRule (\S+) (\S+) \[R=303,L\]$", rules, re.M).groups()
    # In a folder's own file, the pattern meets what follows the folder's name and its slash.
    rest = f"{namespace}Dog".partition("#")[0].removeprefix("https://w3id.org/team/zoo").removeprefix("/")
    led_to = target.replace("$1", re.fullmatch(pattern, rest)[1])
    assert f"{namespace}Dog" in subjects(fetch(led_to, "text/turtle")) and "Dog" in Html(fetch(led_to)).text


def test_the_rules_for_obo_lead_to_the_terms_and_the_newest_release(publish, admin):
    obo = "http://purl.obolibrary.org/obo/"
    publish(f"{obo}zoo.owl", f"{obo}ZOO_", body=f"Declaration(Class(<{obo}ZOO_0000001>))")
    project, (terms,) = map(yaml.safe_load, rules_on(Client().get("/p/zoo/publish")))
    assert (project["idspace"], project["base_url"], project["term_browser"]) == ("ZOO", "/obo/zoo", "custom")
    (test,) = terms["tests"]
    assert terms["replacement"].replace("$1", re.fullmatch(terms["regex"], "/obo" + test["from"])[1]) == test["to"]
    assert f"{obo}ZOO_0000001" in subjects(fetch(test["to"], "text/turtle"))
    products = {name: target for product in project["products"] for name, target in product.items()}
    assert f"{obo}ZOO_0000001" in subjects(fetch(products["zoo.owl"], "*/*"), "xml")
    for name in ("2030-01-31", "2030-02-28"):
        build_files(gate(), make_release(gate(admin), gate(admin).ontology("zoo"), Proposed(name)).release)
    below = project["entries"][0]["replacement"]
    for target in (*products.values(), f"{below}zoo-base.owl"):
        assert b"releases/2030-02-28" in fetch(target, "*/*").getvalue()
    assert b"releases/2030-01-31/zoo.owl" in fetch(f"{below}releases/2030-01-31/zoo.owl", "*/*").getvalue()


def test_other_iris_are_told_what_they_need(publish):
    publish("https://example.org/zoo", "https://example.org/zoo#")
    publish("urn:x:lab", "urn:x:lab:", name="lab")
    publish(f"{SITE}/farm", f"{SITE}/farm/", name="farm")
    assert f"redirect (303) to {SITE}/id/example.org/" in read(Client(), "/p/zoo/publish")
    assert "no web address" in read(Client(), "/p/lab/publish")
    assert "they resolve already" in read(Client(), "/p/farm/publish")
