"""A package's rules in their sets, and the data that falls short of its restrictions."""

from typing import Any, get_args

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.rules import rule_sets, standing_queries
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.rules.rules import rules_in
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import ProgramOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.reasoning.rules import standing_jobs
from packages_app.reasoning.rules.standing_views import shortfalls
from packages_app.web.common.downloads import send_file
from packages_app.web.common.rendering import render
from packages_app.web.common.views import refusals_told, report_save, view
from packages_app.web.proposals.workspace import gate_for_edits
from reasoner import owl
from reasoner.owl.rules import is_off
from reasoner.rules import exports
from reasoner.rules.sets import set_of
from reasoner.syntax.manchester import read_name


@view
def rule_list(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if sent := request.POST:
        with refusals_told(request):
            gate = gate_for_edits(request, gate, [package])
            if "rule" in sent:
                plan = rule_sets.placing(gate, package, sent["rule"], sent.get("name", ""))
            else:
                on, was_on = set(sent.getlist("on")), set(sent.getlist("was_on"))
                plan = rule_sets.switching(gate, package, on - was_on, was_on - on)
            report_save(request, pipeline.save(gate, plan))
        return redirect("topic", gate.proposal.pk) if gate.proposal else redirect("rules", package)
    found, groups = rules_in(gate, package), dict[tuple[bool, str, str], list[Any]]()
    for rule, stated in found:
        key = stated.package != package, stated.package.name, set_of(rule)
        groups.setdefault(key, []).append(
            {"stated": stated, "bare": owl.without_annotations(rule), "on": not is_off(rule)}
        )
    sets = [
        {"imported": key[0], "home": key[1], "name": key[2], "rules": rules, "on": any(each["on"] for each in rules)}
        for key, rules in sorted(groups.items())
    ]
    switchable = [each for each in sets if each["name"] and not each["imported"]]
    names = WikiNames(gate, package).preload(rule for rule, _ in found)
    return render(request, "rules/rules.html", {"sets": sets, "switchable": switchable, "names": names})


@view
def export(request: HttpRequest, gate: Gate, package: Package) -> HttpResponseBase:
    if (ending := request.GET.get("format", "pl")) not in exports.MEDIA_TYPES:
        raise Invalid("The format is pl or ruleml.")
    names = WikiNames(gate, package, editing=True)
    queries = [read_name(line, names) for line in request.GET.get("queries", "").splitlines() if line.strip()]
    ready = obtain(gate, Exportable(package), ProgramOrder(ending, queries or None))
    if ready.warnings and "anyway" not in request.GET:
        return render(request, "rules/losses.html", {"losses": ready.warnings, "section": "rules"})
    return send_file(request, ready.files[0], ready.media_type)


@view
def shortfall_list(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if sent := request.POST:
        with refusals_told(request):
            if "propose" in sent:
                return redirect("topic", standing_queries.propose_missing(gate, package))
            for reading in set(get_args(standing_jobs.Reading)) & {sent.get("reading")}:
                standing_queries.set_reading(gate, package, reading)
        return redirect("shortfalls", package)
    found = shortfalls(gate, package)
    context = {"reading": standing_jobs.reading_of(package), "current": found is not None, "section": "rules"}
    shown, gaps = found or ([], [])
    names = WikiNames(gate, package).preload(each.lacking for each in shown)
    return render(request, "rules/shortfalls.html", context | {"found": shown, "gaps": gaps, "names": names})
