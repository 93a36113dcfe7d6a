"""Uploading an ontology, a newer file for it, or an import that it lacks."""

import re
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.import_links import package_called
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.file_jobs import start_preview, start_update
from packages_app.actions.files.file_update import check_updatable
from packages_app.actions.files.import_jobs import start_import, start_supply
from packages_app.actions.files.import_supply import need_of, supply_with_package
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.web.common.rendering import render
from packages_app.web.common.views import form_page, parameter, posted, refusals_shown, refusals_told, report_save, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.proposals.workspace import proposable


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True
    template_name = "files/several_files.html"


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    files: Any = SeveralFilesField(
        help_text="RDF/XML, Turtle, TriG, N-Triples, N-Quads, JSON-LD, OWL/XML, functional, Manchester, OBO or SSSOM; "
        "plain, gzipped or zipped. Add the files that it imports, and each becomes a package of its own. "
        "Of an ODK project, choose the whole folder, or a zip of it."
    )
    name = forms.CharField(
        required=False, max_length=100, help_text="The package’s name. Left empty, it is the file’s."
    )
    readers = forms.ChoiceField(
        label="Who may read it",
        choices=Package.Readers.choices,
        initial=Package.Readers.LOGGED_IN,
        widget=forms.RadioSelect,
        help_text="The public feed shows only what anyone may read.",
    )


class UpdateForm(forms.Form):
    files: Any = SeveralFilesField(
        help_text="Add newer files of its imports too, or give them all as a folder or a zip."
    )


class ApplyForm(forms.Form):
    PREFERENCES = {"wiki": Preference.WIKI_AXIOMS, "file": Preference.FILE_AXIOMS, "replace": Preference.REPLACE}

    preference = forms.ChoiceField(choices=[(each, each) for each in PREFERENCES], required=False)
    summary = forms.CharField(required=False, max_length=500)


class SupplyForm(forms.Form):
    name = forms.CharField(
        required=False, max_length=100, help_text="The new package’s name. Left empty, it is made from the import’s."
    )
    read_only = forms.BooleanField(label="A read-only copy of someone else’s ontology", required=False, initial=True)


class SupplyFilesForm(SupplyForm):
    files: Any = SeveralFilesField()
    field_order = ["files"]


class FetchForm(SupplyForm):
    address = forms.CharField(max_length=2000, help_text="Only this address is fetched, and not what it imports.")
    field_order = ["address"]


class SupplyPackageForm(forms.Form):
    package = forms.ChoiceField()


def _files(form: forms.Form) -> list[tuple[str, Any]]:
    return [(file.name, file) for file in form.cleaned_data["files"]]


def _name_from(file_name: str) -> str:
    return re.sub(r"[^\w-]+", "-", file_name.split(".")[0]).strip("-_")[:100] or "ontology"


@view
def upload(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_creator()
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        files = _files(form)
        name = form.cleaned_data["name"] or _name_from(files[0][0])
        with refusals_shown(form):
            return go_to_job(start_import(gate, files, name, form.cleaned_data["readers"]))
    intro = "For a newer file of a package that is already here, use “Upload a newer file” on its overview."
    return form_page(request, form, "Upload an ontology", "Upload", intro)


@view
@proposable
def upload_again(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    check_updatable(gate, package)
    form = UpdateForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_shown(form):
            return go_to_job(start_preview(gate, package, _files(form)))
    intro = "You will see what would be added, changed and removed before anything happens."
    return form_page(request, form, f"Upload a newer file for {package.name}", "Preview", intro)


@require_POST
@view
def apply_preview(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    form = ApplyForm(request.POST)
    with refusals_told(request):
        if not form.is_valid():
            raise Invalid("Choose one of the options, and keep the summary to 500 characters.")
        preference = form.PREFERENCES.get(form.cleaned_data["preference"])
        return go_to_job(start_update(gate, id, preference, form.cleaned_data["summary"]))
    return redirect("job", id)


@view
def supply(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = need_of(gate, package, parameter(request, "import")).iri
    way = request.POST.get("way")
    data = {name: posted(request) if way == name else None for name in ("files", "package", "address")}
    by_files = SupplyFilesForm(data["files"], request.FILES if way == "files" else None, prefix="files")
    by_package = SupplyPackageForm(data["package"], initial={"package": getattr(package_called(gate, iri), "name", "")})
    by_address = FetchForm(data["address"], initial={"address": iri}, prefix="fetch")
    others = sorted(each.name for each in gate.packages() if each != package)
    by_package.fields["package"] = forms.ChoiceField(choices=[("", ""), *((name, name) for name in others)])
    if by_package.is_valid():
        with refusals_shown(by_package):
            report_save(
                request, supply_with_package(gate, package, iri, gate.package(by_package.cleaned_data["package"]))
            )
            messages.success(request, "The import is supplied.")
            return redirect("package", package)
    for form in (by_files, by_address):
        if form.is_valid():
            fields = form.cleaned_data
            name = fields["name"] or _name_from(re.split("[/:]", iri.rstrip("/#"))[-1])
            source: dict[str, Any] = {"files": _files(form)} if form is by_files else {"address": fields["address"]}
            with refusals_shown(form):
                return go_to_job(start_supply(gate, package, iri, name, read_only=fields["read_only"], **source))
    context = {"iri": iri, "by_files": by_files, "by_package": others and by_package, "by_address": by_address}
    return render(request, "files/supply.html", context)
