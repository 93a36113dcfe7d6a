"""Running work at a low priority for the processor."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from django.db import close_old_connections, connection

# A tenth of the weight of other work. With less, a job that writes would keep SQLite's lock for too long.
NICENESS = 10
# Below visitors' pages too.
LAST_NICENESS = 19


def visitors_spare_a_core() -> bool:
    """Whether their pages keep off one core, as their jobs do.

    Linux weighs niceness only within a session or a container, so PostgreSQL's work for members would wait for them.
    """
    return sys.platform == "linux" and connection.vendor == "postgresql" and len(os.sched_getaffinity(0)) > 1


def at_low_priority(work: Callable[[], object], niceness: int) -> object:
    """A priority can't be raised again, so the work goes to a thread that keeps a low one. Only Linux has such."""
    _thread(niceness).submit(close_old_connections)
    return _thread(niceness).submit(work).result()


@cache
def _thread(niceness: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "low priority", initializer=_lower_priority, initargs=(niceness,))


def _lower_priority(niceness: int) -> None:
    if sys.platform == "linux":
        os.nice(niceness)
