"""The job that tries a set's exact matches as equivalences."""

from packages_app.access.gate import Gate
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind, NoParameters
from packages_app.jobs.queues import Queue
from packages_app.jobs.stored import package_of
from packages_app.models import Job, Package
from packages_app.reading.mappings.sets import MappingSet
from packages_app.reasoning.mappings.equivalences import StoredTrial, show_trial, try_equivalences

EQUIVALENCES = JobKind(
    "equivalences",
    parameters=NoParameters,
    result=StoredTrial,
    queue=Queue.LONG,
    run=lambda run, _: try_equivalences(run.gate(), package_of(run.job), run.limits()),
    show=lambda gate, job, trial: show_trial(gate, package_of(job), trial),
    template="actions/mappings/equivalences.html",
)


def start_equivalences(gate: Gate, package: Package) -> Job:
    """It uses the ontologies that its starter may read, so nobody else is shown it."""
    package = MappingSet.of(gate, package).package
    gate.require_writer(package)
    return dispatch.start(gate, EQUIVALENCES, package, NoParameters())
