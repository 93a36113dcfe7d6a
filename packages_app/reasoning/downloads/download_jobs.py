"""Getting a download: at once if it is small or has been built, else from a worker."""

from time import monotonic
from types import NoneType

import msgspec

from packages_app.access.gate import Gate
from packages_app.errors import Busy, Invalid
from packages_app.jobs import dispatch, waits
from packages_app.jobs.kinds import Audience, JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of
from packages_app.models import Job
from packages_app.reading.proposals.topics import find_topic
from packages_app.reading.releases.releases import find_release
from packages_app.reasoning.downloads.builds import ReadyFiles, built, find_build, key_for, made_now
from packages_app.reasoning.downloads.orders import Order
from packages_app.reasoning.downloads.subjects import Exportable

# A program such as Protégé doesn't ask twice, so its request waits.
SECONDS_TO_WAIT = 300
_MOST_TRIES = 3


class DownloadRequest(msgspec.Struct):
    order: Order
    # So that only those who would get the same files share a job.
    key: str
    since: int
    release: tuple[str, str] | None
    topic: int | None
    at: int | None


def obtain(gate: Gate, subject: Exportable, order: Order) -> ReadyFiles:
    """As of the time of the call, or later."""
    gate = subject.gate_for(gate)
    return made_now(gate, subject, order) if order.is_small(gate, subject) else files_when_built(gate, subject, order)


def files_when_built(gate: Gate, subject: Exportable, order: Order) -> ReadyFiles:
    """What the viewer may see is judged again after waiting."""
    since, deadline = subject.last_change(gate), monotonic() + SECONDS_TO_WAIT
    for _ in range(_MOST_TRIES):
        if not isinstance(job := files_or_job(gate, subject, order, since), Job):
            return job
        if not waits.wait_for(job, deadline - monotonic()):
            break
        job.refresh_from_db()
        if job.state == Job.State.FAILED:
            raise Invalid(job.error) if job.refused else Busy(job.error, 60)
    raise Busy("The file is still being built. Ask for it again in a while: the work goes on meanwhile.", 30)


def files_or_job(gate: Gate, subject: Exportable, order: Order, since: int = 0) -> ReadyFiles | Job:
    """The files, or the job after which to ask again."""
    gate, release = subject.gate_for(gate), subject.release
    if found := find_build(key := key_for(gate, subject, order), since):
        return found
    names = (release.ontology_name, release.name) if release else None
    wanted = DownloadRequest(order, key, since, names, subject.proposal.pk if subject.proposal else None, subject.at)
    return dispatch.share(Gate(gate.viewer), DOWNLOAD, subject.origin, wanted)


def _build(run: Run, wanted: DownloadRequest) -> None:
    run.progress("Writing the files")
    gate = run.gate()
    release = find_release(gate, *wanted.release) if wanted.release else None
    subject = Exportable(
        origin_of(run.job), release, find_topic(gate, wanted.topic) if wanted.topic else None, wanted.at
    )
    # Others wait for it too, so it is neither made nor refused for a view that only its starter has by now.
    if key_for(subject.gate_for(gate), subject, wanted.order) == wanted.key and not find_build(
        wanted.key, wanted.since
    ):
        built(gate, subject, wanted.order)


DOWNLOAD = JobKind(
    "download",
    parameters=DownloadRequest,
    result=NoneType,
    queue=Queue.LONG,
    run=_build,
    audience=Audience.UNSEEN,
    is_awaited=True,
)
