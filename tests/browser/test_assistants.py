"""Programs that come by way of a browser: the MCP SDK's own client as it signs in, and pages of other sites."""

import asyncio
import queue
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl, urlsplit

import httpx2
import pytest
from axe_playwright_python.sync_playwright import Axe
from mcp import Client
from mcp.client.auth import OAuthClientProvider
from mcp.client.streamable_http import streamable_http_client
from mcp.shared.auth import AuthorizationCodeResult, OAuthClientMetadata
from playwright.sync_api import expect

from tests.support.browser import press
from tests.support.site import PASSWORD


class Assistant:
    """It is also the SDK's store of tokens. Playwright has this thread's event loop, so calls run in another."""

    def __init__(self, url, name, mode, callback):
        self.url, self.mode, self.tokens, self.registration = url, mode, None, None
        self.to_open, self.answers = queue.Queue(), queue.Queue()
        self.metadata = OAuthClientMetadata(client_name=name, redirect_uris=[callback])

    async def get_tokens(self):
        return self.tokens

    async def set_tokens(self, tokens):
        self.tokens = tokens

    async def get_client_info(self):
        return self.registration

    async def set_client_info(self, registration):
        self.registration = registration

    async def _open(self, address):
        self.to_open.put(address)

    async def _answer(self):
        return AuthorizationCodeResult(**await asyncio.to_thread(self.answers.get, timeout=90))

    async def use(self, tool, **arguments):
        auth = OAuthClientProvider(self.url, self.metadata, self, self._open, self._answer)
        async with (
            httpx2.AsyncClient(auth=auth, timeout=60, trust_env=False) as http,
            Client(streamable_http_client(self.url, http_client=http), mode=self.mode) as client,
        ):
            return client.protocol_version, (await client.call_tool(tool, arguments)).content[0].text


@pytest.mark.parametrize(
    ("path", "mode", "revision"), [("/mcp/signed-in", "auto", "2026-07-28"), ("/mcp", "legacy", "2025-11-25")]
)
def test_an_assistant_signs_in_proposes_refreshes_and_is_revoked(site, browser, pond, elsewhere, path, mode, revision):
    assistant = Assistant(site.url + path, f"Helper {mode}", mode, f"{elsewhere}/back")
    with ThreadPoolExecutor() as pool, browser.new_context(base_url=site.url) as context:
        page = context.new_page()

        def use(tool, **arguments):
            return pool.submit(asyncio.run, assistant.use(tool, **arguments))

        def allow():
            press(page, "Allow")
            page.wait_for_url(f"{elsewhere}/back?*")
            assistant.answers.put(dict(parse_qsl(urlsplit(page.url).query)))

        requested = use("request_term", package=pond, title="emu", text="A bird.")
        page.goto(assistant.to_open.get(timeout=60))
        page.get_by_label("Username").fill("ada")
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        press(page, "Log in")
        expect(page.get_by_label("The new agent’s name")).to_have_value(f"ada-helper-{mode}")
        assert not [
            each for each in Axe().run(page).response["violations"] if each["impact"] in ("serious", "critical")
        ]
        allow()
        spoken, text = requested.result(60)
        assert spoken == revision
        page.goto(f"/topics/{re.search(r'[0-9]+', text)[0]}")
        expect(page.get_by_role("main")).to_contain_text(f"ada-helper-{mode}")

        first = assistant.tokens
        assistant.tokens = first.model_copy(update={"access_token": "no longer valid"})
        assert pond in use("find_terms", text="mallard", package=pond).result(60)[1]
        assert assistant.tokens.refresh_token != first.refresh_token

        page.goto("/account/agents")
        row = page.get_by_role("row").filter(has_text=f"Helper {mode} signed in from 127.0.0.1")
        row.get_by_role("button", name="Revoke").click()
        expect(row).to_have_count(0)
        listed = use("list_packages")
        page.goto(assistant.to_open.get(timeout=60))
        expect(page.get_by_label(f"ada-helper-{mode}")).to_be_checked()
        expect(page.get_by_label("The new agent’s name")).to_be_hidden()
        allow()
        assert pond in listed.result(60)[1]


ASK = """async (url) => {
  const headers = {
    "Content-Type": "application/sparql-query; charset=UTF-8",
    Accept: "application/sparql-results+json; charset=utf-8",
  };
  const reply = await fetch(url, { method: "POST", headers, body: "ASK { ?s ?p ?o }" }).catch(() => null);
  return reply ? (await reply.json()).boolean : "blocked";
}"""


def test_only_a_listed_origin_reads_sparql(site, browser, pond, elsewhere):
    with browser.new_context() as context:
        page = context.new_page()
        for origin, answer in ((elsewhere, True), (elsewhere.replace("127.0.0.1", "localhost"), "blocked")):
            page.goto(origin)
            assert page.evaluate(ASK, f"{site.url}/sparql?package={pond}") == answer
