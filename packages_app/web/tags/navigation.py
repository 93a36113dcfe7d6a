"""Tags for links between the site's pages."""

from datetime import datetime, timedelta
from typing import Any

from django.contrib.humanize.templatetags.humanize import naturaltime
from django.template import Context, Library
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from packages_app.models import Origin
from packages_app.plugins import Place, plugins
from packages_app.reading.packages.features import features_shown
from packages_app.web.common.addresses import address, is_web_address, origin_address, term_address
from packages_app.web.common.views import PAGE_SIZE, gate_of, offset_of
from packages_app.web.navigation.bar import PackageBar, bar_of, screen_at
from packages_app.web.navigation.places import places_of
from packages_app.web.publishing.metadata import page_metadata

register = Library()


@register.simple_tag(takes_context=True)
def additions(context: Context, place: Place) -> SafeString:
    assert context.template
    engine = context.template.engine
    names = [plugin.templates[place] for plugin in plugins() if place in plugin.templates]
    return SafeString("".join(engine.get_template(name).render(context) for name in names))


@register.simple_tag(name="address")
def address_tag(route: str, *parts: object, **query: object) -> str:
    return address(route, *parts, **query)


@register.simple_tag(takes_context=True)
def navlink(context: Context, label: str, route: str, *parts: object, **query: object) -> SafeString:
    """A link in a bar, marked when it leads to the page that is shown."""
    target = address(route, *parts, **query)
    request = context.get("request")
    match = request and request.resolver_match
    is_current = route == context.get("section") or (match and match.url_name == route)
    return format_html('<a href="{}"{}>{}</a>', target, SafeString(' aria-current="page"' if is_current else ""), label)


@register.simple_tag(takes_context=True)
def package_bar(context: Context) -> PackageBar:
    return bar_of(gate_of(context["request"]), context["origin"], _names_of_screen(context))


@register.simple_tag(takes_context=True)
def shows_feature(context: Context, name: str) -> bool:
    return name in features_shown(gate_of(context["request"]), context["package"])


@register.simple_tag(takes_context=True)
def screen_title(context: Context) -> str:
    screen = screen_at(places_of(gate_of(context["request"]), context["origin"]), _names_of_screen(context))
    return screen.title if screen else context["origin"].name


def _names_of_screen(context: Context) -> list[str]:
    match = context["request"].resolver_match
    return [match.url_name if match else "", context.get("section") or ""]


@register.simple_tag
def origin_link(origin: Origin) -> SafeString:
    return format_html('<a href="{}">{}</a>', origin_address(origin), origin.name)


@register.filter
def outside_link(iri: str) -> str:
    """An IRI as text, which is also a link if it is a web address."""
    return format_html('<a href="{0}" rel="nofollow ugc noreferrer">{0}</a>', iri) if is_web_address(iri) else iri


@register.filter
def when(time: datetime) -> SafeString:
    local = timezone.localtime(time)
    is_recent = abs(timezone.now() - time) < timedelta(days=1)
    words = str(naturaltime(time)).split(",")[0].removesuffix(" ago").removesuffix(" from now") if is_recent else ""
    if words and words != "now":
        words = f"{words} ago" if time < timezone.now() else f"in {words}"
    exact = f"{local.day} {local:%b %Y, %H:%M %Z}"
    return format_html('<time datetime="{}" title="{}">{}</time>', local.isoformat(), exact, words or exact)


@register.filter
def clock(time: datetime) -> SafeString:
    """A time to come, to the minute."""
    local = timezone.localtime(time)
    day = "" if local.date() == timezone.localdate() else f"{local.day} {local:%b}, "
    return format_html('<time datetime="{}">{}{}</time>', local.isoformat(), day, f"{local:%H:%M %Z}")


@register.inclusion_tag("components/pager.html", takes_context=True)
def pager(context: Context, more: bool, size: int = PAGE_SIZE) -> dict[str, Any]:
    offset = offset_of(context["request"])
    return {
        "request": context["request"],
        "earlier": max(offset - size, 0) if offset else None,
        "later": offset + size if more else None,
    }


register.inclusion_tag("publishing/head.html", takes_context=True)(page_metadata)
register.filter(origin_address)
register.filter(term_address)
