"""The addresses of things on the site."""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

from django.conf import settings
from django.http import HttpRequest
from django.urls import register_converter, reverse

from packages_app.content.xrefs import is_web_address as is_web_address
from packages_app.models import PACKAGE_PAGE, Ontology, Origin, Package

_PLAIN = re.compile("[A-Za-z0-9_.~:/-]*")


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
    given = "&".join(f"{name}={_quoted(str(value))}" for name, value in query.items() if value is not None)
    path = _path(
        route, *(_Named(type(part), part.name) if isinstance(part, Package | Ontology) else part for part in parts)
    )
    return f"{path}?{given}" if given else path


class _Named(NamedTuple):
    model: type[Origin]
    name: str


@lru_cache(maxsize=2000, typed=True)
def _path(route: str, *parts: object) -> str:
    """A page has a hundred links, most of which the page before it had too."""
    return reverse(route, args=[part.model(name=part.name) if isinstance(part, _Named) else part for part in parts])


def _quoted(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else quote(text, safe=":/")


def axiom_address(id: str) -> str:
    return _path("axiom", "0").removesuffix("0") + id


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
    return f"{_path('term', package.name)}?iri={_quoted(iri)}"
