"""What upgrading a pin, or refreshing an extract, would do to the package that imports it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.content.lines import Line, is_said, read_line, read_text, write_line, write_text
from packages_app.content.mentions import terms_in
from packages_app.content.summary import summarise
from packages_app.models import Copy, Origin, Package, PageVersion, key_of
from packages_app.reading.files.forecast import Forecast
from packages_app.reading.files.uploads import PackagePreview, PageSample, Preview, ShownPreview, show_preview
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.checks.edit_check import PackageEffects, WhatIf, check_from
from packages_app.reasoning.checks.effects import Effects, effects_of
from packages_app.reasoning.loading.source import Edit
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.storage.terms.mentions import known, with_pages
from reasoner import owl
from reasoner.limits import Limits

MOST_LISTED = 200
LINES_A_PAGE = 50


class Upgrade(msgspec.Struct):
    """Unfiltered. `at` is the change as of which the source would be taken."""

    at: int
    effects: Effects
    obsolete: list[str]
    gone: list[str]
    # The stored lines that the terms of the effects and of `pages` would get, which may be new.
    coming: dict[str, str]
    # What would change on the pages, as its author sees them. A preview of release 0.1.0 lacks it.
    pages: Preview | None = None


@dataclass(frozen=True)
class ShownUpgrade:
    """`outcome` is None if a limit ended the work. Each term comes with whether the importer itself names it."""

    outcome: PackageEffects | None
    obsolete: list[tuple[Term, bool]]
    gone: list[Term]
    pages: ShownPreview | None


class _Coming(NamedTuple):
    package: Package
    term: str
    add: Sequence[Line]
    remove: Sequence[Line] = ()


def foresee(gate: Gate, copy: Copy, at: int, edits: Sequence[Edit], forecast: Forecast, limits: Limits) -> Upgrade:
    effects = effects_of(copy.importer, edits, limits, inherited=True)
    terms = {each.term for each in (*effects.gained, *effects.lost)}
    pages = PageVersion.objects.live().filter(package=copy.importer, key__among=map(key_of, terms))
    own = set(pages.values_list("page__iri", flat=True))
    gained, lost = ([each for each in side if each.term in own] for side in (effects.gained, effects.lost))
    changes = [_changes(gate, package, edits) for package in (copy.package, copy.importer)]
    listed = (line for each in changes for group in each.samples.values() for page in group for line in page.added)
    named = {*(each.other for each in gained), *terms_in(*map(read_line, listed))}
    edits = [edit for edit in edits if edit.package == copy.package]
    coming = {edit.term: write_text(edit.add) for edit in edits if edit.term in named}
    obsolete = [edit.term for edit in edits if summarise(edit.term, edit.add).deprecated]
    undeclared = {line.entity.iri for edit in edits for line in edit.remove if isinstance(line, owl.Declaration)}
    undeclared -= {line.entity.iri for edit in edits for line in edit.add if isinstance(line, owl.Declaration)}
    gone = known([copy.importer_id], undeclared) | undeclared.intersection(copy.terms)
    preview = Preview(at, changes, [], any(each.counts for each in changes), forecast)
    return Upgrade(at, replace(effects, gained=gained, lost=lost), obsolete, sorted(gone), coming, preview)


def _changes(gate: Gate, package: Package, edits: Sequence[Edit]) -> PackagePreview:
    hidden, counts, samples = gate.hidden(package.pk), Counter[str](), dict[str, list[PageSample]]()
    edits = hidden.visible_by(lambda edit: edit.term, [each for each in edits if each.package == package and each.term])
    present = with_pages([package.pk], (edit.term for edit in edits))
    for edit in edits:
        added, removed = (hidden.visible(filter(is_said, side)) for side in (edit.add, edit.remove))
        if added or removed:
            is_gone = not added and any(isinstance(line, owl.Declaration) for line in removed)
            outcome = "added" if edit.term not in present else "removed" if is_gone else "changed"
            counts[outcome] += 1
            if counts[outcome] <= MOST_LISTED:
                sides = ([*map(write_line, side[:LINES_A_PAGE])] for side in (added, removed))
                samples.setdefault(outcome, []).append(PageSample(edit.term, *sides))
    return PackagePreview(package.pk, package.name, "", dict(counts), samples)


def shown(gate: Gate, package: Origin, upgrade: Upgrade) -> ShownUpgrade:
    result_filter, effects = ResultFilter(gate, package), upgrade.effects
    hidden, importer = gate.scope(package).hidden, gate.graph.packages[package.pk]
    coming = [_Coming(importer, iri, hidden.visible(read_text(text))) for iri, text in upgrade.coming.items()]
    check = check_from(gate, WhatIf(coming), [(package.pk, None if effects.stopped else effects)])
    pages = show_preview(gate, upgrade.pages) if upgrade.pages else None
    for each in pages.packages if pages else ():
        for names in {id(diff.names): diff.names for group in each.sections for diff in group.pages}.values():
            names.foresee((each.package or importer, page.term, page.add) for page in coming)
    used = known([package.pk], upgrade.obsolete) if result_filter.sees_all else set()
    obsolete = sorted(result_filter.visible(upgrade.obsolete), key=lambda iri: (iri not in used, iri))[:MOST_LISTED]
    listed = sorted(((term, term.iri in used) for term in result_filter.terms(obsolete)), key=lambda pair: not pair[1])
    gone = result_filter.terms(upgrade.gone[:MOST_LISTED])
    return ShownUpgrade(next(iter(check.outcomes), None), listed, gone, pages)
