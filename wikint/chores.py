"""The thread in which a running site does its chores, and starts the workers that turn out to be needed."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from packages_app.actions.jobs.periodic import CHORES, STANDBY, Chore
from wikint.workers import Workers

log = logging.getLogger(__name__)

SECONDS_BETWEEN_LOOKS = 0.5
STANDBY_PROCESSES = 2


@contextmanager
def doing_chores(workers: Workers | None) -> Iterator[None]:
    def start_needed_workers() -> None:
        for queue, is_needed in STANDBY.items() if workers else ():
            if workers and not workers.serves(queue) and is_needed():
                workers.add(queue, STANDBY_PROCESSES)

    stopping = threading.Event()
    thread = threading.Thread(target=_work, args=({start_needed_workers: 1.0} | CHORES, stopping), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(3)


def _work(chores: dict[Chore, float], stopping: threading.Event) -> None:
    due = dict.fromkeys(chores, 0.0)
    failing: set[Chore] = set()
    while not stopping.wait(SECONDS_BETWEEN_LOOKS):
        for chore in [each for each in chores if due[each] <= time.monotonic()]:
            try:
                chore()
                failing.discard(chore)
            except Exception as error:
                # Once, since a database that is down would otherwise fill the log.
                if chore not in failing:
                    log.warning("The chore %s failed, and will be tried again: %r", chore.__name__, error)
                failing.add(chore)
                connection.close()
            due[chore] = time.monotonic() + chores[chore]
