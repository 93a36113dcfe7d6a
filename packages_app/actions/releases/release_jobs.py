"""The job that makes a release."""

from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.releases import release_create
from packages_app.actions.releases.file_builds import build_or_job
from packages_app.content.summary import storable
from packages_app.jobs.dispatch import start
from packages_app.jobs.kinds import JobKind, as_stored
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.models import Job, Origin
from reasoner.owl.vocabulary import OBO


def start_release(gate: Gate, origin: Origin, proposed: release_create.Proposed) -> Job:
    ontology = release_create.prepare_release(gate, origin, proposed)
    return start(gate, RELEASE, ontology, replace(proposed, description=storable(proposed.description)))


def _release(run: Run, proposed: release_create.Proposed) -> None:
    assert run.job.ontology is not None
    gate = run.gate()
    release, _ = release_create.make_release(
        gate,
        run.job.ontology,
        proposed,
        run.limits(),
        lambda made: run.publish(
            {"ontology": made.release.ontology_name, "name": made.release.name, "warnings": made.warnings}
        ),
    )
    # A sync builds those of a release that is to be tagged.
    if not proposed.tag and gate.graph.packages[release.package_ids[0]].iri.startswith(OBO):
        build_or_job(gate, release)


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
