"""Which job a worker takes next.

A broker hands out messages in the order in which they came. So a message only tells a worker that its queue has work,
and the table of jobs decides whose turn it is.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from packages_app.jobs import leases
from packages_app.jobs.dispatch import OUTBOX, SECONDS_TO_RETRY
from packages_app.jobs.kinds import all_kinds
from packages_app.jobs.parties import RECENTLY, is_visitor
from packages_app.jobs.queues import Queue
from packages_app.models import Job
from packages_app.storage.named_locks import named_lock
from packages_app.storage.sqlite_writer import without_flushing


@dataclass(frozen=True)
class WorkerPool:
    """The processes of one `wikint worker`."""

    name: str
    processes: int


class Claimed(NamedTuple):
    job: Job
    # It is a visitor's, or its party has another under way. It leaves the processor to those that aren't.
    is_low_priority: bool


class _Waiting(NamedTuple):
    id: UUID
    party: str
    follows: UUID | None


def awaited_kinds(queue: str) -> set[str]:
    """The names of those for whose jobs in this queue a request stays open."""
    return {name for name, kind in all_kinds().items() if kind.is_awaited or queue == Queue.QUICK}


class _Load:
    """What the workers of a queue are doing. One without a job is unknown here, and judges for itself."""

    def __init__(self, queue: str, pool: WorkerPool) -> None:
        held = Job.objects.filter(pool__gt="", due__gt=timezone.now())
        rows = list(held.only("queue", "party", "pool", "pool_size", "kind"))
        here = [row for row in rows if row.queue == queue]
        sizes = {row.pool: row.pool_size for row in here} | {pool.name: pool.processes}
        parties = [row.party for row in rows if row.pool in sizes]
        self._pool, self._processes = pool, sum(sizes.values())
        self._is_last = self._processes - len(parties) <= 1
        self._visitors = sum(map(is_visitor, parties))
        self.running = Counter(row.party for row in here)
        self._awaited = awaited_kinds(queue)
        # Visitors' jobs that may take half an hour, such as classifications.
        self._lengthy = Counter(row.party for row in here if is_visitor(row.party) and row.kind not in self._awaited)

    def admits(self, party: str, kind: str) -> bool:
        """The last free process is kept for a member who has none, unless the worker is too small for that."""
        if not is_visitor(party):
            return not (self.running[party] and self._is_last and self._pool.processes > 2)
        share = max(1, self._processes // 2)
        if self._visitors >= share or (self._is_last and self._pool.processes > 1):
            return False
        if kind in self._awaited:
            return self.running[party] == self._lengthy[party]
        return not self.running[party] and self._lengthy.total() < max(1, share - 1)

    def rank(self, party: str) -> tuple[int, int]:
        """Members without a process come first. One process goes to visitors before a member gets a further one."""
        if is_visitor(party):
            return 3 if self._visitors else 1, 0
        return 2 if self.running[party] else 0, self.running[party]


def claim_next(queue: str, pool: WorkerPool) -> Claimed | None:
    """None if no job waits, or none may have this process."""
    # A first look needs no lock.
    while _choose(queue, _Load(queue, pool)):
        with named_lock(f"queue {queue}"), without_flushing():
            load = _Load(queue, pool)
            if (chosen := _choose(queue, load)) and (job := _claim_for(chosen, pool)):
                return Claimed(job, is_visitor(job.party) or load.running[job.party] > 0)
    # The message is used up, and another worker may be idle.
    soon, first = leases.after(SECONDS_TO_RETRY), _ready(queue).order_by("due").only("due").first()
    if first and first.due and first.due > soon:
        with without_flushing():
            _ready(queue).filter(pk=first.pk).update(due=soon)
    return None


def claim(id: UUID | str, **fields: object) -> Job | None:
    """Of the workers that ask for a queued job, one gets it."""
    waiting = Job.objects.filter(pk=id, state=Job.State.QUEUED)
    if (job := waiting.first()) is None:
        return None
    if not leases.claim(
        waiting, job.attempts, state=Job.State.RUNNING, started=job.started or timezone.now(), **fields
    ):
        return None
    job.attempts += 1
    return job


def offer_next(queue: str) -> None:
    """A job that was passed over has no message left."""
    if job := _ready(queue).only("queue").first():
        OUTBOX.send(job)


def _ready(queue: str) -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.QUEUED, queue=queue, follows=None)


def _choose(queue: str, load: _Load) -> _Waiting | None:
    """The oldest job of the best-ranked party, and among equals of the one whose last turn is longest ago."""
    queued = Job.objects.filter(
        Q(follows=None) | Q(follows__state=Job.State.QUEUED), state=Job.State.QUEUED, queue=queue
    )
    oldest: dict[str, _Waiting] = {}
    for id, party, follows, kind in queued.order_by("created").values_list("pk", "party", "follows", "kind"):
        # A visitor doesn't take over a member's question.
        if party not in oldest and load.admits(party, kind) and not (follows and is_visitor(party)):
            oldest[party] = _Waiting(id, party, follows)
    if len(oldest) < 2:
        return next(iter(oldest.values()), None)
    since = timezone.now() - RECENTLY
    begun = Job.objects.filter(party__in=oldest, queue=queue, started__gt=since)
    last: dict[str, datetime] = dict(begun.values("party").annotate(last=Max("started")).values_list("party", "last"))
    return oldest[min(oldest, key=lambda party: (load.rank(party), last.get(party, since)))]


def _claim_for(chosen: _Waiting, pool: WorkerPool) -> Job | None:
    job = claim(chosen.id, pool=pool.name, pool_size=pool.processes, follows=None)
    if job and chosen.follows:
        # Its turn has come before that of the equal job that it waited for, so they change places.
        equal = Job.objects.filter(Q(pk=chosen.follows) | Q(follows=chosen.follows), state=Job.State.QUEUED)
        equal.update(follows=job)
    return job
