"""Questions and logins while another connection is SQLite's one writer."""

import fcntl
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.db import connection
from django.test import Client

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import set_suspended
from packages_app.actions.questions.question_jobs import start_ask, start_explain, start_query
from packages_app.errors import NotFound
from packages_app.jobs import inline, scheduling
from packages_app.jobs.results import read_job
from packages_app.models import Job, Package
from packages_app.storage import deferred_rows, sqlite_writer, write_lock
from packages_app.storage.lock_files import lock_file
from packages_app.storage.named_locks import named_lock
from tests.packages_app.accounts.support import by_password, code_of, come_by, link, offer, set_up_app
from tests.support.peers.login_providers import oauth_host
from tests.support.peers.programs import wait_until
from tests.support.people import account, logged_in, words
from tests.support.wiki import classes, finished, gate, person, upload

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has many writers"),
]
SECOND = "/login/second-factor"


@pytest.fixture(autouse=True)
def _own_home(settings, tmp_path, monkeypatch):
    settings.WIKINT_HOME = tmp_path
    monkeypatch.setattr(sqlite_writer, "SECONDS_FOR_THE_WRITER", 0.005)
    monkeypatch.setattr(inline, "SECONDS", 60)


@pytest.fixture
def zoo():
    return upload("zoo", classes("Dog", "Pet") + "SubClassOf(:Dog :Pet)")


@contextmanager
def another_writes():
    with closing(sqlite3.connect(connection.settings_dict["NAME"], check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield other


def test_questions_are_answered_at_once_and_stored_later(zoo):
    ann, bob = person("ann"), person("bob")
    with another_writes():
        asked, explained = (start(gate(ann), zoo, "Dog SubClassOf Pet") for start in (start_ask, start_explain))
        queried = start_query(gate(), zoo, "Pet")
        deferred_rows.store_deferred_rows()
        assert read_job(gate(ann), asked.pk).result.answer == "yes" and not Job.objects.exists()
        assert len(read_job(gate(ann), explained.pk).result.sets) == 1
        assert [term.label for term in read_job(gate(), queried.pk).result.subclasses] == ["Dog"]
        with pytest.raises(NotFound):
            read_job(gate(bob), asked.pk)
    deferred_rows.store_deferred_rows()
    assert Job.objects.filter(state="done", at__isnull=False).count() == 3 and not deferred_rows.waiting_keys(Job)
    assert read_job(gate(ann), asked.pk).result.answer == "yes"


def test_a_question_that_is_not_quick_waits_for_a_worker(zoo, monkeypatch):
    monkeypatch.setattr(inline, "SECONDS", 0)
    with another_writes() as other:
        (commit := threading.Timer(0.3, other.commit)).start()
        job = start_ask(gate(), zoo, "Dog SubClassOf Pet")
        commit.join()
    assert Job.objects.get().state == "queued" and finished(None, job).result.answer == "yes"


def test_a_waiting_save_passes_between_two_batches(zoo, monkeypatch):
    def save():
        with write_lock.write_lock():
            Package.objects.update(name="saved")
        connection.close()

    def is_awaited():
        with lock_file(sqlite_writer.WAITERS) as file:
            try:
                return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True

    monkeypatch.setattr(sqlite_writer, "LONGEST_PAUSE_BETWEEN_BATCHES", 600)
    with ThreadPoolExecutor(1) as pool, another_writes() as batches:
        pool.submit(save)
        wait_until(is_awaited, "the save to wait")
        batches.commit()
        sqlite_writer.let_others_write()
        batches.execute("BEGIN IMMEDIATE")
        assert batches.execute("SELECT name FROM packages_app_package").fetchall() == [("saved",)]


def test_batches_go_on_while_saves_never_stop_waiting(monkeypatch):
    monkeypatch.setattr(sqlite_writer, "LONGEST_PAUSE_BETWEEN_BATCHES", 0.02)
    with ThreadPoolExecutor(1) as pool, sqlite_writer.waiting_for_the_writer():
        assert pool.submit(sqlite_writer.let_others_write).exception(timeout=30) is None


def test_an_answer_goes_with_its_package(zoo):
    with another_writes():
        job = start_ask(gate(), zoo, "Dog SubClassOf Pet")
    (file,) = deferred_rows._folder().iterdir()
    file.write_text(file.read_text().replace(f'"package_id": {zoo.pk},', f'"package_id": {zoo.pk + 1},'))
    with pytest.raises(NotFound):
        read_job(gate(), job.pk)
    deferred_rows.store_deferred_rows()
    assert not (Job.objects.exists() or file.exists()) and Package.objects.count() == 1


def test_a_queued_question_takes_no_write_lock_and_begins_no_transaction(zoo, monkeypatch):
    def outside_a_transaction(execute, sql, *others):
        assert not connection.in_atomic_block, sql
        return execute(sql, *others)

    ann = person("ann")
    monkeypatch.setattr(write_lock, "_queue", None)
    with connection.execute_wrapper(outside_a_transaction):
        job = start_ask(gate(ann), zoo, "Dog SubClassOf Pet")
        assert scheduling.claim_next("quick", scheduling.WorkerPool("here", 4)).job == job


def test_a_named_lock_excludes_its_name():
    def take():
        with named_lock("a"):
            return order.append("second")

    order = []
    with ThreadPoolExecutor(1) as pool, named_lock("a"):
        with pytest.raises(TimeoutError):
            pool.submit(take).result(0.1)
        order.append("first")
    assert order == ["first", "second"]


def test_logins_with_a_second_factor_and_through_a_provider():
    ada, first = account("ada"), by_password("ada")
    key, _ = set_up_app(first)
    with oauth_host() as host:
        host.person = {"id": 7, "login": "ada", "emails": [], "orgs": [], "teams": []}
        offer(host, "github", "hub")
        link(first, slug="hub")
        ada.refresh_from_db()
        before, code = ada.last_login, code_of(key)
        with another_writes():
            second, third = by_password("ada"), Client()
            assert logged_in(second) is None
            second.post(SECOND, {"code": code})
            assert come_by(third, slug="hub").url == SECOND
            cache.clear()
            assert "has been used" in words(third.post(SECOND, {"code": code}))
            third.post(SECOND, {"code": code_of(key, 1)})
            stolen = Client()
            stolen.cookies["sessionid"] = first.cookies["sessionid"].value
            first.logout()
            assert [logged_in(each) for each in (stolen, second, third)] == [None, "ada", "ada"]
    deferred_rows.store_deferred_rows()
    ada.refresh_from_db()
    assert [logged_in(each) for each in (second, third)] == ["ada", "ada"] and Session.objects.count() == 2
    assert ada.last_login > before and Authenticator.objects.get(type="totp").last_used_at
    assert not list(deferred_rows._folder().iterdir())


def test_suspension_ends_a_session_that_is_not_stored_yet():
    ada = account("ada")
    with another_writes():
        browser = by_password("ada")
    assert logged_in(browser) == "ada"
    set_suspended(Gate.system(), ada, True)
    set_suspended(Gate.system(), ada, False)
    deferred_rows.store_deferred_rows()
    assert logged_in(browser) is None and not Session.objects.exists()
