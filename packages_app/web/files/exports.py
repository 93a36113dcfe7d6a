"""Downloading a package, an ontology or a release."""

from collections.abc import Callable

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.models import Origin, Package
from packages_app.reading.files.downloads import Download, Extent, UnfilteredInferences, download, zipped
from packages_app.reading.files.export import Snapshot, ontologies_led_by, snapshot_of
from packages_app.reading.files.kept_files import kept_name
from packages_app.reading.releases.artefacts import ArtefactChoice, download_artefacts
from packages_app.reasoning.inferences.parents import current_classification, inferences_of
from packages_app.web.common.rendering import render
from packages_app.web.common.views import refusals_shown, view
from reasoner.artefacts import RELEASE_FORMATS
from reasoner.syntax import Format
from reasoner.syntax.sssom_files import header_file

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
def export_page(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    def content(extent: Extent) -> tuple[Snapshot, UnfilteredInferences | None]:
        if extent is Extent.FILES and isinstance(origin, Package):
            # The files that were uploaded with it, and not just those that it imports.
            together = (each for each in ontologies_led_by(gate, origin) if each.name == origin.name)
            return snapshot_of(gate, next(together, origin)), None
        if extent is not Extent.FULL:
            return snapshot_of(gate, origin), None
        classification = current_classification(gate, origin)
        if classification is None:
            raise Invalid("Inferred parents need a classification since the last edit. Start one on the Reasoner page.")
        return snapshot_of(gate, origin), inferences_of(classification)

    usual = Extent.BASE if isinstance(origin, Package) else Extent.MERGED
    return offer(request, gate, f"Export {origin.name}", usual, content, artefacts=True)


def offer(
    request: HttpRequest,
    gate: Gate,
    title: str,
    usual: Extent,
    content: Callable[[Extent], tuple[Snapshot, UnfilteredInferences | None]],
    *,
    artefacts: bool = False,
    version: str | None = None,
) -> HttpResponse:
    """The form, or the file that it asks for. Warnings come first, until `anyway` repeats the choice.

    With `artefacts`, the OBO Foundry's release files are offered too, as of `version` or else of today.
    """
    data = request.GET.copy()
    data.setdefault("extent", usual)
    form = ExportForm(data if "format" in data else None, initial={"extent": usual})
    artefact_form = ArtefactForm(data if artefacts and "artefact" in data else None)
    context: dict[str, object] = {"form": form, "artefact_form": artefact_form, "title": title}
    own = content(Extent.BASE)[0]
    is_one_file = [pk for pk in own.own if pk in own.packages] == own.packages[:1]
    own_name = kept_name(gate, own)
    context |= {"own_name": own_name, "is_one_file": is_one_file, "has_imports": len(own.packages) > 1}
    if artefact_form.is_valid():
        wanted = artefact_form.choice()
        with refusals_shown(artefact_form):
            snapshot, inferences = content(Extent.FULL)
            assert inferences is not None
            result = download_artefacts(gate, snapshot, inferences, wanted, version)
            choice = "-".join([wanted.artefact, wanted.format or "zip", *wanted.prefixes, *wanted.components])
            if not result.warnings or data.get("anyway") in (choice, "yes"):
                return attachment(result, None if wanted.format else f"{snapshot.name}.zip", wanted.format)
            context |= {"artefact_losses": result.warnings, "choice": choice}
    elif form.is_valid():
        extent, plain = Extent(form.cleaned_data["extent"] or usual), form.cleaned_data["plain"]
        format = None if data["format"] == AS_UPLOADED else Format[form.cleaned_data["format"].upper()]
        with refusals_shown(form):
            snapshot, inferences = content(extent)
            result = download(gate, snapshot, extent, format, annotations=not plain, inferences=inferences)
            choice = "-".join([form.cleaned_data["format"], *[extent] * (extent is not usual), *["plain"] * plain])
            if (
                own_name
                and is_one_file
                and (extent, format, plain) == (Extent.BASE, None, False)
                and not own.version_iri
            ):
                # To take the place of the file that it came from.
                content_of_file, *header = result.files.items()
                result.files = {own_name: content_of_file[1]} | {
                    header_file(own_name, name): text for name, text in header
                }
                format = Format(own.files[own.packages[0]][1])
            if not result.warnings or data.get("anyway") in (choice, "yes"):
                is_zip = extent is Extent.FILES or len(result.files) > 1
                return attachment(result, f"{snapshot.name}.zip" if is_zip else None, format)
            context |= {"losses": result.warnings, "choice": choice}
    return render(request, "releases/export.html" if artefacts else "packages/export.html", context)


def attachment(result: Download, zip_name: str | None, format: Format | None) -> HttpResponse:
    name, content = (zip_name, zipped(result.files)) if zip_name else next(iter(result.files.items()))
    media_type = "application/zip" if zip_name else (format or Format.for_writing(name)).media_type
    headers = {"Content-Disposition": content_disposition_header(True, name) or ""}
    return HttpResponse(content, content_type=media_type, headers=headers)
