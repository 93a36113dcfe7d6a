"""Design patterns and their tables."""

from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.patterns.check_jobs import TableCheck, start_table_check
from packages_app.actions.patterns.pattern_edit import PatternEdit, deleting_pattern
from packages_app.actions.patterns.row_checks import checked_plan
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.methods.reasoning import Wait, followed, for_programs
from packages_app.api.methods.terms import Name, named
from packages_app.api.paging import Cursor, Limit, Paged, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import JobState, PackageName, Summary, Version
from packages_app.content.patterns.tables import PatternTable, is_remark
from packages_app.jobs.results import JobView
from packages_app.models import Package
from packages_app.reading.patterns import pages
from packages_app.reading.patterns.making import PatternMaker, maker_of
from packages_app.reading.patterns.offers import offers_under, wording_of
from packages_app.reading.patterns.states import row_flags
from packages_app.reading.patterns.words import OntologyWords
from packages_app.reading.terms.terms import Term
from reasoner.sheets.verbatim import plain

PatternName = Annotated[str, Meta(description="The name of a pattern, or of a project's ROBOT template.")]


class PatternVariableInfo(msgspec.Struct):
    name: str
    range: str
    takes_terms: bool
    is_list: bool


class PatternInfo(msgspec.Struct):
    name: str
    package: Annotated[str, Meta(description="It has the pattern's page and the statements that the rows make.")]
    page: Annotated[str, Meta(description="For `page.history` and `page.restore`.")]
    version: int
    text: Annotated[str | None, Meta(description="The YAML; null for a ROBOT template.")]
    wording: Annotated[str, Meta(description="Such as `lumen of [organ]`; empty if it makes no label.")]
    variables: list[PatternVariableInfo]
    columns: list[str]
    rows: int


class PatternRowInfo(msgspec.Struct):
    pattern: str
    key: str
    number: Annotated[int, Meta(description="In the table's file.")]
    term: str | None
    cells: Annotated[dict[str, str], Meta(description="Those that aren't empty, by heading.")]
    flags: Annotated[list[str], Meta(description="It is out of date, or names a deprecated term.")]


class WantedRow(msgspec.Struct, forbid_unknown_fields=True):
    key: Annotated[str, Meta(description="Empty for a new row, which gets a new term unless it names one.")] = ""
    cells: Annotated[dict[str, str], Meta(description="Those to set, by heading. A label will do for an ID.")] = {}
    remove: bool = False


class PatternSaved(CheckedChange, kw_only=True):
    terms: Annotated[list[str | None], Meta(description="The term of each of `rows`; null if it was removed.")]


class RowFindingInfo(msgspec.Struct):
    row: int
    fault: str
    term: str
    text: str


class FittingTermInfo(msgspec.Struct):
    term: schemas.Term
    fillers: dict[str, list[str]]


class PatternFindings(msgspec.Struct):
    findings: list[RowFindingInfo]
    matches: Annotated[list[FittingTermInfo], Meta(description="Terms that fit the pattern and have no such row.")]
    gaps: schemas.Gaps


def _info(gate: Gate, package: Package, table: PatternTable) -> PatternInfo:
    version, count = pages.pattern_version(gate, package, table.name), sum(bool(row.term) for row in table.rows)
    info = PatternInfo(table.name, package.name, table.subject, version, None, "", [], list(table.places), count)
    if table.text:
        maker = PatternMaker(table, OntologyWords.in_wiki(gate, package))
        info.text, info.wording = plain(table.text.text), wording_of(maker.pattern)
        variables = maker.pattern.variables.values()
        info.variables = [
            PatternVariableInfo(v.name, v.range_text, v.name in maker.choices, v.is_list) for v in variables
        ]
    return info


@method("pattern.list")
def list_patterns(
    gate: Gate,
    package: PackageName,
    parent: Annotated[Name | None, Meta(description="Only those that make a new term below this class.")] = None,
    cursor: Cursor = None,
    limit: Limit = 100,
) -> Paged[PatternInfo]:
    """The design patterns and templates of a package, or of its project."""
    found = pages.list_patterns(gate, within := gate.package(package))
    if parent is not None:
        fitting = {offer.name for offer in offers_under(gate, within, named(gate, package, parent))}
        found = [page for page in found if page.table.name in fitting]
    return from_list(cursor, limit, found, lambda page: _info(gate, *page))


@method("pattern.get")
def get_pattern(gate: Gate, package: PackageName, name: PatternName) -> PatternInfo:
    """A pattern's text, variables and columns, and the version from which to edit it."""
    return _info(gate, *pages.find_pattern(gate, gate.package(package), name))


@method("pattern.rows")
def rows(
    gate: Gate,
    package: PackageName,
    name: PatternName | None = None,
    term: Annotated[Name | None, Meta(description="Only the rows that make statements about this term.")] = None,
    cursor: Cursor = None,
    limit: Limit = 100,
) -> Paged[PatternRowInfo]:
    """The rows of one pattern, or of all."""
    within, iri = gate.package(package), term and named(gate, package, term)
    found = pages.list_patterns(gate, within) if name is None else [pages.find_pattern(gate, within, name)]
    listed = [
        pages.TermRow(*page, row)
        for page in found
        for row in page.table.rows
        if not is_remark(row) and (iri is None or (row.term and row.term.iri == iri))
    ]
    stretch, shown = from_list(cursor, limit, listed, lambda each: each), []
    for home, table in found:
        own = [each.row for each in stretch.items if each.table is table]
        flags = row_flags(gate, home, maker_of(table, OntologyWords.in_wiki(gate, home)), own) if own else {}
        for row in own:
            cells = {heading: cell for heading, cell in table.values(row).items() if cell}
            place = table.name, row.key, table.numbers[row.key]
            shown.append(PatternRowInfo(*place, row.term.iri if row.term else None, cells, flags.get(row.key, [])))
    return Paged(shown, stretch.next)


@method("pattern.save", proposes=True)
def save(
    gate: Gate,
    package: PackageName,
    name: PatternName,
    base_version: Annotated[Version | None, Meta(description="From `pattern.get`; null for a new pattern.")],
    text: Annotated[str | None, Meta(description="The YAML, if it is to change.")] = None,
    rows: list[WantedRow] | None = None,
    refresh: Annotated[bool, Meta(description="Also make anew the rows that are out of date.")] = False,
    summary: Summary = "",
    force: Annotated[bool, Meta(description="Save despite a new conflict, or a finding on a row.")] = False,
    dry_run: DryRun = False,
) -> PatternSaved:
    """Changes a pattern or its rows, and their terms, in one change. Others' edits since are merged cell by cell."""
    within = gate.package(package)
    home = pages.home_for_new(gate, within) if base_version is None else pages.find_pattern(gate, within, name).package
    edits = [RowEdit(row.key, row.cells, row.remove) for row in rows or ()]
    wanted = PatternEdit(home, name, base_version, text, edits, refresh)
    plan, outcome = checked_plan(gate, wanted, summary, is_preview=dry_run, despite=force)
    return PatternSaved(*msgspec.structs.astuple(carry_out(gate, plan, force, dry_run)), terms=outcome.terms)


@method("pattern.delete", proposes=True)
def delete(
    gate: Gate, package: PackageName, name: PatternName, summary: Summary = "", dry_run: DryRun = False
) -> CheckedChange:
    """Deletes a pattern and its table. Its terms stay, with ordinary statements."""
    home = pages.find_pattern(gate, gate.package(package), name).package
    return carry_out(gate, deleting_pattern(gate, home, name, summary), False, dry_run)


@for_programs.register
def _findings(check: TableCheck, gate: Gate, job: JobView) -> PatternFindings:
    return PatternFindings(
        [RowFindingInfo(each.number, each.fault.name.lower(), each.term, each.text) for each in check.findings],
        [
            FittingTermInfo(
                schemas.term_of(each.term),
                {name: [v.iri if isinstance(v, Term) else v for v in values] for name, values in each.fillers.items()},
            )
            for each in check.matches
        ],
        [check.why_incomplete] * bool(check.why_incomplete),
    )


@method("pattern.check", writes=True, gives=PatternFindings)
def check(gate: Gate, package: PackageName, name: PatternName, wait: Wait = 90) -> JobState:
    """Checks every row's fillers against their ranges, and finds duplicates and the other terms that fit."""
    return followed(gate, start_table_check(gate, gate.package(package), name), wait)
