"""What a running site does by the clock, and the queues for which it starts a worker only once they are needed."""

from collections.abc import Callable
from dataclasses import dataclass

from packages_app.declarations import declared
from packages_app.jobs.queues import StandbyQueue


@dataclass(frozen=True)
class Periodic:
    """Runs as the site starts, and then every so many seconds. It is declared as a kind of job is.

    All share one thread of the web process, so long work goes to a worker.
    """

    seconds: float
    run: Callable[[], None]
    # It looks after the home, so one machine can't do it for the others.
    is_per_machine: bool = False


def periodic_tasks() -> list[Periodic]:
    return declared(Periodic)


def standby_queues() -> list[StandbyQueue]:
    return declared(StandbyQueue)
