"""What crawlers are told: which addresses to leave alone, and which pages there are. It is the same for everybody."""

from collections.abc import Iterable, Iterator
from functools import cache
from math import ceil

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import URLPattern, URLResolver, get_resolver
from django.views.decorators.http import require_safe

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Kind, Package
from packages_app.reading.pages.pages import count_pages, list_pages
from packages_app.reading.releases.releases import list_releases
from packages_app.subjects import is_pattern_page
from packages_app.web.common.addresses import address, origin_address, site_address, term_address
from packages_app.web.common.views import few_at_a_time, number, view

# The protocol allows 50,000. These take a fraction of a second.
TERMS_A_PART = 5000
# In the syntax of RFC 9309, by which the longest rule that fits an address decides.
_OPEN = (
    "/p/*/$",
    "/o/*/$",
    "/p/*/term?iri=",
    "/p/*/namespace?iri=",
    "/p/*/releases$",
    "/o/*/releases$",
)
_CLOSED = ("/p/*/", "/o/*/", "/p/*/term?iri=*&", "/releases/*/*/", "/releases/*/*?")
# The first parts of the addresses that those rules are about, or that are open as a whole.
_OWN_RULES = {"", "p", "o", "<origin:origin>", "releases", "id", "robots.txt", "sitemap.xml"}


@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    """The site's routes are closed one by one, and not all at once, since any other address may be a term's IRI."""
    lines = ["User-agent: *", *(f"Allow: {rule}" for rule in _OPEN)]
    lines += [f"Disallow: {rule}" for rule in (*_CLOSED, *_other_routes())]
    lines += ["", f"Sitemap: {site_address(request, address('sitemap'))}", ""]
    return HttpResponse("\n".join(lines), "text/plain; charset=utf-8")


@cache
def _other_routes() -> list[str]:
    rules = set()
    for route in _routes(get_resolver().url_patterns):
        first, slash, _ = route.removeprefix("^").partition("/")
        if first not in _OWN_RULES:
            rules |= {f"/{first}/"} if slash else {f"/{first}$", f"/{first}?"}
    return sorted(rules)


def _routes(patterns: Iterable[URLPattern | URLResolver], start: str = "") -> Iterator[str]:
    for each in patterns:
        route = start + str(each.pattern)
        yield from _routes(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


@require_safe
@few_at_a_time
@view
def sitemap(request: HttpRequest, gate: Gate) -> HttpResponse:
    """The index. With `part` 0 the site's front pages, and with `package` too, a part of that package's terms."""
    visitor, part = Gate.of(None), number(request, "part")
    if part is None:
        counts = count_pages(visitor, packages := _published(visitor))
        parts = [(each.name, n) for each in packages for n in range(ceil(counts[each.pk] / TERMS_A_PART))]
        paths = [address("sitemap", package=name, part=n) for name, n in [(None, 0), *parts]]
    elif "package" in request.GET:
        paths = _terms(visitor, visitor.package(request.GET["package"]), part)
    else:
        paths = [address("home"), *map(origin_address, _published(visitor)), *map(origin_address, visitor.ontologies())]
        paths += [address("release", each.ontology_name, each.name) for each in list_releases(visitor)]
    context = {"is_index": part is None, "addresses": [site_address(request, path) for path in paths]}
    return HttpResponse(render_to_string("publishing/sitemap.xml", context), "application/xml")


def _published(visitor: Gate) -> list[Package]:
    return [each for each in visitor.packages() if not (each.archived or each.site_id)]


def _terms(visitor: Gate, package: Package, part: int) -> list[str]:
    """Those whose home it is, each at its canonical address."""
    if not (terms := list_pages(visitor, package, None, part * TERMS_A_PART, TERMS_A_PART)):
        raise NotFound("The sitemap has no such part.")
    own = (term for term in terms if term.package == package and not (term.deprecated or term.kinds & Kind.LABEL))
    lead = visitor.lead(package)
    # A sitemap may not be empty.
    return [term_address(lead, term.iri) for term in own if not is_pattern_page(term.iri)] or [origin_address(package)]
