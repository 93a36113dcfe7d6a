"""Real Chromium against a real `wikint serve`, with its workers."""

import itertools
import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browser import log_in
from tests.support.peers.programs import require
from tests.support.peers.web import OK, serving
from tests.support.site import EXAMPLE, Site

LEASE_SECONDS = 6
PATIENCE = 1000 * int(os.environ.get("WIKINT_BROWSER_SECONDS", "30"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

_numbers = itertools.count(1)


@pytest.fixture(scope="module")
def browser():
    # Playwright keeps an event loop running in this thread, and Django refuses the database while one does.
    # So the browser lasts for one module only, and tests here reach the site from outside.
    path = require(os.environ.get("WIKINT_CHROMIUM", "chromium"), "chromium-browser", "google-chrome", "chromium")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def elsewhere():
    """The address of another site, which is among this one's WIKINT_CORS_ORIGINS."""
    with serving(OK + b"Content-Type: text/html\r\n\r\n<title>Elsewhere</title>Done") as server:
        yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture(scope="session")
def site(tmp_path_factory, elsewhere):
    """Shared by all browser tests, so each works in packages of its own. `ada` and `bert` are admins."""
    settings = {"WIKINT_LEASE_SECONDS": str(LEASE_SECONDS), "WIKINT_GIT_HOSTS": "127.0.0.1"}
    settings |= {"WIKINT_CORS_ORIGINS": elsewhere}
    site = Site(tmp_path_factory.mktemp("browser") / "home", WIKINT_GIT_DELAY_SECONDS="1", **settings).with_tables()
    for name in ("ada", "bert"):
        site.add_user(name, admin=True)
    with site.serving():
        yield site


@pytest.fixture
def pond(site):
    """The name of a fresh, public copy of the example."""
    name = f"pond{next(_numbers)}"
    site.run("import", EXAMPLE, "--ontology", name, "--public")
    return name


@pytest.fixture
def visit(browser, site):
    """`visit()` gives a visitor's page and `visit("ada")` a user's, each in a browser session of its own.

    A script error, a breach of the security policy or a request to another host fails the test.
    """
    contexts, faults = [], []

    def new_page(user=None, **options):
        contexts.append(context := browser.new_context(base_url=site.url, **options))
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(site.url) or faults.append(request.url))
        page.on("response", lambda response: response.status >= 500 and faults.append(response.url))
        if user:
            log_in(page, user)
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert not faults
