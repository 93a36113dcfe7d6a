"""The jobs that preview new files or a spreadsheet for a package, and then apply them."""

import uuid
from contextlib import closing
from typing import IO, Any

import msgspec
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.files import file_update, held_files, sheets
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.import_jobs import MAX_NOTES
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.jobs.dispatch import start_with_files
from packages_app.jobs.kinds import JobKind, as_stored
from packages_app.jobs.queues import Queue
from packages_app.jobs.results import find_finished
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import package_of
from packages_app.jobs.uploads import Files, uploaded_files
from packages_app.models import Job, Package
from packages_app.reading.files.sheets import SheetChoices, SheetPreview, show_sheet
from packages_app.reading.files.uploads import Preview, show_preview
from packages_app.reading.proposals.topics import revisable
from packages_app.reasoning.loading import loader
from reasoner.projects.folders import load_upload


class UploadRequest(msgspec.Struct):
    name: str


class UpdateRequest(UploadRequest):
    """`preview` is the id of that job, and `at` the change as of which it compared."""

    preview: str
    at: int
    summary: str
    preference: Preference | None
    bases: list[int] | None = None


class Sheet(UploadRequest):
    choices: SheetChoices


class SheetImport(Sheet):
    preview: str
    at: int
    summary: str


def start_preview(gate: Gate, package: Package, files: Files) -> Job:
    package = file_update.check_updatable(gate, package)
    return start_with_files(gate, PREVIEW, package, UploadRequest(package.name), files)


def start_update(gate: Gate, preview_id: uuid.UUID, preference: Preference | None, summary: str = "") -> Job:
    """Applies the files of a finished preview."""
    gate, job, package = _finished(gate, preview_id, PREVIEW)
    package, preview = file_update.check_updatable(gate, package), PREVIEW.result_of(job)
    if preference is None and (preview.source_clashes or any(each.counts.get("clash") for each in preview.packages)):
        raise Invalid("Choose which side the pages that clash should take.")
    parameters = UpdateRequest(package.name, str(job.pk), preview.at, storable(summary), preference, preview.bases)
    with closing(held_files.held(job)) as files:
        return start_with_files(gate, UPDATE, package, parameters, files)


def start_sheet(gate: Gate, package: Package, file: tuple[str, IO[bytes]], choices: SheetChoices | None = None) -> Job:
    """Previews a spreadsheet."""
    package = sheets.check_takes_sheets(gate, package)
    parameters = Sheet(storable(file[0]), choices or SheetChoices())
    return start_with_files(gate, SHEET, package, parameters, [file])


def continue_sheet(
    gate: Gate, preview_id: uuid.UUID, choices: SheetChoices | None, summary: str = "", *, applying: bool
) -> Job:
    """Imports the spreadsheet of a finished preview; with other choices than that had, it only previews it again."""
    gate, job, package = _finished(gate, preview_id, SHEET)
    preview = SHEET.result_of(job)
    shown = replace(preview.choices, columns={each.letters: (each.meaning, each.detail) for each in preview.columns})
    choices = choices or shown
    if (choices.sheet, choices.heading_row or preview.heading_row) != (shown.sheet, preview.heading_row):
        # Another table has other columns.
        choices = replace(choices, columns={})
    with closing(held_files.held(job)) as files:
        file = next(files)
        if not applying or choices != shown or preview.changes is None:
            return start_sheet(gate, package, file, choices)
        parameters = SheetImport(file[0], choices, str(job.pk), preview.changes.at, storable(summary))
        return start_with_files(gate, SHEET_IMPORT, sheets.check_takes_sheets(gate, package), parameters, [file])


def _finished(gate: Gate, id: uuid.UUID, kind: JobKind[Any, Any]) -> tuple[Gate, Job, Package]:
    """With a gate in the workspace that the preview was made in."""
    job = find_finished(gate, id, kind, "There is no such preview.")
    if "proposal" in job.parameters:
        gate = gate.in_proposal(revisable(gate, number) if (number := job.parameters["proposal"]) else None)
    return gate, job, package_of(job)


def _planned(run: Run, gate: Gate, files: dict[str, bytes]) -> file_update.FileUpdate:
    loader.forget()
    run.progress("Reading the files")
    closure = load_upload(files, elsewhere=file_update.elsewhere_for(gate, package_of(run.job)))
    run.progress("Comparing")
    return file_update.plan_update(gate, package_of(run.job), closure)


def _preview(run: Run, given: UploadRequest) -> Preview:
    gate, files = run.gate(), uploaded_files(run.job)
    preview = file_update.preview(update := _planned(run, gate, files))
    run.progress("Checking")
    preview.forecast = file_update.forecast(gate, update)
    held_files.hold(run.job, files.values())
    del preview.notes[MAX_NOTES:]
    return preview


def _update(run: Run, given: UpdateRequest) -> dict[str, object]:
    gate = run.gate()
    file_update.apply_update(
        gate,
        _planned(run, gate, uploaded_files(run.job)),
        given.preference,
        given.summary,
        previewed_at=given.at,
        previewed_bases=given.bases,
        progress=run.progress,
        on_publish=lambda result: run.publish(result.for_job()),
    )
    held_files.drop(given.preview)
    return _unless_published(gate)


def _unless_published(gate: Gate) -> dict[str, object]:
    return {"change": None, "proposal": gate.proposal.pk if gate.proposal else None}


def _planned_sheet(
    run: Run, choices: SheetChoices, gate: Gate, files: dict[str, bytes], *, reserving: bool
) -> sheets.SheetPlan:
    run.progress("Reading the rows")
    [(name, content)] = files.items()
    return sheets.plan_sheet(gate, package_of(run.job), name, content, choices, reserving=reserving)


def _sheet(run: Run, given: Sheet) -> SheetPreview:
    gate, files = run.gate(), uploaded_files(run.job)
    preview = sheets.preview_sheet(gate, _planned_sheet(run, given.choices, gate, files, reserving=False))
    held_files.hold(run.job, files.values())
    return preview


def _sheet_import(run: Run, given: SheetImport) -> dict[str, object]:
    gate = run.gate()
    sheets.apply_sheet(
        gate,
        _planned_sheet(run, given.choices, gate, uploaded_files(run.job), reserving=True),
        given.summary or f"Import {given.name}",
        previewed_at=given.at,
        progress=run.progress,
        on_publish=lambda result: run.publish(result.for_job()),
    )
    held_files.drop(given.preview)
    return _unless_published(gate)


PREVIEW = JobKind(
    "preview",
    parameters=UploadRequest,
    result=Preview,
    queue=Queue.LONG,
    run=_preview,
    show=lambda gate, job, preview: show_preview(gate, preview),
    template="actions/files/preview.html",
)
UPDATE = JobKind(
    "update",
    parameters=UpdateRequest,
    result=dict[str, object],
    queue=Queue.LONG,
    run=_update,
    show=as_stored,
    template="actions/files/update.html",
)
SHEET = JobKind(
    "sheet",
    parameters=Sheet,
    result=SheetPreview,
    queue=Queue.LONG,
    run=_sheet,
    show=show_sheet,
    template="actions/files/sheet.html",
)
SHEET_IMPORT = JobKind(
    "sheet-import",
    parameters=SheetImport,
    result=dict[str, object],
    queue=Queue.LONG,
    run=_sheet_import,
    show=as_stored,
    template="actions/files/sheet-import.html",
)
