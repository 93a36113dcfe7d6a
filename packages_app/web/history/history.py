"""A page's history, the site's changes, and going back."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit import recheck
from packages_app.actions.pages.page_edit import restoring, undeleting
from packages_app.actions.pages.undo import NOTHING_LEFT, undoing
from packages_app.actions.pages.undo_reach import answering_for, may_undo
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.history.history import compare, page_history, read_change, recent_changes
from packages_app.reading.pages.pages import read_page
from packages_app.reading.projects.term_files import said_in_own_files
from packages_app.reasoning.checks.flags import states_of, why_unchecked
from packages_app.reasoning.inferences.history import effects_of_change
from packages_app.web.common import views
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, offset_of, parameter, view
from packages_app.web.history.inferences import among_changes
from packages_app.web.pages.submit import after_button, submit
from packages_app.web.proposals.workspace import after_proposing, gate_for_edits, proposable

CHANGES_A_PAGE = 30


@view
def history(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    before = views.number(request, "before")
    changes = page_history(gate, package, page.term.iri, before, CHANGES_A_PAGE)
    states = states_of(gate, (change.number for change in changes))
    others = dict.fromkeys(each.package for each in said_in_own_files(gate, page) if each.package != package)
    context = {"page": page, "changes": changes, "states": states, "others": others}
    return render(request, "history/page.html", context | {"inferred": among_changes(gate, page, changes, before)})


@view
def difference(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    old, new = views.number(request, "old"), views.number(request, "new")
    if old is None or new is None:
        raise Invalid("Choose the two versions to compare.")
    old, new = sorted((old, new))
    diff = compare(gate, package, page.term.iri, old, new)
    return render(request, "history/difference.html", {"page": page, "diff": diff, "old": old, "new": new})


@view
def changes(request: HttpRequest, gate: Gate, package: Package | None = None) -> HttpResponse:
    author = request.GET.get("author") or None
    found = recent_changes(gate, package, author, views.number(request, "before"), CHANGES_A_PAGE)
    return render(request, "history/changes.html", {"changes": found, "author": author})


@view
def change(request: HttpRequest, gate: Gate, number: int) -> HttpResponse:
    offset = offset_of(request)
    found = read_change(gate, number, offset, PAGE_SIZE)
    context = {
        "change": found,
        "states": states_of(gate, [number]),
        "unchecked": why_unchecked(gate, number),
        "may_check": any(gate.may_edit(diff.package) for diff in found.pages),
        "more": offset + PAGE_SIZE < found.page_count,
        "effects": None if offset else effects_of_change(gate, number),
        "may_undo": found.pages and may_undo(gate, number),
    }
    return render(request, "history/change.html", context)


@require_POST
@view
def undo(request: HttpRequest, gate: Gate, number: int) -> HttpResponse:
    read_change(gate, number, limit=1)
    gate = gate_for_edits(request, gate, list(answering_for(gate, number)))
    attempt = submit(request, gate, lambda: undoing(gate, number))
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.change:
        messages.success(request, f"Change {number} is undone.")
        return redirect("change", attempt.change)
    if attempt.saved:
        messages.error(request, NOTHING_LEFT)
    return after_button(request, attempt, f"Undo change {number}", address("change", number))


@require_POST
@view
@proposable
def restore(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri, version = parameter(request, "iri"), views.number(request, "version")
    if version is None:
        raise Invalid("Choose the version to restore.")
    attempt = submit(request, gate, lambda: restoring(gate, package, iri, version, views.number(request, "base")))
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        messages.success(request, f"The page is back as it was after change {version}.")
        return redirect(term_address(package, iri))
    back, mend = address("history", package, iri=iri), address("edit", package, iri=iri, start=version)
    return after_button(request, attempt, f"Restore version {version}", back, mend)


@require_POST
@view
@proposable
def undelete(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    attempt = submit(request, gate, lambda: undeleting(gate, package, iri))
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        messages.success(request, "The page is back.")
    mend = address("edit", package, iri=iri, start="deleted")
    return after_button(request, attempt, "Undelete the page", term_address(package, iri), mend)


@require_POST
@view
def check_again(request: HttpRequest, gate: Gate, number: int) -> HttpResponse:
    recheck.check_again(gate, number)
    return redirect("change", number)
