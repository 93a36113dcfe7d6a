"""Nothing here connects to anything but its own servers on loopback."""

import gzip
import socket
import ssl
import threading
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from packages_app import http_client
from packages_app.federation import client, messages
from packages_app.models import PairedSite

PACKED = gzip.compress(bytes(100_000))
OK = b"HTTP/1.1 200 OK\r\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.asked.append((self.headers["Host"], self.path))
        with suppress(OSError):
            self.wfile.write(self.server.reply)
            for _ in range(self.server.drips):
                self.wfile.write(b"x")
                time.sleep(0.02)

    do_POST = do_GET


@contextmanager
def serving(reply=OK + b"\r\nhello", drips=0, tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.reply, server.drips = [], reply, drips
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture(autouse=True)
def no_look_ups(monkeypatch):
    look_up = socket.getaddrinfo

    def only_loopback(host, *rest, **options):
        assert host == "127.0.0.1"
        return look_up(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)


@pytest.fixture
def tls(tmp_path):
    """For `outer.test`. Nobody trusts it unless told to."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=outer.test")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("outer.test")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.file = tmp_path / "outer.pem"
    context.file.write_bytes(
        certificate.public_bytes(pem) + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    )
    context.load_cert_chain(context.file)
    return context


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
