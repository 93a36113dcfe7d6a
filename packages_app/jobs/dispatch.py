"""Starting jobs, handing them to the workers, and again if need be."""

import json
import uuid
from contextlib import nullcontext, suppress
from datetime import timedelta
from hashlib import blake2b
from typing import Any

import msgspec
from celery import current_app, group
from django.db import connection
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Greatest
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner, roots_of
from packages_app.errors import Forbidden
from packages_app.jobs.inline import finish_inline
from packages_app.jobs.kinds import Audience, JobKind, P
from packages_app.jobs.leases import Outbox, after, new_lease
from packages_app.jobs.parties import OF_VISITORS, SITE, check_quota, is_visitor, party_of
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import Queue, hand_over
from packages_app.jobs.results import is_own
from packages_app.jobs.uploads import Files, remove_uploads, store_uploads
from packages_app.models import Job, Origin, Package
from packages_app.models.prepared import Prepared
from packages_app.storage.named_locks import named_lock
from packages_app.storage.sqlite_writer import WriterBusy, is_writer_busy, without_flushing, without_long_waits
from packages_app.waiting import paced_write

TASK = "packages_app.run_job"
GATHER_TASK = "packages_app.gather_shards"
# How soon a job is offered again that no worker could take, or no broker.
SECONDS_TO_RETRY = 3
# A visitor's result is given to the next visitor for so long. `lifecycle` keeps it for longer.
REUSED_FOR = timedelta(hours=12)


def _retry_soon(job: Job) -> None:
    Job.objects.filter(pk=job.pk, state=Job.State.QUEUED).update(due=after(SECONDS_TO_RETRY))


OUTBOX = Outbox(
    TASK,
    unfinished=lambda: Job.objects.filter(state__in=Job.UNFINISHED, follows=None).only("queue"),
    queue=lambda job: job.queue,
    arguments=lambda job: [str(job.pk)],
    on_resend={"state": Job.State.QUEUED, "pool": ""},
    on_outage=_retry_soon,
)


def start(gate: Gate, kind: JobKind[P, Any], origin: Origin | None, parameters: P) -> Job:
    return _create(gate, kind, origin, _stored(parameters))


def start_with_files(gate: Gate, kind: JobKind[P, Any], origin: Origin | None, parameters: P, files: Files) -> Job:
    """Keeps the files until the job ends. `uploads.uploaded_files` gives them to the worker."""
    if gate.user is None:
        raise Forbidden("Log in to upload files.")
    id = uuid.uuid4()
    try:
        return _create(gate, kind, origin, _stored(parameters) | {"files": store_uploads(id, files)}, id=id)
    except BaseException:
        remove_uploads(id)
        raise


def _create(
    gate: Gate, kind: JobKind[Any, Any], origin: Origin | None, parameters: dict[str, Any], **fields: Any
) -> Job:
    return _queued(gate, _unsaved(gate, kind, origin, parameters, kind.queue, party_of(gate), **fields))


def _unsaved(
    gate: Gate,
    kind: JobKind[Any, Any],
    origin: Origin | None,
    parameters: dict[str, Any],
    queue: Queue,
    party: str,
    **fields: Any,
) -> Job:
    if origin is not None:
        gate.scope(origin)
    if gate.proposing:
        parameters = parameters | {"proposal": gate.proposal and gate.proposal.pk}
    return Job(
        kind=kind.name,
        queue=queue.name_for(origin),
        user=gate.user,
        token=gate.viewer.token,
        automatic=gate.viewer.system,
        party=party,
        parameters=parameters,
        **(owner(origin) if origin else {}),
        **fields,
    )


def _queued(gate: Gate, job: Job) -> Job:
    check_quota(gate, job.party)
    job.due = new_lease()
    job.save(force_insert=True)
    if job.follows is None:
        OUTBOX.send_on_commit(job)
    return job


def share(
    gate: Gate,
    kind: JobKind[P, Any],
    origin: Origin,
    parameters: P,
    queue: Queue | None = None,
    *,
    party: str | None = None,
) -> Job:
    """For a job without effects of its own. An equal request about the same pages joins the one under way.

    A question is its asker's own, so another person gets a job that only waits for the first one's result.
    `party` is for a job that the site starts because of somebody's request.
    """
    gate.scope(origin)
    digest, party = _digest(kind, origin, parameters), party or party_of(gate)
    reach = [gate.graph.packages[pk] for pk in gate.graph.closure(roots_of(origin))]
    is_local = not any(package.site_id for package in reach)
    # The owner of a sealed package may not have replied, and each answer tells how many messages it took.
    is_plain = kind.is_final is not None and is_local and not any(package.sealed for package in reach)
    if is_plain and is_visitor(party) and (done := _done_for_a_visitor(gate, kind, origin, digest, reach)):
        return done
    if is_visitor(party) and not Job.objects.filter(digest=digest, state__in=Job.UNFINISHED).exists():
        # A refusal needs no lock.
        check_quota(gate, party)
    job = _unsaved(gate, kind, origin, _stored(parameters), queue or kind.queue, party, digest=digest)
    with paced_write():
        if not (is_plain and is_writer_busy()):
            return _joined_or_queued(gate, kind, origin, job, is_local)
    if finish_inline(kind, job):
        return job
    job.started = job.at = None
    with paced_write():
        return _joined_or_queued(gate, kind, origin, job, is_local)


@Prepared
def _unfinished(digests: list[str]) -> QuerySet[Job]:
    return Job.objects.filter(digest__among=digests, state__in=Job.UNFINISHED).defer("result").order_by("created")


def _joined_or_queued(gate: Gate, kind: JobKind[Any, Any], origin: Origin, new: Job, is_local: bool) -> Job:
    # A visitor's slow process would keep members waiting for the lock, which on SQLite many names share.
    # Without it, two visitors who ask the same at the same moment may get a job each.
    is_slow = is_visitor(new.party) and connection.vendor == "sqlite"
    with nullcontext() if is_slow else named_lock(f"job {new.digest}"), without_flushing():
        new.seen = last_logic_change(gate.graph, origin)
        unfinished: list[Job] = _unfinished([new.digest])
        equal = [job for job in unfinished if (is_local and job.seen >= new.seen) or _is_held_back(job, new.seen)]
        for job in equal:
            # It has begun at a low priority, and keeps that.
            if kind.is_awaited and job.state == Job.State.RUNNING and is_visitor(job.party) and gate.user:
                continue
            is_shared = kind.audience is not Audience.STARTER or (job.user_id is None and gate.user is None)
            if (is_shared or is_own(gate, job)) and _join(job, new.party):
                return job
        # A visitor's job runs at a low priority, so a member doesn't wait for one.
        new.follows = next((job for job in equal if job.follows_id is None and not is_visitor(job.party)), None)
        new.created = timezone.now()
        return _queued(gate, new)


def _done_for_a_visitor(
    gate: Gate, kind: JobKind[Any, Any], origin: Origin, digest: str, reach: list[Package]
) -> Job | None:
    assert kind.is_final
    # A result may quote lines, so any edit outdates it here, and not just one of the logic.
    edited = max(package.changed for package in reach)
    done = kind.jobs(digest=digest, state=Job.State.DONE, finished__gt=timezone.now() - REUSED_FOR)
    current = done.filter(OF_VISITORS, at__gte=max(edited, last_logic_change(gate.graph, origin)))
    job = current.order_by("created").last()
    return job if job and kind.is_final(kind.result_of(job)) else None


def _join(job: Job, party: str) -> bool:
    """False if it has just been cancelled. It goes on in the share of the newcomer, unless that would hold it up."""
    if party == job.party:
        return True
    if not Job.objects.filter(pk=job.pk).exclude(state=Job.State.CANCELLED).update(joined=True):
        return False
    if not is_visitor(party) and (party != SITE or is_visitor(job.party)):
        Job.objects.filter(Q(pk=job.pk) | Q(whole=job)).update(party=party)
    return True


def last_finished(kind: JobKind[P, Any], origin: Origin, parameters: P) -> Job | None:
    """Of the jobs that `share` started for this request."""
    return kind.jobs(digest=_digest(kind, origin, parameters)).exclude(finished=None).order_by("created").last()


def _is_held_back(job: Job, changed: int) -> bool:
    """One that hasn't begun will read the pages as they are then. Writing to it keeps workers off until the commit."""
    unbegun = Job.objects.filter(pk=job.pk, state=Job.State.QUEUED, attempts=0, at=None, follows=None)
    return bool(unbegun.update(seen=Greatest("seen", Value(changed))))


def _stored(parameters: object) -> dict[str, Any]:
    stored: dict[str, Any] = msgspec.to_builtins(parameters)
    return stored


def _digest(kind: JobKind[P, Any], origin: Origin, parameters: P) -> str:
    request = json.dumps([kind.name, type(origin).__name__, origin.pk, _stored(parameters)], sort_keys=True)
    return blake2b(request.encode(), digest_size=16).hexdigest()


def pass_on(ended: uuid.UUID) -> None:
    """Those who waited for a job get its result, or if it has none, their own turn."""
    waiting = Job.objects.filter(follows=ended, state=Job.State.QUEUED)
    if not waiting.exists():
        return
    job = Job.objects.get(pk=ended)
    if job.state == Job.State.DONE:
        waiting.update(state=job.state, result=job.result, at=job.at, finished=timezone.now())
    elif job.state not in Job.UNFINISHED:
        for each in list(waiting):
            if waiting.filter(pk=each.pk).update(follows=None, due=new_lease()):
                OUTBOX.send(each)


def send_shards(whole: Job, shards: list[Job]) -> None:
    """A chord would need a result backend. So whoever ends a shard looks whether it was the last."""
    runs = group([current_app.signature(TASK, args=[str(shard.pk)], queue=shard.queue) for shard in shards])
    hand_over(f"The work of job {whole.pk}", lambda: runs.apply_async(ignore_result=True))


def wake(whole: uuid.UUID) -> bool:
    """Queues a job whose shards have all ended, or of which one has failed. True for just one caller."""
    shards = Job.objects.filter(whole=whole)
    if shards.filter(state__in=Job.UNFINISHED).exists() and not shards.filter(state=Job.State.FAILED).exists():
        return False
    waiting = Job.objects.filter(pk=whole, state=Job.State.RUNNING, due=None)
    return bool(waiting.update(state=Job.State.QUEUED, due=new_lease()))


def revive_stalled() -> None:
    """Sends again the jobs whose worker has gone silent, and those whose message may have been lost."""
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED).defer("result", "parameters")
    # A job's page calls this too, and the next call goes on where this one stops.
    with suppress(WriterBusy), without_long_waits(), without_flushing():
        OUTBOX.resend_overdue()
        for job in list(unfinished.filter(state=Job.State.RUNNING, due=None)):
            if wake(job.pk):
                OUTBOX.send(job)
        orphans = unfinished.filter(~Q(follows__state__in=Job.UNFINISHED), follows__isnull=False)
        for ended in set(orphans.values_list("follows", flat=True)):
            pass_on(ended)


REVIVE_STALLED = Periodic(2, revive_stalled)
