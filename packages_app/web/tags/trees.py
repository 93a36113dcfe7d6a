"""The nodes of a tree. A page has dozens, for which a template would take several times as long."""

from collections.abc import Iterator, Mapping
from html import escape

from django.template import Context, Library
from django.utils.safestring import SafeString

from packages_app.reading.pages.listing import Listing
from packages_app.reading.terms.terms import Term
from packages_app.reading.terms.tree import Node
from packages_app.web.common.addresses import address
from packages_app.web.tags.axioms import term_link

register = Library()


@register.simple_tag(takes_context=True)
def tree_nodes(context: Context) -> SafeString:
    """The items for the context's `level`, which is below `under`. `opened` has the levels below open terms, by IRI."""
    view = {name: context.get(name) or None for name in ("inferred", "along", "deprecated")}
    origin, kind, here, whys = context["origin"], context["kind"], context.get("here"), context.get("whys") or {}
    movable = context.get("may_propose") and not (view["along"] or view["inferred"] or kind == "collections")
    offset = context.get("next_offset") or None

    def level_address(under: Term | None, offset: int | None = None) -> str:
        return escape(address("browse", origin, kind=kind, under=under.iri if under else None, **view, offset=offset))

    def twisty(node: Node, is_open: bool) -> str:
        if not node.has_children:
            return '<span class="twisty"></span>'
        below = level_address(node.term)
        fetch = f' hx-get="{below}" hx-trigger="click once" hx-target="closest li" hx-swap="beforeend"'
        return (
            f'<a class="twisty" href="{below}" aria-label="What is below {escape(node.term.shown)}"'
            f' aria-expanded="{"true" if is_open else "false"}"{"" if is_open else fetch}></a>'
        )

    def why(iri: str) -> str:
        if iri not in whys:
            return ""
        assert context.template
        with context.push(statement=whys[iri]):
            button = context.template.engine.get_template("components/why.html").render(context)
        return f' <span class="badge inferred">inferred</span> {button}'

    def items(level: Listing[Node], under: Term | None, opened: Mapping[str, Listing[Node]]) -> Iterator[str]:
        for node in level.items:
            iri, below = node.term.iri, opened.get(node.term.iri)
            data = f' data-iri="{escape(iri)}"' if movable else ""
            yield f'<li><div class="node{" here" if iri == here else ""}"{data}>{twisty(node, bool(below))}'
            yield f" <span>{term_link(context, node.term)}{why(iri)}</span></div>"
            if below:
                yield "<ul>"
                # A cycle of subclasses would open inside itself for ever.
                yield from items(below, node.term, {other: its for other, its in opened.items() if other != iri})
                yield "</ul>"
            yield "</li>\n"
        if level.more:
            rest = level_address(under, offset)
            fetch = f' hx-get="{rest}" hx-target="closest li" hx-swap="outerHTML"' if offset else ""
            yield f'<li class="more"><a href="{rest}"{fetch}>more…</a></li>'

    return SafeString("".join(items(context["level"], context.get("under"), context.get("opened") or {})))
