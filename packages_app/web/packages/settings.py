"""Making a package, and changing its settings and its imports."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.transactions import writing
from packages_app.actions.packages import package_edit as actions
from packages_app.models import Package, Role
from packages_app.reading.packages.packages import import_graph, importers_of, imports_of, parent_of
from packages_app.web.common.addresses import address
from packages_app.web.common.fields import name_field, package_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import form_page, posted, refusals_shown, report_save, view
from packages_app.web.packages.imports_picture import draw
from packages_app.web.pages.submit import after_button, submit
from packages_app.web.proposals.workspace import after_proposing, proposable
from packages_app.web.terms.breakage import Confirmation

NESTING = "Roles in the outer package hold in this one too, and this one may use its protected terms."


def _parent_field(gate: Gate, candidates: list[Package]) -> forms.Field:
    return package_field(gate, candidates, "No other package", label="Nested in", required=False, help_text=NESTING)


class NewPackageForm(forms.Form):
    name = name_field()
    iri = forms.CharField(
        label="IRI",
        required=False,
        help_text="Optional: how other OWL tools will know it, such as https://example.org/birds. "
        "The IRIs of its terms start with this.",
    )
    readers = forms.TypedChoiceField(
        label="Who may read it",
        choices=[("", "As the package that it is nested in, or else those logged in"), *Package.Readers.choices],
        initial="",
        empty_value=None,
        required=False,
        widget=forms.RadioSelect,
    )


class SettingsForm(forms.Form):
    name = name_field()
    namespace = forms.CharField(required=False, help_text="Terms whose IRIs start like this are at home here.")
    read_only = forms.BooleanField(label="A read-only copy of someone else’s ontology", required=False)
    archived = forms.BooleanField(label="Archived: it can be read and imported, but not edited", required=False)


@view
def new_package(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_creator()
    form = NewPackageForm(posted(request), initial=request.GET.dict())
    form.fields["parent"] = _parent_field(gate, list(filter(gate.may_manage, gate.packages())))
    form.order_fields(["name", "iri", "parent"])
    if form.is_valid():
        with refusals_shown(form):
            return redirect("package", actions.create_package(gate, **form.cleaned_data))
    return form_page(request, form, "New package", "Create", "A package holds pages. You become its manager.")


@view
def settings(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.MANAGER)
    parent = parent_of(gate, package)
    initial = {name: getattr(package, name) for name in SettingsForm.base_fields} | {"parent": parent and parent.name}
    form = SettingsForm(posted(request), initial=initial)
    others = [each for each in gate.packages() if each != package and (each == parent or gate.may_manage(each))]
    form.fields["parent"] = _parent_field(gate, others)
    form.order_fields(["name", "parent"])
    confirmation = Confirmation(request, gate)
    if form.is_valid():
        data = form.cleaned_data
        with refusals_shown(form), confirmation.asked(), writing():
            if "parent" in form.changed_data:
                actions.nest_package(gate, package, data["parent"], confirmation.given)
            actions.set_namespace(gate, package, data["namespace"])
            actions.set_read_only(gate, package, data["read_only"])
            actions.set_archived(gate, package, data["archived"])
            renamed = actions.rename_package(gate, package, data["name"])
            messages.success(request, "Saved.")
            return redirect("package-settings", renamed)
    return render(request, "packages/settings.html", {"form": form, "confirmation": confirmation})


@view
@proposable
def imports(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    links = imports_of(gate, package)
    taken = {package, *(link.target for link in links)}
    candidates = [each for each in gate.packages() if each not in taken]
    form = forms.Form(posted(request))
    form.fields["target"] = package_field(gate, candidates, label="Import another package or a view")
    if form.is_valid():
        with refusals_shown(form):
            report_save(request, actions.add_import(gate, package, form.cleaned_data["target"]))
            return after_proposing(request, gate) if gate.proposal else redirect("imports", package)
    context = {
        "form": form,
        "candidates": candidates,
        "imports": links,
        "importers": importers_of(gate, package),
        "picture": draw(import_graph(gate, package)),
    }
    return render(request, "packages/imports.html", context)


@require_POST
@view
@proposable
def remove_import(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    attempt = submit(request, gate, lambda: actions.removing_import(gate, package, request.POST.get("iri", "")))
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        messages.success(request, "The import is removed. Axioms here that use its terms stay.")
    return after_button(request, attempt, "Remove an import", address("imports", package))
