"""The addresses of packages, ontologies, releases and terms give a file to a program that asks for one."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import patch_vary_headers

from packages_app.access.gate import Gate
from packages_app.access.tokens import viewer_for
from packages_app.content.blank_nodes import apart
from packages_app.content.lines import ontology_of
from packages_app.content.media_types import preferred_type
from packages_app.errors import Busy, Forbidden, NotFound, Refusal
from packages_app.models import PACKAGE_PAGE
from packages_app.reading.pages.axioms import find_axiom
from packages_app.reading.pages.pages import read_page
from packages_app.reading.releases.releases import find_release
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.downloads.download_jobs import obtain
from packages_app.reasoning.downloads.orders import DocumentOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.web.common.downloads import send_file
from packages_app.web.common.views import View, gate_of, number, parameter
from reasoner import owl, syntax
from reasoner.owl.vocabulary import is_built_in
from reasoner.syntax import Format
from reasoner.syntax.declaring import declared_for

Content = Callable[..., owl.Ontology | Exportable]

_FORMATS = {format.media_type: format for format in Format.with_own_ending()} | {"application/x-turtle": Format.TURTLE}
# Of types that are asked for alike, the first wins, so `*/*` gets the page.
_OFFERED = ["text/html", "application/xhtml+xml", *_FORMATS]


def negotiated(page: View, content: Content) -> View:
    """`content(request, gate, **parts of the address)` is what the page is about."""

    @wraps(page)
    def respond(request: HttpRequest, **parts: Any) -> HttpResponseBase:
        format = wanted_format(request)
        response = page(request, **parts) if format is None else _file(request, format, content, parts)
        patch_vary_headers(response, ["Accept"])
        return response

    return respond


def wanted_format(request: HttpRequest, named: Format | None = None) -> Format | None:
    """None for the page. `named` is what the ending of an IRI suggests, for a client that takes anything."""
    if request.method not in ("GET", "HEAD") or "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
        return None
    if (given := request.GET.get("as", "")) in _FORMATS.values():
        return Format(given)
    return _FORMATS.get(preferred_type(request, [named.media_type, *_OFFERED] if named else _OFFERED) or "")


def asking_gate(request: HttpRequest) -> Gate:
    """A program may come with a token. Raises a refusal for a bad one."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return Gate(viewer_for(secret.strip())) if scheme.lower() == "bearer" else gate_of(request)


def _file(request: HttpRequest, format: Format, content: Content, parts: Any) -> HttpResponseBase:
    try:
        gate = asking_gate(request)
        if isinstance(found := content(request, gate, **parts), Exportable):
            (file,) = obtain(gate, found, DocumentOrder(format)).files
            return send_file(request, file, format.media_type, attachment=False)
        return HttpResponse(syntax.write(declared_for(found, format), format), content_type=format.media_type)
    except Busy as busy:
        return HttpResponse(f"{busy}\n", "text/plain; charset=utf-8", 503, headers={"Retry-After": busy.seconds})
    except Refusal as refusal:
        status = 404 if isinstance(refusal, NotFound) else 403 if isinstance(refusal, Forbidden) else 400
        return HttpResponse(f"{refusal}\n", content_type="text/plain; charset=utf-8", status=status)


def of_package(request: HttpRequest, gate: Gate, package: str) -> Exportable:
    return Exportable(gate.package(package))


def of_ontology(request: HttpRequest, gate: Gate, ontology: str) -> Exportable:
    return Exportable(gate.ontology(ontology))


def of_release(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> Exportable:
    return Exportable.released(gate, find_release(gate, ontology_name, name))


def of_term(request: HttpRequest, gate: Gate, package: str) -> owl.Ontology | Exportable:
    """What the term's page states, in this package and in linked ones."""
    found, iri = gate.package(package), parameter(request, "iri")
    if iri == PACKAGE_PAGE:
        return Exportable(found, at=number(request, "at"))
    page = read_page(gate, found, iri, number(request, "at"))
    said = [*page.lines, *page.elsewhere]
    if former := request.GET.get("was"):
        # Whoever was led on from a renamed or merged term needs to find something about the IRI that they asked for.
        with suppress(NotFound):
            stub = read_page(gate, found, former)
            said += [*stub.lines, *stub.elsewhere]
    lines = [apart(stated.line, stated.package.pk) for stated in said]
    return _standing_alone(ontology_of(lines), page.names)


def of_axiom(request: HttpRequest, gate: Gate, id: str) -> owl.Ontology:
    stated = find_axiom(gate, id)
    return _standing_alone(ontology_of([stated.line]), WikiNames(gate, stated.package))


def _standing_alone(ontology: owl.Ontology, names: WikiNames) -> owl.Ontology:
    """Without declarations, a reader of RDF would have to guess each property's kind."""
    used = {entity: None for axiom in ontology.axioms for entity in owl.signature(axiom)}
    ontology.axioms += [owl.Declaration(entity) for entity in used if not is_built_in(entity.iri)]
    ontology.prefixes = names.prefixes
    return ontology
