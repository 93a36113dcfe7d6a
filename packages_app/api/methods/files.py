"""Files in and out, and releases."""

import io
import uuid
from datetime import datetime
from typing import IO, Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.files import file_jobs, import_jobs
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.releases import release_jobs
from packages_app.actions.releases.release_create import Proposed, released_ontology
from packages_app.actions.releases.tag_request import request_tag
from packages_app.api import schemas
from packages_app.api.methods.reasoning import Wait, followed, for_programs
from packages_app.api.paging import Cursor, Limit, Paged, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import FromOntology, FromPackage, JobState, PackageName, Readers, Summary
from packages_app.errors import Forbidden, Invalid
from packages_app.jobs.results import JobView
from packages_app.models import Release
from packages_app.reading.files.downloads import Extent
from packages_app.reading.files.uploads import ShownPreview
from packages_app.reading.releases.artefacts import ArtefactChoice, ArtefactName
from packages_app.reading.releases.builds import tag_of
from packages_app.reading.releases.releases import find_release, list_releases
from packages_app.reasoning.downloads.builds import ReadyFiles
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import ArtefactOrder, ExportOrder
from packages_app.reasoning.downloads.subjects import Exportable
from reasoner.syntax import Format

# A reply is put together in the web process, where it takes several times its size.
MOST_MEGABYTES_FOR_A_VISITOR = 30

FormatName = Literal[
    "rdf_xml",
    "turtle",
    "n_triples",
    "json_ld",
    "owl_xml",
    "functional",
    "manchester",
    "obo",
    "trig",
    "n_quads",
    "obo_graphs",
    "sssom",
]


class File(msgspec.Struct, forbid_unknown_fields=True):
    """Give `text`, or for a gzipped, zipped or otherwise encoded file, `base64`."""

    name: str
    text: str | None = None
    base64: bytes | None = None


class Exported(msgspec.Struct):
    files: list[File]
    warnings: Annotated[list[str], Meta(description="What the format couldn't hold.")]


class Previewed(msgspec.Struct):
    counts: Annotated[
        dict[str, dict[str, int]], Meta(description="For each package, its pages by what happens to them.")
    ]
    pages: Annotated[list[schemas.PageDifference], Meta(description="The first few.")]
    clashes: int
    notes: list[str]
    refusals: Annotated[list[str], Meta(description="Why it can't be applied, taking the wiki's side of clashes.")]
    warnings: Annotated[list[str], Meta(description="A conflict that it would bring, and house rules that warn.")]


class Released(msgspec.Struct):
    ontology: str
    name: str
    version_iri: str
    time: datetime


class Tagged(msgspec.Struct):
    tag: str
    state: Annotated[str, Meta(description="`waiting`, `in_review`, `tagged` or `refused`.")]
    detail: str
    commit: str | None
    pull_request: str | None


def _opened(files: list[File]) -> list[tuple[str, IO[bytes]]]:
    if any((each.text is None) == (each.base64 is None) for each in files):
        raise Invalid("Each file has either `text` or `base64`.")
    return [(each.name, io.BytesIO(each.base64 or (each.text or "").encode())) for each in files]


@for_programs.register
def _previewed(shown: ShownPreview, gate: Gate, job: JobView) -> Previewed:
    diffs = [diff for each in shown.packages for section in each.sections for diff in section.pages]
    counts = {each.name: each.counts for each in shown.packages}
    pages, forecast = list(map(schemas.difference_of, diffs)), shown.forecast
    return Previewed(counts, pages, shown.clashes, shown.notes, forecast.refusals, forecast.warnings)


@method("file.import", writes=True)
def import_files(gate: Gate, name: str, files: list[File], readers: Readers = "logged_in", wait: Wait = 90) -> JobState:
    """Makes a package of each file and each import. The job's result names the first."""
    return followed(gate, import_jobs.start_import(gate, _opened(files), name, readers), wait)


@method("file.preview", proposes=True, gives=Previewed)
def preview(gate: Gate, package: PackageName, files: list[File], wait: Wait = 90) -> JobState:
    """What newer files would change in a package. `file.update` applies them."""
    return followed(gate, file_jobs.start_preview(gate, gate.package(package), _opened(files)), wait)


@method("file.update", writes=True)
def update(
    gate: Gate,
    preview: Annotated[uuid.UUID, Meta(description="The `id` of a finished `file.preview`.")],
    prefer: Annotated[
        Preference | None, Meta(description="The side that clashing pages take, or just their clashing axioms.")
    ] = None,
    summary: Summary = "",
    wait: Wait = 90,
) -> JobState:
    """Applies previewed files as one change, or to the proposal that the preview was for."""
    return followed(gate, file_jobs.start_update(gate, preview, prefer, summary), wait)


@method("file.export")
def export(
    gate: Gate,
    package: FromPackage = None,
    ontology: FromOntology = None,
    format: FormatName = "turtle",
    extent: Extent = Extent.BASE,
    release: Annotated[str | None, Meta(description="The name of one of the ontology's releases.")] = None,
) -> Exported:
    """A package or an ontology as files, with what the caller may see."""
    return _exported(gate, _subject(gate, package, ontology, release), ExportOrder(extent, Format[format.upper()]))


@method("release.files")
def release_files(
    gate: Gate,
    artefact: Annotated[ArtefactName, Meta(description="`all` is each of them, and the subsets.")],
    package: FromPackage = None,
    ontology: FromOntology = None,
    format: Annotated[
        FormatName | None, Meta(description="RDF/XML unless given; for `all`, also OBO and OBO Graphs.")
    ] = None,
    release: Annotated[str | None, Meta(description="The name of one of the ontology's releases.")] = None,
    id_prefixes: Annotated[list[str] | None, Meta(description="Of its own terms, if its IRI doesn't tell.")] = None,
    components: Annotated[list[str] | None, Meta(description="Its own packages, if their IRIs don't tell.")] = None,
) -> Exported:
    """The OBO Foundry's release files, now or as of a release. They have no protected or private term."""
    choice = ArtefactChoice(artefact, Format[format.upper()] if format else None, id_prefixes or (), components or ())
    return _exported(gate, _subject(gate, package, ontology, release), ArtefactOrder(choice))


def _subject(gate: Gate, package: str | None, ontology: str | None, release: str | None) -> Exportable:
    origin = schemas.origin_named(gate, package, ontology)
    if release is None:
        return Exportable(origin)
    return Exportable.released(gate, find_release(gate, (released_ontology(gate, origin) or origin).name, release))


def _exported(gate: Gate, subject: Exportable, order: ArtefactOrder | ExportOrder) -> Exported:
    ready = obtain(gate, subject, order)
    return Exported([_file(name, content) for name, content in in_a_reply(gate, ready).items()], ready.warnings)


def in_a_reply(gate: Gate, ready: ReadyFiles) -> dict[str, bytes]:
    if gate.user is None and sum(file.size for file in ready.files) > MOST_MEGABYTES_FOR_A_VISITOR * 2**20:
        raise Forbidden(
            f"Without a token, a reply holds up to {MOST_MEGABYTES_FOR_A_VISITOR} MB of files. "
            "Send a token, or download them from the Export page."
        )
    return ready.contents()


def _file(name: str, content: bytes) -> File:
    try:
        return File(name, content.decode())
    except UnicodeDecodeError:
        return File(name, base64=content)


@method("release.list")
def releases(gate: Gate, cursor: Cursor = None, limit: Limit = 100) -> Paged[Released]:
    """The site's releases, the newest first."""

    def show(each: Release) -> Released:
        return Released(each.ontology_name, each.name, each.version_iri, each.time)

    return from_list(cursor, limit, list_releases(gate), show)


@method("release.create", writes=True)
def create_release(
    gate: Gate,
    name: str,
    package: FromPackage = None,
    ontology: FromOntology = None,
    description: str = "",
    despite_conflicts: bool = False,
    wait: Wait = 90,
    tag: Annotated[bool, Meta(description="As `release.tag` does.")] = False,
) -> JobState:
    """Names a snapshot, after the check for conflicts and the house rules."""
    proposed = Proposed(name, "", description, despite_conflicts, tag)
    return followed(
        gate, release_jobs.start_release(gate, schemas.origin_named(gate, package, ontology), proposed), wait
    )


@method("release.tag", writes=True)
def tag_release(
    gate: Gate,
    name: str,
    package: FromPackage = None,
    ontology: FromOntology = None,
    retry: Annotated[bool, Meta(description="Try again if it was refused.")] = False,
) -> Tagged:
    """Has the sync commit and tag a release's OBO Foundry files. Call it again to see how far that has got."""
    origin = schemas.origin_named(gate, package, ontology)
    release = find_release(gate, (released_ontology(gate, origin) or origin).name, name)
    tag = (None if retry else tag_of(gate, release)) or request_tag(gate, release)
    return Tagged(
        tag.name, tag.state, tag.detail, tag.commit if tag.state == tag.State.TAGGED else None, tag.url or None
    )
