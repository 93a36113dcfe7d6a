"""The jobs that pin a release, and that preview and then make an upgrade."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import extracts
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.federation import module_fetch
from packages_app.actions.jobs.dispatch import LONG, start
from packages_app.errors import Invalid, NotFound
from packages_app.models import Copy, Job, Package, Release
from packages_app.reading.borrowing.copies import copy_called, releases_of
from packages_app.reasoning.borrowing.upgrades import Upgrade, foresee
from packages_app.reasoning.questions.jobs import find_job
from packages_app.storage.pages import store
from reasoner.errors import Cancelled

if TYPE_CHECKING:
    from packages_app.actions.jobs.worker import Run

PIN, PREVIEW, UPGRADE = "pin", "upgrade-preview", "upgrade"


def start_pin(gate: Gate, package: Package, source: Package, release: Release) -> Job:
    extracts.check_pin(gate, package, source, release)
    return start(gate, PIN, LONG, package, {"name": source.name, "source": source.pk, "release": release.pk})


def start_upgrade_preview(gate: Gate, package: Package, name: str, release: Release | None) -> Job:
    """`name` is that of the extract or the pin. Without a release it would take the source as it is now."""
    copy = copy_called(gate, require_editable(gate, package), name)
    if release and release not in releases_of(gate, copy.source):
        raise Invalid(f"That is not a release of {copy.source.name}.")
    return start(gate, PREVIEW, LONG, package, {"name": name, "release": release and release.pk})


def start_upgrade(gate: Gate, preview: uuid.UUID | str) -> Job:
    """To the very version that was previewed."""
    job = find_job(gate, preview)
    if job.kind != PREVIEW or job.state != Job.State.DONE or job.package is None:
        raise NotFound("There is no such preview.")
    at = msgspec.convert(job.result, Upgrade).at
    return start(gate, UPGRADE, LONG, require_editable(gate, job.package), job.parameters | {"at": at})


def _finish(run: Run, result: SaveResult) -> None:
    if not run.finish(result.for_job()):
        raise Cancelled("the work was cancelled")


def _chosen(run: Run, gate: Gate) -> tuple[Copy, Release | None]:
    assert run.job.package
    copy = copy_called(gate, run.job.package, run.job.parameters["name"])
    return copy, Release.objects.filter(pk__in=[run.job.parameters["release"]]).first()


def _pin(run: Run) -> None:
    gate, given = run.gate(), run.job.parameters
    assert run.job.package
    source, release = gate.graph.packages[given["source"]], Release.objects.get(pk=given["release"])
    extracts.pin(gate, run.job.package, source, release, run.progress, partial(_finish, run))


def _preview(run: Run) -> Upgrade:
    gate = run.gate()
    copy, release = _chosen(run, gate)
    module_fetch.bring_up_to_date([copy.source_id], None)
    run.row.update(at=(now := store.newest_change()))
    at = release.at if release else now
    lines = extracts.content(gate, copy, at, release, copy.terms, run.limits())
    return foresee(copy, at, extracts.edits_toward(copy.package, lines), run.limits())


def _upgrade(run: Run) -> None:
    gate = run.gate()
    copy, release = _chosen(run, gate)
    extracts.move_on(gate, copy, run.job.parameters["at"], release, run.progress, partial(_finish, run))


RUNNERS: dict[str, Callable[[Run], object]] = {PIN: _pin, PREVIEW: _preview, UPGRADE: _upgrade}
