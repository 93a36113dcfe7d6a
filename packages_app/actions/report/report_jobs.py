"""A large report is first worked out by a worker. Readers then bring it up to date."""

import msgspec

from packages_app.access.gate import Gate
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of
from packages_app.models import Job, Origin
from packages_app.reading.report import current
from packages_app.reading.report.current import StoredReport


class ReportRequest(msgspec.Struct):
    profile: str
    # So that only those who see the same pages share a job.
    key: str


def _work_out(run: Run, wanted: ReportRequest) -> StoredReport:
    run.progress("Checking every page")
    return current.whole_report(run.gate(), origin_of(run.job), wanted.profile)


REPORT = JobKind("report", parameters=ReportRequest, result=StoredReport, queue=Queue.LONG, run=_work_out)


def report_or_job(gate: Gate, origin: Origin, profile: str) -> StoredReport | Job:
    """The report on the pages as they are, or the job after which to ask again."""
    if report := current.remembered_report(gate, origin, profile):
        return report
    if current.is_small(gate, origin):
        return current.whole_report(gate, origin, profile)
    wanted = ReportRequest(profile, current.report_key(gate, origin, profile))
    last = dispatch.last_finished(REPORT, origin, wanted)
    stored = REPORT.result_of(last) if last and last.state == Job.State.DONE else None
    return (stored and current.up_to_date(gate, origin, profile, stored)) or dispatch.share(
        gate, REPORT, origin, wanted
    )
