"""After an edit, the classifications, standing queries and automatic policies that it touches get their jobs."""

import logging
from collections.abc import Collection

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.jobs import dispatch
from packages_app.errors import Refusal
from packages_app.models import Classification, Job, Ontology, Origin, Policies, Role, Shortfalls, StandingQuery
from packages_app.reasoning.loading.loader import newest_classification, was_stopped
from packages_app.reasoning.rules import standing

log = logging.getLogger(__name__)

POLICIES_JOB = "policies"


def after_edit(edited: Collection[int]) -> None:
    """`edited` are the packages whose logic has changed."""
    gate, classified = Gate.system(), Classification.objects.filter(ready=True)
    graph = gate.graph
    touched = {pk for package in edited for pk in graph.importers(package)}
    _apply_policies(touched)
    followed = (model.objects.filter(package__among=touched) for model in (StandingQuery, Shortfalls))
    for pk in sorted({pk for rows in followed for pk in rows.values_list("package", flat=True)}):
        dispatch.share(gate, standing.JOB, dispatch.long_queue(graph.packages[pk]), graph.packages[pk], {})
    packages = set(classified.filter(package__among=touched).values_list("package", flat=True))
    origins: list[Origin] = [graph.packages[pk] for pk in sorted(packages) if not graph.packages[pk].archived]
    ontologies = Ontology.objects.filter(pk__in=classified.values("ontology"), listed__package__among=touched)
    origins += ontologies.distinct().order_by("pk")
    for origin in origins:
        # What ran into a limit would do so again, and keep a worker busy after each edit.
        if (newest := newest_classification(origin)) and not was_stopped(newest):
            dispatch.share(gate, "classify", dispatch.long_queue(origin), origin, {})


def _apply_policies(importers: Collection[int]) -> None:
    """Where a manager has chosen to settle each new conflict. One job that still waits is enough."""
    for policies in Policies.objects.filter(package__among=list(importers), automatic_as__is_active=True):
        gate, package = Gate.of(policies.automatic_as), policies.package
        if not Job.objects.filter(kind=POLICIES_JOB, package=package, state=Job.State.QUEUED).exists():
            try:
                dispatch.start(
                    gate,
                    POLICIES_JOB,
                    dispatch.LONG,
                    require_editable(gate, gate.require(package, Role.MANAGER)),
                    {"automatic": True},
                )
            except Refusal as refusal:
                log.warning("The policies of %s were not applied: %s", package.name, refusal)
