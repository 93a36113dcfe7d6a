"""The patterns of a package, and the rows that make a term."""

import posixpath
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.patterns.tables import PatternTable, name_in, subject_for
from packages_app.errors import NotFound
from packages_app.models import Mention, Package, PageVersion, key_of
from packages_app.models.prepared import LATEST, Prepared
from packages_app.reading.history.timeline import Timeline, page_version
from packages_app.reading.projects.projects import project_of
from packages_app.reading.projects.sources import config_of
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.pages.store import Stored
from packages_app.subjects import PATTERN_PAGES, is_pattern_page
from reasoner.projects.config import OdkConfig


class PatternPage(NamedTuple):
    """The package also has the statements that the rows make."""

    package: Package
    table: PatternTable


class TermRow(NamedTuple):
    package: Package
    table: PatternTable
    row: PatternRow

    @property
    def number(self) -> int:
        return self.table.numbers[self.row.key]


def context_of(gate: Gate, package: Package) -> Package:
    """From where a package's rows name their fillers, and are reasoned about: in a project, its edit file."""
    project = project_of(gate, package)
    return project.edit if project and package in project.own else gate.readable(package)


def packages_with(gate: Gate, package: Package) -> list[Package]:
    """Those whose patterns are offered in this one: in a project, all of its own files."""
    project = project_of(gate, package)
    return project.own if project and package in project.own else [gate.readable(package)]


def definitions_path(config: OdkConfig) -> str:
    return posixpath.join(config.patterns_folder, "definitions.owl")


def home_for_new(gate: Gate, package: Package) -> Package:
    """Where a new pattern goes: in a project, to the file that its patterns generate."""
    project = project_of(gate, package)
    config = config_of(gate, project.edit) if project and package in project.own else None
    homes = (
        [each for each in project.own if project.paths[each.pk] == definitions_path(config)]
        if project and config
        else []
    )
    return homes[0] if homes else package


def pattern_version(gate: Gate, package: Package, name: str) -> int:
    return page_version(gate, gate.readable(package).pk, subject_for(name))


def pattern_lines(gate: Gate, package: Package, name: str, at: int | None = None) -> list[Line]:
    at = pattern_version(gate, package, name) if at is None else at
    hidden = gate.hidden(package.pk, context_of(gate, package).pk)
    return hidden.visible(Timeline(package.pk, subject_for(name), hidden, [at], overlay_of(gate)).lines(at))


def read_table(gate: Gate, package: Package, name: str, at: int | None = None) -> PatternTable:
    """Now, or as of a change."""
    table = _visible(gate, package, name, pattern_lines(gate, package, name, at))
    if not table.exists:
        raise NotFound(f"{package.name} has no such pattern.")
    return table


def find_pattern(gate: Gate, package: Package, name: str, at: int | None = None) -> PatternPage:
    """In the package, or else in another file of its project."""
    homes = (each for each in (package, *packages_with(gate, package)) if pattern_lines(gate, each, name, at))
    home = next(homes, package)
    return PatternPage(home, read_table(gate, home, name, at))


def _visible(gate: Gate, package: Package, name: str, lines: Iterable[Line]) -> PatternTable:
    return PatternTable.of(name, gate.hidden(package.pk, context_of(gate, package).pk).visible(lines))


def _patterns(packages: Collection[int], at: int | None) -> QuerySet[PageVersion]:
    return PageVersion.objects.live(at).filter(package__within=packages, page__iri__startswith=PATTERN_PAGES)


@Prepared
def _naming(packages: Collection[int], at: int, keys: Collection[int]) -> QuerySet[PageVersion, Any]:
    # A row is no axiom, so the index can pass over a class's members and children.
    mentions = Mention.objects.filter(key__among=keys, uses=0).values("version")
    return _patterns(packages, at).filter(pk__in=mentions).values_list("pk")


def patterns_in(
    gate: Gate, packages: Collection[int], naming: Collection[str] | None = None, at: int | None = None
) -> list[PatternPage]:
    """By name. With `naming`, at least those that name one of these terms."""
    if naming is None:
        saved = Stored.stream(_patterns(packages, at))
    else:
        saved = Stored.stream_ids(_naming.flat(packages, LATEST if at is None else at, set(map(key_of, naming))))
    overlay = overlay_of(gate)
    proposed = overlay.stored(page for page in overlay.pages if page[0] in packages and is_pattern_page(page[1]))
    pages = {(page.iri, page.package): page for page in restrict(gate, chain(saved, proposed))}
    found = (
        PatternPage(package := gate.graph.packages[pk], _visible(gate, package, name_in(subject), page.lines))
        for (subject, pk), page in pages.items()
    )
    return sorted((each for each in found if each.table.exists), key=lambda each: each.table.name.casefold())


def list_patterns(gate: Gate, package: Package) -> list[PatternPage]:
    return patterns_in(gate, [each.pk for each in packages_with(gate, package)])


def rows_of(gate: Gate, package: Package, term: str) -> list[TermRow]:
    """The rows that make statements about the term; first those that give it its label."""
    pages = patterns_in(gate, [each.pk for each in packages_with(gate, package)], [term])
    rows = [TermRow(*page, row) for page in pages for row in page.table.rows if row.term and row.term.iri == term]
    return sorted(rows, key=lambda each: not each.row.labels_it)


def lines_on(gate: Gate, packages: Collection[int], terms: Collection[str]) -> Iterator[tuple[str, list[Line]]]:
    """The visible lines of the terms' pages, as the gate's proposal would leave them."""
    saved = PageVersion.objects.live().filter(package__within=packages, key__among=set(map(key_of, terms)))
    overlay = overlay_of(gate)
    proposed = overlay.stored(page for page in overlay.pages if page[0] in packages and page[1] in terms)
    pages = {(page.package, page.iri): page for page in restrict(gate, chain(Stored.stream(saved), proposed))}
    return ((page.iri, page.lines) for page in pages.values())
