"""Celery's way into the wiki."""

from typing import Any

from celery import Task, shared_task

from packages_app.actions import jobs, running


@shared_task(name=jobs.TASK, bind=True, acks_late=True, reject_on_worker_lost=True)
def run_job(task: "Task[Any, None]", id: str) -> None:
    running.run_job(id, redelivered=bool((task.request.delivery_info or {}).get("redelivered")))
