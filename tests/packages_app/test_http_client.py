"""Nothing here connects to anything but its own servers on loopback."""

import gzip
import socket
import time

import pytest

from packages_app import http_client
from packages_app.federation import client, messages
from packages_app.models import PairedSite
from tests.support.peers.web import OK, serving, tls_context

PACKED = gzip.compress(bytes(100_000))


@pytest.fixture(autouse=True)
def no_look_ups(monkeypatch):
    look_up = socket.getaddrinfo

    def only_loopback(host, *rest, **options):
        assert host == "127.0.0.1"
        return look_up(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)


@pytest.fixture
def tls(tmp_path):
    return tls_context(tmp_path)


def get(server, start="http://outer.test", path="/", seconds=30):
    url, deadline = f"{start}:{server.server_port}{path}", time.monotonic() + seconds
    with http_client.request("GET", url, {}, deadline=deadline, seconds_to_connect=5, addresses=["127.0.0.1"]) as reply:
        return reply.read(1000)


def test_the_given_address_is_called_under_the_name_of_the_host():
    with serving() as server:
        assert get(server, "http://bücher.test", "/é a%2F?q=1#top") == b"hello"
    assert server.asked == [(f"xn--bcher-kva.test:{server.server_port}", "/%C3%A9%20a%2F?q=1")]


def test_the_certificate_must_be_trusted_and_bear_that_name(tls, monkeypatch):
    with serving(tls=tls) as server:
        with pytest.raises(http_client.Failed, match="certificate verify failed"):
            get(server, "https://outer.test")
        monkeypatch.setenv("SSL_CERT_FILE", str(tls.file))
        with pytest.raises(http_client.Failed, match="mismatch"):
            get(server, "https://other.test")
        assert not server.asked
        assert get(server, "https://outer.test") == b"hello"


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("start", [OK + b"Slow: ", OK + b"\r\n", OK + b"Content-Length: 900\r\n\r\n"])
def test_dripping_does_not_put_off_the_deadline(start, scheme, tls, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tls.file))
    with serving(start, 900, tls if scheme == "https" else None) as server, pytest.raises(http_client.TimedOut):
        get(server, f"{scheme}://outer.test", seconds=0.3)


def test_a_body_is_never_unpacked():
    with serving(OK + b"Content-Encoding: gzip\r\n\r\n" + PACKED) as server:
        assert get(server) == PACKED


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"HTTP/1.1 307 Moved\r\nLocation: /elsewhere\r\n\r\n", "answered with the status 307"),
        (OK + b"Content-Length: 999999999\r\n\r\n", "sent more than the limit of 200 MB"),
        (OK + b"Transfer-Encoding: chunked\r\n\r\n2\r\n[]\r\n", "can't be reached"),
        (b"no HTTP\r\n", "can't be reached"),
        (b"", "can't be reached"),
    ],
)
def test_a_paired_site_is_asked_once_whatever_it_replies(reply, cause):
    with serving(reply) as server, pytest.raises(client.Unanswered, match=cause):
        site = PairedSite(url=f"http://127.0.0.1:{server.server_port}", secret="secret")
        client.call(site, messages.Catalogue(), list[messages.Offer])
    assert [path for _, path in server.asked] == ["/paired"]
