"""Starting a new term, or many from a list."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable, require_usable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.page_edit import new_iri
from packages_app.actions.terms.term_create import (
    MAX_LABEL,
    creating,
    read_list,
    require_kind,
    taken_labels,
    unused_iri,
)
from packages_app.actions.thesauri.concept_edits import require_place
from packages_app.content.thesauri import skos_kind
from packages_app.models import Kind, Package
from packages_app.reading.packages.report import namesakes
from packages_app.reading.terms.terms import Term, describe
from packages_app.reading.thesauri.hierarchy import tops_of
from packages_app.web.borrowing.picks import borrows, lenders_of
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.pickers import PickerField, picked, prefilled
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, posted, refusals_shown, view
from packages_app.web.pages.submit import Submission, is_preview, require_valid, submit, summary_of
from packages_app.web.proposals.workspace import after_proposing, proposable
from packages_app.web.tags.axioms import KIND_NAMES, KINDS

# For each kind of term: its tab, what it is, and what its parent is called.
WIZARDS = {
    "class": ("Class", "A class is a kind of thing, such as “heron” or “pond”.", "It is a kind of"),
    "individual": ("Individual", "An individual is one particular thing, such as “Mill Pond”.", "It is a"),
    "object property": ("Relation", "A relation links two things, as “eats” does.", "It is a special case of"),
    "data property": (
        "Attribute",
        "An attribute gives a thing a number or a text, as “length” does.",
        "It is a special case of",
    ),
    "annotation property": (
        "Kind of note",
        "A note is for people: the reasoner ignores it.",
        "It is a special case of",
    ),
    "datatype": ("Datatype", "A datatype is a set of values. Define it in the script.", ""),
    "concept": ("Concept", "A concept is an idea in a thesaurus, such as “wetlands”.", "It stands under"),
    "concept scheme": ("Scheme", "A scheme is a thesaurus as a whole. Start one with this.", ""),
    "collection": ("Collection", "A collection groups concepts, without being one itself.", ""),
    "ordered collection": ("Ordered collection", "An ordered collection lists concepts in an order of yours.", ""),
}


class NewTermForm(forms.Form):
    label = forms.CharField(
        max_length=MAX_LABEL,
        widget=forms.TextInput({"autofocus": True, "autocomplete": "off"}),
        help_text="What people call it, in the singular.",
    )
    iri = forms.CharField(label="IRI", required=False, help_text="Left empty, it follows the package’s pattern.")
    defined = forms.BooleanField(
        label="Define it: “a kind of … that …”",
        required=False,
        help_text="The reasoner then finds what falls under it.",
    )


class ListForm(forms.Form):
    parent = PickerField("class", label="They are kinds of", required=False)
    labels = forms.CharField(
        strip=False,
        widget=forms.Textarea({"rows": 12, "placeholder": "duck\n  mallard\n  teal | A small duck.\nheron"}),
        help_text="One on each line. Indent a line to put it under the one above. A definition may follow a “|”.",
    )


@view
@proposable
@borrows
def new_term(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Asks for the least that a term needs. The form of its page, filled in from that, is the second step."""
    require_editable(gate, package)
    name = request.POST.get("kind") or request.GET.get("kind", "")
    name = name if name in WIZARDS else "concept" if tops_of(gate, package).leads else "class"
    above = {"individual": "class", "concept": "concept or scheme"}.get(name, name)
    initial = {"label": request.GET.get("label"), "parent": prefilled(gate, package, request.GET.get("parent", ""))}
    form = NewTermForm(posted(request), initial=initial | {"defined": "defined" in request.GET})
    if heading := WIZARDS[name][2]:
        form.fields["parent"] = PickerField(above, label=heading, required=False, help_text="Start typing, and pick.")
    twins: list[Term] = []
    if form.is_valid():
        data, parent = form.cleaned_data, ""
        if heading:
            with refusals_shown(form, "parent"):
                if (parent := picked(gate, package, data["parent"])) and name == "concept":
                    require_place(gate, package, parent)
                elif parent:
                    require_kind(gate, package, parent, KINDS[above])
        if request.POST.get("despite") != data["label"]:
            twins = namesakes(gate, package, data["label"])
        if not form.errors and not twins:
            with refusals_shown(form, "iri"):
                if iri := data["iri"].strip("<>"):
                    require_usable(gate, package, [iri])
                iri = unused_iri(gate, package, iri) if iri else new_iri(gate, package, data["label"])
                start = {"kind": name, "label": data["label"], "parent": parent or None}
                start["defined"] = "1" if data["defined"] else None
                if parent and lenders_of(request) and (home := describe(gate, package, [parent])[parent].package):
                    start["borrow"] = home.name
                return redirect(address("edit-form", package, iri=iri, **start))
    context = {"form": form, "kind": name, "wizards": WIZARDS, "about": WIZARDS[name][1], "twins": twins}
    context["standard"] = "SKOS" if skos_kind(KINDS[name]) else "OWL"
    return render(request, "terms/new_term.html", context)


@view
@proposable
@borrows
def new_list(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    form = ListForm(posted(request), initial={"parent": prefilled(gate, package, request.GET.get("parent", ""))})
    kind = Kind.CONCEPT if request.GET.get("kind") == "concept" else Kind.CLASS
    if kind == Kind.CONCEPT:
        form.fields["parent"] = PickerField("concept or scheme", label="They stand under", required=False)
    warnings: list[tuple[str, list[Term]]] = []
    made: list[str] = []

    def plan() -> Plan:
        data = require_valid(form)
        parent, items = picked(gate, package, data["parent"]), read_list(data["labels"])
        if twins := describe(gate, package, taken_labels(gate, package, items)):
            warnings.append(("Terms with these labels exist already", list(twins.values())))
        reserve = not is_preview(request)
        planned, iris = creating(gate, package, items, kind, parent, summary_of(request), reserve=reserve)
        made[:] = [parent or iris[0], *iris]
        return planned

    attempt = submit(request, gate, plan) if form.is_bound else Submission()
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        one, several = ("concept", "concepts") if kind == Kind.CONCEPT else ("class", "classes")
        messages.success(request, f"{len(made) - 1} new {several if len(made) > 2 else one} saved.")
        for text, terms in warnings:
            messages.warning(request, f"{text}: {', '.join(term.label for term in terms[:20])}.")
        return redirect(term_address(package, made[0]))
    context = {
        "form": form,
        "kind": f"list of {KIND_NAMES[kind]}",
        "wizards": WIZARDS,
        "attempt": attempt,
        "warnings": warnings,
    }
    return render(request, "pages/live.html" if is_htmx(request) else "terms/new_list.html", context)
