"""Real workers under load and a real broker that misbehaves, on the embedded set-up and on PostgreSQL with Redis."""

import http.client
import json
import os
import sqlite3
import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import kombu
import psycopg
import pytest
from celery import Celery

from benchmarks.seating import seating
from packages_app.jobs.dispatch import TASK
from packages_app.jobs.parties import MAX_OF_A_VISITOR
from packages_app.jobs.priority import LAST_NICENESS, NICENESS
from tests.support.peers.http_clients import ask, submit
from tests.support.peers.programs import descendants, postgresql_server, redis_server, wait_until
from tests.support.site import PASSWORD, Site
from tests.support.wiki import classes, document, iri

SET_UP = f"""
from django.contrib.auth.models import User
from wikint.cli import main
for name in ("ann", "bob"):
    User.objects.create_superuser(name, password="{PASSWORD}" if name == "bob" else None)
    main(["token", name])
for name in ("hard", "easy"):
    main(["import", name + ".ofn", "--ontology", name, "--public"])
"""
on_the_cluster = pytest.mark.parametrize("site", ["cluster"], indirect=True)


@pytest.fixture(scope="module", params=["embedded", "cluster"])
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("busy")
    # No question about these seats ends within a test.
    (folder / "hard.ofn").write_bytes(seating(1, 14)[:-1] + classes("C0", "Crowded").encode() + b")")
    (folder / "easy.ofn").write_bytes(document("easy", classes("A", "B", "C") + "SubClassOf(:A :B)"))
    with ExitStack() as stack:
        settings, broker = {"WIKINT_QUESTION_SECONDS": "600", "WIKINT_STALLED_SECONDS": "12"}, None
        if request.param == "cluster":
            broker, database = stack.enter_context(redis_server()), stack.enter_context(postgresql_server())
            settings |= {"REDIS_URL": broker.url, "DATABASE_URL": database.url}
        site = Site(folder / "home", **settings).with_tables()
        if broker:
            site.run("user", "list")
        site.broker, (site.ann, site.bob) = broker, site.shell(SET_UP).split()[:2]
        yield stack.enter_context(site.serving())


def rows(site, sql):
    url = site.environment.get("DATABASE_URL")
    with closing(psycopg.connect(url, autocommit=True) if url else sqlite3.connect(site.home / "wikint.sqlite3")) as db:
        return db.execute(sql).fetchall()


def running(site):
    return sorted(party for (party,) in rows(site, "SELECT party FROM packages_app_job WHERE pool != ''"))


@contextmanager
def hard_jobs(site, numbers, token=None, address="127.0.0.1"):
    """The replies to one batch of explanations."""
    calls = [
        {"package": "hard", "statement": "C0 SubClassOf Crowded" + " or Crowded" * (number // 20), "wait": 0}
        | {"count": number % 20 + 1}
        for number in numbers
    ]
    headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
    replies = []
    with closing(http.client.HTTPConnection(urlsplit(site.url).netloc, source_address=(address, 0))) as connection:
        # On a slow machine a batch reaches its limit of time.
        while rest := calls[len(replies) :]:
            batch = [{"jsonrpc": "2.0", "id": 1, "method": "reason.explain", "params": each} for each in rest]
            connection.request("POST", "/rpc", json.dumps(batch), headers)
            replies += [each for each in json.load(connection.getresponse()) if "was not run" not in str(each)]
    try:
        yield replies
    finally:
        for reply in reversed(replies):
            if "result" in reply:
                assert site.rpc("job.cancel", site.ann, job=reply["result"]["id"])["result"]["state"] == "cancelled"


def answer(site, token=None):
    return site.rpc("reason.ask", token, package="easy", statement="A SubClassOf B")["result"]["answer"]


def busy_threads_at(site, niceness):
    low = min(19, os.nice(0) + niceness)
    threads = (path for pid in descendants(site.process.pid)[0] for path in Path(f"/proc/{pid}/task").glob("*/stat"))
    fields = [path.read_text().rpartition(")")[2].split() for path in threads]
    return sum(each[0] == "R" and int(each[16]) == low for each in fields)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs several addresses on loopback")
def test_nobodys_long_jobs_keep_a_member_waiting(site):
    with hard_jobs(site, range(50), address="127.0.0.2") as replies:
        refusals = [reply["error"] for reply in replies[MAX_OF_A_VISITOR:]]
        assert all("from your address" in each["message"] and each["data"]["retry_after"] for each in refusals), (
            refusals
        )
        wait_until(lambda: running(site), "the visitor's job to begin")
        assert answer(site) == "yes", "another visitor has a quota, and a process"
        with hard_jobs(site, range(50, 53), address="127.0.0.3"):
            low = LAST_NICENESS if "DATABASE_URL" in site.environment else NICENESS
            wait_until(lambda: busy_threads_at(site, low) >= 2, "both visitors' jobs to run")
            with hard_jobs(site, range(60, 65), site.ann):
                wait_until(lambda: len(running(site)) == 3, "Ann's job to begin")
                assert answer(site, site.bob) == "yes"
                assert [party.split()[0] for party in running(site)] == ["member", "visitor", "visitor"]
    wait_until(lambda: not running(site), "the processes to be free")


@on_the_cluster
def test_a_worker_keeps_its_connection_and_replaces_one_that_was_closed(site):
    others = "FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid != pg_backend_pid()"
    # Only a worker asks whose turn it is, and it does so last of all.
    of_workers = f"""{others} AND state = 'idle' AND query LIKE '%"follows_id" IS NULL%' AND query LIKE '%''quick''%'"""
    assert answer(site, site.bob) == "yes"
    wait_until(lambda: rows(site, f"SELECT pid {of_workers}"), "a worker's connection to be idle")
    assert rows(site, f"SELECT pg_terminate_backend(pid, 5000) {of_workers}")
    before = len(site.log.read_text())
    assert [answer(site, site.bob) for _ in range(8)] == ["yes"] * 8
    assert "the database failed" not in site.log.read_text()[before:]


def test_a_question_and_a_login_finish_while_another_process_holds_the_write_lock(site):
    url = site.environment.get("DATABASE_URL")
    with closing(psycopg.connect(url) if url else sqlite3.connect(site.home / "wikint.sqlite3", timeout=60)) as holder:
        holder.execute("UPDATE packages_app_token SET last_used = NULL")
        holder.commit()
        assert holder.execute("UPDATE packages_app_clock SET number = number").rowcount
        holder.execute("UPDATE packages_app_package SET changed = changed")
        for token in (None, site.bob):
            assert site.rpc("reason.ask", token, package="easy", statement="B SubClassOf A")["result"]["complete"]
            assert site.rpc("reason.query", token, package="easy", expression="B")["result"]["state"] == "done"
        cookies = submit(site, "/login", username="bob", password=PASSWORD).cookies
        job = submit(site, "/p/easy/ask", cookies, text="A SubClassOf B").location
        wait_until(lambda: "Yes" in ask(site, job, headers={"Cookie": cookies}).text, "the answer's page")
        assert "Log out" in ask(site, job, headers={"Cookie": cookies}).text
    stored = f"packages_app_job WHERE REPLACE(CAST(id AS text), '-', '') = '{job.rpartition('/')[2].replace('-', '')}'"
    for table in (stored, "django_session", "auth_user WHERE last_login IS NOT NULL"):
        wait_until(lambda table=table: rows(site, f"SELECT 1 FROM {table}"), "the rows to be stored")


@on_the_cluster
def test_a_silent_redis_does_not_hang_a_save(site):
    assert site.rpc("reason.classify", site.ann, package="easy")["result"]["state"] == "done"
    with site.broker.paused():
        saved = site.rpc("change.apply", site.ann, package="easy", add=["C SubClassOf A"])
        assert "result" in saved, saved
        assert rows(site, "SELECT kind FROM packages_app_job WHERE state = 'queued'") == [("classify",)]
    wait_until(lambda: not rows(site, "SELECT 1 FROM packages_app_job WHERE finished IS NULL"), "the job to be sent")
    placed = site.rpc("reason.place", package="easy", term=iri("easy:C"))["result"]
    assert [each["label"] for each in placed["parents"]] == ["A"]


@on_the_cluster
def test_a_healthy_job_outlasts_the_visibility_timeout_and_the_start_of_a_site(site):
    def state():
        return rows(site, f"SELECT state, attempts, due FROM packages_app_job WHERE id = '{id}'")[0]

    with hard_jobs(site, [0], site.ann) as (reply,):
        id = reply["result"]["id"]
        wait_until(lambda: state()[0] == "running", "the job to begin")
        # Any client of the broker gives back what has been unacknowledged for longer than its own time-out.
        with kombu.Connection(site.broker.url, transport_options={"visibility_timeout": -1}) as other:
            channel = other.default_channel
            assert not channel.client.hlen("unacked")
            channel.qos.restore_visible(interval=1)
            Celery(set_as_current=False).send_task(TASK, [id], queue="quick", connection=other, ignore_result=True)
            wait_until(lambda: not channel.client.llen("quick"), "a second message to be taken")
        assert answer(site, site.bob) == "yes" and state()[:2] == ("running", 1)
        site.shell("from packages_app.jobs.lifecycle import recover; recover()")
        ((now,),) = rows(site, "SELECT now() + interval '4 seconds'")
        wait_until(lambda: state()[2] > now, "the worker to renew its lease")
        assert state()[:2] == ("running", 1)
