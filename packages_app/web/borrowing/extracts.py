"""Borrowing terms, pinning releases, and upgrading either."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import borrowing_jobs, extracts
from packages_app.actions.commit.checks import require_editable
from packages_app.errors import NotFound, Refusal
from packages_app.jobs.results import find_job
from packages_app.models import Package, Release
from packages_app.reading.borrowing.copies import borrowed_by, lendable_terms, releases_of
from packages_app.reading.releases.releases import list_releases
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, number, refusals_told, report_save, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.proposals.workspace import after_proposing, gate_for_edits, proposable


@view
def borrowed(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    imported = filter(gate.may_read, (gate.graph.packages[pk] for pk in gate.graph.imports(package.pk)))
    context = {
        "copies": borrowed_by(gate, package),
        "hits": lendable_terms(gate, package, request.GET.get("q", "")),
        "pinnable": [(source, releases) for source in imported if (releases := releases_of(gate, source))],
    }
    return render(request, "borrowing/borrowed.html", context)


@require_POST
@view
@proposable
def borrow(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """A script that sends this gets JSON."""
    require_editable(gate, package)
    try:
        report_save(
            request,
            extracts.borrow(gate, package, gate.package(request.POST.get("source", "")), request.POST.getlist("term")),
        )
        error = ""
    except Refusal as refusal:
        error = str(refusal)
    if is_htmx(request):
        return JsonResponse({"error": error})
    if gate.proposal and not error:
        return after_proposing(request, gate)
    messages.add_message(request, messages.ERROR if error else messages.SUCCESS, error or "The term can be used now.")
    return redirect("borrowed", package)


@require_POST
@view
@proposable
def pin(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    with refusals_told(request):
        source, release = gate.package(request.POST.get("source", "")), _release(request, gate)
        if release is None:
            raise NotFound("Choose a release.")
        return go_to_job(borrowing_jobs.start_pin(gate, package, source, release), address("borrowed", package))
    return redirect("borrowed", package)


@require_POST
@view
def preview(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    name = request.POST.get("copy", "")
    return go_to_job(borrowing_jobs.start_upgrade_preview(gate, package, name, _release(request, gate)))


@require_POST
@view
def upgrade(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    if package := find_job(gate, id).package:
        gate = gate_for_edits(request, gate, [gate.readable(package)])
    job = borrowing_jobs.start_upgrade(gate, id)
    return go_to_job(job, address("borrowed", job.package))


def _release(request: HttpRequest, gate: Gate) -> Release | None:
    wanted = number(request, "release")
    found = next((release for release in list_releases(gate) if release.pk == wanted), None)
    if wanted and found is None:
        raise NotFound("There is no such release, or you may not read it.")
    return found
