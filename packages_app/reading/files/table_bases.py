"""The base of an exported table: the change as of which each row was written, and the names that held then."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

from django.utils.crypto import salted_hmac

from packages_app.access.gate import Gate
from packages_app.content.mentions import KIND_OF
from packages_app.models import Package, PageVersion
from packages_app.reading.terms.entries import entries, of_hidden_terms, term_pages
from packages_app.storage.pages import store
from reasoner import owl, sheets
from reasoner.syntax.names import Names, Term, local_name

# Each row has its base in a cell, which stays with it when rows are sorted, or copied to another table.
HEADING = "Exported at"
_MARK = re.compile(r"change\s+([0-9]{1,15})\s+\(([0-9a-f]{8})-([0-9a-f]{8})\)", re.IGNORECASE)


def mark_of(change: int, axioms: Iterable[owl.Axiom]) -> str:
    """For a row that is made from these axioms."""
    return f"change {change} ({_code_of(change)}-{digest_of(axioms)})"


def digest_of(axioms: Iterable[owl.Axiom]) -> str:
    """Tells whether the importer sees what the exporter did. It is made only of what they see, so it leaks nothing."""
    return sha256(ascii(sorted(set(map(owl.identity, axioms)))).encode()).hexdigest()[:8]


def _code_of(change: int) -> str:
    """Tells this site's changes from another's, and from a number that a spreadsheet has counted up."""
    return salted_hmac("wikint.tables", str(change)).hexdigest()[:8]


class RowBase(NamedTuple):
    change: int
    digest: str


@dataclass
class Bases:
    """`by_row` has the base by each row's number. A row that was typed in has none."""

    by_row: dict[int, RowBase] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def take_bases(sheet: sheets.Sheet) -> Bases:
    """Takes the column of bases out of the sheet."""
    bases, newest = Bases(), store.newest_change()
    marked = (
        each
        for each in sheet.columns
        if not each.template
        and (each.heading == HEADING or any(_MARK.fullmatch(row.cell(each.number)) for row in sheet.rows))
    )
    if (column := next(marked, None)) is None:
        return bases
    sheet.columns.remove(column)
    strange = []
    for row in sheet.rows:
        match = _MARK.fullmatch(cell := row.cell(column.number))
        if match and int(match[1]) <= newest and _code_of(int(match[1])) == match[2].lower():
            bases.by_row[row.number] = RowBase(int(match[1]), match[3].lower())
        elif cell:
            strange.append(row.number)
    if strange and bases.by_row:
        cause = "this cell says when the row was exported, and has been changed. Put it back, or for a new row empty it"
        bases.errors = [str(sheets.SheetError(cause, "", number, *column[:2])) for number in strange]
    elif strange:
        bases.warnings.append(
            f"The column “{column.heading or column.letters}” names no change of this site. So the table can't be "
            "merged with edits made here, and each filled cell replaces what its term has."
        )
    return bases


class NamesAsExported:
    """Today's names, but a term that was relabelled, renamed or deleted since a base still has the name it had then.

    `gone` has the labels of those that have no page now, and `retired` of those too that were deprecated, by base.
    """

    def __init__(self, gate: Gate, package: Package, names: Names, bases: Collection[RowBase]) -> None:
        self.prefixes, self._names = names.prefixes, names
        self._then: dict[str, Term] = {}
        self._called: dict[str, dict[str, None]] = {}
        self.gone: dict[str, str] = {}
        self.retired: dict[int, dict[str, str]] = {}
        shown = gate.scope(package).shown
        for at in sorted({base.change for base in bases}):
            replaced = PageVersion.objects.live(at).filter(package__within=shown, until__isnull=False)
            then = entries(gate, replaced.exclude(of_hidden_terms(gate, shown)))
            now = entries(gate, term_pages(gate, shown).filter(key__among={page.key for page in then}))
            unchanged = {(page.iri, label) for page in now for label in (page.label, "")}
            called = {page.iri: page.label or local_name(page.iri) for page in sorted(then, key=lambda p: p.label)}
            gone = {iri: label for iri, label in called.items() if iri and (iri, "") not in unchanged}
            marked = {page.iri for page in now if page.deprecated} - {page.iri for page in then if page.deprecated}
            self.gone |= gone
            self.retired[at] = gone | {iri: called[iri] for iri in marked & called.keys()}
            for page in then:
                if page.iri and (page.iri, page.label) not in unchanged:
                    kinds = frozenset(entity for entity, kind in KIND_OF.items() if page.kinds & kind)
                    self._then.setdefault(page.iri, Term(page.iri, kinds, page.label))
                    self._called.setdefault(page.label or local_name(page.iri), {})[page.iri] = None

    def describe(self, iris: Collection[str]) -> dict[str, Term]:
        return {**self._names.describe(iris), **{iri: self._then[iri] for iri in iris if iri in self._then}}

    def find(self, names: Collection[str]) -> dict[str, Sequence[Term]]:
        earlier = {name: [self._then[iri] for iri in self._called[name]] for name in names if name in self._called}
        return {**self._names.find(names), **earlier}

    def suggest(self, name: str) -> Sequence[str]:
        return self._names.suggest(name)

    def forbidden(self, iris: Collection[str]) -> Collection[str]:
        return self._names.forbidden(iris)
