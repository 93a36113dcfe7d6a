"""Kinds of job are found where they are declared, and those that a release stored still fit."""

import sys
from contextlib import contextmanager
from importlib import import_module

import msgspec
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.template.loader import get_template

from packages_app import actions, declarations
from packages_app.api.methods.reasoning import followed
from packages_app.errors import NotFound
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import all_kinds
from packages_app.jobs.periodic import periodic_tasks, standby_queues
from packages_app.jobs.results import read_job
from packages_app.models import Job
from tests.support.wiki import finished, gate
from tests.support.zoo import make_zoo

FEATURE = """
import msgspec

from packages_app.jobs.kinds import JobKind, as_stored
from packages_app.jobs.queues import Queue


class Given(msgspec.Struct):
    number: int


class Doubled(msgspec.Struct):
    twice: int


DOUBLE = JobKind(
    NAME, parameters=Given, result=Doubled, queue=Queue.QUICK, run=lambda run, given: Doubled(2 * given.number),
    show=as_stored,
)
"""
CHOICES = {"columns": {}, "sheet": None, "heading_row": 2, "separator": "|", "prefixes": "", "replacing": True}
APPLIED = {"preview": "9c0c8f0e-0000-4000-8000-000000000000", "at": 4, "summary": ""}
# The parameters as release 0.1.0 wrote them, but for `files` and `proposal`.
RELEASED = [
    *((kind, {}) for kind in ("classify", "conflicts", "check", "index", "standing", "entail")),
    *((kind, {"statement": "SubClassOf(<urn:a> <urn:b>)"}) for kind in ("ask", "query", "numbers")),
    ("explain", {"statement": None, "count": 2}),
    ("standing", {"for": "1ed06aeb"}),
    ("policies", {"automatic": True}),
    ("fetch", {"whole": False}),
    ("review", {"reviewed": 1}),
    ("release", {"name": "1", "pattern": "", "description": "", "despite": False}),
    ("import", {"name": "zoo", "readers": "anyone"}),
    ("import", {"name": "zoo", "readers": "anyone", "read_only": True, "supplies": "urn:a", "address": "urn:b"}),
    ("preview", {"name": "zoo"}),
    ("update", {"name": "zoo", "preference": None, **APPLIED}),
    ("update", {"name": "zoo", "preference": "file", **APPLIED}),
    ("sheet", {"name": "terms.csv", "choices": CHOICES}),
    ("sheet-import", {"name": "terms.csv", "choices": CHOICES, **APPLIED}),
    ("pin", {"name": "zoo", "source": 1, "release": 2}),
    ("upgrade-preview", {"name": "zoo", "release": None}),
    ("upgrade", {"name": "zoo", "release": 2, "at": 4}),
]


@contextmanager
def feature(folder, name):
    """As if its file had been put into `packages_app/actions`."""

    def forget():
        declarations._modules.cache_clear()
        all_kinds.cache_clear()

    (folder / "double_jobs.py").write_text(FEATURE.replace("NAME", repr(name)))
    actions.__path__.append(str(folder))
    forget()
    try:
        yield import_module("packages_app.actions.double_jobs")
    finally:
        actions.__path__.remove(str(folder))
        del sys.modules["packages_app.actions.double_jobs"]
        forget()


def test_a_new_kind_takes_one_file(db, tmp_path, client):
    zoo, ann, bob = make_zoo()
    with feature(tmp_path, "double") as module:
        job = dispatch.start(gate(ann), module.DOUBLE, zoo, module.Given(21))
        assert (job.kind, job.queue, job.parameters) == ("double", "quick", {"number": 21})
        assert finished(ann, job).result == followed(gate(ann), job, 0).result == {"twice": 42}
        client.force_login(ann)
        assert "Done." in client.get(f"/jobs/{job.pk}").text
        with pytest.raises(NotFound):
            read_job(gate(bob), job.pk)


def test_a_name_is_taken_once(tmp_path):
    with feature(tmp_path, "ask"), pytest.raises(ImproperlyConfigured, match="called 'ask'"):
        all_kinds()


def test_each_kind_has_its_template_and_a_name_that_can_be_stored():
    for name, kind in all_kinds().items():
        assert get_template(kind.template) and len(name) <= Job._meta.get_field("kind").max_length


@pytest.mark.parametrize(("kind", "stored"), RELEASED)
def test_released_parameters_are_read_whole(kind, stored):
    read = all_kinds()[kind].parameters_of(Job(parameters=stored | {"files": ["a"], "proposal": None}))
    assert holds(msgspec.to_builtins(read), stored)


def holds(read, stored):
    """A later version may add fields, at any depth."""
    if isinstance(stored, dict):
        return all(name in read and holds(read[name], value) for name, value in stored.items())
    return read == stored


def test_the_periodic_work_of_features_and_plugins_is_found():
    names = {task.run.__name__ for task in periodic_tasks()}
    assert names >= {"revive_stalled", "resend_overdue", "tell_watchers", "send_mail_later", "resume", "send_due"}
    assert {queue.name for queue in standby_queues()} == {"sealed", "events"}
