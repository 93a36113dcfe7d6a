"""The jobs that bring files in and make releases: starting them, and what a worker does with each."""

import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import msgspec
from django.conf import settings

from packages_app.access.gate import Gate
from packages_app.actions import fetching, importing, releases, updating
from packages_app.actions.comparing import Preference
from packages_app.actions.jobs import start, start_with_files, uploaded_files
from packages_app.actions.supplying import declared_on_site, need_of
from packages_app.actions.writing import record
from packages_app.errors import Invalid, NotFound
from packages_app.models import Job, Origin, Package
from packages_app.reading.summary import storable
from packages_app.reading.uploads import Preview
from packages_app.reasoning import loading
from packages_app.reasoning.jobs import find_job
from reasoner import syntax
from reasoner.errors import Cancelled

if TYPE_CHECKING:
    from packages_app.actions.running import Run

Files = Iterable[tuple[str, IO[bytes]]]

MAX_NOTES = 500
# How long the files of a preview wait to be applied.
HELD_SECONDS = 24 * 3600


def start_supply(
    gate: Gate, package: Package, iri: str, name: str, *, files: Files = (), address: str = "", read_only: bool = True
) -> Job:
    """Makes a package of the files, or of what is fetched from the address, to stand for a missing import."""
    package = need_of(gate, package, iri).package
    importing.check_new_ontology(gate, name, package.readers)
    parameters = {"name": name, "readers": package.readers, "read_only": read_only, "supplies": iri}
    if not address:
        return start_with_files(gate, "import", package, parameters, files)
    gate.require_admin()
    fetching.check_address(address)
    return start(gate, "import", "long", package, parameters | {"address": address})


def start_preview(gate: Gate, package: Package, files: Files) -> Job:
    package = updating.check_updatable(gate, package)
    return start_with_files(gate, "preview", package, {"name": package.name}, files)


def start_update(gate: Gate, preview_id: uuid.UUID, preference: Preference | None, summary: str = "") -> Job:
    """Applies the files of a finished preview."""
    job = find_job(gate, preview_id)
    if job.kind != "preview" or job.state != Job.State.DONE or job.package is None:
        raise NotFound("There is no such preview.")
    package, preview = updating.check_updatable(gate, job.package), msgspec.convert(job.result, Preview)
    if preference is None and any(each.counts.get("clash") for each in preview.packages):
        raise Invalid("Choose which side the pages that clash should take.")
    parameters = {"name": package.name, "at": preview.at, "preference": preference, "summary": storable(summary)}
    with ExitStack() as stack:
        try:
            names = enumerate(job.parameters["files"])
            files = [(name, stack.enter_context((_held(job.pk) / str(number)).open("rb"))) for number, name in names]
        except FileNotFoundError:
            raise Invalid("The files of this preview have been applied, or are over a day old. Upload again.") from None
        return start_with_files(gate, "update", package, parameters | {"preview": str(job.pk)}, files)


def start_release(gate: Gate, origin: Origin, proposed: releases.Proposed) -> Job:
    ontology = releases.prepare_release(gate, origin, proposed)
    fields = asdict(proposed) | {"description": storable(proposed.description)}
    return start(gate, "release", "long", ontology, fields)


def _held(id: uuid.UUID | str) -> Path:
    return Path(settings.WIKINT_HOME) / "previews" / str(id)


def _finish(run: "Run", result: object) -> None:
    """For the transaction that publishes the work, so that it can neither happen twice nor after a cancellation."""
    if not run.finish(result):
        raise Cancelled("the work was cancelled")


def _import(run: "Run") -> None:
    gate, parameters, package = run.gate(), run.job.parameters, run.job.package
    need = need_of(gate, package, parameters["supplies"]) if package else None
    address = parameters.get("address")
    loading.forget()

    def finish(imported: importing.Imported) -> None:
        if address:
            record(gate, "fetched", imported.package, detail=address)
        notes = [storable(note) for note in imported.notes[:MAX_NOTES]]
        _finish(run, {"package": imported.package.pk, "packages": [p.pk for p in imported.packages], "notes": notes})

    fetched = fetching.fetch(gate, address, run.progress) if address else None
    run.progress("Reading the files")
    closure = syntax.load_bytes(
        {fetched.name: fetched.content} if fetched else uploaded_files(run.job),
        base=fetched.address if fetched else "",
        elsewhere=declared_on_site(gate),
    )
    del fetched
    options: dict[str, Any] = {"read_only": parameters.get("read_only", False), "supplying": need}
    importing.import_closure(gate, closure, parameters["name"], parameters["readers"], run.progress, finish, **options)


def _planned(run: "Run", gate: Gate, files: dict[str, bytes]) -> updating.Update:
    assert run.job.package is not None
    loading.forget()
    run.progress("Reading the files")
    closure = syntax.load_bytes(files, elsewhere=updating.elsewhere_for(gate, run.job.package))
    run.progress("Comparing")
    return updating.plan_update(gate, run.job.package, closure)


def _preview(run: "Run") -> Preview:
    files = uploaded_files(run.job)
    preview = updating.preview(_planned(run, run.gate(), files))
    folder = _held(run.job.pk)
    folder.mkdir(parents=True, exist_ok=True)
    for old in os.scandir(folder.parent):
        if old.stat().st_mtime < time.time() - HELD_SECONDS:
            shutil.rmtree(old, ignore_errors=True)
    for number, content in enumerate(files.values()):
        (folder / str(number)).write_bytes(content)
    del preview.notes[MAX_NOTES:]
    return preview


def _update(run: "Run") -> None:
    gate, parameters = run.gate(), run.job.parameters
    updating.apply_update(
        gate,
        _planned(run, gate, uploaded_files(run.job)),
        parameters["preference"] and Preference(parameters["preference"]),
        parameters["summary"],
        previewed_at=parameters["at"],
        progress=run.progress,
        on_publish=lambda number: _finish(run, {"change": number}),
    )
    shutil.rmtree(_held(parameters["preview"]), ignore_errors=True)


def _release(run: "Run") -> None:
    assert run.job.ontology is not None
    releases.make_release(
        run.gate(),
        run.job.ontology,
        releases.Proposed(**run.job.parameters),
        run.limits(),
        lambda release: _finish(run, {"ontology": release.ontology_name, "name": release.name}),
    )


RUNNERS: dict[str, Callable[["Run"], object]] = {
    "import": _import,
    "preview": _preview,
    "update": _update,
    "release": _release,
}
