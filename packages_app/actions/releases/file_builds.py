"""A release's OBO Foundry files. They are built once, in a job, and again only when what is hidden changes."""

from types import NoneType

import msgspec

from packages_app.access.gate import Gate
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.models import Job, Release
from packages_app.reasoning.downloads.builds import ReadyFiles, built
from packages_app.reasoning.downloads.download_jobs import files_or_job
from packages_app.reasoning.downloads.orders import RELEASE_FILES
from packages_app.reasoning.downloads.subjects import Exportable


class BuildRequest(msgspec.Struct):
    release: int


def build_files(gate: Gate, release: Release) -> ReadyFiles:
    return built(gate, Exportable.released(gate, release), RELEASE_FILES)


def build_or_job(gate: Gate, release: Release) -> ReadyFiles | Job:
    """The files, or the job after which to ask again."""
    return files_or_job(gate, Exportable.released(gate, release), RELEASE_FILES)


def _build(run: Run, wanted: BuildRequest) -> None:
    build_files(run.gate(), Release.objects.get(pk=wanted.release))


# Only for the jobs of this kind that a site has stored. New ones are downloads.
BUILD = JobKind("build", parameters=BuildRequest, result=NoneType, queue=Queue.LONG, run=_build)
