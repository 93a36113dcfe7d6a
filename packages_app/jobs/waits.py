"""Waiting for a worker. Results come through the database, so whoever waits looks there again and again."""

from collections.abc import Iterator
from time import monotonic, sleep

from packages_app.models import Job
from packages_app.waiting import may_go_on_waiting, shortest_pause, waiting


def polls(seconds: float, longest_pause: float = 0.05) -> Iterator[None]:
    """Yields at once, and then after ever longer pauses until the time is over, or the site has too many waiting."""
    deadline, pause = monotonic() + seconds, 0.005
    yield
    while monotonic() < deadline and may_go_on_waiting():
        with waiting():
            sleep(max(0, min(max(pause, shortest_pause()), deadline - monotonic())))
        pause = min(pause * 1.3, longest_pause)
        yield


def wait_for(job: Job, seconds: float, *, early: bool = False) -> bool:
    """Whether the job finished in time or, with `early`, has a part of its result."""
    unfinished = Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED, **({"result__isnull": True} if early else {}))
    return any(not unfinished.exists() for _ in polls(seconds, 0.25))
