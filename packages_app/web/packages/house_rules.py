"""The page on which a manager sets a package's house rules."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.packages import house_rules
from packages_app.actions.proposals.proposal_review import set_needs_approval
from packages_app.models import HouseRule, Package, Role
from packages_app.reading.packages.report import TITLES
from packages_app.reading.report.rules import OFFERED
from packages_app.reasoning.checks.house_rules import Occasion
from packages_app.sparql.saved import saved_in
from packages_app.web.common.rendering import render
from packages_app.web.common.views import number, refusals_shown, view


class RuleForm(forms.Form):
    about = forms.ChoiceField(label="What to look out for")
    statement = forms.CharField(
        required=False, help_text="For a test: a statement such as ‘heron SubClassOf predator’."
    )
    expected = forms.ChoiceField(label="Its expected answer", choices=[(each, each) for each in house_rules.ANSWERS])
    is_error = forms.BooleanField(label="Refuse what breaks it, and don’t just warn", required=False)
    occasions = forms.MultipleChoiceField(
        label="It holds for",
        choices=[(each.value, f"{each}s") for each in Occasion],
        initial=list(Occasion),
        widget=forms.CheckboxSelectMultiple,
    )

    def offer(self, more: list[tuple[str, str]]) -> None:
        about = self.fields["about"]
        assert isinstance(about, forms.ChoiceField)
        about.choices = [
            (HouseRule.Kind.STATEMENT, "A test: a statement that gets another answer than expected"),
            (HouseRule.Kind.EQUIVALENCE, "Two named classes turn out to be equivalent"),
            (HouseRule.Kind.SHAPES, "Something violates a shape"),
            *((f"{HouseRule.Kind.REPORT} {item}", title) for item, title in TITLES.items()),
            *more,
            (
                "Rules of the OBO Foundry, OWL 2 and SKOS",
                [(f"{HouseRule.Kind.REPORT} {key}", f"{rule.title} ({rule.name})") for key, rule in OFFERED.items()],
            ),
        ]


@view
def rules(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.MANAGER)
    form = RuleForm(request.POST if "about" in request.POST else None, initial={"about": request.GET.get("about")})
    form.offer(
        [(f"query {each.name}", f"The saved query “{each.name}” finds something") for each in saved_in(gate, package)]
    )
    if "approval" in request.POST:
        set_needs_approval(gate, package, "needed" in request.POST)
        messages.success(request, "Saved.")
        return redirect("house-rules", package)
    if "remove" in request.POST:
        house_rules.remove_rule(gate, package, number(request, "remove") or 0)
        return redirect("house-rules", package)
    if form.is_valid():
        data = form.cleaned_data
        kind, _, subject = data["about"].partition(" ")
        with refusals_shown(form):
            details = subject or data["statement"], data["expected"], data["is_error"], data["occasions"]
            house_rules.add_rule(gate, package, kind, *details)
            return redirect("house-rules", package)
    listed = house_rules.visible_rules(gate, package)
    return render(request, "packages/house_rules.html", {"form": form, "rules": listed})
