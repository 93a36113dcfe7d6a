"""What a crawler is told, and how much it finds."""

import re
from collections import Counter
from functools import partial
from html import unescape
from itertools import islice
from urllib.parse import urldefrag, urljoin, urlsplit
from xml.etree import ElementTree

import pytest
from django.test import Client

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_files
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.models import Package
from packages_app.reasoning.inferences.classification import classify
from packages_app.web.publishing import crawlers
from reasoner.limits import Limits
from tests.support.pages import Html, at, client_of
from tests.support.site import EXAMPLE
from tests.support.wiki import classes, gate, iri, person, upload

pytestmark = pytest.mark.django_db

SITE = "http://testserver"


@pytest.fixture
def pond():
    package = import_files(Gate.system(), [EXAMPLE], "pond", Package.Readers.ANYONE).package
    classify(package, Limits())
    make_release(Gate.system(), gate().ontology("pond"), Proposed("1.0", despite=True))
    return package


def walk(start, may_fetch=lambda address: True):
    """Every address on the site that links and redirects lead to."""
    waiting, client = [SITE + start], Client()
    for address in waiting:
        response = client.get(address)
        assert response.status_code < 500, address
        yield address.removeprefix(SITE)
        links = [response["Location"]] if "Location" in response else []
        links += Html(response).values("a", "href") if response["Content-Type"].startswith("text/html") else []
        for link in (urldefrag(urljoin(address, each)).url for each in links):
            if link.startswith(f"{SITE}/") and link not in waiting and may_fetch(link):
                waiting.append(link)


def is_allowed(robots, address):
    """RFC 9309: the longest rule that fits decides, and Allow wins a tie."""
    fitting = [
        (len(rule), word == "Allow")
        for word, rule in re.findall("^(Allow|Disallow): (.+)", robots, re.MULTILINE)
        if re.match(re.escape(rule).replace(r"\*", ".*").replace(r"\$", "$"), address.removeprefix(SITE))
    ]
    return max(fitting, default=(0, True))[1]


def locations(path, client=None):
    root = ElementTree.fromstring((client or Client()).get(path).content)
    return [each.text.removeprefix(SITE) for each in root.iter("{http://www.sitemaps.org/schemas/sitemap/0.9}loc")]


def head_of(path, client=None):
    elements = Html((client or Client()).get(path)).elements
    named = {(each.get("rel") or each.get("name")): each.get("href") or each.get("content") for _, each in elements}
    return named.get("canonical", "").removeprefix(SITE), named.get("description")


def test_a_crawler_that_obeys_finds_each_term_once_and_little_else(pond):
    robots = Client().get("/robots.txt").text
    may_fetch = partial(is_allowed, robots)
    found = list(walk("/", may_fetch))
    (sitemap,) = re.findall("^Sitemap: (.+)", robots, re.MULTILINE)
    listed = [each for part in locations(sitemap) for each in locations(part)]
    assert all(may_fetch(each) for each in (*locations(sitemap), *listed, "/searching/Dog"))
    terms = {each for each in listed if "/term?" in each}
    assert len(terms) == pond.page_count and terms <= set(found)
    assert len(found) <= pond.page_count + 10
    for closed in (
        "/search?q=a",
        "/login",
        "/changes/1",
        "/p/pond/export",
        "/sparql?query=",
        "/releases/pond/1.0/files",
    ):
        assert not may_fetch(closed)


@pytest.mark.parametrize("terms", ["Heron|Bird|eats|millPond", pytest.param(".", marks=pytest.mark.conformance)])
def test_a_crawler_that_does_not_obey_comes_to_an_end(pond, terms):
    """The quick run follows only the addresses that name no term, or one of a few."""

    def is_followed(address):
        named = re.findall("(?:iri|under)=([^&]+)", address)
        # Each page links to the login and the choice of language, and those lead no further, as is shown below.
        return "next=" not in address and (not named or any(re.search(terms, name) for name in named))

    most = 150 + 30 * (pond.page_count if terms == "." else 4)
    found = list(islice(walk("/", is_followed), most + 1))
    by_route = Counter(urlsplit(each).path for each in found)
    assert len(found) <= most, by_route.most_common(5)
    assert 0 < by_route["/p/pond/diagram"] == len({each for each in found if re.search(r"diagram\?iri=[^&]+$", each)})
    assert len(list(islice(walk("/login?next=/p/pond/", lambda address: "next=" in address), 50))) < 20


def test_the_sitemap_has_parts_and_only_what_a_visitor_sees(monkeypatch):
    monkeypatch.setattr(crawlers, "TERMS_A_PART", 2)
    hiding = 'AnnotationAssertion(wikint:visibility :Secret "private")'
    zoo = upload("zoo", f"{classes('A', 'B', 'C', 'D', 'E', 'Secret')} {hiding}")
    farm = upload("farm", f"{classes('Cow')} SubClassOf(zoo:A :Cow)", ["zoo"])
    upload("lab", classes("Rat"), readers=Package.Readers.LOGGED_IN)
    admin = client_of(person("root", admin=True))
    parts = locations("/sitemap.xml", admin)
    listed = [each for part in parts for each in locations(part, admin)]
    assert len(parts) == 1 + 3 + 1 and "lab" not in str([parts, listed])
    wanted = [*(at("term", zoo, f"zoo:{name}") for name in "ABCDE"), at("term", farm, "farm:Cow")]
    assert sorted(each for each in listed if "/term?" in each) == sorted(wanted)
    assert [head_of(each)[0] for each in listed] == listed
    for query in ("package=lab&part=0", "package=zoo&part=3", "package=absent&part=0"):
        assert admin.get(f"/sitemap.xml?{query}").status_code == 404


def test_public_pages_have_a_canonical_link_and_a_description():
    note = 'AnnotationAssertion(rdfs:comment :Dog "It \\"barks\\" <b>\n loudly.")'
    zoo = upload("zoo", f'Annotation(rdfs:comment "Animals.") {classes("Dog", "Cat")} {note}')
    farm, lab = upload("farm", "", ["zoo"]), upload("lab", "", ["zoo"], readers=Package.Readers.LOGGED_IN)
    dog = at("term", zoo, "zoo:Dog")
    assert head_of(at("term", farm, "zoo:Dog", was=iri("zoo:Cat"))) == (dog, 'It "barks" <b> loudly.')
    assert head_of(at("term", zoo, "zoo:Cat"))[1] == "Cat: class in the ontology zoo."
    assert head_of("/p/zoo/") == ("/p/zoo/", "Animals.") and head_of("/o/zoo/")[1] == "Animals."
    admin = client_of(person("root", admin=True))
    for path in (
        at("term", lab, "zoo:Dog"),
        "/p/lab/",
        at("term", zoo, "zoo:Absent"),
        at("term", zoo, "zoo:Dog", at=1),
    ):
        assert head_of(path, admin) == ("", None)
    (turtle,) = (each["href"] for _, each in Html(Client().get(dog)).elements if each.get("type") == "text/turtle")
    assert Client().get(unescape(turtle))["Content-Type"].startswith("text/turtle")
