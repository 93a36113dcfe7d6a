import gc
import os
from pathlib import Path

import pytest
from django.core.cache import caches

from packages_app.reasoning.loading import loader
from packages_app.reasoning.rules import standing


def pytest_collection_finish():
    """What is loaded by now stays, so the collector needn't go through it again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


@pytest.fixture(scope="session")
def corpus():
    """The folder of other people's files that conformance tests read."""
    if not os.environ.get("WIKINT_CORPUS"):
        pytest.skip("WIKINT_CORPUS is not set")
    return Path(os.environ["WIKINT_CORPUS"])


@pytest.fixture
def no_waiting(monkeypatch):
    """For tests that do the worker's part themselves, so that a page needn't wait for a job."""
    monkeypatch.setattr("packages_app.web.jobs.jobs.SECONDS_TO_WAIT", 0)


@pytest.fixture(autouse=True)
def fresh_allowances():
    """One test's calls don't count against the next one's."""
    caches["shared"].clear()
    caches["members"].clear()


@pytest.fixture(autouse=True)
def nothing_kept_from_other_tests():
    """A worker keeps what it has loaded by id and change, and after a rollback those stand for other rows."""
    loader.forget()
    standing.forget()


@pytest.fixture
def worker(monkeypatch):
    """Jobs are done while the site waits for them."""
    from tests.walk.walker import work

    monkeypatch.setattr("packages_app.jobs.waits.sleep", work)
