"""The kinds of download. An order is stored with its job, so a field that is added later needs a default."""

from collections.abc import Iterable
from typing import NamedTuple
from uuid import UUID

import msgspec
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.content.patterns.tables import subject_for
from packages_app.errors import NotFound
from packages_app.models import Job, Package, PageVersion, key_of
from packages_app.reading.files import tables
from packages_app.reading.files.downloads import Download, Extent, download, zipped
from packages_app.reading.files.export import Snapshot, merge
from packages_app.reading.files.kept_files import kept_name
from packages_app.reading.patterns import pages as patterns
from packages_app.reading.releases import releases
from packages_app.reading.releases.artefacts import ArtefactChoice, download_artefacts
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.reasoning.publishing.static_pages import pages_of_release
from packages_app.reasoning.questions.query_table import found_by
from reasoner import syntax
from reasoner.rules import exports
from reasoner.sheets import TableFormat, write_table
from reasoner.sheets.verbatim import cell_value
from reasoner.syntax import Format
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.sssom_files import header_file

# So many pages take about as long to write as a busy screen does to show, so no worker is troubled with them.
FEW_PAGES = 1000
FEW_TERMS = 250
ZIP = "application/zip"


class Made(NamedTuple):
    """`media_type` is that of its one file."""

    files: dict[str, bytes]
    warnings: list[str]
    media_type: str = ""


class _Order(msgspec.Struct, frozen=True, tag=True):
    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        return _pages(gate, subject.snapshot(gate).packages) <= FEW_PAGES

    def depends_on(self, gate: Gate, subject: Exportable) -> object:
        """What its files depend on besides the subject's pages and its viewer."""
        return None


class ExportOrder(_Order, frozen=True, tag="export"):
    """As `download` takes them. `as_one`: several files come in a zip, and a kept file has its own name."""

    extent: Extent
    format: Format | None
    plain: bool = False
    as_one: bool = False

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        snapshot = subject.snapshot(gate)
        return _pages(gate, snapshot.own if self.extent is Extent.BASE else snapshot.packages) <= FEW_PAGES

    def depends_on(self, gate: Gate, subject: Exportable) -> object:
        return subject.classification(gate).pk if self.extent is Extent.FULL and not subject.release else None

    def make(self, gate: Gate, subject: Exportable) -> Made:
        snapshot, format = subject.snapshot(gate), self.format
        inferences = subject.inferences(gate) if self.extent is Extent.FULL else None
        result = download(gate, snapshot, self.extent, format, annotations=not self.plain, inferences=inferences)
        if not self.as_one:
            return Made(result.files, result.warnings)
        is_as_it_came = (self.extent, format, self.plain, snapshot.version_iri) == (Extent.BASE, None, False, None)
        if is_as_it_came and is_one_file(snapshot) and (own_name := kept_name(gate, snapshot)):
            # To take the place of the file that it came from.
            (_, content), *header = result.files.items()
            result.files = {own_name: content} | {header_file(own_name, name): text for name, text in header}
            format = Format(snapshot.files[snapshot.packages[0]][1])
        return _as_one(result, snapshot, format, is_zip=self.extent is Extent.FILES or len(result.files) > 1)


class ArtefactOrder(_Order, frozen=True, tag="artefacts"):
    choice: ArtefactChoice
    as_one: bool = False

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        files = 10 if self.choice.artefact == "all" else 1
        return files * _pages(gate, subject.snapshot(gate).packages) <= FEW_PAGES

    def depends_on(self, gate: Gate, subject: Exportable) -> object:
        return None if subject.release else (subject.classification(gate).pk, str(timezone.localdate()))

    def make(self, gate: Gate, subject: Exportable) -> Made:
        snapshot, version = subject.snapshot(gate), subject.release.name if subject.release else None
        result = download_artefacts(gate, snapshot, subject.inferences(gate), self.choice, version)
        if not self.as_one:
            return Made(result.files, result.warnings)
        return _as_one(result, snapshot, self.choice.format, is_zip=self.choice.format is None)


class DocumentOrder(_Order, frozen=True, tag="document"):
    """What an address gives to a program: a package alone, or an ontology or a release merged."""

    format: Format

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        return _pages(gate, self._packages(subject, subject.snapshot(gate))) <= FEW_PAGES

    def make(self, gate: Gate, subject: Exportable) -> Made:
        snapshot = subject.snapshot(gate)
        ontology = declared_for(merge(gate, snapshot, self._packages(subject, snapshot)), self.format)
        name = snapshot.name + self.format.ending
        return Made({name: syntax.write(ontology, self.format)}, [], self.format.media_type)

    @staticmethod
    def _packages(subject: Exportable, snapshot: Snapshot) -> list[int]:
        return snapshot.own if isinstance(subject.origin, Package) and not subject.release else snapshot.packages


class TableOrder(_Order, frozen=True, tag="table"):
    """The term `under` and all below it, or without it the origin's own terms."""

    under: str | None
    format: TableFormat

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        if self.under:
            return len(tables.branch(gate, subject.origin, self.under, FEW_TERMS)) <= FEW_TERMS
        return _pages(gate, gate.scope(subject.origin).roots) <= FEW_PAGES

    def make(self, gate: Gate, subject: Exportable) -> Made:
        origin = subject.origin
        terms = tables.branch(gate, origin, self.under) if self.under else tables.own_terms(gate, origin)
        if self.under and not terms:
            raise NotFound("There is no such term, or you may not see it.")
        content = write_table(tables.table_of(gate, origin, terms), self.format, 2)
        return Made({f"{origin.name}.{self.format}": content}, [], self.format.media_type)


class QueryTableOrder(_Order, frozen=True, tag="query table"):
    """What a finished query found, with a last column under `heading`. The caller has let the job through."""

    job: UUID
    heading: str
    format: TableFormat

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        return len(self._found(gate)) <= FEW_TERMS

    def make(self, gate: Gate, subject: Exportable) -> Made:
        relations = self._found(gate)
        rows = tables.table_of(gate, subject.origin, list(relations))
        rows = [[*row, cell] for row, cell in zip(rows, [self.heading, "", *relations.values()], strict=True)]
        name = f"{subject.origin.name}-query.{self.format}"
        return Made({name: write_table(rows, self.format, 2)}, [], self.format.media_type)

    def _found(self, gate: Gate) -> dict[str, str]:
        return found_by(gate, Job.objects.get(pk=self.job))[1]


class ProgramOrder(_Order, frozen=True, tag="program"):
    """Prolog or RuleML, by its ending."""

    ending: str
    queries: list[str] | None

    def make(self, gate: Gate, subject: Exportable) -> Made:
        snapshot = subject.snapshot(gate)
        content, losses = exports.write(merge(gate, snapshot, snapshot.packages), self.ending, self.queries)
        media_type = f"{exports.MEDIA_TYPES[self.ending]}; charset=utf-8"
        return Made({f"{snapshot.name}.{self.ending}": content}, losses, media_type)


class PagesOrder(_Order, frozen=True, tag="pages"):
    """A release's static pages, in a zip. They are a visitor's, whoever asks."""

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        return 10 * _pages(gate, subject.snapshot(gate).packages) <= FEW_PAGES

    def depends_on(self, gate: Gate, subject: Exportable) -> object:
        return subject.view(Gate.of(None))

    def make(self, gate: Gate, subject: Exportable) -> Made:
        assert subject.release is not None
        pages = pages_of_release(subject.release)
        return Made({f"{subject.snapshot(gate).name}-pages.zip": pages.zipped()}, pages.notes, ZIP)


class ComparisonOrder(_Order, frozen=True, tag="comparison"):
    """The `ReleaseComparison` from this release to the subject, as JSON."""

    ontology: str
    release: str

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        return releases.differ_in_at_most(FEW_TERMS, self._earlier(gate).snapshot(gate), subject.snapshot(gate))

    def depends_on(self, gate: Gate, subject: Exportable) -> object:
        return self._earlier(gate).view(gate)

    def make(self, gate: Gate, subject: Exportable) -> Made:
        found = releases.compare(gate, self._earlier(gate).snapshot(gate), subject.snapshot(gate))
        return Made({"comparison.json": msgspec.json.encode(found)}, [], "application/json")

    def _earlier(self, gate: Gate) -> Exportable:
        return Exportable.released(gate, releases.find_release(gate, self.ontology, self.release))


class PatternOrder(_Order, frozen=True, tag="pattern"):
    """A pattern of the subject's package: as its source, or as a workbook in which no cell is a formula."""

    name: str
    format: str
    at: int | None = None

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        assert isinstance(subject.origin, Package)
        homes = patterns.packages_with(gate, subject.origin)
        pages = PageVersion.objects.live(self.at).filter(package__in=homes, key=key_of(subject_for(self.name)))
        return not pages.filter(size__gt=FEW_PAGES).exists()

    def make(self, gate: Gate, subject: Exportable) -> Made:
        assert isinstance(subject.origin, Package)
        found, wanted = patterns.find_pattern(gate, subject.origin, self.name, self.at).table, self.format
        content, kind = found.text_file() if wanted == "yaml" else found.table_file(), "text/plain"
        if content is None or wanted not in ("yaml", "tsv", "xlsx"):
            raise NotFound("The pattern has no such file.")
        if wanted == "xlsx":
            above = [[c.heading for c in found.columns], [c.template for c in found.columns]][: 1 + found.is_template]
            rows = [list(map(cell_value, row.parts)) for row in found.rows]
            content, kind = write_table([*above, *rows], TableFormat.XLSX, len(above)), TableFormat.XLSX.media_type
        ending = "csv" if wanted == "tsv" and found.head and found.head.separator != "\t" else wanted
        return Made({f"{found.name}.{ending}": content}, [], kind)


class ZipOrder(_Order, frozen=True, tag="zip"):
    """The files of another order, which are built first if need be."""

    of: ArtefactOrder

    def is_small(self, gate: Gate, subject: Exportable) -> bool:
        return self.of.is_small(gate, subject)

    def depends_on(self, gate: Gate, subject: Exportable) -> object:
        return self.of.depends_on(gate, subject)


Order = (
    ExportOrder
    | ArtefactOrder
    | DocumentOrder
    | TableOrder
    | QueryTableOrder
    | ProgramOrder
    | PagesOrder
    | ComparisonOrder
    | PatternOrder
    | ZipOrder
)
RELEASE_FILES = ArtefactOrder(ArtefactChoice("all", with_primary=True))


def is_one_file(snapshot: Snapshot) -> bool:
    return [pk for pk in snapshot.own if pk in snapshot.packages] == snapshot.packages[:1]


def _as_one(result: Download, snapshot: Snapshot, format: Format | None, *, is_zip: bool) -> Made:
    if is_zip:
        return Made({f"{snapshot.name}.zip": zipped(result.files)}, result.warnings, ZIP)
    return Made(result.files, result.warnings, (format or Format.for_writing(next(iter(result.files)))).media_type)


def _pages(gate: Gate, packages: Iterable[int]) -> int:
    return sum(gate.graph.packages[pk].page_count for pk in packages)
