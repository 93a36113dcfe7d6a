"""`/mcp` under revision 2026-07-28 and those before it."""

import json

import pytest

from tests.support.calls import request

pytestmark = pytest.mark.django_db
NEW = "2026-07-28"
VERSION = "io.modelcontextprotocol/protocolVersion"
META = {VERSION: NEW, "io.modelcontextprotocol/clientCapabilities": {}}
CALL = request("tools/call", name="list_packages", _meta=META)
HEADERS = {"MCP-Protocol-Version": NEW, "Mcp-Method": "tools/call", "Mcp-Name": "list_packages"}


def send(client, body, changed):
    headers = {name: text for name, text in (HEADERS | changed).items() if text}
    return client.post("/mcp", json.dumps(body), "application/json", headers=headers)


def test_a_request_needs_no_handshake(client, tokens):
    found = send(client, request("server/discover", _meta=META), {"Mcp-Method": "server/discover"}).json()["result"]
    assert {NEW, "2025-03-26"} <= set(found["supportedVersions"]) and found["ttlMs"]
    for name in ("list_packages", "=?base64?bGlzdF9wYWNrYWdlcw==?="):
        used = send(client, CALL, {"Mcp-Name": name}).json()["result"]
        assert used["resultType"] == "complete" and used["content"][0]["text"].startswith("zoo: ")
    assert send(client, {"jsonrpc": "2.0", "method": "notifications/cancelled"}, {}).status_code == 202


@pytest.mark.parametrize(
    ("body", "headers", "status", "code"),
    [
        (CALL, {"MCP-Protocol-Version": ""}, 400, -32020),
        (CALL, {"MCP-Protocol-Version": "2025-11-25"}, 400, -32020),
        (CALL, {"Mcp-Method": "tools/list"}, 400, -32020),
        (CALL, {"Mcp-Name": "ask"}, 400, -32020),
        (CALL, {"Mcp-Name": "=?base64?é?="}, 400, -32020),
        (
            request("tools/list", _meta=META | {VERSION: "2031-01-01"}),
            {"MCP-Protocol-Version": "2031-01-01"},
            400,
            -32022,
        ),
        (request("tools/call", name="list_packages"), {}, 400, -32602),
        (request("tools/call", name="list_packages", _meta={VERSION: NEW}), {}, 400, -32602),
        (request("ping", _meta=META), {"Mcp-Method": "ping"}, 404, -32601),
        ([CALL], {}, 400, -32600),
    ],
)
def test_what_the_revision_forbids_is_refused(client, body, headers, status, code):
    response = send(client, body, headers)
    assert (response.status_code, response.json()["error"]["code"]) == (status, code)


@pytest.mark.parametrize(("wanted", "given"), [("2025-03-26",) * 2, ("2025-06-18",) * 2, (NEW, "2025-11-25")])
def test_a_handshake_settles_on_a_revision_that_has_one(client, wanted, given):
    reply = send(client, request("initialize", protocolVersion=wanted), dict.fromkeys(HEADERS)).json()["result"]
    assert reply["protocolVersion"] == given and "resultType" not in reply
