"""Tags that show descriptions and timelines."""

from typing import Any

from django.template import Context, Library
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from events_app.actions.query_feeds import feed_of
from events_app.language import vocabulary as v
from events_app.language.parser import read_program
from events_app.reading.descriptions import Description, resolver
from events_app.reading.progress import Named, Parts
from events_app.web import diagram
from events_app.web.rule_text import short_name
from packages_app.reading.pages.pages import PageView
from packages_app.reading.terms.names import WikiNames
from packages_app.web.common.addresses import term_address
from packages_app.web.common.views import gate_of
from reasoner.errors import InputError

register = Library()
register.filter(feed_of)

_HEADINGS = {
    v.CARRIES: "Carries",
    v.MAY_CARRY: "May carry",
    v.NEEDS: "Needs",
    v.GIVES: "Gives",
    v.TRIGGERED_BY: "Triggered by",
    v.MAY_RECEIVE: "May receive",
    v.VALUE_TYPE: "Its values are",
}
_TEXT_HEADINGS = {v.KIND: "In events it is", v.HELD_BY: "Held by", v.SITE: "Its site", v.SHARED: "Shared"}


@register.simple_tag(takes_context=True)
def worded(context: Context, parts: Parts | Named) -> SafeString:
    def show(part: str | Named) -> str:
        if isinstance(part, str):
            return part
        if part.foreign:
            return format_html('<em title="{}">{}</em>', part.iri, part.label)
        return format_html('<a class="term" href="{}">{}</a>', term_address(context["package"], part.iri), part.label)

    return format_html_join("", "{}", ((show(part),) for part in ([parts] if isinstance(parts, Named) else parts)))


@register.inclusion_tag("events/description.html", takes_context=True)
def description(context: Context, page: PageView) -> dict[str, Any]:
    said = Description(page.term.iri).take(stated.line for stated in (*page.lines, *page.elsewhere)).said
    if not any(said.values()):
        return {}
    found: dict[str, Any] = {name: context.get(name) for name in ("package", "may_propose", "proposal")} | {
        "page": page
    }
    found["terms"] = [(head, [*map(page.names.term, sorted(said[p]))]) for p, head in _HEADINGS.items() if said[p]]
    found["texts"] = [(heading, sorted(said[prop])) for prop, heading in _TEXT_HEADINGS.items() if said[prop]]
    found["kind"] = "rule" if said[v.DOES] else min(said[v.KIND], default="")
    if said[v.DOES]:
        names, text = WikiNames(gate_of(context["request"]), context["package"], editing=True), min(said[v.DOES])
        try:
            program = read_program(text, resolver(names))
            found["pieces"] = [
                (short_name(iri, names), names.term(iri)) if iri else (each, None) for each, iri in program.pieces()
            ]
            if program.connectors:
                found["diagram"] = diagram.draw(program.connectors, lambda iri: names.term(iri).label)
        except InputError as error:
            found |= {"pieces": [(text, None)], "fault": str(error)}
    return found
