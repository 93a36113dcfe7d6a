"""Handing jobs to the workers, and again if need be. The table is the truth; a Celery message only names a job."""

import json
import logging
import uuid
from datetime import timedelta
from hashlib import blake2b
from typing import Any

from celery import current_app, group
from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from kombu.exceptions import OperationalError

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner, roots_of
from packages_app.errors import Forbidden
from packages_app.models import Job, Origin, Package
from packages_app.reasoning.questions.jobs import FOR_EVERYBODY, is_own
from packages_app.storage.write_lock import write_lock

log = logging.getLogger(__name__)

TASK = "packages_app.run_job"
GATHER_TASK = "packages_app.gather_shards"
QUICK, LONG = "quick", "long"
MAX_UNFINISHED = 50


def start(
    gate: Gate,
    kind: str,
    queue: str,
    origin: Origin | None,
    parameters: dict[str, Any],
    id: uuid.UUID | None = None,
    **fields: Any,
) -> Job:
    """`running.RUNNERS` says what a worker does for each kind."""
    if origin is not None:
        gate.scope(origin)
    is_system = gate.viewer.system
    own = Job.objects.filter(user=gate.user, state__in=Job.UNFINISHED, automatic=False)
    if not is_system and own.count() >= MAX_UNFINISHED:
        raise Forbidden(f"{MAX_UNFINISHED} of your jobs are waiting. Let some finish, or cancel them.")
    if gate.proposing:
        parameters = parameters | {"proposal": gate.proposal and gate.proposal.pk}
    job = Job.objects.create(
        id=id or uuid.uuid4(),
        kind=kind,
        queue=queue,
        user=gate.user,
        token=gate.viewer.token,
        automatic=is_system,
        parameters=parameters,
        alive=timezone.now(),
        **(owner(origin) if origin else {}),
        **fields,
    )
    if job.follows is None:
        transaction.on_commit(lambda: send(job))
    return job


def share(gate: Gate, kind: str, queue: str, origin: Origin, parameters: dict[str, Any]) -> Job:
    """For a job without effects of its own. An equal request about the same pages joins the one under way.

    A question is its asker's own, so another person gets a job that only waits for the first one's result.
    """
    gate.scope(origin)
    with write_lock():
        digest, graph = _digest(kind, origin, parameters), gate.graph
        is_local = not any(graph.packages[pk].site_id for pk in graph.closure(roots_of(origin)))
        changed = last_logic_change(graph, origin)
        equal = [
            job
            for job in Job.objects.filter(digest=digest, state__in=Job.UNFINISHED).defer("result").order_by("created")
            if (is_local and job.seen >= changed) or _is_held_back(job, changed)
        ]
        for job in equal:
            if kind in FOR_EVERYBODY or is_own(gate, job) or (job.user_id is None and gate.user is None):
                return job
        first = next((job for job in equal if job.follows_id is None), None)
        return start(gate, kind, queue, origin, parameters, digest=digest, seen=changed, follows=first)


def last_finished(kind: str, origin: Origin, parameters: dict[str, Any]) -> Job | None:
    """Of the jobs that `share` started for this request."""
    return (
        Job.objects.filter(digest=_digest(kind, origin, parameters)).exclude(finished=None).order_by("created").last()
    )


def _is_held_back(job: Job, changed: int) -> bool:
    """One that hasn't begun will read the pages as they are then. Writing to it keeps workers off until the commit."""
    unbegun = Job.objects.filter(pk=job.pk, state=Job.State.QUEUED, attempts=0, at=None, follows=None)
    return bool(unbegun.update(seen=changed))


def _digest(kind: str, origin: Origin, parameters: dict[str, Any]) -> str:
    request = json.dumps([kind, type(origin).__name__, origin.pk, parameters], sort_keys=True)
    return blake2b(request.encode(), digest_size=16).hexdigest()


def long_queue(origin: Origin) -> str:
    return (origin.queue if isinstance(origin, Package) else "") or LONG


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
            if waiting.filter(pk=each.pk).update(follows=None, alive=timezone.now()):
                send(each)


def send(job: Job) -> None:
    """If the broker is down, the job stays queued and `revive_stalled` sends it later."""
    try:
        current_app.send_task(TASK, args=[str(job.pk)], queue=job.queue, ignore_result=True)
    except (OperationalError, OSError) as error:
        log.warning("Job %s waits, since the broker can't be reached: %r", job.pk, error)


def send_shards(whole: Job, shards: list[Job]) -> None:
    """A chord would need a result backend. So each shard is followed by a look at whether it was the last."""
    gather = current_app.signature(GATHER_TASK, args=[str(whole.pk)], queue=whole.queue, immutable=True)
    runs = (current_app.signature(TASK, args=[str(shard.pk)], queue=shard.queue) for shard in shards)
    try:
        group([run | gather.clone() for run in runs]).apply_async(ignore_result=True)
    except (OperationalError, OSError) as error:
        log.warning("The shards of job %s wait, since the broker can't be reached: %r", whole.pk, error)


def wake(whole: uuid.UUID) -> bool:
    """Queues a job whose shards have all ended, or of which one has failed. True for just one caller."""
    shards = Job.objects.filter(whole=whole)
    if shards.filter(state__in=Job.UNFINISHED).exists() and not shards.filter(state=Job.State.FAILED).exists():
        return False
    waiting = Job.objects.filter(pk=whole, state=Job.State.RUNNING, alive=None)
    return bool(waiting.update(state=Job.State.QUEUED, alive=timezone.now()))


def revive_stalled() -> None:
    """Sends again the jobs whose worker has gone silent, and those whose message may have been lost."""
    long_ago = timezone.now() - timedelta(seconds=settings.WIKINT_STALLED_SECONDS)
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED).defer("result", "parameters")
    stalled = unfinished.filter(alive__lt=long_ago, follows=None)
    for job in list(stalled):
        if stalled.filter(pk=job.pk).update(state=Job.State.QUEUED, alive=timezone.now()):
            send(job)
    for job in list(unfinished.filter(state=Job.State.RUNNING, alive=None)):
        if wake(job.pk):
            send(job)
    orphans = unfinished.filter(~Q(follows__state__in=Job.UNFINISHED), follows__isnull=False)
    for ended in set(orphans.values_list("follows", flat=True)):
        pass_on(ended)
