"""Taking back a whole change."""

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import copy_undo
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.indexes import batches
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.packages.views import offering_again
from packages_app.actions.pages.undelete import offered_again
from packages_app.actions.pages.undo_reach import is_of_an_import, old_links, require_undoable
from packages_app.actions.projects.source_intake import undoing_sources
from packages_app.actions.redirects.late_edits import restated
from packages_app.actions.redirects.redirect_record import brought_back
from packages_app.actions.terms.refactoring import late_uses, require_same_audience
from packages_app.content.clashes import clashes
from packages_app.content.lines import Line, difference
from packages_app.content.renaming import Succession
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Change, Package, PageVersion, Redirect, Visibility
from packages_app.reading.history.history import read_change
from packages_app.reading.terms.redirects import called, fate_of
from packages_app.reading.terms.terms import describe
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage

NOTHING_LEFT = "There is nothing left of this change to undo."


def undo_change(gate: Gate, number: int, summary: str = "", force: bool = False) -> SaveResult:
    """Applies the change's difference backwards, as a new change. Later edits to other axioms stay."""
    undone = pipeline.save(gate, undoing(gate, number, summary), force)
    if undone.number is None:
        raise Invalid(NOTHING_LEFT)
    return undone


def undoing(gate: Gate, number: int, summary: str = "") -> Plan:
    read_change(gate, number, limit=1)
    gate.require_writer()
    change = Change.objects.get(number=number)
    operation = Operation.UNDO_IMPORT if is_of_an_import(change) else Operation.UNDO
    require_undoable(gate, change)
    _require_not_done_again(gate, number)
    now, steps = store.newest_change(), copy_undo.steps_of(number)
    own = change.versions.exclude(package__in=[step.copy_id for step in steps])
    rows = list(own.order_by("pk").values_list("pk", "previous", "page", "moved"))
    edits = [edit for some in batches(rows) for edit in _reversed(gate, list(some), now)]
    # The terms of a move go back to the package that was entitled to them.
    moved = {edit.term for edit in edits if edit.moved}
    redirects = brought_back(gate, change)
    _require_same_audiences(gate, redirects, number)
    edits += _uses_since(gate, edits, redirects, number)
    vouched = moved | {each.new for each in redirects} | offered_again(gate, edits)
    options = Options(
        links=old_links(gate, number), unchanged_since=now, undoes=change, vouched=vouched, redirects=redirects
    )
    plan = offering_again(gate, Plan.of(edits, summary or f"Undo change {number}", operation, options), number)
    for step in steps:
        plan = copy_undo.taking_back(gate, step, plan)
    return undoing_sources(gate, change, plan)


def _require_not_done_again(gate: Gate, number: int) -> None:
    """The term came back and went out of use again. What this undo would give back would go to its heir."""
    for row in Redirect.objects.filter(since=number, until__isnull=False):
        again = Redirect.objects.filter(package=row.package_id, old_key=row.old_key, until=None).first()
        package = gate.graph.packages[row.package_id]
        if again and gate.may_read(package) and not gate.hidden(package.pk).hides((again.old, again.new)):
            name = called(gate, package, row.old)
            raise EditConflict(f"{name} went out of use again in change {again.since}. Undo that first.")


def _uses_since(gate: Gate, edits: list[PageEdit], redirects: list[Succession], number: int) -> list[PageEdit]:
    """Only the uses that came after the change follow. What it left on a stub, or in an importer, stays there."""
    settled = [*edits, *_as_left(gate, [(each.package.pk, each.old) for each in redirects], number)]
    late = late_uses(gate, settled, redirects)
    left = _as_left(gate, [(edit.package.pk, edit.term) for edit in late if edit.remove], number)
    return late_uses(gate, [*settled, *left], redirects) if left else late


def _as_left(gate: Gate, pages: list[tuple[int, str]], number: int) -> list[PageEdit]:
    """Edits that take away what stood on the pages after the change."""
    return [
        PageEdit(gate.graph.packages[pk], term, remove=gate.hidden(pk).visible_lines(page))
        for (pk, term), page in store.pages_at(pages, number).items()
    ]


def _require_same_audiences(gate: Gate, redirects: list[Succession], number: int) -> None:
    """To merge again a term that has been hidden since would show its axioms on the heir's page.

    If only the heir has been, the term would become its former IRI, and stay in sight in mapping sets.
    """
    for package, old, new, kind in (each for each in redirects if each.kind != Redirect.Kind.RENAME):
        terms, then = describe(gate, package, [old, new]), store.pages_at([(package.pk, old)], number).values()
        usual = Visibility.PUBLIC, *(UnfilteredPage.of(page).visibility for page in then)
        hides_it = kind == Redirect.Kind.MERGE and terms[old].visibility == Visibility.PUBLIC != terms[new].visibility
        if hides_it or terms[old].visibility not in usual:
            require_same_audience(terms[old], terms[new])


def _reversed(gate: Gate, rows: list[tuple[int, int | None, int, int | None]], now: int) -> list[PageEdit]:
    ids = {pk for version, previous, _, _ in rows for pk in (version, previous) if pk is not None}
    texts = {stored.id: stored for stored in UnfilteredPage.load(PageVersion.objects.filter(pk__among=ids))}
    newest = PageVersion.objects.newest(now).filter(page__among=[page for _, _, page, _ in rows])
    later = {(stored.package, stored.iri): stored for stored in UnfilteredPage.load(newest.exclude(pk__among=ids))}
    edits = []
    for version, previous, _, moved in rows:
        stored = texts[version]
        package, hidden = gate.graph.packages[stored.package], gate.hidden(stored.package)
        before, after = hidden.visible_lines(texts.get(previous or 0)), hidden.visible_lines(stored)
        since = later.get((stored.package, stored.iri))
        if since is not None and _clashes(gate, package, stored.iri, after, before, hidden.visible_lines(since)):
            label = describe(gate, package, [stored.iri])[stored.iri].label
            raise EditConflict(
                f"'{label}' in {package.name} was edited again in change {since.since}. Undo that first."
            )
        if after != before:
            add, remove = difference(after, before) if before and after else (before, after)
            edits.append(PageEdit(package, stored.iri, add, remove, gate.graph.packages.get(moved or 0)))
    return edits


def _clashes(gate: Gate, package: Package, term: str, after: list[Line], before: list[Line], now: list[Line]) -> bool:
    """That a term has been given another IRI since is no clash, unless the change made or deleted its page."""
    if not before and not now:
        return bool(fate_of(gate, package, term)[0])
    edit = restated(gate, package, term, after, before, now)
    if edit.package != package:
        return clashes(after, before, now)
    if edit.term != term:
        place = package.pk, edit.term
        now = gate.hidden(package.pk).visible_lines(store.pages_at([place], None).get(place))
    return clashes(edit.shown, edit.wanted, now)
