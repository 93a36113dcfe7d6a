import json
import logging
import sys
import time
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from packages_app.jobs import lifecycle, periodic
from packages_app.models import Job
from tests.support.site import Site
from wikint import chores, health, logs


def test_the_documented_set_up_passes_the_deployment_checks(tmp_path):
    behind_a_proxy = {"WIKINT_URL": "https://wiki.example.org", "WIKINT_PROXY": "127.0.0.1"}
    django = (sys.executable, "-m", "django")
    site = Site(tmp_path / "home", django, DJANGO_SETTINGS_MODULE="wikint.settings", **behind_a_proxy)
    assert "no issues (0 silenced)" in site.run("check", "--deploy", "--fail-level", "WARNING").stdout
    assert "security.W018" in Site(site.home, WIKINT_DEBUG="1", **behind_a_proxy).run("check", status=1).stdout


@pytest.mark.parametrize(
    "text",
    [
        "no answer from redis://:SECRETWORD@queue:6379/0",
        "postgresql://wikint:a@SECRETWORD@db/wikint",
        "Internal Server Error: /join/SECRETWORD",
        "Internal Server Error: /password/12/ab-SECRETWORD",
        "GET /notices.rss?key=4:SECRETWORD",
        f"unknown token wikint_{'x' * 33}SECRETWORD",
        "whsec_ab+/SECRETWORD==",
        "the password SECRETWORD! was refused",
    ],
)
def test_a_log_holds_no_secret(text, monkeypatch):
    monkeypatch.setenv("WIKINT_SMTP_URL", "smtp://ada:SECRETWORD%21@mail")
    try:
        raise ValueError(text)
    except ValueError:
        record = logging.makeLogRecord(
            {"msg": "%s\n2030-01-01 INFO forged", "args": (text,), "exc_info": sys.exc_info()}
        )
    first, *others = logs.Formatter().format(record).splitlines()
    assert "…" in first and all(line.startswith("  ") for line in others)
    assert "SECRETWORD" not in "".join([first, *others])


def test_health_tells_of_each_part(client, db, settings, tmp_path, monkeypatch):
    def state():
        reply = client.get("/healthz")
        return reply.status_code, *json.loads(reply.content).values()

    settings.WIKINT_HOME = tmp_path
    health._mark_served("quick")
    assert state() == (200, "degraded", "ok", "ok", "none for: long", "stopped", "ok")
    health._mark_served("long")
    with doing([]):
        assert state() == (200, "ok", "ok", "ok", "ok", "ok", "ok")
    later = time.time() + 61
    monkeypatch.setattr("time.time", lambda: later)
    assert state()[4:6] == ("none for: quick, long", "stopped")
    settings.WIKINT_HOME = tmp_path / "gone"
    assert state() == (200, "degraded", "ok", "unreachable", "unknown", "unknown", "ok")


@contextmanager
def doing(tasks):
    doer = chores.Chores([], tasks)
    doer.do_due()
    try:
        yield doer
    finally:
        doer._lock.release()


@pytest.mark.django_db(transaction=True)
def test_one_process_does_the_chores_and_health_names_one_that_fails():
    def prune():
        runs.append(1)
        raise OSError("the disk is full")

    runs = []
    with doing([periodic.Periodic(3600, prune)]) as first, doing([periodic.Periodic(3600, prune)]) as second:
        first.take_lock()
        assert (len(runs), health.parts()["chores"]) == (1, "failing: prune")
        first._lock.release()
        second.take_lock()
        second.do_due()
        assert len(runs) == 2


def test_a_queue_is_stuck_when_an_old_job_waits_and_nothing_moves(db):
    def job(queue, state, **times):
        return Job.objects.create(kind="ask", queue=queue, state=state, **{"due": soon} | times)

    now = timezone.now()
    long_ago, soon = now - timedelta(hours=1), now + timedelta(minutes=1)
    job("quick", "queued")
    assert health.parts()["queue"] == "ok"
    for queue in ("long", "secret-drug"):
        job(queue, "queued", created=long_ago)
    job("long", "cancelled", finished=now)
    assert health.parts()["queue"] == "stuck: long, pinned"
    job("long", "running", created=long_ago)
    job("secret-drug", "done", finished=now)
    assert health.parts()["queue"] == "ok"


def test_a_page_says_when_the_database_fails(client, db, monkeypatch):
    def fail(*_):
        raise OperationalError("database or disk is full")

    monkeypatch.setattr("packages_app.models.generation.current", fail)
    client.raise_request_exception = False
    reply = client.get("/")
    assert reply.status_code == 503 and b"its disk is full" in reply.content


def test_old_jobs_are_cleared_away(db):
    for days in (1, 31):
        Job.objects.create(kind=f"{days}", state=Job.State.DONE, finished=timezone.now() - timedelta(days=days))
    assert lifecycle.clear_old in [each.run for each in periodic.periodic_tasks()]
    lifecycle.clear_old()
    assert list(Job.objects.values_list("kind", flat=True)) == ["1"]
