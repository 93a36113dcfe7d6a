"""Listing, editing and reviewing the mappings of a set, and trying them as equivalences."""

from collections.abc import Callable
from typing import Any, get_args

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.mappings import mapping_edit
from packages_app.actions.mappings.mapping_jobs import start_equivalences
from packages_app.errors import NotFound
from packages_app.models import Package
from packages_app.reading.mappings.rows import PREDICATE_WORDS, Selection, ShownMapping, list_mappings, shown
from packages_app.reading.mappings.sets import MappingSet
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, is_htmx, offset_of, parameter, posted, tell_change, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages.submit import Submission, require_valid, submit, summary_of
from packages_app.web.proposals.workspace import after_proposing, look_through_proposal, proposable
from reasoner.syntax.sssom.schema import Cells, SetSchema, in_order
from reasoner.syntax.sssom.slots import COLUMNS, SlotType

_FIRST = {
    "subject_id": "This term",
    "predicate_id": "How it relates",
    "predicate_modifier": "It does not relate so",
    "object_id": "To this term",
    "mapping_justification": "How that was found",
    "confidence": "Confidence",
    "comment": "Comment",
}
_OTHER_PREDICATE = "other-predicate"
_JUSTIFICATIONS = {
    "semapv:ManualMappingCuration": "a person decided it",
    "semapv:LexicalMatching": "their names match",
    "semapv:LogicalReasoning": "by logical reasoning",
    "semapv:LexicalSimilarityThresholdMatching": "their names are alike enough",
    "semapv:SemanticSimilarityThresholdMatching": "their meanings are alike enough",
    "semapv:MappingReview": "by a review",
    "semapv:MappingChaining": "from other mappings",
    "semapv:CompositeMatching": "in several ways together",
    "semapv:UnspecifiedMatching": "not known",
}
_HELP = {
    "subject_id": "An ID such as HP:0000175, an IRI, or the label of a term on this site.",
    "object_id": "The same, or sssom:NoTermFound if there is none.",
    "confidence": "From 0 to 1.",
}
_HELP_BY_TYPE = {SlotType.CURIE: "An ID with a prefix.", SlotType.DATE: "Such as 2024-08-09."}


class MappingForm(forms.Form):
    """A field for each column. The usual ones come first."""

    def __init__(self, data: Any, schema: SetSchema, cells: Cells) -> None:
        super().__init__(data, initial=cells | {"predicate_modifier": "predicate_modifier" in cells}, prefix="cell")
        # A form for a mapping that has changed meanwhile keeps all that was typed.
        sent = (name.removeprefix("cell-") for name in data or () if name.startswith("cell-"))
        predicates = {schema.contract(iri) or iri: words for iri, words in PREDICATE_WORDS.items()}
        choices = {"predicate_id": predicates, "mapping_justification": _JUSTIFICATIONS}
        for name in dict.fromkeys([*_FIRST, *in_order({*COLUMNS, *schema.extensions, *cells, *sent})]):
            slot = schema.slot(name)
            hint = _HELP.get(name) or _HELP_BY_TYPE.get(slot.type, "") + " Put | between several." * slot.is_list
            options: dict[str, Any] = {"label": _FIRST.get(name, name), "required": False, "help_text": hint}
            field: forms.Field = forms.CharField(**options)
            if name in choices:
                own = {text: text for text in (cells.get(name), data and data.get(f"cell-{name}")) if text}
                field.widget, field.help_text = forms.Select(choices=list((own | choices[name]).items())), ""
            elif name == "comment" or "\n" in cells.get(name, ""):
                field.widget = forms.Textarea({"rows": 2})
            self.fields[name] = forms.BooleanField(**options) if name == "predicate_modifier" else field
        hint = "In place of the one chosen above: an ID such as RO:0002162."
        self.fields[_OTHER_PREDICATE] = forms.CharField(label="Another predicate", required=False, help_text=hint)

    @property
    def usual(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in _FIRST or field.value()]

    @property
    def others(self) -> list[forms.BoundField]:
        return [field for field in self if not (field.name in _FIRST or field.value())]

    def cells(self) -> Cells:
        given = dict(require_valid(self))
        predicate = given.pop(_OTHER_PREDICATE) or given["predicate_id"]
        return given | {"predicate_id": predicate, "predicate_modifier": "Not" if given["predicate_modifier"] else ""}


class MappingReviewForm(forms.Form):
    agreement = forms.TypedChoiceField(
        label="Your verdict",
        choices=[("", "Just add me as a reviewer"), ("1", "I agree"), ("0", "I can’t tell"), ("-1", "I disagree")],
        coerce=float,
        empty_value=None,
        required=False,
        widget=forms.RadioSelect,
    )
    confidence = forms.FloatField(
        min_value=0, max_value=1, required=False, help_text="From 0 to 1. Left empty, it stays as it is."
    )


class MappingHeaderForm(forms.Form):
    text = forms.CharField(
        label="Header", required=False, strip=False, widget=forms.Textarea({"rows": 20, "spellcheck": "false"})
    )
    base = forms.CharField(widget=forms.HiddenInput)


@view
def mappings(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    within = MappingSet.of(look_through_proposal(request, gate, package), package)
    only: Any = request.GET.get("only") if request.GET.get("only") in get_args(Selection) else "all"
    offset, text = offset_of(request), request.GET.get("text", "")
    found = list_mappings(within, text, only, offset, PAGE_SIZE)
    context = {"set": within, "found": found, "text": text, "only": only}
    context |= {"earlier": max(0, offset - PAGE_SIZE) if offset else None, "later": found.more and offset + PAGE_SIZE}
    return render(request, "mappings/set.html", context)


@view
def mapping(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    within = MappingSet.of(look_through_proposal(request, gate, package), package)
    return render(request, "mappings/mapping.html", {"mapping": _opened(request, within), "section": "mappings"})


@view
@proposable
def edit(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    within, id = MappingSet.of(gate, require_editable(gate, package)), request.GET.get("id")
    opened = _opened(request, within) if id is not None else None
    cells = opened.cells if opened else {"predicate_id": "skos:exactMatch"}
    form = MappingForm(posted(request), within.schema, cells)
    for side, end in (("subject", opened.subject), ("object", opened.object)) if opened else ():
        if "heirs" in request.GET and end.fate and (heir := end.fate.heir):
            form.initial[f"{side}_id"] = within.schema.contract(heir.iri) or f"<{heir.iri}>"

    def plan() -> tuple[Plan, str]:
        return mapping_edit.saving_mapping(gate, package, id, form.cells(), summary_of(request))

    title = "Add a mapping" if id is None else "Edit a mapping"
    return _screen(request, gate, package, form, plan, title=title, button="Save")


@view
@proposable
def review(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    opened = _opened(request, MappingSet.of(gate, require_editable(gate, package)))
    form, id = MappingReviewForm(posted(request)), parameter(request, "id")

    def plan() -> tuple[Plan, str]:
        return mapping_edit.reviewing_mapping(gate, package, id, **require_valid(form), summary=summary_of(request))

    intro = "Your name, and the ORCID iD of your account, go into its reviewers."
    context = {"title": "Review a mapping", "button": "Save the review", "mapping": opened, "intro": intro}
    return _screen(request, gate, package, form, plan, **context)


@view
@proposable
def remove(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    opened = _opened(request, MappingSet.of(gate, require_editable(gate, package)))

    def plan() -> tuple[Plan, str]:
        return mapping_edit.removing_mapping(gate, package, parameter(request, "id"), summary_of(request)), ""

    intro = "To record that it is wrong, so that no tool suggests it again, edit it and tick “It does not relate so”."
    context = {"title": "Remove a mapping", "button": "Remove", "mapping": opened, "intro": intro, "deleting": True}
    return _screen(request, gate, package, forms.Form(posted(request)), plan, **context)


@view
@proposable
def header(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    text = MappingSet.of(gate, require_editable(gate, package)).header_text
    form = MappingHeaderForm(posted(request), initial={"text": text, "base": mapping_edit.header_version(text)})

    def plan() -> tuple[Plan, str]:
        return mapping_edit.saving_header(gate, package, **require_valid(form), summary=summary_of(request)), ""

    intro = (
        "SSSOM’s YAML, without the # before each line. If a prefix changes, so do the terms that are written with it."
    )
    return _screen(request, gate, package, form, plan, title="Edit the header", button="Save", intro=intro)


@require_POST
@view
def what_if(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    return go_to_job(start_equivalences(gate, package))


def _opened(request: HttpRequest, within: MappingSet) -> ShownMapping | None:
    """None for a form that is sent too late. It is refused on its own page, which keeps what was typed."""
    if row := within.row(parameter(request, "id")):
        return shown(within, [row])[0]
    if request.method != "POST":
        raise NotFound("This set has no such mapping. It may have been changed or removed.")
    return None


def _screen(
    request: HttpRequest,
    gate: Gate,
    package: Package,
    form: forms.Form,
    planner: Callable[[], tuple[Plan, str]],
    **context: Any,
) -> HttpResponse:
    """The planner also gives the id of the mapping to show afterwards."""
    id = ""

    def plan() -> Plan:
        nonlocal id
        planned, id = planner()
        return planned

    attempt = submit(request, gate, plan) if form.is_bound else Submission()
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        tell_change(request, attempt.change)
        return redirect(address("mapping", package, id=id) if id else address("mappings", package))
    context |= {"form": form, "attempt": attempt, "section": "mappings"}
    return render(request, "pages/live.html" if is_htmx(request) else "mappings/edit.html", context)


urlpatterns = [
    path("p/<package>/mappings", mappings, name="mappings"),
    path("p/<package>/mappings/header", header, name="mapping-header"),
    path("p/<package>/mappings/what-if", what_if, name="mappings-what-if"),
    path("p/<package>/mapping", mapping, name="mapping"),
    path("p/<package>/mapping/edit", edit, name="edit-mapping"),
    path("p/<package>/mapping/review", review, name="review-mapping"),
    path("p/<package>/mapping/remove", remove, name="remove-mapping"),
]
