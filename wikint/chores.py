"""Periodic work. Any number of processes offer to do it, and the one that holds the lock does."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from django.conf import settings
from django.core.cache import caches
from django.db import connection
from django.utils.crypto import salted_hmac

from packages_app.jobs.periodic import Periodic, periodic_tasks, standby_queues
from reasoner.errors import InputError
from wikint.locks import SiteLock
from wikint.workers import Workers

log = logging.getLogger(__name__)

SECONDS_BETWEEN_LOOKS = 0.05
STANDBY_PROCESSES = 2
_SIGN_OF_LIFE = "chores"


class SignOfLife(NamedTuple):
    """`failing` are the names of the chores whose last run failed. `secret` tells secret keys apart."""

    failing: list[str]
    secret: str


def sign_of_life() -> SignOfLife | None:
    """None if nobody does the chores, or if one of them hangs."""
    found = caches["shared"].get(_SIGN_OF_LIFE)
    return found and SignOfLife(*found)


def require_same_secret() -> None:
    """With another key, people would be logged out whenever their request came to this machine."""
    if (sign := sign_of_life()) and sign.secret != _secret():
        lock = SiteLock("chores")
        is_alone = lock.take()
        lock.release()
        if not is_alone:
            raise InputError(
                "This site is already running with another secret key. Give all its machines the same "
                "WIKINT_SECRET_KEY: the first one's is in the file secret-key of its home."
            )


def _secret() -> str:
    return salted_hmac("wikint.chores", "", algorithm="sha256").hexdigest()[:16]


class Chores:
    """`everywhere` run in each process, and `once` only in the one that holds the lock."""

    def __init__(self, everywhere: list[Periodic], once: list[Periodic]) -> None:
        self._everywhere, self._once = [Periodic(1, self.take_lock), *everywhere], once
        self._lock, self._has_lock = SiteLock("chores"), False
        self._due: dict[Periodic, float] = {}
        self._failing: set[Callable[[], None]] = set()

    def run(self, stopping: threading.Event) -> None:
        try:
            while not stopping.wait(SECONDS_BETWEEN_LOOKS):
                self.do_due()
        finally:
            self._lock.release()

    def do_due(self) -> None:
        self._do(self._everywhere)
        for chore in self._once:
            # Again before each, since the one before may have taken so long that the lock is gone.
            self._do(self._everywhere[:1])
            if self._has_lock:
                self._do([chore])

    def take_lock(self) -> None:
        had_lock, self._has_lock = self._has_lock, False
        self._has_lock = self._lock.take()
        if self._has_lock:
            if not had_lock:
                log.info("This process does the site's periodic work.")
            sign = sorted({run.__name__ for run in self._failing} - {self.take_lock.__name__}), _secret()
            caches["shared"].set(_SIGN_OF_LIFE, sign, max(3, settings.WIKINT_STALLED_SECONDS))

    def _do(self, chores: list[Periodic]) -> None:
        for chore in chores:
            if self._due.get(chore, 0) > time.monotonic():
                continue
            seconds = chore.seconds
            try:
                chore.run()
                self._failing.discard(chore.run)
            except Exception as error:
                # Once, since a database that is down would otherwise fill the log.
                if chore.run not in self._failing:
                    log.warning("The chore %s failed, and will be tried again: %r", chore.run.__name__, error)
                self._failing.add(chore.run)
                seconds = min(seconds, settings.WIKINT_STALLED_SECONDS)
                connection.close()
            self._due[chore] = time.monotonic() + seconds


@contextmanager
def doing_chores(workers: Workers | None) -> Iterator[threading.Thread]:
    """In a thread, which also starts those of the `workers` that turn out to be needed."""
    queues = standby_queues()

    def start_needed_workers() -> None:
        for queue in queues:
            if workers and not workers.serves(queue.name) and queue.is_needed():
                workers.add(queue.name, STANDBY_PROCESSES)

    everywhere = [Periodic(1, start_needed_workers), *(task for task in periodic_tasks() if task.is_per_machine)]
    stopping, chores = (
        threading.Event(),
        Chores(everywhere, [task for task in periodic_tasks() if task not in everywhere]),
    )
    thread = threading.Thread(target=chores.run, args=(stopping,), daemon=True)
    thread.start()
    try:
        yield thread
    finally:
        stopping.set()
        thread.join(3)
