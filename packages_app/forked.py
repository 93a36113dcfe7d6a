"""Having a second core work out what this process will need next."""

import gc
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing import Pipe
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

LEAST_ITEMS = 8


def worked_ahead(work: Callable[[T], R], items: Sequence[T]) -> Generator[R]:
    """The results in order, from a child that can't use the database. If it fails they end early: do the rest here.

    There are none for a few items, or beside other threads, since a child would inherit the locks that they hold.
    """
    if len(items) < LEAST_ITEMS or threading.active_count() > 1:
        return
    ours, theirs = Pipe()
    with ours, suppress(EOFError, OSError):
        with theirs:
            if not (child := os.fork()):
                try:
                    ours.close()
                    # A collection would copy all of the parent's memory.
                    gc.disable()
                    for item in items:
                        theirs.send(work(item))
                finally:
                    os._exit(0)
        try:
            for _ in items:
                yield ours.recv()
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
