"""Spreadsheets in, with their columns mapped and a preview, and tables out."""

from typing import Any
from uuid import UUID

import msgspec
from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.files.file_jobs import continue_sheet, start_sheet
from packages_app.actions.files.sheets import check_takes_sheets
from packages_app.actions.questions.question_jobs import QUERY
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.jobs.results import find_finished, read_job
from packages_app.jobs.stored import origin_of
from packages_app.models import Origin, Package
from packages_app.reading.files.sheets import SheetChoices
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import QueryTableOrder, TableOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.web.common.downloads import send_file
from packages_app.web.common.views import form_page, number, posted, refusals_shown, refusals_told, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.proposals.workspace import proposable
from reasoner.sheets import TableFormat, write_table
from reasoner.sheets.tables import trimmed

INTRO = (
    "Each row is a new term, or changes one that exists. You choose what the columns mean, and see what would "
    "change before anything does."
)


class SheetForm(forms.Form):
    file = forms.FileField(
        label="Spreadsheet",
        help_text="CSV, TSV or xlsx, with headings such as Label, Parent and Definition, or with a ROBOT template row.",
    )


@view
@proposable
def upload(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    check_takes_sheets(gate, package)
    form = SheetForm(posted(request), request.FILES or None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_shown(form):
            return go_to_job(start_sheet(gate, package, (file.name, file)))
    return form_page(request, form, f"Import a spreadsheet into {package.name}", "Preview", INTRO)


@require_POST
@view
def go_on(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    with refusals_told(request):
        summary = request.POST.get("summary", "")
        return go_to_job(continue_sheet(gate, id, _choices(request), summary, applying="apply" in request.POST))
    return redirect("job", id)


def _choices(request: HttpRequest) -> SheetChoices:
    given = {name: storable(str(value)) for name, value in request.POST.items()}
    letters = [name.removeprefix("meaning-") for name in given if name.startswith("meaning-")]
    fields: dict[str, Any] = {
        "columns": {each: (given[f"meaning-{each}"], trimmed(given.get(f"detail-{each}", ""))) for each in letters},
        "sheet": given.get("sheet") or None,
        "heading_row": number(request, "heading_row"),
        "separator": given.get("separator", ""),
        "prefixes": given.get("prefixes", "").replace("\r\n", "\n").strip(),
        "replacing": "adding" not in given,
        "side": given["side"] if given.get("side") in ("wiki", "table") else "",
    }
    try:
        return msgspec.convert(fields, SheetChoices)
    except msgspec.ValidationError:
        raise Invalid("Choose a meaning from the list for each column.") from None


@view
def branch_table(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponseBase:
    """The term `under` and all below it, or without it the origin's own terms."""
    ready = obtain(gate, Exportable(origin), TableOrder(request.GET.get("under") or None, _format(request)))
    return send_file(request, ready.files[0], ready.media_type)


@view
def query_table(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponseBase:
    origin = origin_of(find_finished(gate, id, QUERY, "This job is not a finished query."))
    job = read_job(gate, id)
    heading = "Found as" if job.result.complete and not job.outdated else "Found as (incomplete or outdated)"
    ready = obtain(gate, Exportable(origin), QueryTableOrder(id, heading, _format(request)))
    return send_file(request, ready.files[0], ready.media_type)


def table_response(request: HttpRequest, rows: list[list[str]], name: str) -> HttpResponse:
    """A download in the format that the address names, in which no text can become a formula."""
    format = _format(request)
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.{format}") or ""}
    return HttpResponse(write_table(rows, format), content_type=format.media_type, headers=headers)


def _format(request: HttpRequest) -> TableFormat:
    try:
        return TableFormat(request.GET.get("format", TableFormat.XLSX))
    except ValueError:
        raise Invalid(f"A table's format is one of: {', '.join(TableFormat)}.") from None


urlpatterns = [
    path("p/<package>/sheet", upload, name="upload-sheet"),
    path("jobs/<uuid:id>/sheet", go_on, name="continue-sheet"),
    path("<origin:origin>/table", branch_table, name="table"),
    path("jobs/<uuid:id>/table", query_table, name="query-table"),
]
