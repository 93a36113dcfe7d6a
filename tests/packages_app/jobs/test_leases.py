"""Whatever a worker is to do is sent again once its lease has run out."""

import uuid

import pytest

from events_app.actions import outboxes
from events_app.models import Occurrence, OutgoingMessage
from packages_app.jobs import dispatch, leases, queues
from packages_app.models import Exchange, Job
from packages_app.reasoning.federation import sealed
from tests.support.wiki import upload


def occurrence(package, **fields):
    return Occurrence.objects.create(package=package, chain=uuid.uuid4(), progress={}, **fields)


def outgoing(package, **fields):
    return OutgoingMessage.objects.create(occurrence=occurrence(package), round=1, body={}, **fields)


def job(package, **fields):
    return Job.objects.create(kind="index", queue="long", package=package, **fields)


def exchange(package, **fields):
    return Exchange.objects.create(package=package, key=uuid.uuid4().hex, **fields)


@pytest.mark.parametrize(
    ("outbox", "make", "task", "queue"),
    [
        (dispatch.OUTBOX, job, "packages_app.run_job", "long"),
        (sealed.OUTBOX, exchange, "packages_app.answer_as_owner", "sealed"),
        (outboxes.OCCURRENCES, occurrence, "events_app.advance", "events"),
        (outboxes.OUTGOING, outgoing, "events_app.run_errand", "events"),
    ],
)
def test_only_an_overdue_row_is_sent_again_and_only_once(db, monkeypatch, outbox, make, task, queue):
    package, sent = upload("zoo"), []
    overdue, _, _ = (make(package, due=due) for due in (leases.after(-1), leases.new_lease(), None))
    monkeypatch.setattr(
        queues.current_app, "send_task", lambda name, args, queue, **_: sent.append((name, str(args[0]), queue))
    )
    outbox.resend_overdue()
    outbox.resend_overdue()
    assert sent == [(task, str(overdue.pk), queue)]


def test_one_worker_gets_an_attempt(db):
    row = Job.objects.filter(pk=job(None).pk)
    assert [leases.claim(row, attempts) for attempts in (0, 0, 1)] == [True, False, True]
