"""What a worker does for the jobs about conflicts."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from packages_app.actions.rankings import policies
from packages_app.reasoning.loading.loader import knowledge_of
from packages_app.reasoning.rankings import conflicts

if TYPE_CHECKING:
    from packages_app.actions.jobs.worker import Run


def _survey(run: Run) -> conflicts.Survey:
    origin = run.job.package or run.job.ontology
    assert origin is not None
    knowledge = knowledge_of(origin, run.limits())
    run.row.update(at=knowledge.at)
    return conflicts.survey(knowledge, run.limits)


def _settle(run: Run) -> policies.Settled:
    assert run.job.package is not None
    return policies.settle(run.gate(), run.job.package, run.limits, run.job.parameters["automatic"])


RUNNERS: dict[str, Callable[[Run], object]] = {conflicts.JOB: _survey, policies.JOB: _settle}
