"""The rankings that hold in a package or an ontology: listing, drawing, adding and removing them."""

from textwrap import shorten
from typing import NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.precheck import Held
from packages_app.actions.rankings.ranking_edit import MAX_REASON, ranking_plan, unrank
from packages_app.models import Origin, Package
from packages_app.reading.pages.axioms import Stated, find_axiom
from packages_app.reading.rankings.rankings import iri_meant
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.rankings.ranked import ShownRanking, rankings_in
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, offset_of, posted, refusals_shown, report_save, view
from packages_app.web.packages.imports_picture import Picture, draw
from packages_app.web.pages.submit import after_button, submit
from packages_app.web.proposals.workspace import after_proposing, proposable
from reasoner import owl
from reasoner.ranking import RankingFault
from reasoner.syntax.manchester import render_text

LONGEST_LABEL = 80


class Vertex(NamedTuple):
    name: str
    id: str


@view
def listing(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    found, offset = sorted(rankings_in(gate, origin), key=lambda each: each.fault is None), offset_of(request)
    shown = found[offset : offset + PAGE_SIZE]
    names = WikiNames(gate, origin).preload(line for each in shown for line in each.lines)
    context = {"rankings": shown, "more": len(found) > offset + PAGE_SIZE, "names": names, "section": "conflicts"}
    return render(request, "rankings/list.html", context | {"picture": _picture(shown, names)})


def _picture(rankings: list[ShownRanking], names: WikiNames) -> Picture[Vertex] | None:
    def vertex(stated: Stated) -> Vertex:
        return Vertex(shorten(_in_words(stated, names), LONGEST_LABEL, placeholder=" …"), stated.id)

    return draw(
        [
            (vertex(each.stronger), vertex(each.weaker))
            for each in rankings
            if isinstance(each.stronger, Stated) and isinstance(each.weaker, Stated)
            if each.fault in (None, RankingFault.CYCLE)
        ]
    )


def _in_words(stated: Stated, names: WikiNames) -> str:
    assert isinstance(stated.line, owl.Axiom)
    return render_text(owl.without_annotations(stated.line), names)


class RankForm(forms.Form):
    stronger = forms.CharField(
        label="This axiom",
        widget=forms.TextInput(attrs={"class": "code", "size": 70}),
        help_text="As its page words it, such as: 'sick dog' SubClassOf eats some grass. Its IRI will do too.",
    )
    weaker = forms.CharField(
        label="Is stronger than",
        widget=forms.TextInput(attrs={"class": "code", "size": 70}),
        help_text="This one will give way wherever the stronger one applies, and hold everywhere else.",
    )
    reason = forms.CharField(required=False, max_length=MAX_REASON)


@view
@proposable
def add(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """`axiom` in the address fills in the stronger axiom, and `weaker` the weaker."""
    require_editable(gate, package)
    names = WikiNames(gate, package)
    given = {"stronger": request.GET.get("axiom"), "weaker": request.GET.get("weaker")}
    initial = {field: _in_words(find_axiom(gate, iri), names) for field, iri in given.items() if iri}
    form = RankForm(posted(request), initial=initial)
    iris = {}
    if form.is_valid():
        for field in given:
            with refusals_shown(form, field):
                iris[field] = iri_meant(gate, package, form.cleaned_data[field])
    if form.is_valid():
        with refusals_shown(form):
            plan = ranking_plan(gate, package, iris["stronger"], iris["weaker"], form.cleaned_data["reason"])
            attempt = submit(request, gate, lambda: plan)
            if attempt.error:
                raise attempt.error
            if gate.proposal and attempt.change:
                return after_proposing(request, gate)
            if attempt.saved:
                messages.success(
                    request, "The axioms are ranked." if attempt.change else "They were ranked so already."
                )
            return after_button(request, attempt, "Rank two axioms", address("rankings", package))
    intro = f"The ranking will hold in {package.name} and in the packages that import it. Both axioms stay as they are."
    context = {"form": form, "title": "Rank two axioms", "button": "Rank", "intro": intro, "section": "conflicts"}
    return render(request, "form.html", context)


@require_POST
@view
@proposable
def remove(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    stronger, weaker = request.POST.get("stronger", ""), request.POST.get("weaker", "")
    try:
        report_save(request, unrank(gate, package, stronger, weaker, force="force" in request.POST))
    except Held as held:
        context = {"held": held, "stronger": stronger, "weaker": weaker, "names": WikiNames(gate, package)}
        return render(request, "rankings/held.html", context | {"section": "conflicts"})
    if gate.proposal:
        return after_proposing(request, gate)
    messages.success(request, "The ranking is removed.")
    return redirect(address("rankings", package))


urlpatterns = [
    path("<origin:origin>/rankings", listing, name="rankings"),
    path("p/<package>/rank", add, name="rank"),
    path("p/<package>/unrank", remove, name="unrank"),
]
