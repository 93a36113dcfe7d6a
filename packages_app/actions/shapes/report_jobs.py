"""A large package is first validated by a worker. Readers then bring the report up to date."""

import msgspec

from packages_app.access.gate import Gate
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.stored import package_of
from packages_app.models import Job, Package
from packages_app.reading.shapes.states import PackageState
from packages_app.reasoning.shapes.report import ShapeReport, report_at_once, report_key, up_to_date, whole_report


class ShapesWanted(msgspec.Struct):
    # So that only those who see the same pages share a job.
    key: str


VALIDATE = JobKind(
    "validate",
    parameters=ShapesWanted,
    result=ShapeReport,
    queue=Queue.LONG,
    run=lambda run, wanted: whole_report(run.gate(), package_of(run.job), run.limits()),
)


def violations_or_job(gate: Gate, package: Package) -> tuple[PackageState, ShapeReport] | Job:
    """The report on the pages as they are, or the job after which to ask again."""
    state = PackageState.live(gate, package)
    wanted = ShapesWanted(report_key(state))

    def stored() -> ShapeReport | None:
        last = dispatch.last_finished(VALIDATE, package, wanted)
        return up_to_date(state, VALIDATE.result_of(last)) if last and last.state == Job.State.DONE else None

    report = report_at_once(state) or stored()
    return (state, report) if report else dispatch.share(gate, VALIDATE, package, wanted)
