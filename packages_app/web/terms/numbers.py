"""The panel of a term's numbers. A worker fills it after the page has been shown."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.questions.question_jobs import start_numbers
from packages_app.jobs.results import read_job
from packages_app.jobs.waits import wait_for
from packages_app.models import Kind, Package
from packages_app.reading.pages.pages import PageView
from packages_app.reasoning.checks.flags import is_flagged_inconsistent
from packages_app.reasoning.questions.numbers import has_constraints
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, parameter, view
from packages_app.web.jobs import jobs
from reasoner import owl


def has_numbers(gate: Gate, package: Package, page: PageView, is_consistent: bool) -> bool:
    if any(isinstance(stated.line, owl.Constraint | owl.Values) for stated in (*page.lines, *page.elsewhere)):
        return True
    if Kind.INDIVIDUAL not in page.term.kinds or (is_consistent and not is_flagged_inconsistent(package)):
        return False
    return has_constraints(gate, package)


@require_POST
@view
def numbers(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    job = start_numbers(gate, package, iri)
    if not is_htmx(request):
        return jobs.go_to_job(job)
    wait_for(job, jobs.SECONDS_TO_WAIT)
    return render(request, "inferences/numbers_panel.html", {"job": read_job(gate, job.pk), "iri": iri})
