"""The report of a project: over all of its own files, and by its own settings."""

from dataclasses import replace

from packages_app.access.gate import Gate, Scope
from packages_app.models import Origin, Package
from packages_app.reading.projects.projects import Project, project_of
from packages_app.reading.projects.sources import config_of
from packages_app.storage.projects.sources import stored_sources
from reasoner.projects.checks import ReportSettings, report_settings
from reasoner.projects.roles import FileRole


def checked_project(gate: Gate, origin: Origin) -> Project | None:
    """An import has a report of its own."""
    project = project_of(gate, origin)
    return project if project and (not isinstance(origin, Package) or origin in project.own) else None


def checked_scope(gate: Gate, origin: Origin) -> Scope:
    """Its `roots` are the packages to check. A component alone would lack the labels and parents of its terms."""
    if (project := checked_project(gate, origin)) is None:
        return gate.scope(origin)
    scope = gate.scope(project.edit if isinstance(origin, Package) else origin)
    return replace(
        scope, roots=[*(each.pk for each in project.own), *(pk for pk in scope.roots if pk not in project.paths)]
    )


def settings_of(gate: Gate, origin: Origin) -> ReportSettings | None:
    """They hold only the names of rules and the paths of checks."""
    project = checked_project(gate, origin)
    if project is None or (config := config_of(gate, project.edit)) is None:
        return None
    kept = stored_sources(project.edit.pk, [FileRole.PROFILE, FileRole.CHECK])
    return report_settings(config, {path: source.content for path, source in kept.items()})
