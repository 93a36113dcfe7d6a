"""The screens that move, annotate or set apart the terms that were selected in a tree, a grid or a search."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.terms import selection_edit
from packages_app.actions.terms.cell_edit import CellEdit, editing_cells
from packages_app.content.conventions import conventions_of
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.pages.pages import annotation_properties
from packages_app.reading.terms.cells import TermCells, read_cells
from packages_app.reading.terms.terms import describe, in_order
from packages_app.web.borrowing.picks import borrows
from packages_app.web.common.addresses import address
from packages_app.web.common.pickers import PickerField, picked, prefilled
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, tell_change, view
from packages_app.web.languages.picker import LanguageField
from packages_app.web.pages.rows import as_typed
from packages_app.web.pages.submit import Submission, require_valid, submit, summary_of
from packages_app.web.proposals.workspace import after_proposing, proposable
from packages_app.web.tags.axioms import shown_name
from packages_app.web.workbench.grid import chosen_terms, grid_address
from packages_app.web.workbench.grid_rows import kind_above
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDFS, RDFS_COMMENT

# From the form's data, the terms and the summary.
SelectionPlanner = Callable[[dict[str, Any], list[str], str], Plan]

_BESIDES = "+"
# The heading, the button and what it does.
_WORDS = {
    "move": ("Move", "Move", "All that is below them moves along, and the sources of an old place go to the new one."),
    "annotate": ("Annotate", "Annotate", "Each gets this statement, unless it has it already."),
    "disjoint": (
        "Make disjoint",
        "Make disjoint",
        "One axiom says that no two of them overlap. Of individuals it says that they are all different.",
    ),
}


@view
@proposable
@borrows
def selection(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    action, iris = request.POST.get("do") or request.GET.get("do", ""), chosen_terms(request, gate, package)
    if action not in _WORDS:
        raise Invalid(f"The action must be one of: {', '.join(_WORDS)}.")
    if not iris:
        raise Invalid("Select some terms first.")
    rows = read_cells(gate, package, iris)
    # A long selection is posted too, and only this screen's own form names its proposal.
    form = forms.Form(request.POST if "proposal" in request.POST else None)
    planner = {"move": _move, "annotate": _annotate, "disjoint": _disjoint}[action](request, gate, package, rows, form)
    attempt = Submission()
    if form.is_bound:
        attempt = submit(request, gate, lambda: planner(require_valid(form), iris, summary_of(request)))
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        tell_change(request, attempt.change)
        return redirect(grid_address(package, iris))
    title, button, intro = _WORDS[action]
    context: dict[str, Any] = {"form": form, "attempt": attempt, "terms": [row.term for row in rows], "name": action}
    context |= {"title": title, "button": button, "intro": intro, "action": address("selection", package)}
    return render(request, "pages/live.html" if is_htmx(request) else "workbench/selection.html", context)


def _move(
    request: HttpRequest, gate: Gate, package: Package, rows: Sequence[TermCells], form: forms.Form
) -> SelectionPlanner:
    asked = request.POST or request.GET
    initial = prefilled(gate, package, asked.get("to", ""))
    form.fields["parent"] = PickerField(kind_above(rows[0].term) or "any", label="New parent", initial=initial)
    parents = [{value.text for value in (*row.own["parent"], *row.fixed["parent"])} for row in rows]
    # One that was shared as the form was drawn stays a choice, so that the refusal can say what has happened.
    shared = set.intersection(*parents) | ({request.POST.get("instead_of", "")} - {"", _BESIDES})
    choices = [
        (term.iri, f"in place of {shown_name(term)}") for term in in_order(describe(gate, package, shared).values())
    ]
    if not choices or any(each != shared for each in parents) or len(shared) > 1:
        choices.append(("", "in place of all their parents"))
    form.fields["instead_of"] = forms.ChoiceField(
        label="It comes",
        choices=[*choices, (_BESIDES, "beside the parents that they have")],
        initial=asked["from"] if asked.get("from") in shared else choices[0][0],
        required=False,
        widget=forms.RadioSelect,
    )

    def plan(data: dict[str, Any], iris: list[str], summary: str) -> Plan:
        parent = picked(gate, package, data["parent"])
        if data["instead_of"] == _BESIDES:
            return editing_cells(gate, package, [CellEdit(iri, "parent", None, parent) for iri in iris], summary)
        return selection_edit.moving_all(gate, package, iris, parent, data["instead_of"], summary)

    return plan


def _annotate(
    request: HttpRequest, gate: Gate, package: Package, rows: Sequence[TermCells], form: forms.Form
) -> SelectionPlanner:
    own = conventions_of(package)
    of_skos = skos.NOTES if all(skos_kind(row.term.kinds) for row in rows) else ()
    offered = [*of_skos, RDFS_COMMENT, RDFS + "seeAlso", *own.synonyms, *annotation_properties(gate, package)]
    terms = describe(gate, package, (iri for iri in offered if iri != own.label and selection_edit.is_for_notes(iri)))
    names = {iri: shown_name(term) for iri, term in terms.items()}
    # Dublin Core alone has two properties called "creator".
    twins = {name for name, count in Counter(names.values()).items() if count > 1}
    names |= {iri: f"{name} ({terms[iri].compact_id or iri})" for iri, name in names.items() if name in twins}
    form.fields["property"] = forms.ChoiceField(choices=list(names.items()))
    form.fields["text"] = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))
    form.fields["language"] = LanguageField(required=False, initial=own.language)
    form.fields["target"] = PickerField("any", label="Or a term", required=False, help_text="Such as a subset.")

    def plan(data: dict[str, Any], iris: list[str], summary: str) -> Plan:
        target, text = picked(gate, package, data["target"]), as_typed(data["text"])
        if bool(target) == bool(text):
            raise Invalid("Give either a text or a term.")
        value = owl.IRI(target) if target else owl.Literal.tagged(text, data["language"])
        return selection_edit.annotating_all(gate, package, iris, data["property"], value, summary)

    return plan


def _disjoint(
    request: HttpRequest, gate: Gate, package: Package, rows: Sequence[TermCells], form: forms.Form
) -> SelectionPlanner:
    return lambda data, iris, summary: selection_edit.making_disjoint(gate, package, iris, summary)
