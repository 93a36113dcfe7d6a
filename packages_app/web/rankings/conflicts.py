"""The conflicts of a package or an ontology, the ways out of each, and a package's policies."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.rankings import conflict_resolve, policies
from packages_app.actions.rankings.ranking_edit import ranking_plan
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE, Origin, Package, Role
from packages_app.reading.rankings.rankings import visible_axioms
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.reasoning.rankings import conflicts
from packages_app.reasoning.rankings.policies import POLICIES, policies_of
from packages_app.reasoning.rankings.ranked import rankings_in
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import (
    next_address,
    parameter,
    posted,
    refusals_shown,
    refusals_told,
    report_save,
    view,
)
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages.submit import after_button, submit
from packages_app.web.proposals.workspace import after_proposing, gate_for_edits
from reasoner.ranking import ranking

ORDINALS = ("First", "Second", "Third", "Fourth", "Fifth")


@view
def listing(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    survey, rankings = conflicts.current_survey(gate, origin), rankings_in(gate, origin)
    context: dict[str, Any] = {"rankings": len(rankings), "faulty": sum(each.fault is not None for each in rankings)}
    if isinstance(origin, Package):
        context["policies"] = [POLICIES[name] for name in policies_of(gate, origin).order]
    if survey is not None:
        found = conflicts.shown_conflicts(gate, origin, survey)
        names = WikiNames(gate, origin).preload(line for each in found for line in each.lines)
        gaps = ResultFilter(gate, origin).gaps(survey.gaps)
        context |= {"surveyed": True, "conflicts": found, "more": survey.more, "gaps": gaps, "names": names}
    return render(request, "rankings/conflicts.html", context)


@require_POST
@view
def find(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    return survey_again(gate, origin, next_address(request))


def survey_again(gate: Gate, origin: Origin, then: str | None = None) -> HttpResponse:
    return go_to_job(conflict_resolve.start_survey(gate, origin), then=then or address("conflicts", origin))


@view
def choice(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    """Shows what ranking `stronger` over `axiom` in a package, or else removing `axiom` from it, would change."""
    package = gate.package(parameter(request, "package"))
    gate = gate_for_edits(request, gate, [package])
    require_editable(gate, package)
    axiom, stronger = parameter(request, "axiom"), request.GET.get("stronger")
    if request.method == "POST":
        reason = request.POST.get("reason", "")
        if stronger:
            attempt = submit(request, gate, lambda: ranking_plan(gate, package, stronger, axiom, reason))
            if not attempt.saved:
                return after_button(request, attempt, "Rank two axioms", address("conflicts", origin))
        with refusals_told(request):
            if not stronger:
                report_save(request, conflict_resolve.remove_axiom(gate, package, axiom, reason))
            if gate.proposal:
                return after_proposing(request, gate)
            messages.success(request, "The axioms are ranked." if stronger else "The axiom is removed.")
        return redirect("topic", gate.proposal.pk) if gate.proposal else survey_again(gate, origin)
    if stronger:
        edit = PageEdit(package, PACKAGE_PAGE, add=[ranking(stronger, axiom)])
    else:
        edit = conflict_resolve.removal(gate, package, axiom)
    # This refuses axioms that the viewer may not see, so the rest may be shown.
    foreseen = conflict_resolve.foresee(gate, origin, edit)
    named = visible_axioms(gate, package, [stronger, axiom]) if stronger else {}
    pair = [axioms[0] for axioms in named.values() if axioms]
    context = {"foreseen": foreseen, "check": foreseen.check, "within": package, "pair": pair, "removed": edit.remove}
    return render(request, "rankings/choice.html", context | {"names": WikiNames(gate, origin), "section": "conflicts"})


class PoliciesForm(forms.Form):
    trusted = forms.CharField(
        label="Trusted packages",
        required=False,
        help_text="Their names, the most trusted first, with commas between. All others are trusted least.",
    )
    automatic = forms.BooleanField(
        label="Apply them to each new conflict",
        required=False,
        help_text="The rankings are then written in your name. One that somebody removes is not written again.",
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        choices = [("", "none"), *POLICIES.items()]
        places = {each.lower(): forms.ChoiceField(label=each, choices=choices, required=False) for each in ORDINALS}
        self.fields = {**places, **self.fields}


@view
def choose_policies(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    chosen = policies_of(gate, gate.require(package, Role.MANAGER))
    places = [each.lower() for each in ORDINALS]
    initial = {"trusted": ", ".join(each.name for each in chosen.trusted), "automatic": chosen.automatic}
    form = PoliciesForm(posted(request), initial=initial | dict(zip(places, chosen.order, strict=False)))
    if form.is_valid():
        with refusals_shown(form):
            given = form.cleaned_data
            trusted = [_imported(gate, package, name) for name in given["trusted"].replace(",", " ").split()]
            order = [given[place] for place in places if given[place]]
            policies.set_policies(gate, package, order, trusted, given["automatic"])
            messages.success(request, "The policies are saved.")
            return redirect(address("conflicts", package))
    intro = (
        "A policy says which of two clashing axioms is the stronger. They are tried in this order, and the first "
        "that can tell writes an ordinary ranking, which you can undo. A conflict that none settles stays open."
    )
    context = {"form": form, "title": "Policies", "button": "Save", "intro": intro, "section": "conflicts"}
    return render(request, "form.html", context)


def _imported(gate: Gate, package: Package, name: str) -> Package:
    known = {gate.graph.packages[pk].name: gate.graph.packages[pk] for pk in gate.scope(package).shown}
    if name not in known:
        raise Invalid(f"{package.name} imports no package called '{name}'. Choose among: {', '.join(sorted(known))}.")
    return known[name]


@require_POST
@view
def apply_policies(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    return go_to_job(policies.start_settling(gate, package))


urlpatterns = [
    path("<origin:origin>/conflicts", listing, name="conflicts"),
    path("<origin:origin>/conflicts/find", find, name="find-conflicts"),
    path("<origin:origin>/conflicts/choice", choice, name="conflict-choice"),
    path("p/<package>/policies", choose_policies, name="policies"),
    path("p/<package>/policies/apply", apply_policies, name="apply-policies"),
]
