"""Clients whose id is the address of a document, which a server on loopback gives over TLS."""

import json

import pytest

from packages_app.actions.assistants import clients
from packages_app.actions.files import url_fetch
from packages_app.models import OAuthClient
from tests.support.pages import Html
from tests.support.peers.web import OK, serving, tls_context

BACK = "https://assistant.example.org/back"


@pytest.fixture
def server(assistant, tmp_path, monkeypatch):
    tls = tls_context(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(tls.file))
    monkeypatch.setattr(url_fetch, "resolve", lambda host, port: ["127.0.0.1"])
    with serving(tls=tls) as server:
        assistant.client_id = f"https://outer.test:{server.server_port}/client.json"
        fields = {"client_id": assistant.client_id, "client_name": "Helper", "redirect_uris": [BACK]}
        server.document = lambda **changed: OK + b"\r\n" + json.dumps(fields | changed).encode()
        server.reply = server.document()
        yield server


@pytest.fixture
def public_server(server, monkeypatch):
    monkeypatch.setattr(url_fetch, "is_public", lambda address: address == "127.0.0.1")
    return server


def page(assistant, **asked):
    return Html(assistant.browser.get(assistant.address(**asked))).text


def test_a_described_client_signs_in_and_its_document_is_read_for_each_consent(assistant, public_server):
    assistant.http.get(assistant.address())
    assert assistant.exchange("none")["error"] == "invalid_client" and not public_server.asked
    assert "comes from outer.test" in " ".join(page(assistant).replace("from", "from ").split())
    assert assistant.works(assistant.refresh(assistant.sign_in())) and len(public_server.asked) == 1
    public_server.reply = public_server.document(redirect_uris=[f"{BACK}/new"])
    assert "Redirect URI is not supported" in page(assistant)
    assert "an address that it hasn’t registered" in page(assistant)


def test_a_private_address_is_never_asked(assistant, server):
    assert "outer.test is a private address" in page(assistant) and not server.asked


def test_a_bad_document_is_named_and_makes_no_client(assistant, public_server, monkeypatch):
    server, moved = public_server, f"HTTP/1.1 302 Found\r\nLocation: {assistant.client_id}2\r\n\r\n".encode()
    for reply, cause in (
        (server.document(client_id=f"{assistant.client_id}2"), "describes another client"),
        (server.document(redirect_uris="none"), "can't be read"),
        (server.document(token_endpoint_auth_method="client_secret_basic"), "method 'none'"),
        (server.document(client_name="x" * 20_000), "it sent too much"),
        (OK + b"\r\n<html>", "can't be read"),
        (moved, "status 302"),
    ):
        server.reply = reply
        assert cause in page(assistant)
    for wrong in (assistant.client_id.replace("https", "http"), assistant.client_id.replace("client.json", "")):
        assert "must start with https:// and have a path" in page(assistant, client_id=wrong)
    assert [path for _, path in server.asked] == ["/client.json"] * 6
    server.reply, server.drips = OK + b"\r\n", 100
    monkeypatch.setattr(clients, "SECONDS_TO_FETCH", 0.3)
    monkeypatch.setattr(clients, "FETCHES", clients.FETCHES._replace(tries=1, minutes=1))
    assert "timed out" in page(assistant)
    assert "too many tries" in page(assistant)
    assert not OAuthClient.objects.filter(client_id=assistant.client_id).exists()
