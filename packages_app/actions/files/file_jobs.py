"""The jobs that bring files in and make releases: starting them, and what a worker does with each."""

import uuid
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import IO, TYPE_CHECKING, Any

import msgspec
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import record
from packages_app.actions.files import file_import, file_update, held_files, sheets, url_fetch
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.import_supply import declared_on_site, need_of
from packages_app.actions.jobs.dispatch import LONG, start
from packages_app.actions.jobs.jobs import start_with_files, uploaded_files
from packages_app.actions.releases import release_create
from packages_app.content.summary import storable
from packages_app.errors import Invalid, NotFound
from packages_app.models import Job, Origin, Package
from packages_app.reading.files.sheets import SheetChoices, SheetPreview
from packages_app.reading.files.uploads import Preview
from packages_app.reading.proposals.topics import revisable
from packages_app.reasoning.loading import loader
from packages_app.reasoning.questions.jobs import find_job
from reasoner import syntax
from reasoner.errors import Cancelled

if TYPE_CHECKING:
    from packages_app.actions.jobs.worker import Run

Files = Iterable[tuple[str, IO[bytes]]]

MAX_NOTES = 500


def start_supply(
    gate: Gate, package: Package, iri: str, name: str, *, files: Files = (), address: str = "", read_only: bool = True
) -> Job:
    """Makes a package of the files, or of what is fetched from the address, to stand for a missing import."""
    package = need_of(gate, package, iri).package
    file_import.check_new_ontology(gate, name, package.readers)
    parameters = {"name": name, "readers": package.readers, "read_only": read_only, "supplies": iri}
    if not address:
        return start_with_files(gate, "import", package, parameters, files)
    gate.require_admin()
    url_fetch.check_address(address)
    return start(gate, "import", LONG, package, parameters | {"address": address})


def start_preview(gate: Gate, package: Package, files: Files) -> Job:
    package = file_update.check_updatable(gate, package)
    return start_with_files(gate, "preview", package, {"name": package.name}, files)


def start_update(gate: Gate, preview_id: uuid.UUID, preference: Preference | None, summary: str = "") -> Job:
    """Applies the files of a finished preview."""
    gate, job, package = _finished(gate, preview_id, "preview")
    package, preview = file_update.check_updatable(gate, package), msgspec.convert(job.result, Preview)
    if preference is None and any(each.counts.get("clash") for each in preview.packages):
        raise Invalid("Choose which side the pages that clash should take.")
    parameters = {"name": package.name, "at": preview.at, "preference": preference, "summary": storable(summary)}
    with held_files.held(job) as files:
        return start_with_files(gate, "update", package, parameters | {"preview": str(job.pk)}, files)


def start_sheet(gate: Gate, package: Package, file: tuple[str, IO[bytes]], choices: SheetChoices | None = None) -> Job:
    """Previews a spreadsheet."""
    package = sheets.check_takes_sheets(gate, package)
    parameters = {"name": storable(file[0]), "choices": msgspec.to_builtins(choices or SheetChoices())}
    return start_with_files(gate, "sheet", package, parameters, [file])


def continue_sheet(
    gate: Gate, preview_id: uuid.UUID, choices: SheetChoices | None, summary: str = "", *, applying: bool
) -> Job:
    """Imports the spreadsheet of a finished preview; with other choices than that had, it only previews it again."""
    gate, job, package = _finished(gate, preview_id, "sheet")
    preview = msgspec.convert(job.result, SheetPreview)
    shown = replace(preview.choices, columns={each.letters: (each.meaning, each.detail) for each in preview.columns})
    choices = choices or shown
    if (choices.sheet, choices.heading_row or preview.heading_row) != (shown.sheet, preview.heading_row):
        # Another table has other columns.
        choices = replace(choices, columns={})
    with held_files.held(job) as files:
        if not applying or choices != shown or preview.changes is None:
            return start_sheet(gate, package, files[0], choices)
        parameters = {"name": files[0][0], "choices": msgspec.to_builtins(choices), "at": preview.changes.at}
        parameters |= {"summary": storable(summary), "preview": str(job.pk)}
        return start_with_files(gate, "sheet-import", sheets.check_takes_sheets(gate, package), parameters, files)


def _finished(gate: Gate, id: uuid.UUID, kind: str) -> tuple[Gate, Job, Package]:
    """With a gate in the workspace that the preview was made in."""
    job = find_job(gate, id)
    if job.kind != kind or job.state != Job.State.DONE or job.package is None:
        raise NotFound("There is no such preview.")
    if "proposal" in job.parameters:
        gate = gate.in_proposal(revisable(gate, number) if (number := job.parameters["proposal"]) else None)
    return gate, job, job.package


def start_release(gate: Gate, origin: Origin, proposed: release_create.Proposed) -> Job:
    ontology = release_create.prepare_release(gate, origin, proposed)
    fields = asdict(proposed) | {"description": storable(proposed.description)}
    return start(gate, "release", LONG, ontology, fields)


def _finish(run: "Run", result: object) -> None:
    """For the transaction that publishes the work, so that it can neither happen twice nor after a cancellation."""
    if not run.finish(result):
        raise Cancelled("the work was cancelled")


def _import(run: "Run") -> None:
    gate, parameters, package = run.gate(), run.job.parameters, run.job.package
    need = need_of(gate, package, parameters["supplies"]) if package else None
    address = parameters.get("address")
    loader.forget()

    def finish(imported: file_import.Imported) -> None:
        if address:
            record(gate, "fetched", imported.package, detail=address)
        notes = [storable(note) for note in imported.notes[:MAX_NOTES]]
        _finish(run, {"package": imported.package.pk, "packages": [p.pk for p in imported.packages], "notes": notes})

    fetched = url_fetch.fetch(gate, address, run.progress) if address else None
    run.progress("Reading the files")
    closure = syntax.load_bytes(
        {fetched.name: fetched.content} if fetched else uploaded_files(run.job),
        base=fetched.address if fetched else "",
        elsewhere=declared_on_site(gate),
    )
    del fetched
    options: dict[str, Any] = {"read_only": parameters.get("read_only", False), "supplying": need}
    file_import.import_closure(
        gate, closure, parameters["name"], parameters["readers"], run.progress, finish, **options
    )


def _planned(run: "Run", gate: Gate, files: dict[str, bytes]) -> file_update.Update:
    assert run.job.package is not None
    loader.forget()
    run.progress("Reading the files")
    closure = syntax.load_bytes(files, elsewhere=file_update.elsewhere_for(gate, run.job.package))
    run.progress("Comparing")
    return file_update.plan_update(gate, run.job.package, closure)


def _preview(run: "Run") -> Preview:
    files = uploaded_files(run.job)
    preview = file_update.preview(_planned(run, run.gate(), files))
    held_files.hold(run.job, files.values())
    del preview.notes[MAX_NOTES:]
    return preview


def _update(run: "Run") -> dict[str, int | None]:
    gate, parameters = run.gate(), run.job.parameters
    file_update.apply_update(
        gate,
        _planned(run, gate, uploaded_files(run.job)),
        parameters["preference"] and Preference(parameters["preference"]),
        parameters["summary"],
        previewed_at=parameters["at"],
        progress=run.progress,
        on_publish=lambda result: _finish(run, result.for_job()),
    )
    held_files.drop(parameters["preview"])
    return _unless_published(gate)


def _unless_published(gate: Gate) -> dict[str, int | None]:
    return {"change": None, "proposal": gate.proposal.pk if gate.proposal else None}


def _planned_sheet(run: "Run", gate: Gate, files: dict[str, bytes], *, reserving: bool) -> sheets.SheetPlan:
    assert run.job.package is not None
    run.progress("Reading the rows")
    [(name, content)] = files.items()
    choices = msgspec.convert(run.job.parameters["choices"], SheetChoices)
    return sheets.plan_sheet(gate, run.job.package, name, content, choices, reserving=reserving)


def _sheet(run: "Run") -> SheetPreview:
    gate, files = run.gate(), uploaded_files(run.job)
    preview = sheets.preview_sheet(gate, _planned_sheet(run, gate, files, reserving=False))
    held_files.hold(run.job, files.values())
    return preview


def _sheet_import(run: "Run") -> dict[str, int | None]:
    gate, parameters = run.gate(), run.job.parameters
    sheets.apply_sheet(
        gate,
        _planned_sheet(run, gate, uploaded_files(run.job), reserving=True),
        parameters["summary"] or f"Import {parameters['name']}",
        previewed_at=parameters["at"],
        progress=run.progress,
        on_publish=lambda result: _finish(run, result.for_job()),
    )
    held_files.drop(parameters["preview"])
    return _unless_published(gate)


def _release(run: "Run") -> None:
    assert run.job.ontology is not None
    gate = run.gate()
    release_create.make_release(
        gate,
        run.job.ontology,
        release_create.Proposed(**run.job.parameters),
        run.limits(),
        lambda made: _finish(
            run, {"ontology": made.release.ontology_name, "name": made.release.name, "warnings": made.warnings}
        ),
    )


RUNNERS: dict[str, Callable[["Run"], object]] = {
    "import": _import,
    "preview": _preview,
    "update": _update,
    "sheet": _sheet,
    "sheet-import": _sheet_import,
    "release": _release,
}
