"""The jobs that pin a release, and that preview and then make an upgrade."""

import uuid
from functools import partial

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import extracts
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.federation import module_fetch
from packages_app.errors import Invalid
from packages_app.jobs.dispatch import start
from packages_app.jobs.kinds import JobKind, as_stored
from packages_app.jobs.queues import Queue
from packages_app.jobs.results import find_finished
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of, package_of
from packages_app.models import Copy, Job, Package, Release
from packages_app.reading.borrowing.copies import copy_called, releases_of
from packages_app.reasoning.borrowing.upgrades import Upgrade, foresee, shown
from packages_app.storage.pages import store


class Pin(msgspec.Struct):
    name: str
    source: int
    release: int


class Version(msgspec.Struct):
    """`name` is that of the extract or the pin."""

    name: str
    release: int | None


class PreviewedVersion(Version):
    at: int


def start_pin(gate: Gate, package: Package, source: Package, release: Release) -> Job:
    extracts.check_pin(gate, package, source, release)
    return start(gate, PIN, package, Pin(source.name, source.pk, release.pk))


def start_upgrade_preview(gate: Gate, package: Package, name: str, release: Release | None) -> Job:
    """`name` is that of the extract or the pin. Without a release it would take the source as it is now."""
    copy = copy_called(gate, require_editable(gate, package), name)
    if release and release not in releases_of(gate, copy.source):
        raise Invalid(f"That is not a release of {copy.source.name}.")
    return start(gate, PREVIEW, package, Version(name, release.pk if release else None))


def start_upgrade(gate: Gate, preview: uuid.UUID | str) -> Job:
    """To the very version that was previewed."""
    job = find_finished(gate, preview, PREVIEW, "There is no such preview.")
    version, at = PREVIEW.parameters_of(job), PREVIEW.result_of(job).at
    package = require_editable(gate, package_of(job))
    return start(gate, UPGRADE, package, PreviewedVersion(version.name, version.release, at))


def _finish(run: Run, result: SaveResult) -> None:
    run.publish(result.for_job())


def _chosen(run: Run, gate: Gate, given: Version) -> tuple[Copy, Release | None]:
    copy = copy_called(gate, package_of(run.job), given.name)
    return copy, Release.objects.filter(pk__in=[given.release]).first()


def _pin(run: Run, given: Pin) -> None:
    gate = run.gate()
    source, release = gate.graph.packages[given.source], Release.objects.get(pk=given.release)
    extracts.pin(gate, package_of(run.job), source, release, run.progress, partial(_finish, run))


def _preview(run: Run, given: Version) -> Upgrade:
    gate = run.gate()
    copy, release = _chosen(run, gate, given)
    module_fetch.bring_up_to_date([copy.source_id], None)
    run.read_at(now := store.newest_change())
    at = release.at if release else now
    lines = extracts.content(gate, copy, at, release, copy.terms, run.limits())
    return foresee(copy, at, extracts.edits_toward(copy.package, lines), run.limits())


def _upgrade(run: Run, given: PreviewedVersion) -> None:
    gate = run.gate()
    copy, release = _chosen(run, gate, given)
    extracts.move_on(gate, copy, given.at, release, run.progress, partial(_finish, run))


PIN = JobKind("pin", parameters=Pin, result=object, queue=Queue.LONG, run=_pin, show=as_stored)
PREVIEW = JobKind(
    "upgrade-preview",
    parameters=Version,
    result=Upgrade,
    queue=Queue.LONG,
    run=_preview,
    show=lambda gate, job, upgrade: shown(gate, origin_of(job), upgrade),
    template="actions/borrowing/upgrade-preview.html",
)
UPGRADE = JobKind("upgrade", parameters=PreviewedVersion, result=object, queue=Queue.LONG, run=_upgrade, show=as_stored)
