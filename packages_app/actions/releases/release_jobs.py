"""The job that makes a release."""

from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.releases import release_create
from packages_app.content.summary import storable
from packages_app.jobs.dispatch import start
from packages_app.jobs.kinds import JobKind, as_stored
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.models import Job, Origin


def start_release(gate: Gate, origin: Origin, proposed: release_create.Proposed) -> Job:
    ontology = release_create.prepare_release(gate, origin, proposed)
    return start(gate, RELEASE, ontology, replace(proposed, description=storable(proposed.description)))


def _release(run: Run, proposed: release_create.Proposed) -> None:
    assert run.job.ontology is not None
    gate = run.gate()
    release_create.make_release(
        gate,
        run.job.ontology,
        proposed,
        run.limits(),
        lambda made: run.publish(
            {"ontology": made.release.ontology_name, "name": made.release.name, "warnings": made.warnings}
        ),
    )


RELEASE = JobKind(
    "release",
    parameters=release_create.Proposed,
    result=dict[str, object],
    queue=Queue.LONG,
    run=_release,
    show=as_stored,
    template="actions/releases/release.html",
    reads_all=True,
)
