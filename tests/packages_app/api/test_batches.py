"""What a batch may cost."""

import itertools
from unittest import mock

import msgspec
import pytest

from packages_app.api import rpc
from tests.support.calls import post, reason, request, result
from tests.support.wiki import iri

pytestmark = pytest.mark.django_db
PAGE = {"package": "zoo", "term": iri("zoo:Dog")}


def test_the_descriptions_of_methods_and_tools_are_built_once(client):
    first = result(client, "rpc.discover"), post(client, request("tools/list"), path="/mcp").json()
    with mock.patch.multiple(msgspec.json, schema=None, schema_components=None):
        assert (result(client, "rpc.discover"), post(client, request("tools/list"), path="/mcp").json()) == first


def test_a_batch_ends_at_its_limit_on_replies(client, monkeypatch):
    monkeypatch.setattr(rpc, "thread_time", lambda: 0)
    response = post(client, [request("rpc.discover", id=number) for number in range(rpc.MAX_BATCH)])
    replies = response.json()
    assert [reply["id"] for reply in replies] == list(range(rpc.MAX_BATCH))
    assert "result" in replies[1] and "was not run" in replies[-1]["error"]["message"]
    assert 2e6 < len(response.content) < 3e6


@pytest.mark.parametrize(
    ("clock", "signed", "run"), [("thread_time", False, 2), ("monotonic", False, 30), ("thread_time", True, 60)]
)
def test_a_batch_ends_at_its_time_limit_and_says_what_was_not_run(client, tokens, monkeypatch, clock, signed, run):
    monkeypatch.setattr(rpc, clock, itertools.count().__next__)
    lock = {"jsonrpc": "2.0", "method": "page.lock", "params": PAGE}
    calls = [request("package.list", id=number) for number in range(70)]
    *replies, malformed, last = post(client, [*calls, lock, 7, lock], tokens[0] if signed else None).json()
    assert ["result" in reply for reply in replies] == [True] * run + [False] * (70 - run)
    assert replies[-1]["error"]["data"] == {"reason": "locked", "retry_after": 1} and reason(malformed) == "invalid"
    assert last["id"] is None and "the last 2 were not run" in last["error"]["message"]
    assert "expires" in result(client, "page.lock", tokens[1], **PAGE)
