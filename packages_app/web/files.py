"""Uploading an ontology, and exporting one."""

import re
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from packages_app.access.gate import Gate
from packages_app.actions.jobs import start_import
from packages_app.models import Origin, Package
from packages_app.reading.export import export
from packages_app.web.jobs import go_to_job
from packages_app.web.views import posted, refusals_shown, view
from reasoner import syntax


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    files = SeveralFilesField(
        help_text="RDF/XML, Turtle, N-Triples, JSON-LD, OWL/XML, functional, Manchester or OBO; plain, gzipped or "
        "zipped. Add the files that it imports, and each becomes a package of its own."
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


class ExportForm(forms.Form):
    format = forms.ChoiceField(
        choices=[(each.name.lower(), f"{each.label} ({each.ending})") for each in syntax.Format],
        initial="rdf_xml",
        widget=forms.RadioSelect,
        help_text="Every OWL tool opens RDF/XML.",
    )


@view
def upload(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_creator()
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        files = [(file.name, file) for file in form.cleaned_data["files"]]
        name = form.cleaned_data["name"] or re.sub(r"[^A-Za-z0-9_-]+", "-", files[0][0].split(".")[0]).strip("-")
        with refusals_shown(form):
            return go_to_job(start_import(gate, files, name, form.cleaned_data["readers"]))
    return render(request, "form.html", {"form": form, "title": "Upload an ontology", "button": "Upload"})


@view
def export_page(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    form = ExportForm(request.GET if "format" in request.GET else None)
    losses: list[str] = []
    if form.is_valid():
        chosen, content = syntax.Format[form.cleaned_data["format"].upper()], export(gate, origin)
        losses = [] if request.GET.get("anyway") == form.cleaned_data["format"] else syntax.losses(content, chosen)
        if not losses:
            disposition = content_disposition_header(True, origin.name + chosen.ending)
            headers = {"Content-Disposition": disposition or ""}
            return HttpResponse(syntax.write(content, chosen), content_type=chosen.media_type, headers=headers)
    return render(request, "packages/export.html", {"form": form, "losses": losses})
