"""Assembling ontologies from packages."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.packages.ontologies import (
    create_ontology,
    delete_ontology,
    rename_ontology,
    set_ontology_packages,
)
from packages_app.actions.questions.question_jobs import start_classify
from packages_app.errors import Forbidden
from packages_app.models import Ontology, Package
from packages_app.reading.packages.packages import packages_of
from packages_app.web.common.addresses import origin_address
from packages_app.web.common.fields import name_field, package_field, packages_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import form_page, posted, refusals_shown, view
from packages_app.web.jobs.jobs import go_to_job

INTRO = "Choose packages from anywhere on the site. The reasoner then checks whether they agree."


class OntologyForm(forms.Form):
    name = name_field()

    def __init__(self, request: HttpRequest, gate: Gate, ontology: Ontology | None = None) -> None:
        names = [package.name for package in packages_of(gate, ontology)] if ontology else []
        initial = {"name": ontology.name, "packages": names, "main": names[0]} if ontology else {}
        super().__init__(posted(request), initial=initial)
        self.fields["packages"] = packages_field(gate, gate.packages(), help_text="What they import comes along.")
        self.fields["main"] = package_field(
            gate,
            gate.packages(),
            "The first of them",
            label="Main package",
            required=False,
            help_text="It lends its IRI and its notes to an export.",
        )

    def chosen(self) -> list[Package]:
        return sorted(self.cleaned_data["packages"], key=lambda package: package != self.cleaned_data["main"])


@view
def new_ontology(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_creator()
    form = OntologyForm(request, gate)
    if form.is_valid():
        with refusals_shown(form):
            ontology = create_ontology(gate, form.cleaned_data["name"], form.chosen())
            return go_to_job(start_classify(gate, ontology), then=origin_address(ontology))
    return form_page(request, form, "Assemble an ontology", "Assemble and check", INTRO)


@view
def change_ontology(request: HttpRequest, gate: Gate, ontology: Ontology) -> HttpResponse:
    if not gate.may_manage_ontology(ontology):
        raise Forbidden(f"Only whoever assembled {ontology.name}, or an admin, may change it.")
    if "delete" in request.POST:
        delete_ontology(gate, ontology)
        messages.success(request, f"The ontology {ontology.name} is gone. Its packages stay.")
        return redirect("home")
    form = OntologyForm(request, gate, ontology)
    if form.is_valid():
        with refusals_shown(form), writing():
            set_ontology_packages(gate, ontology, form.chosen())
            return redirect(origin_address(rename_ontology(gate, ontology, form.cleaned_data["name"])))
    return render(
        request, "packages/change_ontology.html", {"form": form, "title": f"Change {ontology.name}", "button": "Save"}
    )
