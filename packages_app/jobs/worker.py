"""What a worker does with a job of any kind."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from django.db import connection

from packages_app.declarations import declared
from packages_app.errors import OUTAGES, Refusal
from packages_app.jobs import dispatch, leases
from packages_app.jobs.kinds import all_kinds, kind_of
from packages_app.jobs.runs import Run
from packages_app.jobs.uploads import remove_uploads
from packages_app.models import Job
from reasoner.errors import InputError, Stopped

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class WorkerHook:
    """What a feature has workers do for jobs of every kind. It is declared as a kind is."""

    before_job: Callable[[Job], None] = lambda job: None
    # For caches that the fault may have left half filled.
    after_fault: Callable[[], None] = lambda: None


def run_job(id: str, *, redelivered: bool = False) -> None:
    """A message may come twice; only one worker gets the job. `redelivered`: the worker that had it died."""
    try:
        _attempt(id, redelivered)
    except OUTAGES as error:
        log.warning("Job %s will run again, since the database failed: %r", id, error)
        _forget()
        connection.close()


def _attempt(id: str, redelivered: bool) -> None:
    waiting = Job.objects.filter(pk=id, state__in=Job.UNFINISHED if redelivered else [Job.State.QUEUED])
    job = waiting.first()
    if job is None or not leases.claim(waiting, job.attempts, state=Job.State.RUNNING):
        return
    job.attempts += 1
    run = Run(job)
    try:
        if job.attempts > MAX_ATTEMPTS:
            run.fail(f"The job was cut short {MAX_ATTEMPTS} times: its worker stopped, or lacked memory or disk.")
        else:
            with run.watched():
                _work(run)
    except (Refusal, InputError) as error:
        run.fail(str(error), refused=not job.shards.filter(state=Job.State.FAILED).exists())
    except Stopped as stop:
        run.fail(f"The job was stopped: {stop}.")
    except OUTAGES:
        raise
    except Exception:
        log.exception("Job %s failed", id)
        _forget()
        run.fail("The job failed through a fault in Wikint. The site's log has the details.")
    if not Job.objects.filter(pk=id, state__in=Job.UNFINISHED).exists():
        dispatch.pass_on(job.pk)
        if (kind := all_kinds().get(job.kind)) and kind.after:
            kind.after(Job.objects.get(pk=id))
        if "files" in job.parameters:
            remove_uploads(job.pk)


def _work(run: Run) -> None:
    kind = kind_of(run.job)
    for hook in _hooks():
        hook.before_job(run.job)
    run.finish(kind.run(run, kind.parameters_of(run.job)))


def _forget() -> None:
    for hook in _hooks():
        hook.after_fault()


@cache
def _hooks() -> list[WorkerHook]:
    return declared(WorkerHook)
