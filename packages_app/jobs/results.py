"""Jobs and their results, as a viewer may see them now."""

import uuid
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from django.core.exceptions import ObjectDoesNotExist

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.errors import NotFound
from packages_app.jobs.kinds import Audience, JobKind, Loaded, kind_of
from packages_app.jobs.parties import party_of
from packages_app.jobs.stored import statement_of
from packages_app.models import Job, Origin
from packages_app.reading.terms.names import WikiNames
from packages_app.storage import deferred_rows
from reasoner.syntax.manchester import render_text


@dataclass(frozen=True)
class JobView:
    """`outdated`: the pages have changed since, so the result may no longer hold."""

    id: uuid.UUID
    kind: str
    state: str
    finished: bool
    stage: str
    percent: int | None
    error: str
    origin: Origin | None
    question: str
    outdated: bool
    created: datetime
    may_cancel: bool
    refused: bool = False
    # Its parameters, for a kind whose page offers to do it again. They have not passed the gate.
    asked: dict[str, Any] = field(default_factory=dict)
    result: Any = None
    loaded: Loaded = field(default_factory=Loaded)
    # A part of the result of one that is still running.
    early: Any = None


def find_job(gate: Gate, id: uuid.UUID | str) -> Job:
    try:
        id = uuid.UUID(str(id))
        stored = Job.objects.select_related("package", "ontology").filter(pk=id)
        job = next(iter(stored), None) or deferred_rows.find(Job, id)
        if job:
            # That of a deferred job may have been deleted.
            _ = job.package or job.ontology
    except (ObjectDoesNotExist, ValueError):
        job = None
    if job is None or job.whole_id or not _may_see(gate, job):
        raise NotFound("There is no such job, or you may not see it.")
    return job


def find_finished(gate: Gate, id: uuid.UUID | str, kind: JobKind[Any, Any], refusal: str) -> Job:
    job = find_job(gate, id)
    if job.kind != kind.name or job.state != Job.State.DONE:
        raise NotFound(refusal)
    return job


def read_job(gate: Gate, id: uuid.UUID | str) -> JobView:
    job = find_job(gate, id)
    kind = kind_of(job)
    if kind.show and kind.shows_early and job.state == Job.State.RUNNING and job.result is not None:
        return replace(_view(gate, job), early=kind.show(gate, job, kind.result_of(job)))
    if kind.show is None or job.state != Job.State.DONE:
        return _view(gate, job)
    return replace(_view(gate, job), result=kind.show(gate, job, kind.result_of(job)), loaded=kind.loaded(gate, job))


def list_jobs(gate: Gate, limit: int = 50) -> list[JobView]:
    """The viewer's newest jobs, or for an admin everybody's, without their results."""
    if gate.user is None and not gate.is_admin:
        return []
    jobs = Job.objects.select_related("package", "ontology").filter(whole=None).defer("result").order_by("-created")
    return [
        _view(gate, job)
        for job in (jobs if gate.is_admin else jobs.filter(user=gate.user))[:limit]
        if _may_see(gate, job)
    ]


def may_cancel(gate: Gate, job: Job) -> bool:
    """Nobody may while others wait for it."""
    if job.joined and job.state in Job.UNFINISHED:
        return False
    if _is_a_visitors(job) and gate.user is None:
        return job.party == party_of(gate)
    manages = job.package is not None and gate.may_manage(job.package)
    return is_own(gate, job) or (gate.is_admin and gate.may_write) or manages


def _is_a_visitors(job: Job) -> bool:
    return job.user_id is None and not job.automatic


def is_own(gate: Gate, job: Job) -> bool:
    token = gate.viewer.token
    is_limited = token is not None and (token.read_only or token.package_ids is not None)
    return (
        gate.user is not None
        and job.user_id == gate.user.pk
        and not (is_limited and token and job.token_id != token.pk)
    )


def _may_see(gate: Gate, job: Job) -> bool:
    """A classification or a survey is everybody's. A visitor's question is for whoever has its address."""
    origin = job.package or job.ontology
    if origin is None:
        return gate.is_admin or is_own(gate, job)
    try:
        hidden = gate.scope(origin).hidden
    except NotFound:
        return False
    statement = statement_of(job)
    if statement is not None and hidden.hides(statement):
        return False
    return kind_of(job).audience is Audience.READERS or _is_a_visitors(job) or gate.is_admin or is_own(gate, job)


def _view(gate: Gate, job: Job) -> JobView:
    origin, statement = job.package or job.ontology, statement_of(job)
    question = job.parameters.get("name", "")
    if origin is not None and statement is not None:
        kind = kind_of(job)
        question = kind.title(job, render_text(kind.subject(statement), WikiNames(gate, origin)))
    outdated = origin is not None and job.at is not None and job.at < last_logic_change(gate.graph, origin)
    finished = job.state not in Job.UNFINISHED
    at_work = job.follows if job.follows and not finished and job.follows.state == Job.State.RUNNING else job
    return JobView(
        *(job.pk, job.kind, at_work.state, finished, at_work.stage, at_work.percent, job.error, origin, question),
        *(outdated, job.created, not finished and may_cancel(gate, job), job.refused, job.parameters),
    )
