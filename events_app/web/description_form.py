"""The form for the page of an event type, a rule, a role or an organisation."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from events_app.language import vocabulary as v
from events_app.language.parser import read_program
from events_app.reading.descriptions import Description, resolver
from events_app.reading.partners import partners_of
from events_app.web.discovery import lines_of, names_field
from events_app.web.rule_text import short_name, with_labels
from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.pages import page_edit
from packages_app.actions.terms.term_create import ListedTerm, taken_labels
from packages_app.content.lines import Line
from packages_app.errors import Invalid
from packages_app.models import Kind, Package
from packages_app.reading.pages.scripts import current_version, first_lines
from packages_app.reading.terms.names import WikiNames
from packages_app.web.common.addresses import term_address
from packages_app.web.common.fields import terms_named
from packages_app.web.common.rendering import render
from packages_app.web.common.views import number, parameter, posted, refusals_shown, report_save, view
from packages_app.web.proposals.workspace import after_proposing, proposable
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD_BOOLEAN

_TRUE = owl.Literal("true", XSD_BOOLEAN)
_PROPERTIES = {
    "rule": (v.NEEDS, v.GIVES, v.DOES, v.TRIGGERED_BY),
    "event type": (v.CARRIES, v.MAY_CARRY),
    "role": (v.HELD_BY,),
    "organisation": (v.SITE, v.MAY_RECEIVE),
}
_TEXTS = (v.DOES, v.HELD_BY, v.SITE)


def _field(prop: str) -> forms.Field:
    event_types = "An event type on each line."
    return {
        v.NEEDS: names_field("It needs"),
        v.GIVES: names_field("It gives"),
        v.DOES: forms.CharField(
            label="What it does", widget=forms.Textarea({"rows": 10, "class": "code", "spellcheck": "false"})
        ),
        v.TRIGGERED_BY: names_field("It is triggered by", event_types),
        v.CARRIES: names_field(
            "It always carries", "A class on each line. Its own form says what type its values are."
        ),
        v.MAY_CARRY: names_field("It may carry"),
        v.HELD_BY: names_field("It is held by", "A user or a group on each line. Only members of the package count."),
        v.SITE: forms.CharField(label="Its site", required=False, help_text="The paired site’s name, if it has one."),
        v.MAY_RECEIVE: names_field("It may receive", event_types),
    }[prop]


def _name(prop: str) -> str:
    return prop.removeprefix(owl.vocabulary.WIKINT)


@view
@proposable
def describe(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    package, iri = require_editable(gate, package), request.GET.get("iri", "")
    if (kind := parameter(request, "kind")) not in _PROPERTIES:
        raise Invalid(f"One can describe: {', '.join(_PROPERTIES)}.")
    names = WikiNames(gate, package, editing=True)
    if iri and not names.describe([iri]):
        raise Invalid(f"No term that {package.name} may use has this IRI.")
    version = number(request, "version") if request.method == "POST" else iri and current_version(gate, package, iri)
    shown = page_edit.open_page(gate, package, iri, version or None).shown if iri else []
    form = _form(request, kind, Description(iri).take(shown), names)
    if form.is_valid():
        with refusals_shown(form):
            iri = _save(request, gate, package, iri, version or None, kind, form.cleaned_data)
            return after_proposing(request, gate) if gate.proposal else redirect(term_address(package, iri))
    context = {"form": form, "kind": kind, "label": iri and names.term(iri).label, "version": version or ""}
    return render(request, "events/describe.html", context | {"section": "events"})


def _form(request: HttpRequest, kind: str, page: Description, names: WikiNames) -> forms.Form:
    form = forms.Form(posted(request), initial={"shared": page.is_shared})
    if not page.iri:
        form.fields["label"] = forms.CharField(label="Its name", max_length=500)
    for prop in _PROPERTIES[kind]:
        form.fields[_name(prop)], said = _field(prop), sorted(page.said[prop])
        texts = said if prop in _TEXTS else [short_name(iri, names, quoted=False) for iri in said]
        if prop == v.DOES and said:
            try:
                texts = [with_labels(read_program(said[0], resolver(names)), names)]
            except InputError:
                texts = said
        form.initial[_name(prop)] = "\n".join(texts)
    effect = "It also runs on any event whose data it can use, and can be called." if kind == "rule" else ""
    form.fields["shared"] = forms.BooleanField(required=False, help_text=f"Paired sites can find it. {effect}")
    return form


def _save(
    request: HttpRequest, gate: Gate, package: Package, iri: str, version: int | None, kind: str, given: dict[str, Any]
) -> str:
    said: list[tuple[str, owl.AnnotationValue]] = [(v.SHARED, _TRUE)] if given["shared"] else []
    said += [] if kind == "rule" else [(v.KIND, owl.Literal(kind))]
    for prop in _PROPERTIES[kind]:
        text = given[_name(prop)].replace("\r\n", "\n")
        if prop in _TEXTS:
            said += [(prop, owl.Literal(each)) for each in ([text] if prop == v.DOES else lines_of(text))]
            continue
        try:
            said += [(prop, owl.IRI(each)) for each in terms_named(gate, [package], text)]
        except InputError as error:
            raise InputError(error.cause, source=str(_field(prop).label), line=error.line) from None
    first: Sequence[Line] = []
    if not iri:
        if taken_labels(gate, package, [ListedTerm(" ".join(given["label"].split()))]):
            raise Invalid(f"There is already a term called '{given['label']}'. Choose another name.")
        iri = page_edit.new_iri(gate, package, given["label"])
        first = first_lines(package, iri, Kind.CLASS if kind == "event type" else Kind.INDIVIDUAL, given["label"])
    opened, replaced = page_edit.open_page(gate, package, iri, version), {v.SHARED, v.KIND, *_PROPERTIES[kind]}
    new = [owl.AnnotationAssertion(owl.AnnotationProperty(prop), owl.IRI(iri), value) for prop, value in said]
    lines = list(first)
    for line in opened.shown:
        # One that stays keeps its own annotations.
        if not isinstance(line, owl.AnnotationAssertion) or line.property.iri not in replaced:
            lines.append(line)
        elif (bare := owl.without_annotations(line)) in new:
            new[new.index(bare)] = line
    revision = page_edit.revised(opened, [*lines, *new], WikiNames(gate, package, editing=True))
    report_save(request, page_edit.save_revision(gate, revision, f"Describe the {kind}"))
    for warning in _without_effect(gate, package, given):
        messages.warning(request, warning)
    return iri


def _without_effect(gate: Gate, package: Package, given: dict[str, Any]) -> Iterator[str]:
    """What may well be described before it is set up."""
    for user in User.objects.filter(username__in=lines_of(given.get(_name(v.HELD_BY), ""))).order_by("username"):
        if not Gate.of(user).role(package):
            yield f"{user.username} is no member of {package.name}, and holds the role only after becoming one."
    if (site := given.get(_name(v.SITE))) and site not in partners_of(gate, package):
        yield f"{package.name} deals with no paired site called '{site}', so nothing is sent to it yet."
