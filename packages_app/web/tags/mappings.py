"""Tags for mappings."""

from typing import Any

from django.template import Context, Library
from django.utils.html import format_html
from django.utils.safestring import SafeString

from packages_app.models import Package
from packages_app.reading.mappings import sets
from packages_app.reading.mappings.rows import mappings_of
from packages_app.reading.terms.terms import Term
from packages_app.web.common.addresses import is_web_address
from packages_app.web.common.views import gate_of
from packages_app.web.tags.axioms import term_link

register = Library()
register.filter(is_web_address)


@register.simple_tag(takes_context=True)
def is_mapping_set(context: Context, package: Package) -> bool:
    return sets.is_mapping_set(gate_of(context["request"]), package)


@register.inclusion_tag("mappings/on_term.html", takes_context=True)
def mappings_panel(context: Context, iri: str) -> dict[str, Any]:
    return {"found": mappings_of(gate_of(context["request"]), iri), "here": iri}


@register.simple_tag
def term_at_home(term: Term) -> SafeString:
    """With its ID, since the terms of a mapping are often called alike."""
    id = format_html(' <code class="fine">{}</code>', term.compact_id) if term.compact_id != term.label else ""
    return format_html("{}{}", term_link(Context(), term), term.compact_id and id)
