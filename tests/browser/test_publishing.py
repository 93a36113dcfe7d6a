"""Inferences that come unasked, IRIs that resolve, and static pages on a plain file server."""

import re
import sqlite3
import threading
from contextlib import closing
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import follow, pond_page, press
from tests.support.peers.programs import wait_until
from tests.support.site import EXAMPLE, POND, Site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Not the shared one: this classifies unasked, and has had an import before it runs."""
    site = Site(tmp_path_factory.mktemp("publishing") / "home", WIKINT_AUTO_CLASSIFY="1").with_tables()
    site.add_user("ada", admin=True)
    site.run("import", EXAMPLE, "--ontology", "pond", "--public")
    assert not classifications(site)
    with site.serving():
        wait_until(lambda: classifications(site), "the import to be classified", seconds=120)
        yield site


def classifications(site):
    with closing(sqlite3.connect(site.home / "wikint.sqlite3")) as database:
        return database.execute("SELECT count(*) FROM packages_app_classification WHERE ready").fetchone()[0]


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def host(site, tmp_path_factory):
    """The address of the example's static pages, some folders down, and the folder itself."""
    root = tmp_path_factory.mktemp("host")
    site.run("export", "pond", root / "our docs" / "v1", "--html")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/our%20docs/v1/", root / "our docs" / "v1"
        server.shutdown()


@pytest.fixture
def static(browser, host):
    """A page for which anything that fails, or that is fetched from outside the folder, fails the test."""
    faults, homes = [], (host[0], host[1].as_uri())
    with browser.new_context(base_url=host[0]) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("response", lambda sent: (sent.status < 400 and sent.url.startswith(homes)) or faults.append(sent.url))
        yield page
    assert not faults


def serious(page):
    found = Axe().run(page).response["violations"]
    return [
        (page.url, each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
    ]


def test_static_pages_have_a_tree_search_and_diagrams(static, host):
    static.goto("")
    press(static, "What is below organism")
    press(static, "What is below plant")
    follow(static, "duckweed")
    expect(static.locator("h1")).to_have_text("duckweed")
    tree = static.locator("aside")
    expect(tree.locator(".here")).to_have_text("duckweed")
    press(static, "More below plant")
    expect(tree.get_by_role("link", name="green alga")).to_be_visible()
    static.get_by_role("link", name="Centre on plant").click()
    expect(static.locator("h1")).to_have_text("plant")

    field = static.get_by_label("Search terms")
    field.fill("ardea")
    field.press("Enter")
    expect(static.locator("#results li")).to_have_text([re.compile("grey heron .* also called Ardea cinerea")])
    field.fill("Plants")
    expect(static.locator("#results a").first).to_have_text("plant")
    static.goto("#Heron")
    expect(static.locator("#axioms dd", has_text="inferred").first).to_be_visible()
    static.goto(f"{host[1].as_uri()}/search.html?q=heron")
    follow(static, "grey heron")
    expect(static.locator("h1")).to_have_text("grey heron")


def test_static_pages_suit_a_phone_and_axe(static):
    static.set_viewport_size({"width": 360, "height": 700})
    for path, scheme in (("", "light"), ("terms/Heron.html", "dark"), ("search.html?q=pond", "light")):
        static.emulate_media(color_scheme=scheme)
        static.goto(path)
        expect(static.locator(".twisty, #results li").first).to_be_visible()
        assert static.evaluate("document.documentElement.scrollWidth") <= 360
        assert not serious(static)


def test_static_pages_are_read_without_scripts(browser, host):
    with browser.new_context(base_url=host[0], java_script_enabled=False) as context:
        page = context.new_page()
        page.goto("")
        for name in ("organism", "plant", "duckweed", "A to Z", "grey heron"):
            follow(page, name)
        expect(page.locator("h1")).to_have_text("grey heron")


def test_a_change_shows_what_it_made_follow_though_nobody_classified(visit, site):
    token, duckweed = site.token("ada"), {"package": "pond", "term": f"{POND}Duckweed"}
    shown = site.rpc("page.get", token, **duckweed)["result"]
    script = f"{shown['script']}\nSubClassOf: <{POND}livesIn> some <{POND}Pond>"
    number = site.rpc("page.save", token, script=script, base_version=shown["version"], **duckweed)["result"]["version"]
    page = visit(bypass_csp=True)
    page.goto(f"/changes/{number}")
    expect(page.locator("#follows .added")).to_have_text(["came to follow duckweed is a kind of pond dweller"])
    page.goto(pond_page("pond", "Duckweed", "history"))
    expect(page.locator(".inferences")).to_contain_text("is a kind of pond dweller")
    assert not serious(page)


def test_a_diagram_opens_and_closes_without_scripts(visit):
    page = visit(java_script_enabled=False)
    page.goto(pond_page("pond", "Heron", "diagram"))
    press(page, "Show the neighbours of bird")
    expect(page.get_by_role("link", name="Centre on mallard")).to_be_visible()
    press(page, "Hide the neighbours of bird")
    expect(page.get_by_role("button", name="Show the neighbours of bird")).to_be_visible()
    expect(page.get_by_role("link", name="Centre on mallard")).to_have_count(0)


def test_a_hash_iri_leads_to_its_term(visit, site, tmp_path):
    iri = f"{site.url}/vocab/birds"
    terms = "Declaration(Class(:Tern)) Declaration(Class(:Möwe))"
    (tmp_path / "birds.ofn").write_text(f"Prefix(:=<{iri}#>) Ontology(<{iri}> {terms})", encoding="utf-8")
    site.run("import", tmp_path / "birds.ofn", "--ontology", "birds", "--public")
    page = visit()
    page.goto(f"{iri}#Möwe")
    expect(page.locator("h1")).to_have_text("Möwe")
    page.goto(iri)
    expect(page).to_have_url(f"{site.url}/p/birds/")
    page = visit(java_script_enabled=False)
    page.goto(f"{iri}#Tern")
    expect(page.locator(":target a")).to_have_text("Tern")
