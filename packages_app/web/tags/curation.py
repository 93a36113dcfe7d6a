"""Tags for people's own words, and for watching."""

from functools import cache
from typing import Any

from django.contrib.auth.models import User
from django.template import Context, Library
from django.utils.html import format_html
from django.utils.safestring import SafeString
from markdown_it import MarkdownIt

from packages_app.reading.notices import notices
from packages_app.web.common.addresses import address, is_web_address
from packages_app.web.common.views import gate_of
from reasoner import owl

register = Library()
register.filter(owl.digest)


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return is_web_address(url) or (url.startswith("/") and not url.startswith("//"))


@cache
def _renderer() -> MarkdownIt:
    """Raw HTML stays text. Images would be fetched from other hosts, and headings would break the page's outline."""

    def link_open(renderer: Any, tokens: Any, index: int, options: Any, env: Any) -> Any:
        tokens[index].attrSet("rel", "nofollow ugc noreferrer")
        return renderer.renderToken(tokens, index, options, env)

    markdown = _Markdown("commonmark", {"html": False, "breaks": True}).disable(["image", "heading", "lheading"])
    markdown.add_render_rule("link_open", link_open)
    return markdown


@register.filter
def markdown(text: str) -> SafeString:
    return SafeString(_renderer().render(text))


@register.simple_tag
def account(user: User) -> SafeString:
    link = format_html('<a href="{}">{}</a>', address("person", user.username), user.username)
    if not hasattr(user, "agent"):
        return link
    return format_html('{} <span class="badge">agent of {}</span>', link, user.agent.owner.username)


@register.simple_tag(takes_context=True)
def watched_as(context: Context, iri: str) -> set[str]:
    return notices.watched_as(gate_of(context["request"]), context["package"], iri)


@register.simple_tag(takes_context=True)
def feed_links(context: Context, **query: object) -> SafeString:
    """The secret itself stays on the watchlist, so that an address copied from here can be passed on."""
    user = gate_of(context["request"]).user
    rss, atom = (address(route, **query) for route in ("feed", "atom"))
    links = format_html('Follow by <a href="{}">RSS</a> or <a href="{}">Atom</a>', rss, atom)
    if user is None:
        return links
    return format_html(
        '{}; for what isn’t public, add <a href="{}">your secret</a>', links, address("watchlist") + "#feeds"
    )
