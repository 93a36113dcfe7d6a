"""The jobs that pin a release, and that preview and then make an upgrade."""

import uuid
from functools import partial

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import extracts
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import combined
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


def _writing_gate(run: Run) -> Gate:
    gate = run.gate()
    return gate.in_proposal(None) if gate.must_propose(package_of(run.job)) and not gate.proposing else gate


def _unless_published(gate: Gate) -> dict[str, object] | None:
    if gate.proposal is None:
        return None
    told = f"It is in proposal {gate.proposal.pk}. The package changes when that is accepted."
    return {"change": None, "proposal": gate.proposal.pk, "warnings": [told]}


def _pin(run: Run, given: Pin) -> object:
    gate = _writing_gate(run)
    source, release = gate.graph.packages[given.source], Release.objects.get(pk=given.release)
    extracts.pin(gate, package_of(run.job), source, release, run.progress, partial(_finish, run))
    return _unless_published(gate)


def _preview(run: Run, given: Version) -> Upgrade:
    gate = run.gate()
    copy, release = _chosen(run, gate, given)
    module_fetch.bring_up_to_date([copy.source_id], None)
    run.read_at(now := store.newest_change())
    at = release.at if release else now
    plan = extracts.moving_on(Gate(gate.viewer), copy, at, release)
    edits = combined(plan.edits())
    if not plan.options.copies:
        # Ending a pin is to the importer as if the copy took all that the source has now.
        lines = extracts.content(gate, copy, at, None, [], run.limits())
        edits = [*extracts.edits_toward(copy.package, lines), *(edit for edit in edits if edit.term)]
    forecast = pipeline.forecast(_writing_gate(run), plan)
    return foresee(gate, copy, at, edits, forecast, run.limits())


def _upgrade(run: Run, given: PreviewedVersion) -> object:
    gate = _writing_gate(run)
    copy, release = _chosen(run, gate, given)
    extracts.move_on(gate, copy, given.at, release, run.progress, partial(_finish, run))
    return _unless_published(gate)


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
