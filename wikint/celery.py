"""The Celery application. Jobs keep their state and results in the database; a message only names a job."""

import os
from importlib.util import find_spec
from typing import Any

from celery import Celery, Task, signals
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import close_old_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "wikint.settings")

# Each queue has processes of its own, so a question never waits behind a classification or an import.
QUEUES = ("quick", "long")

app = Celery("wikint", include=["packages_app.tasks", "events_app.tasks"])
app.set_default()
app.conf.update(
    task_default_queue="long",
    task_ignore_result=True,
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_max_memory_per_child=500_000,  # kilobytes; a process that has grown past it is replaced after its job
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    # Else each task would connect anew, which costs PostgreSQL more than a question does.
    CELERY_DB_REUSE_MAX=10_000,
)
if settings.REDIS_URL:
    if find_spec("redis") is None:
        raise ImproperlyConfigured("REDIS_URL is set, which needs: pip install redis")
    app.conf.update(
        broker_url=settings.REDIS_URL,
        # Leases in the database bring back lost work. Kombu's own acknowledgements would deliver a long job again
        # after an hour, and each one that timed out would cost its worker a process for good.
        broker_transport_options={"socket_timeout": 1, "socket_connect_timeout": 1, "ack_emulation": False},
        # One more try, for a connection that Redis has closed. A job whose message is lost is sent again later.
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0, "interval_step": 0},
    )
else:
    app.conf.update(
        broker_url="folder://localhost",
        broker_transport="wikint.broker:Transport",
        broker_transport_options={"folder": str(settings.WIKINT_HOME / "queues")},
    )


@signals.task_prerun.connect
def _check_connection(sender: "Task[Any, Any]", **_: object) -> None:
    """As before a request: one that is old, or that the database has closed, is replaced."""
    if not sender.request.is_eager:
        close_old_connections()
