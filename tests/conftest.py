import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of other people's files that conformance tests read."""
    if not os.environ.get("WIKINT_CORPUS"):
        pytest.skip("WIKINT_CORPUS is not set")
    return Path(os.environ["WIKINT_CORPUS"])
