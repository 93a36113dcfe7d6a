"""Discovering rules, and searching the directory."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from events_app.actions import discovery
from events_app.messages import Search
from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.web.common.rendering import render
from packages_app.web.common.views import refusals_shown, view

_RULE_KINDS = [("", "Any"), ("derivation", "Derivation"), ("integrity", "Integrity rule")]
_RULE_KINDS += [("action", "Condition-action rule"), ("structure", "Structure")]
_KINDS = [("rule", "Rules"), ("event type", "Event types"), ("role", "Roles"), ("organisation", "Organisations")]


def names_field(label: str, help_text: str = "A class on each line.") -> forms.Field:
    widget = forms.Textarea({"rows": 3, "spellcheck": "false"})
    return forms.CharField(label=label, required=False, widget=widget, help_text=help_text)


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


class DiscoverForm(forms.Form):
    have = names_field("I have")
    want = names_field("I want")
    kind = forms.ChoiceField(label="Kind of rule", choices=_RULE_KINDS, required=False)


class SearchForm(forms.Form):
    kind = forms.ChoiceField(choices=_KINDS)
    text = forms.CharField(required=False, max_length=1000)


@view
def discover(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    form = DiscoverForm(request.GET if request.GET.keys() & DiscoverForm.base_fields else None)
    context: dict[str, Any] = {"form": form, "section": "events"}
    if form.is_valid():
        with refusals_shown(form):
            have, want, kind = (form.cleaned_data[name] for name in ("have", "want", "kind"))
            context["found"] = discovery.discover(gate, package, lines_of(have), lines_of(want), kind or None)
    return render(request, "events/discover.html", context)


@view
def directory(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    form = SearchForm({"kind": "rule", **request.GET.dict()})
    context: dict[str, Any] = {"form": form, "section": "events", "kinds": _KINDS}
    if form.is_valid():
        context["found"] = discovery.search(gate, package, Search(**form.cleaned_data))
    return render(request, "events/directory.html", context)
