"""What a worker does with a job."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import msgspec
from django.conf import settings
from django.db import Error, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.viewer import Viewer
from packages_app.actions.borrowing import borrowing_jobs
from packages_app.actions.commit import flags, recheck
from packages_app.actions.federation import module_fetch
from packages_app.actions.files import file_jobs
from packages_app.actions.jobs import dispatch
from packages_app.actions.jobs.jobs import remove_uploads
from packages_app.actions.packages import conventions
from packages_app.actions.proposals import proposal_edit
from packages_app.actions.questions import classify_jobs, fact_jobs
from packages_app.actions.rankings import ranking_jobs
from packages_app.actions.rules import standing_queries
from packages_app.activity import happened
from packages_app.content.summary import storable
from packages_app.errors import OUTAGES, Forbidden, Refusal
from packages_app.models import Job, Package
from packages_app.reading.proposals import topics
from packages_app.reasoning.inferences import facts
from packages_app.reasoning.loading import loader as loading_loader
from packages_app.reasoning.proposals import reviews
from packages_app.reasoning.questions import class_query, numbers, questions
from packages_app.reasoning.questions.jobs import origin_of, statement_of
from packages_app.sparql import entailments
from reasoner import owl
from reasoner.errors import Cancelled, InputError, Stopped
from reasoner.limits import Limits
from reasoner.services.results import Answer

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
_SECONDS_BETWEEN_LOOKS = 0.5


class Run:
    """One attempt at a job. It can write to the job only while the job is neither cancelled nor given to another."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._started = time.monotonic()
        self._over = threading.Event()
        self._waits = False
        self._progress: tuple[str, int | None] = "", None

    @property
    def row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, attempts=self.job.attempts)

    def gate(self) -> Gate:
        """That of whoever started the job."""
        user, token = self.job.user, self.job.token
        if (user and not user.is_active) or (token and token.revoked):
            raise Forbidden("The account or the token that started this job is no longer valid.")
        gate = Gate(Viewer(user, token))
        if "proposal" in self.job.parameters:
            number = self.job.parameters["proposal"]
            gate = gate.in_proposal(topics.revisable(gate, number) if number else None)
        return gate

    def note_progress(self, stage: str, done: int = 0, total: int = 0) -> None:
        self._progress = stage, min(100, 100 * done // total) if total else None

    def progress(self, stage: str, done: int = 0, total: int = 0) -> None:
        """For work that has no other way to notice that it was cancelled."""
        if self._over.is_set():
            raise Cancelled("the work was cancelled")
        self.note_progress(stage, done, total)

    def limits(self) -> Limits:
        """What is left of the job's time."""
        allowed = settings.WIKINT_QUESTION_SECONDS if self.job.queue == dispatch.QUICK else settings.WIKINT_JOB_SECONDS
        seconds = max(0.0, round(allowed - (time.monotonic() - self._started), 0 if allowed > 5 else 3))
        return Limits(seconds, settings.WIKINT_JOB_MEGABYTES, self._over.is_set, self.note_progress)

    def knowledge(self, about: list[owl.Axiom] | None = None) -> loading_loader.Knowledge:
        knowledge = loading_loader.knowledge_for(origin_of(self.job), about, self.limits())
        self.row.update(at=knowledge.at)
        return knowledge

    def wait_for_shards(self, result_so_far: object) -> bool:
        """Ends this attempt, which doesn't count as one that was cut short. `queueing.wake` leads to the next."""
        self._over.set()
        self._waits = True
        fields = {"stage": "Working on all workers", "percent": 0, "result": msgspec.to_builtins(result_so_far)}
        return bool(self.row.update(alive=None, attempts=F("attempts") - 1, **fields))

    def finish(self, result: object) -> bool:
        return not self._waits and self._end(Job.State.DONE, result=msgspec.to_builtins(result))

    def fail(self, cause: str) -> None:
        self._end(Job.State.FAILED, error=storable(cause))

    def _end(self, state: str, **fields: Any) -> bool:
        has_ended = bool(self.row.update(state=state, finished=timezone.now(), stage="", percent=None, **fields))
        if has_ended and (state != Job.State.DONE or not (self.job.automatic or self.job.whole_id)):
            seconds = time.monotonic() - self._started
            who = self.job.user or (None if self.job.automatic else "a visitor or a command")
            happened(f"Job {self.job.pk} ({self.job.kind}) {state} after {seconds:.1f} s", who)
        return has_ended

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Another thread reports progress and looks for cancellation, so that the work never waits for the database."""
        watcher = threading.Thread(target=self._watch, daemon=True)
        # It couldn't see a job that hasn't been committed.
        if not connection.in_atomic_block:
            watcher.start()
        try:
            yield
        finally:
            self._over.set()

    def _watch(self) -> None:
        told, when = self._progress, time.monotonic()
        try:
            while not self._over.wait(_SECONDS_BETWEEN_LOOKS):
                try:
                    if self._progress != told or time.monotonic() - when > settings.WIKINT_STALLED_SECONDS / 6:
                        told, when = self._progress, time.monotonic()
                        self.row.update(stage=told[0][:100], percent=told[1], alive=timezone.now())
                    if not self.row.exists():
                        self._over.set()
                except Error as error:
                    log.warning("The progress of job %s could not be stored: %r", self.job.pk, error)
                    connection.close()
        finally:
            connection.close()


def run_job(id: str, *, redelivered: bool = False) -> None:
    """A message may come twice; only one worker gets the job. `redelivered`: the worker that had it died."""
    try:
        _attempt(id, redelivered)
    except OUTAGES as error:
        log.warning("Job %s will run again, since the database failed: %r", id, error)
        loading_loader.forget()
        connection.close()


def _attempt(id: str, redelivered: bool) -> None:
    waiting = Job.objects.filter(pk=id, state__in=Job.UNFINISHED if redelivered else [Job.State.QUEUED])
    job = waiting.first()
    claim = {"state": Job.State.RUNNING, "attempts": F("attempts") + 1, "alive": timezone.now()}
    if job is None or not waiting.filter(attempts=job.attempts).update(**claim):
        return
    job.attempts += 1
    run = Run(job)
    try:
        if job.attempts > MAX_ATTEMPTS:
            run.fail(f"The job was cut short {MAX_ATTEMPTS} times: its worker stopped, or lacked memory or disk.")
        else:
            with run.watched():
                module_fetch.before_job(job)
                run.finish(RUNNERS[job.kind](run))
    except (Refusal, InputError) as error:
        run.fail(str(error))
    except Stopped as stop:
        run.fail(f"The job was stopped: {stop}.")
    except OUTAGES:
        raise
    except Exception:
        log.exception("Job %s failed", id)
        loading_loader.forget()
        run.fail("The job failed through a fault in Wikint. The site's log has the details.")
    if not Job.objects.filter(pk=id, state__in=Job.UNFINISHED).exists():
        dispatch.pass_on(job.pk)
        if job.kind == "classify":
            Job.objects.filter(whole=job).only("pk").delete()
        if job.kind == flags.JOB:
            recheck.after_job(Job.objects.get(pk=id))
        if "files" in job.parameters:
            remove_uploads(job.pk)


def _ask(run: Run) -> questions.AskResult:
    statement = statement_of(run.job)
    assert statement is not None
    try:
        knowledge = run.knowledge([statement])
    except Stopped as stop:
        return questions.AskResult(Answer.UNKNOWN, 0, [loading_loader.gap_of(stop)])
    return questions.ask(knowledge, statement, run.limits())


def _explain(run: Run) -> questions.ExplainResult:
    statement = statement_of(run.job)
    knowledge = run.knowledge([statement] if statement else [])
    return questions.explain(knowledge, statement, run.job.parameters["count"], run.limits())


def _numbers(run: Run) -> numbers.StoredNumbers:
    statement = statement_of(run.job)
    assert statement is not None
    return numbers.work_out(run.knowledge([statement]), statement, run.limits())


def _query(run: Run) -> questions.QueryResult:
    statement = statement_of(run.job)
    assert isinstance(statement, owl.SubClassOf)
    loader = loading_loader.Loader.of(origin_of(run.job), run.limits())
    run.row.update(at=loader.at)
    return class_query.answer(loader, statement.sub)


def _recheck(run: Run) -> None:
    package = Package.objects.get(pk=origin_of(run.job).pk)
    recheck.recheck(package, run.limits, lambda number: run.row.update(result={"change": number}))


# For each kind of job, what computes its result, which must be JSON or structs.
RUNNERS: dict[str, Callable[[Run], object]] = {
    "ask": _ask,
    "explain": _explain,
    "query": _query,
    numbers.JOB: _numbers,
    facts.JOB: fact_jobs.run,
    flags.JOB: _recheck,
    # All its work is what comes before every job.
    module_fetch.JOB: lambda run: None,
    proposal_edit.REVIEW: lambda run: reviews.review(run.job.parameters["reviewed"], run.limits),
    entailments.JOB: lambda run: entailments.work_out(
        origin_of(run.job), msgspec.convert(run.job.parameters, entailments.Needs), run.limits()
    ),
    "standing": lambda run: standing_queries.bring_up_to_date(
        Package.objects.get(pk=origin_of(run.job).pk), run.limits()
    ),
    **classify_jobs.RUNNERS,
    **borrowing_jobs.RUNNERS,
    conventions.JOB: lambda run: conventions.index_again(origin_of(run.job).pk),
    **file_jobs.RUNNERS,
    **ranking_jobs.RUNNERS,
}
