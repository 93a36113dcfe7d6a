"""Celery's way into events."""

from uuid import UUID

from celery import shared_task

from events_app.actions import errands, feeding, nudging, rounds


@shared_task(name=nudging.ADVANCE_TASK, acks_late=True, reject_on_worker_lost=True)
def advance(id: str) -> None:
    rounds.advance(UUID(id))


@shared_task(name=nudging.ERRAND_TASK)
def run_errand(number: int, attempts: int) -> None:
    errands.run_errand(number, attempts)


@shared_task(name=nudging.FEED_TASK)
def post_new_rows(feed: int) -> None:
    feeding.post_new_rows(feed)
