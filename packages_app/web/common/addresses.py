"""The addresses of things on the site."""

from functools import lru_cache
from urllib.parse import quote, urlencode

from django.conf import settings
from django.http import HttpRequest
from django.urls import register_converter, reverse

from packages_app.content.xrefs import is_web_address as is_web_address
from packages_app.models import PACKAGE_PAGE, Ontology, Origin, Package


class OriginConverter:
    """`p/NAME` for a package or `o/NAME` for an ontology, in the addresses of pages that both have."""

    regex = "[po]/[^/]+"

    def to_python(self, value: str) -> str:
        return value

    def to_url(self, origin: Origin) -> str:
        return f"{'o' if isinstance(origin, Ontology) else 'p'}/{origin.name}"


register_converter(OriginConverter, "origin")


def address(route: str, /, *parts: object, **query: object) -> str:
    """The address of a route, with those query parameters that aren't None."""
    given = {name: value for name, value in query.items() if value is not None}
    return reverse(route, args=parts) + (f"?{urlencode(given, safe=':/', quote_via=quote)}" if given else "")


def site_address(request: HttpRequest, path: str) -> str:
    """Under the address at which people reach the site, whatever host the request names."""
    return str(settings.WIKINT_URL or request.build_absolute_uri("/").rstrip("/")) + path


def origin_address(origin: Origin) -> str:
    return address("ontology" if isinstance(origin, Ontology) else "package", origin.name)


def term_address(package: Package | None, iri: str) -> str:
    """A term's page as seen from a package, or else from its home."""
    if package is None:
        return address("find-term", iri=iri)
    if iri == PACKAGE_PAGE:
        return address("package", package)
    return f"{_terms_of(package.name)}?iri={quote(iri, safe=':/')}"


@lru_cache(maxsize=1000)
def _terms_of(package: str) -> str:
    """A page may link hundreds of terms."""
    return reverse("term", args=[package])
