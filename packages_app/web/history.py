"""A page's history, the site's changes, and going back."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.pages import delete_page, restore_page, undelete_page
from packages_app.actions.undo import undo_change
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.history import compare, page_history, read_change, recent_changes
from packages_app.reading.pages import read_page
from packages_app.web import views
from packages_app.web.addresses import address, term_address
from packages_app.web.views import PAGE_SIZE, offset_of, parameter, refusals_told, view

CHANGES_A_PAGE = 30


@view
def history(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    changes = page_history(gate, package, page.term.iri, views.number(request, "before"), CHANGES_A_PAGE)
    return render(request, "history/page.html", {"page": page, "changes": changes})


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
        "more": offset + PAGE_SIZE < found.page_count,
        "may_undo": found.pages and all(gate.may_edit(diff.package) for diff in found.pages),
    }
    return render(request, "history/change.html", context)


@require_POST
@view
def undo(request: HttpRequest, gate: Gate, number: int) -> HttpResponse:
    with refusals_told(request):
        undone, number = number, undo_change(gate, number)
        messages.success(request, f"Change {undone} is undone.")
    return redirect("change", number)


@require_POST
@view
def restore(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri, version = parameter(request, "iri"), views.number(request, "version")
    if version is None:
        raise Invalid("Choose the version to restore.")
    with refusals_told(request):
        restore_page(gate, package, iri, version, views.number(request, "base"))
        messages.success(request, f"The page is back as it was after change {version}.")
        return redirect(term_address(package, iri))
    return redirect(address("history", package, iri=iri))


@require_POST
@view
def delete(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri, base = parameter(request, "iri"), views.number(request, "base")
    with refusals_told(request):
        delete_page(gate, package, iri, base, request.POST.get("summary", ""))
    return redirect(term_address(package, iri))


@require_POST
@view
def undelete(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    with refusals_told(request):
        undelete_page(gate, package, iri)
        messages.success(request, "The page is back.")
    return redirect(term_address(package, iri))
