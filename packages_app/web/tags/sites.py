"""The notice on pages that come from a paired site."""

from typing import Any

from django import template

from packages_app.models import Package
from packages_app.reading.federation.sites import stand_in_of
from packages_app.web.common.views import gate_of

register = template.Library()


@register.inclusion_tag("federation/stand_in.html", takes_context=True)
def stand_in_notice(context: dict[str, Any], package: Package | None) -> dict[str, Any]:
    found = stand_in_of(gate_of(context["request"]), package) if package else None
    return {"stand_in": found}
