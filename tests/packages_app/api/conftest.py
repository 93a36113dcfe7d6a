import pytest

from packages_app.actions.accounts.tokens import create_token
from tests.support.wiki import gate
from tests.support.zoo import make_zoo


@pytest.fixture
def tokens(db):
    _, ann, bob = make_zoo()
    return [create_token(gate(user), user) for user in (ann, bob)]
