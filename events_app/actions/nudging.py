"""Handing occurrences and errands to the workers. The tables are the truth; a Celery message only names a row."""

import logging
from datetime import datetime, timedelta
from uuid import UUID

from celery import current_app
from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from kombu.exceptions import OperationalError

from events_app.models import Errand, Occurrence

log = logging.getLogger(__name__)

QUEUE = "events"
ADVANCE_TASK = "events_app.advance"
ERRAND_TASK = "events_app.run_errand"
FEED_TASK = "events_app.post_new_rows"
_AT_A_TIME = 200


def after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


def unless_done() -> datetime:
    """When to take a message for lost, or its worker for dead."""
    return after(settings.WIKINT_STALLED_SECONDS)


def send(task: str, *arguments: object) -> None:
    def now() -> None:
        try:
            current_app.send_task(task, args=arguments, queue=QUEUE, ignore_result=True)
        except (OperationalError, OSError) as error:
            log.warning("The task %s waits, since the broker can't be reached: %r", task, error)

    transaction.on_commit(now)


def wake(occurrence: UUID, **fields: object) -> None:
    """In the transaction that changes what the occurrence depends on. A worker that is busy with it starts again."""
    row = Occurrence.objects.filter(pk=occurrence).exclude(state=Occurrence.State.STOPPED)
    if row.update(revision=F("revision") + 1, due=unless_done(), state=Occurrence.State.RUNNING, **fields):
        send(ADVANCE_TASK, str(occurrence))


def send_overdue() -> None:
    overdue = Occurrence.objects.filter(due__lte=timezone.now())
    for pk in list(overdue.order_by("due").values_list("pk", flat=True)[:_AT_A_TIME]):
        if overdue.filter(pk=pk).update(due=unless_done()):
            send(ADVANCE_TASK, str(pk))
    errands = Errand.objects.filter(due__lte=timezone.now())
    for number, attempts in list(errands.order_by("due").values_list("pk", "attempts")[:_AT_A_TIME]):
        if errands.filter(pk=number).update(due=unless_done()):
            send(ERRAND_TASK, number, attempts)
