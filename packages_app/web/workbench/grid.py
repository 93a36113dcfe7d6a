"""Terms as a grid that is saved as one change, and one cell of it, which a term's page edits in place."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.terms.cell_edit import MOST_TERMS, editing_cells, require_few, revised_rows
from packages_app.errors import EditConflict, Invalid, NotFound
from packages_app.models import Package
from packages_app.reading.files.tables import branch
from packages_app.reading.history.news import newest_change
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.pages.locks import lock_on
from packages_app.reading.search.search import search
from packages_app.reading.terms.cells import SINGLE, TermCells, read_cells, with_homes
from packages_app.reading.terms.redirects import heirs_of
from packages_app.reading.terms.terms import describe
from packages_app.web.borrowing.picks import borrows
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, offset_of, parameter, tell_change, view
from packages_app.web.pages.submit import Submission, submit, summary_of
from packages_app.web.pages.warnings import PageWarning, tell_warnings, warnings_of
from packages_app.web.proposals.workspace import after_proposing, chosen_proposal, proposable
from packages_app.web.tags.axioms import KINDS
from packages_app.web.workbench.grid_rows import ShownRow, TypedRow

ROWS = 50
IN_PLACE = ("label", "definition", "parent")
# A longer address is refused by some servers.
_LONGEST_ADDRESS = 3000


@view
@proposable
@borrows
def grid(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Of the branch `under` a term, of what a search for `q` finds, or of each `iri`."""
    require_editable(gate, package)
    context: dict[str, Any] = {"seen": newest_change(), "size": ROWS, "action": request.get_full_path()}
    if top := request.GET.get("under"):
        [top] = _as_now(gate, package, [top])
        context["top"] = describe(gate, package, [top])[top]
    # A proposal stays in its package, unless the author chooses to propose what they could have saved.
    homes = not (gate.proposal or gate.must_propose(package))
    if "row" not in request.POST:
        listing = _chosen(request, gate, package, top)
        rows = _drawn(gate, package, [], listing.items, homes=homes)
        if is_htmx(request):
            return render(request, "workbench/grid_rows.html", {"rows": rows})
        return render(request, "workbench/grid.html", context | {"rows": rows, "more": listing.more})
    rows = _sent(request, gate, package)
    attempt, warnings = (Submission(), []) if "resume" in request.POST else _submit(request, gate, package, rows)
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        _tell_saved(request, attempt, warnings)
        return redirect(request.get_full_path() if request.GET else grid_address(package, [r.shown.term for r in rows]))
    context |= {"attempt": attempt, "warnings": warnings}
    if is_htmx(request):
        return render(request, "pages/live.html", context)
    rows = _drawn(gate, package, rows, rebase=isinstance(attempt.error, EditConflict), homes=homes)
    return render(request, "workbench/grid.html", context | {"rows": rows})


def grid_address(package: Package, iris: Sequence[str]) -> str:
    """Of the terms' grid, or if they are too many for an address, of the first one's page."""
    target = address("grid", package) + "?" + "&".join(address("grid", package, iri=iri).split("?")[1] for iri in iris)
    return target if len(target) <= _LONGEST_ADDRESS else term_address(package, iris[0])


@view
@proposable
@borrows
def cell(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """A form for the page's script to put in place, or the address of the one to take `instead`.

    A save is answered with the address to go on to, if any.
    """
    require_editable(gate, package)
    iri, name = parameter(request, "iri"), parameter(request, "cell")
    if name not in IN_PLACE:
        raise Invalid(f"The cell must be one of: {', '.join(IN_PLACE)}.")
    attempt = Submission()
    if request.method != "POST":
        if not (rows := _drawn(gate, package, [], [iri])):
            raise NotFound(f"{package.name} has no page for this term.")
        if home := _home_to_edit(gate, package, rows[0].now, name):
            return JsonResponse({"instead": address("cell", home, iri=iri, cell=name, imported=1)})
    else:
        if len(rows := _sent(request, gate, package)) != 1:
            raise Invalid("The form can't be read. Open it again.")
        attempt, warnings = _submit(request, gate, package, rows)
        if gate.proposal and attempt.change and gate.proposal != chosen_proposal(request, gate, package):
            return JsonResponse({"next": after_proposing(request, gate)["Location"]})
        if attempt.saved:
            _tell_saved(request, attempt, warnings, is_proposed=gate.proposing)
            return JsonResponse({"next": None})
        rows = _drawn(gate, package, rows, rebase=isinstance(attempt.error, EditConflict))
    lock = None if gate.proposing or attempt.error else lock_on(gate, package, iri)
    is_open = all(each.is_open for each in rows[0].cells if each.name == name)
    context = {"row": rows[0], "name": name, "is_open": is_open, "attempt": attempt, "lock": lock}
    return render(request, "workbench/cell.html", context)


def _home_to_edit(gate: Gate, package: Package, cells: TermCells | None, name: str) -> Package | None:
    """The term's home, if the text is stated there and the viewer may change it. A proposal stays in its package."""
    home = cells.term.package if cells else None
    if not (cells and home) or gate.proposal or gate.lead(home) == gate.lead(package) or not gate.may_propose(home):
        return None
    there = read_cells(gate, home, [cells.term.iri])[0]
    is_stated_there = any(each == name and not cells.own[each] and there.own[each] for each in SINGLE)
    return home if is_stated_there else None


def _chosen(request: HttpRequest, gate: Gate, package: Package, top: str | None) -> Listing[str]:
    asked, offset = request.GET, offset_of(request)
    if top:
        return cut(branch(gate, package, top, most=offset + ROWS + 1), offset, ROWS)
    if text := asked.get("q", "").strip():
        hits = search(gate, text, package, KINDS.get(asked.get("kind", "")), MOST_TERMS, asked.get("language", ""))
        return cut([hit.term.iri for hit in hits], offset, ROWS)
    # An open grid asks for its rows by the IRIs that they were drawn with.
    return Listing(_asked_terms(request) if is_htmx(request) else chosen_terms(request, gate, package))


def chosen_terms(request: HttpRequest, gate: Gate, package: Package) -> list[str]:
    return _as_now(gate, package, _asked_terms(request))


def _as_now(gate: Gate, package: Package, iris: Sequence[str]) -> list[str]:
    """A selection or an address may be older than a rename."""
    renamed = {old: heir.term.iri for old, heir in heirs_of(gate, package, iris).items() if heir.is_renamed}
    return list(dict.fromkeys(renamed.get(iri, iri) for iri in iris))


def _asked_terms(request: HttpRequest) -> list[str]:
    """A long selection is posted."""
    iris = [iri for iri in dict.fromkeys(request.POST.getlist("iri") or request.GET.getlist("iri")) if iri]
    require_few(iris)
    if any("\0" in iri for iri in iris):
        raise Invalid("An IRI holds a null character.")
    return iris


def _sent(request: HttpRequest, gate: Gate, package: Package) -> list[TypedRow]:
    rows = [TypedRow.sent(token, request.POST) for token in request.POST.getlist("row")]
    require_few(row.shown.term for row in rows)
    heirs = heirs_of(gate, package, {iri for row in rows for iri in row.named})
    rows = [row.following(heirs) for row in rows]
    return list({row.key: row for row in rows}.values())


def _submit(
    request: HttpRequest, gate: Gate, package: Package, rows: Sequence[TypedRow]
) -> tuple[Submission, list[PageWarning]]:
    warnings: list[PageWarning] = []

    def plan() -> Plan:
        items = [edit for row in rows for edit in row.edits(gate, package)]
        revised = revised_rows(gate, gate.lead(package), items)
        for within in dict.fromkeys(row.package for row in revised):
            warnings.extend(warnings_of(gate, within, [row.revision() for row in revised if row.package == within]))
        return editing_cells(gate, package, items, summary_of(request))

    return submit(request, gate, plan), warnings


def _tell_saved(
    request: HttpRequest, attempt: Submission, warnings: Sequence[PageWarning], *, is_proposed: bool = False
) -> None:
    if is_proposed and attempt.change:
        messages.success(request, "Saved in the proposal.")
    else:
        tell_change(request, attempt.change)
    tell_warnings(request, warnings)


def _drawn(
    gate: Gate,
    package: Package,
    sent: Sequence[TypedRow],
    iris: Sequence[str] = (),
    *,
    rebase: bool = False,
    homes: bool = False,
) -> list[TypedRow]:
    """The rows that were sent, or else new ones for those of the `iris` that have a page."""
    now = read_cells(gate, package, [row.shown.term for row in sent] or iris)
    if homes:
        now = with_homes(gate, package, now)
    if sent:
        rows = [row.rebased(cells) if rebase else row for row, cells in zip(sent, now, strict=True)]
    else:
        now = [cells for cells in now if cells.term.package]
        rows = [TypedRow(ShownRow.of(cells)) for cells in now]
    above = [value for cells in now for side in (cells.own, cells.fixed) for value in side["parent"]]
    above += [value for row in rows for value in row.shown.values("parent")]
    terms = describe(gate, package, {value.text for value in above}.union(*(cells.by_definition for cells in now)))
    for row, cells in zip(rows, now, strict=True):
        row.now, row.terms = cells, terms
    return rows
