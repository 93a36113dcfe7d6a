import pytest

from packages_app.actions.tokens import create_token
from tests.support.wiki import gate
from tests.support.zoo import make_zoo
from tests.walk.walker import work


@pytest.fixture
def tokens(db):
    _, ann, bob = make_zoo()
    return [create_token(gate(user), user) for user in (ann, bob)]


@pytest.fixture
def worker(monkeypatch):
    """Jobs are done while the site waits for them."""
    monkeypatch.setattr("time.sleep", work)
