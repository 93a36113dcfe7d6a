"""Rows that stand for a worker's work. The table is the truth; a Celery message only names a row.

A row's `due` is the end of its lease. Sending the row or claiming it starts a lease, and a worker that takes long
renews it. Once it has run out, the message is taken for lost or its worker for dead, and the row is sent again.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.db import transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone

from packages_app.jobs.queues import send_task

Row = TypeVar("Row", bound=Model)

MOST_RESENT_AT_ONCE = 200


def after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


def new_lease() -> datetime:
    return after(settings.WIKINT_STALLED_SECONDS)


def claim(row: QuerySet[Any], attempts: int, **fields: object) -> bool:
    """For a row with `attempts`. Of the workers that saw the same number there, only one gets it."""
    return bool(row.filter(attempts=attempts).update(attempts=F("attempts") + 1, due=new_lease(), **fields))


@dataclass(frozen=True, eq=False)
class Outbox(Generic[Row]):
    """How the rows of one table reach their task. `on_resend` are the fields to set when a lease has run out."""

    task: str
    unfinished: Callable[[], QuerySet[Row]]
    queue: Callable[[Row], str]
    arguments: Callable[[Row], Sequence[object]]
    on_resend: Mapping[str, object] = field(default_factory=dict)
    on_outage: Callable[[Row], None] = lambda row: None

    def send(self, row: Row) -> bool:
        """For a row whose lease has been written. If the broker is down, it goes again when that runs out."""
        if not (is_sent := send_task(self.task, self.queue(row), *self.arguments(row))):
            self.on_outage(row)
        return is_sent

    def send_on_commit(self, row: Row) -> None:
        transaction.on_commit(partial(self.send, row))

    def resend_overdue(self) -> None:
        overdue = self.unfinished().filter(due__lte=timezone.now())
        for row in list(overdue.order_by("due")[:MOST_RESENT_AT_ONCE]):
            if overdue.filter(pk=row.pk).update(due=new_lease(), **self.on_resend):
                self.send(row)
