"""Celery's way into the wiki."""

from typing import Any
from uuid import UUID

from celery import Task, shared_task

from packages_app.actions.federation import module_fetch
from packages_app.actions.notices import watches
from packages_app.jobs import dispatch, worker
from packages_app.jobs.scheduling import WorkerPool
from packages_app.reasoning.federation import sealed


@shared_task(name=dispatch.TASK, bind=True, acks_late=True, reject_on_worker_lost=True)
def run_job(task: "Task[Any, None]", id: str) -> None:
    """The job that the message names may have to wait for others of its queue."""
    delivery = task.request.delivery_info or {}
    pool = WorkerPool(str(task.request.hostname)[:100], task.app.conf.worker_concurrency or 1)
    worker.take_turn(str(delivery["routing_key"]), pool)


@shared_task(name=dispatch.GATHER_TASK)
def gather_shards(id: str) -> None:
    """Only for messages that release 0.1.0 has left in a queue."""
    if dispatch.wake(UUID(id)):
        worker.run_job(id)


@shared_task(name=sealed.TASK, acks_late=True, reject_on_worker_lost=True)
def answer_as_owner(exchange: int) -> None:
    sealed.answer(exchange)


@shared_task(name=module_fetch.FOLLOW_TASK)
def follow_sites() -> None:
    module_fetch.follow_all()


@shared_task(name=watches.MAIL_TASK)
def send_mail() -> None:
    watches.send_mail()
