"""The job that syncs, and what starts it: a change, a webhook, the clock, or a person."""

import hmac
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from uuid import UUID

import msgspec
from django.conf import settings
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.git import sync
from packages_app.errors import NotFound
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.models import Job, PullRequest, Repository, Role, Topic
from packages_app.reading.git import links

State = Repository.State
SECONDS_TO_RETRY = 60
# An edit doesn't help against these, and time may.
_RETRIED = (State.UNREACHABLE, State.REJECTED, State.FAILED, State.LOCKED)


class SyncOf(msgspec.Struct):
    repository: int


def _run(run: Run, given: SyncOf) -> SyncOf:
    sync.sync_repository(given.repository, run.progress)
    return given


def _show(gate: Gate, job: Job, result: SyncOf) -> links.ShownGitLink:
    if (repository := Repository.objects.filter(pk=result.repository).first()) is None:
        raise NotFound("The repository is no longer linked.")
    return links.shown(gate, repository)


def _after(job: Job) -> None:
    if job.state != Job.State.DONE:
        sync.note_failure(job.parameters["repository"], job.error or "It was cancelled.")


SYNC = JobKind(
    "sync",
    parameters=SyncOf,
    result=SyncOf,
    queue=Queue.LONG,
    run=_run,
    show=_show,
    template="actions/git/sync.html",
    is_upkeep=True,
    after=_after,
)


def start_sync(gate: Gate, repository: Repository) -> Job:
    """Whoever may edit the package may ask for one."""
    if repository.package:
        gate.require(repository.package, Role.EDITOR)
    else:
        links.require_manager(gate, repository)
    return dispatch.start(gate, SYNC, repository.package, SyncOf(repository.pk))


def sync_soon(repository: Repository) -> None:
    """One that hasn't begun will do."""
    with writing():
        if not SYNC.jobs(state=Job.State.QUEUED, parameters__repository=repository.pk).exists():
            dispatch.start(Gate.system(), SYNC, repository.package, SyncOf(repository.pk))


def take_webhook(key: UUID, headers: Mapping[str, str], body: bytes) -> bool:
    """Whether it is signed as GitHub, GitLab or Gitea do. Nothing in it is believed: it only starts a sync."""
    repository = Repository.objects.filter(key=key).exclude(webhook_secret="").first()
    if repository is None:
        return False
    secret = repository.webhook_secret
    signature = hmac.digest(secret.encode(), body, "sha256").hex()
    proofs = {"X-Hub-Signature-256": f"sha256={signature}", "X-Gitea-Signature": signature, "X-Gitlab-Token": secret}
    if not any(hmac.compare_digest(headers.get(name, "").encode(), proof.encode()) for name, proof in proofs.items()):
        return False
    sync_soon(repository)
    return True


def start_due_syncs() -> None:
    now = timezone.now()
    _start_unless_busy([repository for repository in _linked() if _is_due(repository, now)])


def send_changes() -> None:
    """A save goes out at once. Those that follow a sync closely wait, and go out in one push."""
    rested = timezone.now() - timedelta(seconds=settings.WIKINT_GIT_DELAY_SECONDS)
    changed = _linked().filter(files__package__changed__gt=F("looked"), tried__lte=rested)
    _start_unless_busy(set(changed.exclude(state__in=_RETRIED)))


def _linked() -> QuerySet[Repository]:
    return Repository.objects.only("package", "state", "tried", "looked", "host", "created")


def _start_unless_busy(due: Collection[Repository]) -> None:
    if due:
        busy = {each["repository"] for each in SYNC.jobs(state__in=Job.UNFINISHED).values_list("parameters", flat=True)}
        for repository in due:
            if repository.pk not in busy:
                sync_soon(repository)


def _is_due(repository: Repository, now: datetime) -> bool:
    seconds = (now - (repository.tried or repository.created)).total_seconds()
    if seconds >= settings.WIKINT_GIT_SECONDS:
        return True
    if repository.state in _RETRIED or repository.tried is None:
        return seconds >= SECONDS_TO_RETRY
    if not repository.host or repository.state != State.IN_STEP:
        return False
    packages = repository.files.values("package")
    ended = repository.pulls.filter(state=PullRequest.State.OPEN, proposal__isnull=False)
    revised = Topic.objects.filter(package__in=packages, state=Topic.State.OPEN, revision__gt=repository.looked)
    return revised.exists() or ended.filter(~Q(proposal__state=Topic.State.OPEN)).exists()


START_DUE_SYNCS = Periodic(1, start_due_syncs)
SEND_CHANGES = Periodic(0.1, send_changes)
