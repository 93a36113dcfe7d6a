import pytest

from tests.generators.animals import make_animals
from tests.support.wiki import person


@pytest.fixture
def animals():
    return *make_animals(), person("ada", admin=True)
