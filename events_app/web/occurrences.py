"""A package's events, the form that posts one, and the timeline of each."""

from itertools import groupby
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import escape

from events_app.actions import discovery, occurrence_edit
from events_app.language import values
from events_app.messages import Search
from events_app.reading import timeline
from packages_app.access.gate import Gate
from packages_app.models import Package, Role
from packages_app.web.common.rendering import render
from packages_app.web.common.views import (
    PAGE_SIZE,
    is_htmx,
    number,
    offset_of,
    parameter,
    place,
    posted,
    refusals_shown,
    refusals_told,
    view,
)
from reasoner.owl.vocabulary import XSD_BOOLEAN, XSD_STRING


@view
def overview(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if sent := request.POST:
        with refusals_told(request):
            occurrence_edit.subscribe(gate, package, f"<{sent.get('start') or sent.get('stop')}>", "start" in sent)
        return redirect("events", package)
    context = {
        "types": discovery.search(gate, package, Search("event type"), paired=False).items,
        "subscribed": timeline.subscribed(gate, package),
        "may_post": (gate.role(package) or 0) >= Role.CONTRIBUTOR,
    }
    if gate.role(package):
        context["occurrences"] = timeline.list_occurrences(gate, package, offset_of(request), PAGE_SIZE)
        context["questions"] = timeline.questions_for(gate, package)
    return render(request, "events/overview.html", context)


@view
def post(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.CONTRIBUTOR)
    event = occurrence_edit.event_form(gate, package, f"<{parameter(request, 'type')}>")
    form = forms.Form(posted(request))
    form.fields |= {blank.iri: _field(blank) for blank in event.blanks}
    if form.is_valid():
        with refusals_shown(form):
            data = {f"<{iri}>": value for iri, value in form.cleaned_data.items() if value != ""}
            return redirect("event", occurrence_edit.post_event(gate, package, f"<{event.iri}>", data))
    return render(
        request,
        "events/post.html",
        {"page": event, "label": event.label, "receivers": event.receivers, "form": form, "section": "events"},
    )


def _field(blank: occurrence_edit.Blank) -> forms.Field:
    label, datatype = blank.label, blank.datatype or XSD_STRING
    label, hint, required = label[:1].upper() + label[1:], blank.definition, blank.required
    label += "" if required else " (if known)"
    if datatype == XSD_BOOLEAN:
        choices = [("", ""), ("true", "Yes"), ("false", "No")]
        return forms.ChoiceField(label=label, required=required, choices=choices, help_text=escape(hint))
    hint += "" if datatype == XSD_STRING else f" Give {values.TYPES[datatype]}."
    return forms.CharField(label=label, required=required, max_length=values.MAX_LENGTH, help_text=escape(hint.strip()))


@view
def occurrence(request: HttpRequest, gate: Gate, id: UUID) -> HttpResponse:
    seen = timeline.find_occurrence(gate, id)
    place(request, seen.package)
    if sent := request.POST:
        with refusals_told(request):
            if "answer" in sent:
                occurrence_edit.answer(gate, id, number(request, "answer") or 0, sent.get("value", ""))
            elif "without" in sent:
                occurrence_edit.go_without(gate, id, number(request, "without") or 0)
            else:
                occurrence_edit.settle(gate, id, sent.get("term", ""), sent.get("value", ""))
        return redirect("event", id)
    state = f"{seen.occurrence.state}-{len(seen.lines)}-{len(seen.waits)}"
    if is_htmx(request) and request.GET.get("state") == state:
        return HttpResponse(status=204)
    rounds = [(round, list(lines)) for round, lines in groupby(seen.lines, lambda line: max(line.round, 1))]
    context = {"seen": seen, "rounds": rounds, "state": state, "section": "events"}
    context["may_settle"] = (gate.role(seen.package) or 0) >= Role.EDITOR
    return render(request, "events/live.html" if is_htmx(request) else "events/occurrence.html", context)
