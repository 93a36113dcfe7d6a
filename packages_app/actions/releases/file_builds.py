"""Building a release's OBO Foundry files. It happens once, in a job, and again only when what is hidden changes."""

import zlib

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.content.summary import storable
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.models import Job, Release, ReleaseBuild, ReleaseFile
from packages_app.reading.releases.artefacts import ArtefactChoice, download_artefacts
from packages_app.reading.releases.builds import build_key, find_build
from packages_app.reading.releases.releases import release_inferences, release_snapshot

# For as many kinds of reader, where terms or packages are hidden from some.
BUILDS_KEPT = 4


class BuildRequest(msgspec.Struct):
    release: int
    name: str
    # So that only those who would get the same files share a job.
    key: str


def build_files(gate: Gate, release: Release) -> ReleaseBuild:
    gate = Gate(gate.viewer)
    while (found := find_build(gate, release)) is None:
        key, snapshot = build_key(gate, release), release_snapshot(gate, release)
        choice = ArtefactChoice("all", with_primary=True)
        made = download_artefacts(gate, snapshot, release_inferences(release), choice, release.name)
        packed = {path: (len(content), zlib.compress(content, 1)) for path, content in made.files.items()}
        with writing():
            if build_key(gate, release) == key and not find_build(gate, release):
                build = ReleaseBuild.objects.create(release=release, key=key, notes=list(map(storable, made.warnings)))
                for path, (size, content) in packed.items():
                    ReleaseFile.objects.create(build=build, path=path, size=size, content=content)
                older = ReleaseBuild.objects.filter(release=release).order_by("-pk")[BUILDS_KEPT:]
                ReleaseBuild.objects.filter(pk__in=list(older.values_list("pk", flat=True))).delete()
    return found


def _build(run: Run, wanted: BuildRequest) -> int:
    run.progress("Writing the files")
    return build_files(run.gate(), Release.objects.get(pk=wanted.release)).pk


BUILD = JobKind("build", parameters=BuildRequest, result=int, queue=Queue.LONG, run=_build)


def build_or_job(gate: Gate, release: Release) -> ReleaseBuild | Job:
    """The files, or the job after which to ask again."""
    wanted = BuildRequest(release.pk, release.name, build_key(gate, release))
    return find_build(gate, release) or dispatch.share(gate, BUILD, gate.graph.packages[release.package_ids[0]], wanted)
