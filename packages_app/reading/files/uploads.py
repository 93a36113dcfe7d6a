"""What a newer file of a package would change."""

from dataclasses import dataclass

import msgspec

from packages_app.access.gate import Gate
from packages_app.content.lines import Line, read_line
from packages_app.models import Package
from packages_app.reading.files.forecast import Forecast, shown_forecast
from packages_app.reading.history.history import PageDiff, PageStep, diffs_of


class PageSample(msgspec.Struct):
    """Lines in their stored form: what the file adds and removes and, for a clash, what the wiki did."""

    term: str
    added: list[str]
    removed: list[str]
    wiki_added: list[str] = []
    wiki_removed: list[str] = []


class PackagePreview(msgspec.Struct):
    """Counts of pages, each with the first few. `id` is None for a package that the upload would make."""

    id: int | None
    name: str
    path: str
    counts: dict[str, int]
    samples: dict[str, list[PageSample]]


class Preview(msgspec.Struct):
    at: int
    packages: list[PackagePreview]
    notes: list[str]
    changes_anything: bool
    forecast: Forecast = msgspec.field(default_factory=Forecast)
    # Of a project: "added", "changed" or "removed" by path, and where the wiki changed a source in another way.
    sources: dict[str, str] = {}
    source_clashes: list[str] = []
    # By the path of a pattern's table or a template: what becomes of its rows.
    rows: dict[str, list[str]] = {}
    # The ids of the earlier uploads that it went by.
    bases: list[int] | None = None


@dataclass(frozen=True)
class Clashing:
    """All that each side did to a page; then just the axioms that clash, and the others, each as (file, wiki)."""

    in_file: PageDiff
    in_wiki: PageDiff
    contested: tuple[PageDiff, PageDiff]
    uncontested: tuple[PageDiff, PageDiff] | None


@dataclass(frozen=True)
class PreviewSection:
    """`outcome` is "added", "changed", "removed" or "kept"; `more` pages of it aren't listed."""

    outcome: str
    count: int
    pages: list[PageDiff]
    more: int


@dataclass(frozen=True)
class ShownPackage:
    package: Package | None
    name: str
    path: str
    counts: dict[str, int]
    sections: list[PreviewSection]
    clashes: list[Clashing]


@dataclass(frozen=True)
class ShownPreview:
    packages: list[ShownPackage]
    notes: list[str]
    changes_anything: bool
    clashes: int
    kept: int
    forecast: Forecast
    sources: dict[str, str]
    source_clashes: list[str]
    rows: dict[str, list[str]]


def show_preview(gate: Gate, preview: Preview) -> ShownPreview:
    """It was made for this viewer, but terms may have been hidden since."""
    readable = {package.pk: package for package in gate.packages()}
    shown = [
        _shown(gate, readable.get(each.id or 0), each)
        for each in preview.packages
        if each.id is None or each.id in readable
    ]
    is_open = not gate.hidden(*(each.id for each in preview.packages if each.id))
    notes, source_clashes, rows = (preview.notes, preview.source_clashes, preview.rows) if is_open else ([], [], {})
    clashes, kept = (sum(each.counts.get(outcome, 0) for each in shown) for outcome in ("clash", "kept"))
    clashes, forecast = clashes + len(preview.source_clashes), shown_forecast(gate, preview.forecast)
    return ShownPreview(
        shown, notes, preview.changes_anything, clashes, kept, forecast, preview.sources, source_clashes, rows
    )


def _shown(gate: Gate, package: Package | None, preview: PackagePreview) -> ShownPackage:
    if package is None:
        return ShownPackage(None, preview.name, preview.path, preview.counts, [], [])
    hidden = gate.hidden(package.pk)

    def lines(texts: list[str]) -> list[Line]:
        return hidden.visible(map(read_line, texts))

    added = hidden.visible_by(lambda sample: sample.term, preview.samples.get("added", []))
    new_pages = [(package, each.term, lines(each.added)) for each in added]

    def diffs(outcome: str, *, of_wiki: bool = False) -> list[PageDiff]:
        samples = hidden.visible_by(lambda sample: sample.term, preview.samples.get(outcome, []))
        sides = [(each.wiki_removed, each.wiki_added) if of_wiki else (each.removed, each.added) for each in samples]
        steps = [PageStep(package, each.term, *map(lines, side)) for each, side in zip(samples, sides, strict=True)]
        found = diffs_of(gate, steps)
        for diff in found[:1]:
            diff.names.foresee(new_pages)
        return found

    sections = [
        PreviewSection(outcome, count, diffs(outcome, of_wiki=outcome == "kept"), count - len(preview.samples[outcome]))
        for outcome in ("added", "changed", "removed", "kept")
        if (count := preview.counts.get(outcome, 0))
    ]
    whole, contested, others = (
        list(zip(diffs(part), diffs(part, of_wiki=True), strict=True)) for part in ("clash", "contested", "uncontested")
    )
    # A preview that an earlier release stored has only the whole pages.
    clashes = [
        Clashing(page[0], page[1], contested[at] if contested else page, others[at] if others else None)
        for at, page in enumerate(whole)
    ]
    return ShownPackage(package, package.name, preview.path, preview.counts, sections, clashes)
