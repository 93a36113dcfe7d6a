"""A project's files and their roles, its imports' term lists, and the steps that Wikint leaves out."""

from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.projects.import_refresh import start_refresh
from packages_app.models import Origin, Package
from packages_app.reading.projects.extracts import ProjectImport, imports_of
from packages_app.reading.projects.overview import overview_of
from packages_app.reading.projects.projects import require_project
from packages_app.reading.terms.terms import describe_in
from packages_app.web.common.rendering import render
from packages_app.web.common.views import refusals_told, view
from packages_app.web.jobs.jobs import go_to_job
from reasoner.projects.roles import FileRole

MOST_TERMS = 300
ROLES = {
    FileRole.EDIT: "Edit file",
    FileRole.COMPONENT: "Component",
    FileRole.GENERATED: "Generated",
    FileRole.IMPORT: "Import",
    FileRole.TERM_LIST: "Term lists of imports",
    FileRole.PATTERN: "Design patterns",
    FileRole.TABLE: "Tables of patterns",
    FileRole.TEMPLATE: "ROBOT templates",
    FileRole.MAPPINGS: "Mapping sets",
    FileRole.ID_RANGES: "ID ranges",
    FileRole.CONFIG: "Configuration",
    FileRole.PROFILE: "Profile of the report",
    FileRole.CHECK: "SPARQL checks",
    FileRole.KEPT_RELATIONS: "Relations of the basic release file",
    FileRole.MAKEFILE: "Makefiles",
    FileRole.OTHER: "Kept, but not read",
}


@view
def project_page(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    project = require_project(gate, origin)
    overview = overview_of(gate, project)
    sources = groupby(
        (file for file in overview.files if file.package not in (*project.own, *project.imports)),
        lambda file: file.role,
    )
    context = {
        "project": project,
        "overview": overview,
        "own": [(file, ROLES[file.role]) for file in overview.files if file.package in project.own],
        "imports": [_shown(gate, each, project.paths[each.package.pk]) for each in imports_of(gate, project)],
        "sources": [(ROLES[role], list(files)) for role, files in sources],
        "rules": [step for step in overview.steps if not step.is_setting],
        "settings": [step for step in overview.steps if step.is_setting],
        "may_upload": gate.may_edit(project.edit),
    }
    return render(request, "projects/project.html", context)


def _shown(gate: Gate, extract: ProjectImport, path: str) -> dict[str, object]:
    terms = describe_in(gate, [extract.package.pk], extract.terms, extract.package).values()
    return {
        "extract": extract,
        "path": path,
        "held": [term for term in terms if term.package][:MOST_TERMS],
        "lacking": [term for term in terms if not term.package],
        "may_refresh": gate.may_manage(extract.package),
    }


@require_POST
@view
def refresh(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    project = require_project(gate, package)
    with refusals_told(request):
        return go_to_job(start_refresh(gate, package))
    return redirect("project", project.edit)


urlpatterns = [
    path("<origin:origin>/project", project_page, name="project"),
    path("p/<package>/project/refresh", refresh, name="refresh-import"),
]
