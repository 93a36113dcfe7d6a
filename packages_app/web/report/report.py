"""The rows of a profile's rules, and the buttons that fix them."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.report.fixes import fixing, worded_by_patterns
from packages_app.actions.report.report_jobs import report_or_job
from packages_app.models import HouseRule, Job, Origin, Package, Role
from packages_app.reading.pages.listing import cut
from packages_app.reading.projects.checks import checked_project
from packages_app.reading.projects.sources import config_of
from packages_app.reading.report.current import PROFILE_TITLES
from packages_app.reading.report.rows import ReportRow
from packages_app.reading.report.rules import OFFERED
from packages_app.reading.terms.names import WikiNames
from packages_app.sparql.report_sections import sections_of, verdict
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, next_address, offset_of, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages.submit import after_button, submit
from packages_app.web.proposals.workspace import after_proposing, proposable
from reasoner.report import Level

MOST_OTHERS = 10
_BADGES = {Level.ERROR: ("bad", "error"), Level.WARN: ("warn", "warning"), Level.INFO: ("", "note")}


@view
def checks(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    profile = request.GET.get("profile", "foundry")
    report = report_or_job(gate, origin, profile)
    if isinstance(report, Job):
        return go_to_job(report, request.get_full_path())
    sections = sections_of(gate, origin, profile, report)
    groups = {section.name: section for section in sections}
    broken = [section.name for section in sections if section.rows]
    chosen = next((name for name in (request.GET.get("rule"), *broken) if name in groups), None)
    shown = cut(groups[chosen].rows if chosen else [], offset_of(request), PAGE_SIZE)
    project = checked_project(gate, origin)
    names = WikiNames(gate, project.edit if project and isinstance(origin, Package) else origin)
    names.describe({iri for row in shown for iri in (row.term, row.subject, row.property, *row.others[:MOST_OTHERS])})
    fixable = [row for row in shown if row.fix and gate.may_propose(gate.graph.packages[row.package])]
    worded: dict[str, str] = {}
    for pk in {row.package for row in fixable}:
        worded |= worded_by_patterns(gate, gate.graph.packages[pk], [row for row in fixable if row.package == pk])
    fixable = [row for row in fixable if row.term not in worded]
    rows = [_shown(gate, row, names) | {"pattern": row.fix and worded.get(row.term)} for row in shown]
    is_one_package = len(fixable) > 1 and len({row.package for row in fixable}) == 1
    context = {
        "section": "report" if isinstance(origin, Package) else "checks",
        "about": origin,
        "profiles": list(PROFILE_TITLES.items()),
        "profile": profile,
        "broken": [(each.name, each.title, *_BADGES[each.level], len(each.rows)) for each in sections if each.rows],
        "passed": [(each.name, each.title) for each in sections if not each.rows],
        "rule": chosen and groups[chosen],
        "project": project,
        "passes": verdict(gate, origin, profile, sections),
        "rows": rows,
        "fail_on": (config := project and config_of(gate, project.edit)) and config.fail_on,
        "house_rule": chosen and _house_rule_address(gate, project.edit if project else origin, chosen),
        "all_fixes": [row.fix for row in fixable] if is_one_package else [],
        "all_in": gate.graph.packages[fixable[0].package] if is_one_package else None,
        "names": names,
        "more": shown.more,
    }
    return render(request, "report/checks.html", context)


def _house_rule_address(gate: Gate, origin: Origin, name: str) -> str | None:
    key = next((key for key, rule in OFFERED.items() if rule.name == name), None)
    is_manager = isinstance(origin, Package) and gate.role(origin) == Role.MANAGER
    return address("house-rules", origin, about=f"{HouseRule.Kind.REPORT} {key}") if key and is_manager else None


def _shown(gate: Gate, row: ReportRow, names: WikiNames) -> dict[str, object]:
    package = gate.graph.packages[row.package]
    # A row about a child of a deprecated class has the child as its value.
    is_about_other = bool(row.term) and row.subject not in (row.term, row.value)
    return {
        "row": row,
        "package": package,
        "term": names.term(row.term) if row.term else None,
        "address": term_address(package, row.term),
        "subject": names.term(row.subject) if is_about_other else None,
        "property": names.term(row.property) if row.property and (row.kind or is_about_other) else None,
        "value": None if row.kind == "iri" and row.value == row.term else row.shown_value(),
        "others": [names.term(iri) for iri in row.others[:MOST_OTHERS]],
        "more_others": max(0, len(row.others) - MOST_OTHERS),
        "may_edit": gate.may_propose(package),
    }


@require_POST
@view
@proposable
def fix(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    back = next_address(request) or address("checks", package)
    attempt = submit(request, gate, lambda: fixing(gate, package, request.POST.getlist("fix")))
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        messages.success(
            request, f"Fixed in change {attempt.change}." if attempt.change else "Nothing was left to fix."
        )
        return redirect(back)
    return after_button(request, attempt, "Fix the report's rows", back)


urlpatterns = [
    path("<origin:origin>/checks", checks, name="checks"),
    path("p/<package>/checks/fix", fix, name="fix-rows"),
]
