"""The editor's lease, and taking, releasing and breaking locks."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.pages.locks import break_lock, release_lock, take_lock
from packages_app.errors import Invalid, Locked, NotFound, Refusal
from packages_app.models import Package
from packages_app.reading.pages.locks import broken_lock, lock_on
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.once import repeatable
from packages_app.web.common.rendering import render
from packages_app.web.common.views import go_back, parameter, refusals_told, view


def hold_lease(gate: Gate, package: Package, iri: str, *, opening: bool) -> dict[str, object]:
    """Takes or renews the editor's lease, and gives what `pages/lease.html` should tell of it.

    A lease that was broken is taken again only by `opening` the editor anew.
    """
    if not opening and (broken := broken_lock(gate, package, iri)):
        return {"broken": broken, "lock": lock_on(gate, package, iri)}
    try:
        take_lock(gate, package, iri)
    except Locked:
        return {"lock": lock_on(gate, package, iri)}
    except (Invalid, NotFound):  # No page can have this IRI here. Saving says why.
        pass
    return {}


def give_up_lease(gate: Gate, package: Package, iri: str) -> None:
    with suppress(Refusal):
        release_lock(gate, package, iri)


@repeatable
@require_POST
@view
def renew(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    context = hold_lease(gate, package, iri, opening=False) | {"back": address("edit", package, iri=iri)}
    return render(request, "pages/lease.html", context)


@repeatable
@require_POST
@view
def leave(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    give_up_lease(gate, package, parameter(request, "iri"))
    return HttpResponse(status=204)


@require_POST
@view
def lock_branch(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    with refusals_told(request):
        take_lock(gate, package, iri, branch=True)
    return go_back(request, term_address(package, iri))


@require_POST
@view
def release(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    with refusals_told(request):
        release_lock(gate, package, iri, branch=bool(request.GET.get("branch")))
        messages.success(request, "The lock is released.")
    return go_back(request, term_address(package, iri))


@require_POST
@view
def force(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    with refusals_told(request):
        break_lock(gate, package, iri, branch=bool(request.GET.get("branch")))
        messages.success(request, "The lock is broken, and that is on record.")
    return go_back(request, term_address(package, iri))
