import pytest

from packages_app.actions.files import url_fetch
from tests.support.peers.colleague import Colleague
from tests.support.peers.git import Linked
from tests.support.peers.git_hosts import HOST, https_host


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch, db):
    """Every name leads to this machine, and only the guard knows that."""
    monkeypatch.setattr(url_fetch, "resolve", lambda host, port: ["127.0.0.1"])


@pytest.fixture
def carla(tmp_path):
    return Colleague(tmp_path)


@pytest.fixture
def wiki(carla):
    return Linked(carla)


@pytest.fixture
def host(carla, tmp_path, settings, monkeypatch):
    with https_host(tmp_path) as server:
        settings.WIKINT_GIT_HOSTS = [f"{HOST}:{server.server_port}"]
        monkeypatch.setenv("SSL_CERT_FILE", str(server.certificate))
        yield server
