"""Tags that put axioms and the things of a counter-example into sentences, with every name a link."""

from collections.abc import Iterable, Sequence

from django.template import Context, Library
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from packages_app.reading.terms.names import SpokenNames, WikiNames
from packages_app.reading.terms.wording import shown_name
from packages_app.reasoning.questions.why_not import ShownThing, WhyNot
from packages_app.web.tags.axioms import pieces, term_link
from reasoner import owl
from reasoner.syntax import english
from reasoner.syntax.manchester import Piece
from reasoner.syntax.manchester.display import render_with_idle

register = Library()


def _linked(context: Context, parts: Iterable[Piece], names: WikiNames) -> SafeString:
    shown = (term_link(context, names.term(piece.iri)) if piece.iri else piece.text for piece in parts)
    return format_html_join("", "{}", ((each,) for each in shown))


@register.simple_tag(takes_context=True)
def sentence(context: Context, axiom: owl.Axiom, names: WikiNames) -> SafeString:
    parts = english.sentence(axiom, SpokenNames(names))
    return format_html('<span class="sentence">{}</span>', _linked(context, parts, names))


@register.simple_tag
def sentence_text(axiom: owl.Axiom, names: WikiNames) -> str:
    """Without links, for where a link would stand inside another control."""
    parts = english.sentence(axiom, SpokenNames(names))
    return "".join(shown_name(names.term(piece.iri)) if piece.iri else piece.text for piece in parts)


@register.simple_tag(takes_context=True)
def with_idle(context: Context, axiom: owl.Axiom, idle: Sequence[int], names: WikiNames) -> SafeString:
    """The axiom in Manchester syntax, with the pieces that play no part greyed."""
    greyed = '<span class="idle"><span class="unseen">(not needed: </span>{}<span class="unseen">)</span></span>'
    runs = ((is_idle, pieces(context, run, names)) for is_idle, run in render_with_idle(axiom, idle, names))
    return format_html_join("", "{}", ((format_html(greyed, run) if is_idle else run,) for is_idle, run in runs))


@register.simple_tag(takes_context=True)
def thing_name(context: Context, thing: ShownThing, names: WikiNames) -> SafeString:
    return _linked(context, english.thing_name(thing.number, thing.names, names), names)


@register.simple_tag(takes_context=True)
def thing_facts(context: Context, thing: ShownThing, found: WhyNot) -> SafeString:
    return format_html_join(
        "", "<li>{}</li>", ((_linked(context, each, found.names),) for each in found.said_of(thing))
    )
