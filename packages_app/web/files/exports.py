"""Downloading a package, an ontology or a release."""

from django import forms
from django.http import HttpRequest, HttpResponseBase

from packages_app.access.gate import Gate
from packages_app.errors import Busy, Refusal
from packages_app.models import Origin, Package
from packages_app.reading.files.downloads import Extent
from packages_app.reading.files.kept_files import kept_name
from packages_app.reading.releases.artefacts import ArtefactChoice
from packages_app.reasoning.downloads.builds import ReadyFiles
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import ArtefactOrder, ExportOrder, is_one_file
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.web.common.downloads import send_file
from packages_app.web.common.rendering import render
from packages_app.web.common.views import view
from reasoner.artefacts import RELEASE_FORMATS
from reasoner.errors import InputError
from reasoner.syntax import Format

AS_UPLOADED = "uploaded"


class ExportForm(forms.Form):
    extent = forms.ChoiceField(
        label="Content",
        required=False,
        widget=forms.RadioSelect,
        choices=[
            (Extent.BASE, "Its own axioms, with the names of its imports (“base”)"),
            (Extent.MERGED, "Merged with all that it imports"),
            (Extent.FULL, "Merged, and with inferred parents (“full”)"),
            (Extent.CLASSICAL, "Merged, with ranked axioms weakened so that other reasoners agree (“classical”)"),
            (Extent.FILES, "A zip with a file for each package, and a catalog"),
        ],
    )
    format = forms.ChoiceField(
        choices=[
            (AS_UPLOADED, "As uploaded"),
            *((each.name.lower(), f"{each.label} ({each.ending})") for each in Format),
        ],
        initial="rdf_xml",
        widget=forms.RadioSelect,
        help_text="Every OWL tool opens RDF/XML.",
    )
    plain = forms.BooleanField(
        label="Without Wikint’s own annotations",
        required=False,
        help_text="They hold rankings, the IRIs of axioms, and which terms are protected or private.",
    )


class ArtefactForm(forms.Form):
    artefact = forms.ChoiceField(
        label="Release file",
        initial="all",
        widget=forms.RadioSelect,
        choices=[
            ("all", "A zip with all three and the subsets, in every format below"),
            ("base", "Base: its own terms, for other ontologies to import"),
            ("simple", "Simple: its own terms as a graph, without logical definitions"),
            ("full", "Full: with all that it imports"),
        ],
    )
    syntax = forms.ChoiceField(
        label="Format",
        required=False,
        initial="rdf_xml",
        widget=forms.RadioSelect,
        choices=[(each.name.lower(), f"{each.label} ({each.ending})") for each in RELEASE_FORMATS],
    )
    id_prefixes = forms.CharField(
        label="ID prefixes", required=False, help_text="Of its own terms, such as CL. Only if its IRI doesn’t tell."
    )
    components = forms.CharField(
        required=False, help_text="The names of its own packages. Only if their IRIs aren’t under its own."
    )

    def choice(self) -> ArtefactChoice:
        given = self.cleaned_data
        format = None if given["artefact"] == "all" else Format[given["syntax"].upper() or "RDF_XML"]
        prefixes, components = (given[name].replace(",", " ").split() for name in ("id_prefixes", "components"))
        return ArtefactChoice(given["artefact"], format, prefixes, components)


@view
def export_page(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponseBase:
    usual = Extent.BASE if isinstance(origin, Package) else Extent.MERGED
    return offer(request, gate, f"Export {origin.name}", usual, Exportable(origin), artefacts=True)


def offer(
    request: HttpRequest, gate: Gate, title: str, usual: Extent, subject: Exportable, *, artefacts: bool = False
) -> HttpResponseBase:
    """The form, or the file that it asks for. Warnings come first, until `anyway` repeats the choice.

    With `artefacts`, the OBO Foundry's release files are offered too.
    """
    data = request.GET.copy()
    data.setdefault("extent", usual)
    form = ExportForm(data if "format" in data else None, initial={"extent": usual})
    artefact_form = ArtefactForm(data if artefacts and "artefact" in data else None)
    context: dict[str, object] = {"form": form, "artefact_form": artefact_form, "title": title}

    def fetch(asked: forms.Form, subject: Exportable, order: ArtefactOrder | ExportOrder) -> ReadyFiles | None:
        try:
            return obtain(gate, subject, order)
        except Busy:
            # A program must not take the form for the file.
            raise
        except (Refusal, InputError) as refusal:
            asked.add_error(None, str(refusal))
            return None

    ready, choice, losses = None, "", "losses"
    if artefact_form.is_valid():
        wanted, losses = artefact_form.choice(), "artefact_losses"
        choice = "-".join([wanted.artefact, wanted.format or "zip", *wanted.prefixes, *wanted.components])
        ready = fetch(artefact_form, subject, ArtefactOrder(wanted, as_one=True))
    elif form.is_valid():
        extent, plain = Extent(form.cleaned_data["extent"] or usual), form.cleaned_data["plain"]
        format = None if data["format"] == AS_UPLOADED else Format[form.cleaned_data["format"].upper()]
        choice = "-".join([form.cleaned_data["format"], *[extent] * (extent is not usual), *["plain"] * plain])
        whole = subject.with_its_upload(gate) if extent is Extent.FILES else subject
        ready = fetch(form, whole, ExportOrder(extent, format, plain, as_one=True))
    if ready:
        if not ready.warnings or data.get("anyway") in (choice, "yes"):
            return send_file(request, ready.files[0], ready.media_type)
        context |= {losses: ready.warnings, "choice": choice}
    own = subject.snapshot(gate)
    context |= {"own_name": kept_name(gate, own), "is_one_file": is_one_file(own), "has_imports": len(own.packages) > 1}
    return render(request, "releases/export.html" if artefacts else "packages/export.html", context)
