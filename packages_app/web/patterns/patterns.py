"""The list of patterns, a pattern's table and text, and a new term by a pattern."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.patterns.check_jobs import start_table_check
from packages_app.actions.patterns.pattern_edit import PatternEdit, PatternOutcome, deleting_pattern
from packages_app.actions.patterns.row_checks import checked_plan
from packages_app.actions.patterns.row_merge import edits_from_sheet
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.patterns.tables import PatternTable, is_remark
from packages_app.errors import EditConflict, Invalid, NotFound
from packages_app.models import Package
from packages_app.reading.patterns import pages
from packages_app.reading.patterns.making import PatternMaker, RowMaker, maker_of
from packages_app.reading.patterns.offers import offers_under, wording_of
from packages_app.reading.patterns.states import OUT_OF_DATE, cells_to_adopt, row_flags
from packages_app.reading.patterns.words import OntologyWords
from packages_app.reading.terms.terms import describe
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import PatternOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.downloads import send_file
from packages_app.web.common.pickers import Pick, picked, prefilled
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, number, offset_of, parameter, tell_change, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages.submit import Submission, after_button, is_despite_faults, is_preview, submit, summary_of
from packages_app.web.patterns.grid import NEW, Grid, row_edits, with_sent
from packages_app.web.proposals.workspace import after_proposing, gate_for_edits, look_through_proposal
from reasoner.errors import InputError
from reasoner.patterns.schema import DEFINED_CLASS
from reasoner.sheets.verbatim import cell_value, plain

ROWS_SHOWN = 25
EXAMPLE = """pattern_name: lumen
classes:
  space: UBERON:0000464
  structure: UBERON:0000061
relations:
  part of: BFO:0000050
vars:
  structure: "'structure'"
name:
  text: "lumen of %s"
  vars: [structure]
equivalentTo:
  text: "'space' and 'part of' some %s"
  vars: [structure]
"""


@view
def listing(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate = look_through_proposal(request, gate, package)
    words, listed = OntologyWords.in_wiki(gate, package), []
    for home, table in pages.list_patterns(gate, package):
        about = _about(maker_of(PatternTable(table.name, table.text, table.head), words))
        listed.append(about | {"home": home, "count": sum(bool(row.term) for row in table.rows)})
    return render(request, "patterns/list.html", {"patterns": listed})


def _about(maker: RowMaker) -> dict[str, Any]:
    about = {"name": maker.table.name, "subject": maker.table.subject, "is_template": maker.table.is_template}
    if isinstance(maker, PatternMaker):
        about |= {"wording": wording_of(maker.pattern), "description": maker.pattern.description}
    return about


class _Screen:
    """A pattern as it is now, and the sending of a form that changes it."""

    def __init__(self, request: HttpRequest, gate: Gate, package: Package) -> None:
        self.request, self.package, self.name = request, package, parameter(request, "name")
        if request.method == "POST":
            gate = gate_for_edits(request, gate, [package])
            home = pages.find_pattern(gate, package, self.name).package
            self.gate = gate if gate.proposing else gate_for_edits(request, gate, [home])
        else:
            self.gate = look_through_proposal(request, gate, package)
        self.at = number(request, "at") if request.method == "GET" else None
        self.home, self.table = pages.find_pattern(self.gate, package, self.name, self.at)
        self.may_change = self.at is None and self.gate.may_propose(self.home)
        self.words = OntologyWords.in_wiki(self.gate, self.home)
        self.maker = maker_of(self.table, self.words)
        self.version = pages.pattern_version(self.gate, self.home, self.name)
        self.base = number(request, "version") or self.version
        self.attempt = Submission()
        self.unchanged = PatternEdit(self.home, self.name, self.base)

    def shown(self) -> RowMaker:
        """As the form first showed it."""
        if self.base == self.version:
            return self.maker
        return maker_of(pages.read_table(self.gate, self.home, self.name, self.base), self.words)

    def send(
        self, wanted: Callable[[], PatternEdit], then: Callable[[PatternOutcome], str] | None = None
    ) -> HttpResponse | None:
        """None if the form is to be shown again."""
        here = address("pattern", self.package, name=self.name)
        self.attempt, response = _send(self.request, self.gate, wanted, then or (lambda outcome: here))
        return response

    def render(self, template: str, **context: Any) -> HttpResponse:
        gate, home = self.gate, self.home
        context = (
            _about(self.maker)
            | {"home": home, "version": self.version, "may_change": self.may_change, "at": self.at}
            | context
        )
        if gate.must_propose(home):
            context["proposing"] = True
        return _render(self.request, template, self.attempt, context)


def _send(
    request: HttpRequest, gate: Gate, wanted: Callable[[], PatternEdit], then: Callable[[PatternOutcome], str]
) -> tuple[Submission, HttpResponse | None]:
    outcomes = []

    def plan() -> Plan:
        planned, outcome = checked_plan(
            gate, wanted(), summary_of(request), is_preview=is_preview(request), despite=is_despite_faults(request)
        )
        outcomes.append(outcome)
        return planned

    attempt = submit(request, gate, plan)
    if gate.proposal and attempt.change:
        return attempt, after_proposing(request, gate)
    if not attempt.saved:
        return attempt, None
    tell_change(request, attempt.change)
    return attempt, redirect(then(outcomes[0]))


def _render(request: HttpRequest, template: str, attempt: Submission, context: dict[str, Any]) -> HttpResponse:
    if is_htmx(request):
        return render(request, "pages/live.html", {"attempt": attempt})
    context |= {"attempt": attempt, "is_clash": isinstance(attempt.error, EditConflict)}
    return render(request, template, context)


@view
def table(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    screen, sent, removed = _Screen(request, gate, package), {}, request.POST.getlist("remove")
    gate, home, now = screen.gate, screen.home, screen.table
    if request.method == "POST":
        sent = Grid(gate, home, screen.shown()).sent(request.POST)
        wanted = replace(screen.unchanged, rows=row_edits(sent, removed), refresh="refresh" in request.POST)
        if response := screen.send(lambda: wanted, lambda outcome: _after_grid(request, package, wanted, outcome)):
            return response
        if is_htmx(request):
            return screen.render("")
    flags = {} if screen.at else row_flags(gate, home, screen.maker, now.rows)
    found = _chosen(request, gate, home, now, flags)
    rows = found[offset_of(request) :][:ROWS_SHOWN]
    rows += [
        now.by_key[key] for key in dict.fromkeys([*sent, *removed]) if key in now.by_key and now.by_key[key] not in rows
    ]
    grid = Grid(gate, home, screen.maker)
    shown = grid.rows(rows, flags)
    # What was typed into a row that is gone is kept as a new one.
    sent = {key if key in now.by_key or key.startswith(NEW) else NEW + key: cells for key, cells in sent.items()}
    if screen.may_change:
        keys = [key for key in sent if key.startswith(NEW)]
        shown += map(grid.blank, [*keys, f"{NEW}-{len(request.POST.getlist('row'))}-{screen.version}"])
    with_sent(shown, sent, removed)
    return screen.render(
        "patterns/table.html",
        columns=grid.columns,
        rows=shown,
        found=len(found),
        total=sum(not is_remark(row) for row in now.rows),
        more=len(found) > offset_of(request) + ROWS_SHOWN,
        size=ROWS_SHOWN,
        last_number=now.last_number,
        flagged=len(flags),
        outdated=sum(OUT_OF_DATE in each for each in flags.values()),
    )


def _after_grid(request: HttpRequest, package: Package, wanted: PatternEdit, outcome: PatternOutcome) -> str:
    """New rows are at the end of the table."""
    if all(row.key for row in wanted.rows) and not wanted.refresh:
        return request.get_full_path()
    count = sum(not is_remark(row) for row in outcome.maker.table.rows) * (not wanted.refresh)
    return address("pattern", package, name=wanted.name, offset=max(count - ROWS_SHOWN, 0) or None)


def _chosen(
    request: HttpRequest, gate: Gate, home: Package, table: PatternTable, flags: dict[str, list[str]]
) -> list[PatternRow]:
    asked, rows = request.GET, [row for row in table.rows if not is_remark(row)]
    if term := asked.get("term"):
        rows = [row for row in rows if row.term and row.term.iri == term]
    if "flagged" in asked:
        rows = [row for row in rows if row.key in flags]
    if text := asked.get("q", "").strip().casefold():
        terms = describe(gate, pages.context_of(gate, home), {each.term.iri for row in rows for each in row.named})
        words = ((*map(cell_value, row.parts), *(terms[each.term.iri].label for each in row.named)) for row in rows)
        rows = [row for row, its in zip(rows, words, strict=True) if any(text in each.casefold() for each in its)]
    return rows


@view
def text(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    screen = _Screen(request, gate, package)
    if screen.table.text is None:
        raise NotFound("A ROBOT template has no YAML.")
    present = plain(screen.table.text.text)
    typed = request.POST.get("text", present)
    if request.method == "POST" and (response := screen.send(lambda: replace(screen.unchanged, text=typed))):
        return response
    # Only an author who has been shown the other's text may save over it.
    version = screen.version if isinstance(screen.attempt.error, EditConflict) else screen.base
    return screen.render("patterns/text.html", typed=typed, present=present, version=version)


@view
def paste(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    screen = _Screen(request, gate, package)
    typed = request.POST.get("text", "")

    def wanted() -> PatternEdit:
        data = typed.encode(errors="replace")
        return replace(screen.unchanged, rows=edits_from_sheet(screen.shown().table, screen.words, data, "The rows"))

    if request.method == "POST" and (response := screen.send(wanted)):
        return response
    return screen.render(
        "patterns/paste.html",
        typed=typed,
        headings="\t".join(screen.table.places),
        version=screen.base,
        # A table that is still empty gets its headings with its first row.
        first_added=max(screen.table.last_number, 1) + 1,
    )


@view
def new_term(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """The address may fill in variables as `var.NAME`, and give the `term` that is to get a row."""
    screen = _Screen(request, gate, package)
    gate, maker, key = screen.gate, screen.maker, f"{NEW}-term"
    if not gate.may_propose(screen.home):
        require_editable(gate, screen.home)
    grid, context = Grid(gate, screen.home, maker), pages.context_of(gate, screen.home)
    given = {name.removeprefix("var."): "|".join(v) for name, v in request.GET.lists() if name.startswith("var.")}
    if term := request.GET.get("term"):
        given |= {maker.id_heading or DEFINED_CLASS: term} | cells_to_adopt(maker, term)
    kinds = {column.heading: column.kind for column in grid.columns}
    picks = {name: prefilled(gate, context, cell) if kinds.get(name) else Pick(cell) for name, cell in given.items()}
    if request.method == "POST":
        sent = grid.sent(request.POST)
        picks = sent.get(key, {})

        def wanted() -> PatternEdit:
            if lacking := [each.title for each in grid.columns if each.usual and each.heading not in picks]:
                raise Invalid(f"{lacking[0]}: this is needed.")
            return replace(screen.unchanged, rows=row_edits(sent, ()))

        if response := screen.send(
            wanted, lambda outcome: term_address(package, next(filter(None, outcome.terms), ""))
        ):
            return response
    return screen.render("patterns/new_term.html", row=grid.blank(key, picks), is_adopting=bool(term))


@view
def new_pattern(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    home = pages.home_for_new(gate, package)
    gate = gate_for_edits(request, gate, [home])
    require_editable(gate, home)
    name, typed, attempt = request.POST.get("name", "").strip(), request.POST.get("text", ""), Submission()
    if request.method == "POST":
        wanted = PatternEdit(home, name, None, typed)
        attempt, response = _send(request, gate, lambda: wanted, lambda outcome: address("pattern", package, name=name))
        if response:
            return response
    return _render(request, "patterns/new.html", attempt, {"name": name, "typed": typed, "example": EXAMPLE})


@view
def offers(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """The part of "New term" that follows the choice of a parent."""
    gate = look_through_proposal(request, gate, package)
    try:
        parent = picked(gate, package, Pick.sent(request.GET.get("parent", ""), request.GET.get("parent-pick", "")))
    except InputError:
        return render(request, "patterns/offers.html", {})
    found = [
        (
            offer,
            address(
                "new-by-pattern",
                package,
                name=offer.name,
                **({f"var.{offer.variable}": parent} if offer.variable else {}),
            ),
        )
        for offer in offers_under(gate, package, parent)
    ]
    return render(request, "patterns/offers.html", {"offers": found, "parent": parent})


@view
def download(request: HttpRequest, gate: Gate, package: Package) -> HttpResponseBase:
    gate = look_through_proposal(request, gate, package)
    order = PatternOrder(parameter(request, "name"), parameter(request, "format"), number(request, "at"))
    made = obtain(gate, Exportable(package, proposal=gate.proposal), order)
    return send_file(request, made.files[0], made.media_type)


@view
@require_POST
def check(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    return go_to_job(start_table_check(gate, package, parameter(request, "name")))


@view
@require_POST
def delete(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    screen = _Screen(request, gate, package)
    attempt = submit(request, screen.gate, lambda: deleting_pattern(screen.gate, screen.home, screen.name))
    if screen.gate.proposal and attempt.change:
        return after_proposing(request, screen.gate)
    if attempt.saved:
        messages.success(request, f"The pattern is deleted, and its terms stay. Change {attempt.change} can be undone.")
    return after_button(request, attempt, "Delete the pattern", address("patterns", package))


urlpatterns = [
    path("p/<package>/patterns", listing, name="patterns"),
    path("p/<package>/patterns/new", new_pattern, name="new-pattern"),
    path("p/<package>/patterns/offers", offers, name="pattern-offers"),
    path("p/<package>/pattern", table, name="pattern"),
    path("p/<package>/pattern/text", text, name="pattern-text"),
    path("p/<package>/pattern/paste", paste, name="pattern-paste"),
    path("p/<package>/pattern/new-term", new_term, name="new-by-pattern"),
    path("p/<package>/pattern/download", download, name="pattern-download"),
    path("p/<package>/pattern/check", check, name="pattern-check"),
    path("p/<package>/pattern/delete", delete, name="pattern-delete"),
]
