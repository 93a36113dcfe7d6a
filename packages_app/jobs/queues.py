"""The workers' queues, and the one place where a message is handed to Celery."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from celery import current_app
from kombu.exceptions import OperationalError

from packages_app.models import Origin, Package

log = logging.getLogger(__name__)

BROKER_OUTAGES = (OperationalError, OSError)


class Queue(StrEnum):
    """A job on the quick queue has the time of a question. `PINNED` is the package's own queue, or else `LONG`."""

    QUICK = "quick"
    LONG = "long"
    PINNED = "pinned"

    def name_for(self, origin: Origin | None) -> str:
        if self is not Queue.PINNED:
            return self.value
        return (origin.queue if isinstance(origin, Package) else "") or Queue.LONG.value


@dataclass(frozen=True)
class StandbyQueue:
    """A site starts a worker for it only once there is, or soon may be, work for it."""

    name: str
    is_needed: Callable[[], bool]


def send_task(task: str, queue: str, *arguments: object, **options: Any) -> bool:
    """Whether the broker took the message."""
    try:
        current_app.send_task(task, args=list(arguments), queue=str(queue), ignore_result=True, **options)
    except BROKER_OUTAGES as error:
        log.warning("The task %s%r waits, since the broker can't be reached: %r", task, list(arguments), error)
        return False
    return True
