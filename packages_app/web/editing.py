"""The script editor, and starting a new term."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from packages_app.access.gate import Gate
from packages_app.actions.checks import require_editable
from packages_app.actions.merging import Clash
from packages_app.actions.pages import from_script, new_iri, revising
from packages_app.actions.saving import Plan
from packages_app.actions.writing import check_absolute
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.reading.names import WikiNames
from packages_app.reading.pages import read_page
from packages_app.reading.scripts import read_script
from packages_app.reading.terms import Term, describe
from packages_app.web.addresses import address, term_address
from packages_app.web.locks import give_up_lease, hold_lease
from packages_app.web.submitting import submit
from packages_app.web.tags.axioms import KIND_NAMES
from packages_app.web.views import form_page, number, parameter, posted, refusals_shown, view
from reasoner.syntax.manchester import read_name

KINDS = {name: kind for kind, name in KIND_NAMES.items()}
RENEWALS_A_LEASE = 4


class ScriptForm(forms.Form):
    script = forms.CharField(strip=False, required=False)
    summary = forms.CharField(required=False, max_length=500)

    def clean_script(self) -> str:
        # Browsers send every line break of a form as CRLF.
        return str(self.cleaned_data["script"]).replace("\r\n", "\n")


class NewTermForm(forms.Form):
    label = forms.CharField(max_length=500, widget=forms.TextInput({"autofocus": True}))
    kind = forms.ChoiceField(
        choices=[(name, name.capitalize()) for name in KINDS],
        help_text="A class is a kind of thing, an individual one particular thing. An object property links two "
        "things, and a data property gives a thing a number or a text.",
    )
    parent = forms.CharField(required=False, help_text="Optional: the label or ID of the term that it falls under.")
    iri = forms.CharField(label="IRI", required=False, help_text="Optional: left empty, it is made from the label.")


@view
def new_term(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    form = NewTermForm(posted(request), initial=request.GET.dict())
    if form.is_valid():
        data, parent = form.cleaned_data, None
        with refusals_shown(form, "parent"):
            parent = data["parent"] and read_name(data["parent"], WikiNames(gate, package, editing=True))
        if not form.errors:
            with refusals_shown(form):
                iri = check_absolute(data["iri"].strip("<>")) if data["iri"] else new_iri(gate, package, data["label"])
                if read_script(gate, package, iri).version is not None:
                    raise Invalid(f"{package.name} already has a page for a term with this IRI.")
                return redirect(
                    address("edit", package, iri=iri, kind=data["kind"], label=data["label"], parent=parent)
                )
    return form_page(request, form, "New term", "Continue to the editor")


@view
def edit(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    iri = parameter(request, "iri")
    if request.method != "POST":
        kind = KINDS.get(request.GET.get("kind", ""), Kind.CLASS)
        script = read_script(gate, package, iri, kind, request.GET.get("label", ""), request.GET.get("parent", ""))
        return _editor(request, gate, package, iri, {"text": script.text, "version": script.version})
    if "cancel" in request.POST:
        give_up_lease(gate, package, iri)
        return redirect(term_address(package, iri if request.POST.get("version") else PACKAGE_PAGE))

    form, version = ScriptForm(request.POST), number(request, "version")
    state: dict[str, Any] = {"text": request.POST.get("script", ""), "version": version, "unsaved": True}

    def plan() -> Plan:
        if not form.is_valid():
            raise Invalid(" ".join(f"{field.label}: {error}" for field in form for error in field.errors))
        revision = from_script(gate, package, iri, form.cleaned_data["script"], version)
        return revising(gate, revision, form.cleaned_data["summary"])

    latest = read_script(gate, package, iri).version
    attempt = submit(request, gate, plan)
    if attempt.saved:
        give_up_lease(gate, package, iri)
        merged = " It was merged with what others changed while you edited." if latest != version else ""
        messages.success(request, f"Saved.{merged}" if attempt.change else "Nothing was changed.")
        return redirect(term_address(package, iri))
    if isinstance(clash := attempt.error, Clash):
        state |= {"clash": clash, "text": clash.merged, "version": clash.version}
    return _editor(request, gate, package, iri, state | {"attempt": attempt, "error": attempt.error})


def _editor(request: HttpRequest, gate: Gate, package: Package, iri: str, state: dict[str, Any]) -> HttpResponse:
    page: Any
    try:
        page = read_page(gate, package, iri)
    except NotFound:
        label = request.GET.get("label") or describe(gate, package, [iri])[iri].label
        page = {"term": Term(iri, label)}
    context = {
        "page": page,
        "lock": hold_lease(gate, package, iri),
        "renew_seconds": settings.WIKINT_LEASE_SECONDS / RENEWALS_A_LEASE,
    }
    return render(request, "editing/editor.html", context | state)
