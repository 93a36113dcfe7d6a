"""Asking for repairs and for counter-examples, and previewing and applying a repair."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.questions import advice_jobs, repair_apply
from packages_app.models import Origin
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import number, place, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages.submit import after_button, is_preview, submit, summary_of
from packages_app.web.proposals.workspace import after_proposing, gate_for_edits


@require_POST
@view
def repairs(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    """Without a statement, for the inconsistency of the whole."""
    statement, count = request.POST.get("statement") or None, number(request, "count") or advice_jobs.USUAL_REPAIRS
    return go_to_job(advice_jobs.start_repairs(gate, origin, statement, count))


@require_POST
@view
def why_not(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    return go_to_job(advice_jobs.start_why_not(gate, origin, request.POST.get("statement", "")))


@require_POST
@view
def repair(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    job, chosen = repair_apply.chosen_repair(gate, id, number(request, "repair") or 0)
    place(request, job.origin)
    gate = gate_for_edits(request, gate, chosen.packages)
    for package in chosen.packages:
        require_editable(gate, package)
    attempt = submit(request, gate, lambda: repair_apply.repairing(gate, id, chosen.number, summary_of(request)))
    if is_preview(request) and attempt.check and not attempt.error:
        follows = repair_apply.would_still_follow(job, attempt.check)
        context = {"job": job, "repair": chosen, "attempt": attempt, "follows": follows, "section": job.kind}
        return render(request, "questions/repair_preview.html", context | {"names": job.result.names})
    if not attempt.saved:
        return after_button(request, attempt, "Apply a repair", address("job", id))
    if gate.proposal:
        return after_proposing(request, gate)
    if attempt.change is None:
        messages.info(request, "The pages say this already.")
        return redirect("job", id)
    messages.success(request, "The repair is applied.")
    return redirect("change", attempt.change)


urlpatterns = [
    path("<origin:origin>/repairs", repairs, name="repairs"),
    path("<origin:origin>/why-not", why_not, name="why-not"),
    path("jobs/<uuid:id>/repair", repair, name="repair"),
]
