"""What a worker does with a job of any kind."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial

from django.db import connection

from packages_app.declarations import declared
from packages_app.errors import OUTAGES, Busy, Refusal
from packages_app.jobs import dispatch, scheduling
from packages_app.jobs.kinds import all_kinds, kind_of
from packages_app.jobs.parties import is_visitor
from packages_app.jobs.priority import LAST_NICENESS, NICENESS, at_low_priority
from packages_app.jobs.runs import Run
from packages_app.jobs.scheduling import WorkerPool
from packages_app.jobs.uploads import remove_uploads
from packages_app.models import Job
from reasoner.errors import InputError, Stopped
from reasoner.limits import sparing_a_core

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class WorkerHook:
    """What a feature has workers do for jobs of every kind. It is declared as a kind is."""

    before_job: Callable[[Job], None] = lambda job: None
    # For caches that the fault may have left half filled.
    after_fault: Callable[[], None] = lambda: None


def take_turn(queue: str, pool: WorkerPool) -> None:
    """Does the job whose turn it is, if there is one."""
    with _outages_logged(f"A job of the queue '{queue}'"):
        if (claimed := scheduling.claim_next(queue, pool)) is None:
            return
        job = claimed.job
        scheduling.offer_next(queue)
        with _outages_logged(f"Job {job.pk}"):
            _attempt(job, niceness=_niceness(job, claimed.is_low_priority))
        if job.whole_id and dispatch.wake(job.whole_id):
            dispatch.OUTBOX.send(Job.objects.only("queue").get(pk=job.whole_id))
        scheduling.offer_next(queue)


def run_job(id: str) -> None:
    """Does this very job, in this thread, if it is queued."""
    with _outages_logged(f"Job {id}"):
        if job := scheduling.claim(id):
            _attempt(job)


@contextmanager
def _outages_logged(what: str) -> Iterator[None]:
    try:
        yield
    except OUTAGES as error:
        log.warning("%s will run again, since the database failed: %r", what, error)
        _forget()
        connection.close()


def _attempt(job: Job, *, niceness: int = 0) -> None:
    id, run = job.pk, Run(job)
    try:
        if job.attempts - job.excused > MAX_ATTEMPTS:
            run.fail(f"The job was cut short {MAX_ATTEMPTS} times: its worker stopped, or lacked memory or disk.")
        else:
            # The job's row is written at the usual priority, since saves may have to wait for that.
            with run.watched():
                run.finish(at_low_priority(partial(_work, run), niceness) if niceness else _work(run))
    except Busy as error:
        run.fail(str(error))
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
    run.release()
    if not Job.objects.filter(pk=id, state__in=Job.UNFINISHED).exists():
        dispatch.pass_on(job.pk)
        if (kind := all_kinds().get(job.kind)) and kind.after:
            kind.after(Job.objects.get(pk=id))
        if "files" in job.parameters:
            remove_uploads(job.pk)


def _niceness(job: Job, is_low_priority: bool) -> int:
    # Others may have to wait for what a lengthy job stores, and on SQLite for any write.
    if is_visitor(job.party) and connection.vendor == "postgresql" and job.kind in scheduling.awaited_kinds(job.queue):
        return LAST_NICENESS
    return NICENESS if is_low_priority else 0


def _work(run: Run) -> object:
    kind = kind_of(run.job)
    for hook in _hooks():
        hook.before_job(run.job)
    with sparing_a_core(is_visitor(run.job.party)):
        return kind.run(run, kind.parameters_of(run.job))


def _forget() -> None:
    for hook in _hooks():
        hook.after_fault()


@cache
def _hooks() -> list[WorkerHook]:
    return declared(WorkerHook)
