"""Starting jobs, handing them to the workers, and again if need be."""

import json
import logging
import uuid
from hashlib import blake2b
from typing import Any

import msgspec
from celery import current_app, group
from django.db.models import Q
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner, roots_of
from packages_app.errors import Forbidden
from packages_app.jobs.kinds import Audience, JobKind, P
from packages_app.jobs.leases import Outbox, new_lease
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import BROKER_OUTAGES, Queue
from packages_app.jobs.results import is_own
from packages_app.jobs.uploads import Files, remove_uploads, store_uploads
from packages_app.models import Job, Origin
from packages_app.storage.write_lock import write_lock

log = logging.getLogger(__name__)

TASK = "packages_app.run_job"
GATHER_TASK = "packages_app.gather_shards"
MAX_UNFINISHED = 50

OUTBOX = Outbox(
    TASK,
    unfinished=lambda: Job.objects.filter(state__in=Job.UNFINISHED, follows=None).only("queue"),
    queue=lambda job: job.queue,
    arguments=lambda job: [str(job.pk)],
    on_resend={"state": Job.State.QUEUED},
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
    gate: Gate,
    kind: JobKind[Any, Any],
    origin: Origin | None,
    parameters: dict[str, Any],
    queue: Queue | None = None,
    **fields: Any,
) -> Job:
    if origin is not None:
        gate.scope(origin)
    is_system = gate.viewer.system
    own = Job.objects.filter(user=gate.user, state__in=Job.UNFINISHED, automatic=False)
    if not is_system and own.count() >= MAX_UNFINISHED:
        raise Forbidden(f"{MAX_UNFINISHED} of your jobs are waiting. Let some finish, or cancel them.")
    if gate.proposing:
        parameters = parameters | {"proposal": gate.proposal and gate.proposal.pk}
    job = Job.objects.create(
        kind=kind.name,
        queue=(queue or kind.queue).name_for(origin),
        user=gate.user,
        token=gate.viewer.token,
        automatic=is_system,
        parameters=parameters,
        due=new_lease(),
        **(owner(origin) if origin else {}),
        **fields,
    )
    if job.follows is None:
        OUTBOX.send_on_commit(job)
    return job


def share(gate: Gate, kind: JobKind[P, Any], origin: Origin, parameters: P, queue: Queue | None = None) -> Job:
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
            if kind.audience is Audience.READERS or is_own(gate, job) or (job.user_id is None and gate.user is None):
                return job
        first = next((job for job in equal if job.follows_id is None), None)
        return _create(gate, kind, origin, _stored(parameters), queue, digest=digest, seen=changed, follows=first)


def last_finished(kind: JobKind[P, Any], origin: Origin, parameters: P) -> Job | None:
    """Of the jobs that `share` started for this request."""
    return kind.jobs(digest=_digest(kind, origin, parameters)).exclude(finished=None).order_by("created").last()


def _is_held_back(job: Job, changed: int) -> bool:
    """One that hasn't begun will read the pages as they are then. Writing to it keeps workers off until the commit."""
    unbegun = Job.objects.filter(pk=job.pk, state=Job.State.QUEUED, attempts=0, at=None, follows=None)
    return bool(unbegun.update(seen=changed))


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
    """A chord would need a result backend. So each shard is followed by a look at whether it was the last."""
    gather = current_app.signature(GATHER_TASK, args=[str(whole.pk)], queue=whole.queue, immutable=True)
    runs = (current_app.signature(TASK, args=[str(shard.pk)], queue=shard.queue) for shard in shards)
    try:
        group([run | gather.clone() for run in runs]).apply_async(ignore_result=True)
    except BROKER_OUTAGES as error:
        log.warning("The shards of job %s wait, since the broker can't be reached: %r", whole.pk, error)


def wake(whole: uuid.UUID) -> bool:
    """Queues a job whose shards have all ended, or of which one has failed. True for just one caller."""
    shards = Job.objects.filter(whole=whole)
    if shards.filter(state__in=Job.UNFINISHED).exists() and not shards.filter(state=Job.State.FAILED).exists():
        return False
    waiting = Job.objects.filter(pk=whole, state=Job.State.RUNNING, due=None)
    return bool(waiting.update(state=Job.State.QUEUED, due=new_lease()))


def revive_stalled() -> None:
    """Sends again the jobs whose worker has gone silent, and those whose message may have been lost."""
    OUTBOX.resend_overdue()
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED).defer("result", "parameters")
    for job in list(unfinished.filter(state=Job.State.RUNNING, due=None)):
        if wake(job.pk):
            OUTBOX.send(job)
    orphans = unfinished.filter(~Q(follows__state__in=Job.UNFINISHED), follows__isnull=False)
    for ended in set(orphans.values_list("follows", flat=True)):
        pass_on(ended)


REVIVE_STALLED = Periodic(5, revive_stalled)
