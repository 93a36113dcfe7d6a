"""Celery's way into the wiki."""

from typing import Any
from uuid import UUID

from celery import Task, shared_task

from packages_app.actions import chores, following, queueing, running, watching
from packages_app.reasoning import sealed


@shared_task(name=queueing.TASK, bind=True, acks_late=True, reject_on_worker_lost=True)
def run_job(task: "Task[Any, None]", id: str) -> None:
    running.run_job(id, redelivered=bool((task.request.delivery_info or {}).get("redelivered")))


@shared_task(name=queueing.GATHER_TASK)
def gather_shards(id: str) -> None:
    if queueing.wake(UUID(id)):
        running.run_job(id)


@shared_task(name=sealed.TASK, acks_late=True, reject_on_worker_lost=True)
def answer_as_owner(exchange: int) -> None:
    sealed.answer(exchange)


@shared_task(name=chores.FOLLOW_TASK)
def follow_sites() -> None:
    following.follow_all()


@shared_task(name=chores.MAIL_TASK)
def send_mail() -> None:
    watching.send_mail()
