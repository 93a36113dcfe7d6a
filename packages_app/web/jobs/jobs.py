"""Following a job."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.jobs.dispatch import revive_stalled
from packages_app.jobs.kinds import all_kinds, kind_of
from packages_app.jobs.lifecycle import cancel_job
from packages_app.jobs.results import list_jobs, read_job
from packages_app.jobs.waits import wait_for
from packages_app.models import Job
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, next_address, place, tell_change, view
from packages_app.web.terms.trees import red_terms

# Most questions are answered within this time, and then no progress bar need flash by.
SECONDS_TO_WAIT = 0.6


def go_to_job(job: Job, then: str | None = None) -> HttpResponse:
    """Leads to the job's page, and from there to the address `then` once it is done."""
    wait_for(job, SECONDS_TO_WAIT, early=kind_of(job).shows_early)
    return redirect(address("job", job.pk, next=then))


@view
def job(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    revive_stalled()
    job = read_job(gate, id)
    if is_htmx(request):
        if job.finished or (job.early and "early" not in request.GET):
            return HttpResponse(headers={"HX-Refresh": "true"})
        return render(request, "components/progress.html", {"job": job})
    kind = all_kinds()[job.kind]
    if job.state == Job.State.DONE:
        if then := next_address(request):
            told = job.result if isinstance(job.result, dict) else {}
            for notice in filter(None, [told.get("unchecked"), *told.get("warnings", ())]):
                messages.warning(request, notice)
            if change := told.get("change"):
                tell_change(request, change)
            return redirect(then)
        if kind.leads_to:
            return redirect(address(kind.leads_to, job.origin))
    place(request, job.origin)
    context = {"job": job, "result": job.result, "section": job.kind, "red": job.origin and red_terms(gate, job.origin)}
    return render(request, kind.template, context)


@require_POST
@view
def cancel(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    cancel_job(gate, id)
    return redirect("job", id)


@view
def jobs(request: HttpRequest, gate: Gate) -> HttpResponse:
    return render(request, "jobs/list.html", {"jobs": list_jobs(gate)})
