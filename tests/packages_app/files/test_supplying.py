"""Missing imports, and fetching them. Nothing here connects to anything but its own server on loopback."""

import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from packages_app.access.gate import Gate
from packages_app.actions.files import url_fetch
from packages_app.actions.files.file_import import import_closure
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Package, Record, Role
from packages_app.reading.files.export import export
from reasoner import owl, syntax
from tests.support.pages import client_of, read, through_job
from tests.support.wiki import BASE, document, edit, gate, person, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

FARM = f"""@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix : <{BASE}farm#> .
    <{BASE}farm> a owl:Ontology ; owl:imports <{BASE}life> .
    :rex a owl:NamedIndividual ; <{BASE}life#chases> :tom . :tom a owl:NamedIndividual ."""
LIFE = "Declaration(ObjectProperty(:chases))"
SUPPLY = f"/p/farm/supply?import={BASE}life"


@pytest.fixture
def farm():
    farm = import_closure(Gate.system(), syntax.load_bytes({"farm.ttl": FARM.encode()}), "farm", "anyone").package
    assert not is_settled(farm)
    return farm


def is_settled(farm):
    kinds = {type(axiom) for axiom in export(Gate.system(), farm).axioms} - {owl.Declaration}
    assert kinds in ({owl.ObjectPropertyAssertion}, {owl.AnnotationAssertion})
    return kinds == {owl.ObjectPropertyAssertion}


def test_a_missing_import_is_a_warning_and_a_file_settles_the_guess(farm):
    ann = person("ann", farm=Role.EDITOR)
    client = client_of(ann)
    assert "/p/farm/supply?import=" in client.get("/p/farm/").text
    fields = {"files-files": SimpleUploadedFile("x.owl", document("life", LIFE)), "files-read_only": "on"}
    assert "life is ready" in through_job(client, SUPPLY, way="files", **fields)[1]
    assert is_settled(farm) and "/p/farm/supply" not in client.get("/p/farm/").text
    with pytest.raises(Forbidden, match="read-only copy"):
        edit(ann, Package.objects.get(name="life"), "life:chases", new="Characteristics: Transitive")


def test_an_upload_of_that_name_supplies_it(farm):
    upload("life", LIFE)
    assert is_settled(farm)


def test_a_package_of_another_name_can_stand_for_it(farm):
    upload("verbs", "Declaration(ObjectProperty(life:chases))", uses=["life"])
    through_job(client_of(person("ann", farm=Role.EDITOR)), SUPPLY, way="package", package="verbs")
    assert is_settled(farm)


class Replies(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        port = self.server.server_port
        redirects = {"/moved": "/life.owl", "/circle": "/circle", "/inward": f"http://inner.test:{port}/life.owl"}
        self.send_response(302 if self.path in redirects else 404 if self.path == "/gone" else 200)
        if self.path in redirects:
            self.send_header("Location", redirects[self.path])
        if self.path in ("/announced", "/cut"):
            self.send_header("Content-Length", "1000000" if self.path == "/announced" else "9000")
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(document("life", LIFE))
            for _ in range(200 if self.path in ("/endless", "/dripping") else 0):
                self.wfile.write(b" " * (1000 if self.path == "/endless" else 1))
                time.sleep(0.05 * (self.path == "/dripping"))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """Every name resolves to loopback, which is private."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Replies) as server:
        server.asked, server.url = [], f"http://outer.test:{server.server_port}"
        monkeypatch.setattr(url_fetch, "resolve", lambda host, port: ["127.0.0.1"])
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def public_server(server, monkeypatch):
    """Here the server's address counts as public. `inner.test` has a second one, a private spelling of it."""
    is_public, inner = url_fetch.is_public, ["127.0.0.1", "::ffff:127.0.0.1"]
    monkeypatch.setattr(url_fetch, "is_public", lambda address: address == "127.0.0.1" or is_public(address))
    monkeypatch.setattr(url_fetch, "resolve", lambda host, port: inner if host == "inner.test" else inner[:1])
    monkeypatch.setattr(url_fetch, "MAX_BYTES", 10_000)
    return server


def test_an_admin_has_one_address_fetched_and_it_is_on_record(farm, public_server):
    fields = {"way": "address", "fetch-address": f"{public_server.url}/moved"}
    ann = client_of(person("ann", farm=Role.MANAGER))
    assert "Only an admin" in read(ann, SUPPLY)
    through_job(ann, SUPPLY, **fields)
    assert not public_server.asked
    assert "life is ready" in through_job(client_of(person("root", admin=True)), SUPPLY, **fields)[1]
    assert is_settled(farm) and public_server.asked == ["/moved", "/life.owl"]
    assert Record.objects.get(action="fetched").detail.endswith("/moved")


def test_reading_a_file_fetches_nothing(public_server):
    address = f"http://127.0.0.1:{public_server.server_port}/life.owl"
    closure = syntax.load_bytes({"farm.ttl": FARM.replace(f"<{BASE}life>", f"<{address}>").encode()})
    import_closure(Gate.system(), closure, "farm", "anyone")
    assert closure.missing and not public_server.asked


def test_a_private_address_is_never_asked(server):
    with pytest.raises(Invalid, match="private address"):
        url_fetch.fetch(Gate.system(), f"{server.url}/life.owl")
    with pytest.raises(Forbidden):
        url_fetch.fetch(gate(person("ann")), f"{server.url}/life.owl")
    assert not server.asked


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/inward", "inner.test is a private address"),
        ("/circle", "redirects more than"),
        ("/gone", "status 404"),
        ("/announced", "over the limit"),
        ("/endless", "over the limit"),
        ("/cut", "broke off"),
        ("/dripping", "limit of 1 seconds"),
    ],
)
def test_fetching_is_bounded(public_server, monkeypatch, path, cause):
    monkeypatch.setattr(url_fetch, "MAX_SECONDS", 1.0 if path == "/dripping" else 60.0)
    with pytest.raises(Invalid, match=cause):
        url_fetch.fetch(Gate.system(), public_server.url + path)
    assert "/life.owl" not in public_server.asked


@pytest.mark.parametrize("address", ["file:///life.owl", "ftp://outer.test/", "http://ann:pw@outer.test/", "http://["])
def test_only_plain_web_addresses_are_fetched(address):
    with pytest.raises(Invalid):
        url_fetch.check_address(address)


def test_which_addresses_count_as_private():
    private = "0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 172.16.0.1 192.168.1.1 224.0.0.1 ::1 fe80::1 fd12::1 2002:7f00:1::"
    assert not any(map(url_fetch.is_public, private.split()))
    assert url_fetch.is_public("1.2.3.4") and url_fetch.is_public("2a00::1")
