"""Running work at a low priority for the processor."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from django.db import close_old_connections

# A tenth of the weight of other work. With less, a job that writes would keep SQLite's lock for too long.
NICENESS = 10


def at_low_priority(work: Callable[[], object]) -> object:
    """A priority can't be raised again, so the work goes to a thread that keeps a low one. Only Linux has such."""
    _thread().submit(close_old_connections)
    return _thread().submit(work).result()


@cache
def _thread() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "low priority", initializer=_lower_priority)


def _lower_priority() -> None:
    if sys.platform == "linux":
        os.nice(NICENESS)
