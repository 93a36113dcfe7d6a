"""The package report."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.reading.packages.report import TITLES, package_report
from packages_app.reading.pages.listing import cut
from packages_app.reading.projects.checks import checked_project
from packages_app.reading.report.current import PROFILE_TITLES
from packages_app.reading.terms.terms import describe
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, offset_of, view


@view
def report(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if (project := checked_project(gate, package)) and "item" not in request.GET:
        return redirect("checks", package)
    faults = package_report(gate, package)
    groups = {item: [fault for fault in faults if fault.item == item] for item in TITLES}
    fullest = next((item for item, found in groups.items() if found), next(iter(groups)))
    chosen = next((item for item in groups if item == request.GET.get("item")), fullest)
    shown = cut(groups[chosen], offset_of(request), PAGE_SIZE)
    terms = describe(gate, package, [iri for fault in shown for iri in (fault.term, *fault.others[:10])])
    context = {
        "items": [(item.value, TITLES[item], len(found)) for item, found in groups.items()],
        "about": package,
        "project": project,
        "profiles": list(PROFILE_TITLES.items()),
        "chosen": chosen.value,
        "faults": [(terms[fault.term], [terms[iri] for iri in fault.others[:10]]) for fault in shown],
        "more": shown.more,
    }
    return render(request, "packages/report.html", context)
