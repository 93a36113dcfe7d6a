"""The workers' queues, and the one place where a message is handed to Celery."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from celery import current_app
from kombu.exceptions import OperationalError

from packages_app.models import Origin, Package

log = logging.getLogger(__name__)

BROKER_OUTAGES = (OperationalError, OSError)
# A broker that took this long to fail isn't tried for a while. Else a save would wait for it once for each job.
_SECONDS_OF_SILENCE = 1
_SECONDS_LEFT_ALONE = 5
_left_alone_until = 0.0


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
    return hand_over(
        f"The task {task}{list(arguments)!r}",
        lambda: current_app.send_task(task, args=list(arguments), queue=str(queue), ignore_result=True, **options),
    )


def hand_over(what: str, send: Callable[[], object]) -> bool:
    global _left_alone_until
    if (began := time.monotonic()) < _left_alone_until:
        return False
    try:
        send()
    except BROKER_OUTAGES as error:
        log.warning("%s waits, since the broker can't be reached: %r", what, error)
        if time.monotonic() - began > _SECONDS_OF_SILENCE:
            _left_alone_until = time.monotonic() + _SECONDS_LEFT_ALONE
        return False
    return True
