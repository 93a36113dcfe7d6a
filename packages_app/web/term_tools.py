"""The rarer things to do with a page: visibility, moving, locking a branch, deleting."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from packages_app.access.gate import Gate
from packages_app.actions.checks import require_editable
from packages_app.models import Package
from packages_app.reading.locks import lock_on
from packages_app.reading.pages import read_page, references
from packages_app.web.views import parameter, view


@view
def tools(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    page = read_page(gate, package, parameter(request, "iri"))
    context = {
        "page": page,
        "lock": lock_on(gate, package, page.term.iri),
        "is_used": bool(references(gate, package, page.term.iri, limit=1)),
    }
    return render(request, "terms/tools.html", context)
