"""IRIs that resolve: those under the site's own address, and others that a service redirects to `/id/`."""

from collections.abc import Iterable
from urllib.parse import quote, urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.cache import patch_vary_headers
from django.utils.encoding import iri_to_uri
from django.views.decorators.http import require_safe

from packages_app.access.gate import Gate
from packages_app.errors import NotFound, Refusal
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.publishing import resolution
from packages_app.web.common.addresses import address
from packages_app.web.common.negotiation import asking_gate, wanted_format
from packages_app.web.common.rendering import render
from packages_app.web.common.views import parameter, view
from reasoner.syntax import Format

MOST_LISTED = 2000
_LONGEST = 2000


def own_iri(request: HttpRequest) -> HttpResponse | None:
    """For an address that no route has. A route for all addresses would keep Django from adding a missing slash."""
    if request.method not in ("GET", "HEAD"):
        return None
    # An IRI is under the address that people use, which a proxy may have replaced in the request.
    hosts = dict.fromkeys(filter(None, (urlsplit(settings.WIKINT_URL).netloc, request.get_host())))
    return _led_on(request, [host + request.path for host in hosts])


@require_safe
@view
def by_iri(request: HttpRequest, gate: Gate, rest: str) -> HttpResponse:
    """`rest` is an IRI without its `http://` or `https://`."""
    if response := own_iri(request) or _led_on(request, [rest]):
        return response
    raise NotFound("Nothing that you may see has this IRI.")


def _led_on(request: HttpRequest, places: Iterable[str]) -> HttpResponse | None:
    """303 and never 301: a term is not its page, and may move or be hidden."""
    if not request.path.isprintable() or len(request.path) > _LONGEST:
        return None
    # The server has undone the escapes in the address, and an IRI may be written with them or without.
    spelled = dict.fromkeys(each for place in places for each in (place, iri_to_uri(place), quote(place, safe="/:#")))
    try:
        iris = [f"{scheme}://{each}" for each in spelled for scheme in ("https", "http")]
        named = resolution.resolve_iri(asking_gate(request), iris)
    except Refusal:
        return None
    if named is None:
        return None
    ending = Format.named_by(request.path)
    format = wanted_format(request, ending if ending in Format.with_own_ending() else None)
    response = HttpResponseRedirect(_address_of(named, format, ending is not None), status=303)
    patch_vary_headers(response, ["Accept", "Authorization", "Cookie"])
    return response


def _address_of(named: resolution.Named, format: Format | None, has_ending: bool) -> str:
    """A client sends its Accept header again, so only the format that an ending chose is passed on."""
    passed = {"as": format.value if format and has_ending else None}
    match named:
        case resolution.NamedRelease(release, ""):
            return address("release", release.ontology_name, release.name, **passed)
        case resolution.NamedRelease(release, file):
            return address("release-files", release.ontology_name, release.name, file=file)
        case resolution.NamedTerm(term, was):
            return address("term", term.package, iri=term.iri, was=was)
        case resolution.NamedNamespace(package, namespace) if format is None:
            return address("namespace", package, iri=namespace)
        case resolution.NamedPackage(package, int(at)):
            return address("term", package, iri=PACKAGE_PAGE, at=at, **passed)
    return address("package", named.package, **passed)


@view
def namespace_page(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Where a browser arrives for a term in a hash namespace. The fragment finds the term, with a script or without."""
    namespace = parameter(request, "iri")
    terms = resolution.terms_under(gate, package, namespace, MOST_LISTED)
    rows = [(term.iri.removeprefix(namespace), term) for term in terms]
    return render(request, "publishing/namespace.html", {"namespace": namespace, "rows": rows, "more": terms.more})
