"""What the work of a job is given: its gate, its limits, and ways to tell of progress and to end."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import msgspec
from django.conf import settings
from django.db import Error, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.viewer import Viewer
from packages_app.activity import happened
from packages_app.content.summary import storable
from packages_app.errors import Forbidden
from packages_app.jobs.leases import after, new_lease
from packages_app.jobs.queues import Queue
from packages_app.models import Job
from packages_app.reading.proposals import topics
from packages_app.storage.sqlite_writer import without_flushing
from reasoner.errors import Cancelled
from reasoner.limits import Limits

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LOOKS = 0.5


class Run:
    """One attempt at a job. It can write to the job only while the job is neither cancelled nor given to another."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._started = time.monotonic()
        self._over = threading.Event()
        self._left = threading.Event()
        self._waits = False
        self._progress: tuple[str, int | None] = "", None

    @property
    def row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, attempts=self.job.attempts)

    @property
    def _held(self) -> QuerySet[Job]:
        """The row, while this attempt holds a process for it, cancelled or not."""
        return Job.objects.filter(pk=self.job.pk, attempts=self.job.attempts, pool__gt="")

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
        allowed = settings.WIKINT_QUESTION_SECONDS if self.job.queue == Queue.QUICK else settings.WIKINT_JOB_SECONDS
        seconds = max(0.0, round(allowed - (time.monotonic() - self._started), 0 if allowed > 5 else 3))
        return Limits(seconds, settings.WIKINT_JOB_MEGABYTES, self._over.is_set, self.note_progress)

    def read_at(self, change: int) -> None:
        """Notes as of which change the pages were read, so that a later edit outdates the result."""
        self.job.at = change
        # A question writes nothing while it runs, and may have no row. Its end stores this.
        if self.job.queue != Queue.QUICK:
            self.row.update(at=change)

    def show_early(self, result_so_far: object) -> None:
        """For a kind that `shows_early`."""
        self.row.update(result=msgspec.to_builtins(result_so_far))

    def wait_for_shards(self, result_so_far: object) -> bool:
        """Ends this attempt, which doesn't count as one that was cut short. `dispatch.wake` leads to the next."""
        self._over.set()
        self._waits = True
        fields = {"stage": "Working on all workers", "percent": 0, "result": msgspec.to_builtins(result_so_far)}
        return bool(self.row.update(due=None, pool="", attempts=F("attempts") - 1, **fields))

    def finish(self, result: object) -> bool:
        return not self._waits and self._end(Job.State.DONE, result=msgspec.to_builtins(result))

    def publish(self, result: object) -> None:
        """For the transaction that publishes the work, so that it can neither happen twice nor after a cancellation."""
        if not self.finish(result):
            raise Cancelled("the work was cancelled")

    def fail(self, cause: str, *, refused: bool = False) -> None:
        self._end(Job.State.FAILED, error=storable(cause), refused=refused)

    def _end(self, state: str, **fields: Any) -> bool:
        fields |= {"stage": "", "percent": None, "pool": "", "at": self.job.at}
        # One with a digest has no effects of its own, so after a power cut it may run again.
        with without_flushing() if self.job.digest else nullcontext():
            has_ended = bool(self.row.update(state=state, finished=timezone.now(), **fields))
        if has_ended and (state != Job.State.DONE or not (self.job.automatic or self.job.whole_id)):
            seconds = time.monotonic() - self._started
            who = self.job.user or (None if self.job.automatic else "a visitor or a command")
            outcome = "refused" if fields.get("refused") else state
            happened(f"Job {self.job.pk} ({self.job.kind}) {outcome} after {seconds:.1f} s", who)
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
            self._left.set()

    def release(self) -> None:
        """Frees the process of a job that was cancelled. One that ends otherwise does that as it ends."""
        if not self._waits and self._held.exists():
            self._held.update(pool="")

    def _watch(self) -> None:
        told = self._progress
        try:
            while not self._left.wait(_SECONDS_BETWEEN_LOOKS) and not self._waits:
                try:
                    renew_by = after(settings.WIKINT_STALLED_SECONDS * 5 / 6)
                    if (due := self.row.values_list("due", flat=True).first()) is None:
                        self._over.set()
                        if self._held.filter(due__lt=renew_by).exists():
                            self._held.update(due=new_lease())
                    elif self._progress != told or due < renew_by:
                        told = self._progress
                        with without_flushing():
                            self.row.update(stage=told[0][:100], percent=told[1], due=new_lease())
                except Error as error:
                    log.warning("The progress of job %s could not be stored: %r", self.job.pk, error)
                    connection.close()
        finally:
            connection.close()
