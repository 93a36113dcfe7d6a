import pytest

from tests.support.peers.login_providers import oauth_host, openid_provider
from tests.support.peers.smtp import smtp_server


@pytest.fixture(autouse=True)
def _database(db):
    pass


@pytest.fixture
def inbox(settings):
    with smtp_server() as received:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "127.0.0.1", received.port, False
        settings.WIKINT_URL = "http://wiki.example.org"
        yield received


@pytest.fixture(scope="session")
def _openid():
    with openid_provider() as provider:
        yield provider


@pytest.fixture
def uni(_openid):
    _openid.faults.clear()
    return _openid


@pytest.fixture
def host():
    with oauth_host() as host:
        yield host
