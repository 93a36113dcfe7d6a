"""The part that a package has in an ODK project."""

from typing import Any

from django import template

from packages_app.models import Origin, Package
from packages_app.reading.projects.overview import paths_altered_by
from packages_app.reading.projects.projects import project_of
from packages_app.web.common.views import gate_of

register = template.Library()


@register.inclusion_tag("projects/notice.html", takes_context=True)
def project_notice(context: dict[str, Any], origin: Origin) -> dict[str, Any]:
    project = project_of(gate_of(context["request"]), origin)
    path = project.paths.get(origin.pk) if project and isinstance(origin, Package) else None
    return {"project": project, "origin": origin, "path": path}


@register.simple_tag(takes_context=True)
def altered_sources(context: dict[str, Any], change: int) -> list[str]:
    return paths_altered_by(gate_of(context["request"]), change)
