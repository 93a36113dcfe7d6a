"""Celery's way into events."""

from uuid import UUID

from celery import shared_task

from events_app.actions import delivery, outboxes, query_feeds, rounds


@shared_task(name=outboxes.OCCURRENCES.task, acks_late=True, reject_on_worker_lost=True)
def advance(id: str) -> None:
    rounds.advance(UUID(id))


@shared_task(name=outboxes.OUTGOING.task)
def send_outgoing(number: int, attempts: int) -> None:
    delivery.send_outgoing(number, attempts)


@shared_task(name=outboxes.FEED_TASK)
def post_new_rows(feed: int) -> None:
    query_feeds.post_new_rows(feed)
