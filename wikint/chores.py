"""The thread in which a running site does its chores, and starts the workers that turn out to be needed."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from packages_app.jobs.periodic import Periodic, periodic_tasks, standby_queues
from wikint.workers import Workers

log = logging.getLogger(__name__)

SECONDS_BETWEEN_LOOKS = 0.05
STANDBY_PROCESSES = 2


@contextmanager
def doing_chores(workers: Workers | None) -> Iterator[None]:
    queues = standby_queues()

    def start_needed_workers() -> None:
        for queue in queues:
            if workers and not workers.serves(queue.name) and queue.is_needed():
                workers.add(queue.name, STANDBY_PROCESSES)

    stopping = threading.Event()
    chores = [Periodic(1, start_needed_workers), *periodic_tasks()]
    thread = threading.Thread(target=_work, args=(chores, stopping), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(3)


def _work(chores: list[Periodic], stopping: threading.Event) -> None:
    due = dict.fromkeys(chores, 0.0)
    failing: set[Periodic] = set()
    while not stopping.wait(SECONDS_BETWEEN_LOOKS):
        for chore in [each for each in chores if due[each] <= time.monotonic()]:
            try:
                chore.run()
                failing.discard(chore)
            except Exception as error:
                # Once, since a database that is down would otherwise fill the log.
                if chore not in failing:
                    log.warning("The chore %s failed, and will be tried again: %r", chore.run.__name__, error)
                failing.add(chore)
                connection.close()
            due[chore] = time.monotonic() + chore.seconds
