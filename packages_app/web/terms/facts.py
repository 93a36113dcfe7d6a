"""The inferred facts of an individual or a property: the first on its page, and all on pages of their own."""

from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.actions.questions import fact_jobs
from packages_app.models import Package
from packages_app.reading.pages.pages import read_page
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.inferences.inferences import Status
from packages_app.reasoning.inferences.shown_facts import ShownFacts, kinds_with_facts, shown
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, is_htmx, offset_of, parameter, view
from packages_app.web.jobs import jobs
from packages_app.web.terms.words import in_own_words

FIRST_FACTS = 20


def first_facts(gate: Gate, package: Package, term: Term, status: Status) -> ShownFacts | None:
    """For a term's page, which waits for no worker. If they are pending, it asks for them once it is shown."""
    if gate.proposal or not (kinds := kinds_with_facts(gate, package, term)):
        return None
    # Until a large package is classified, each question has to check that all of it is consistent.
    if not status.consistent if status.current else fact_jobs.is_large(gate, package):
        return None
    return shown(gate, package, fact_jobs.finished(gate, package, term.iri, kinds), 0, FIRST_FACTS)


@view
def facts(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate = in_own_words(request, gate)
    page, found = read_page(gate, package, parameter(request, "iri")), None
    is_panel = is_htmx(request) and "panel" in request.GET
    if kinds := kinds_with_facts(gate, package, page.term):
        job = fact_jobs.obtain(gate, package, page.term.iri, kinds, jobs.SECONDS_TO_WAIT)
        found = shown(gate, package, job, offset_of(request), FIRST_FACTS if is_panel else PAGE_SIZE)
    template = "inferences/facts_panel.html" if is_panel else "inferences/facts.html"
    return render(request, template, {"page": page, "inferred_facts": found, "polling": True})
