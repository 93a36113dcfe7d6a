"""A diagram of a term's neighbourhood, drawn as SVG on the server."""

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from packages_app.access.gate import Gate
from packages_app.models import Kind, Package
from packages_app.reading.pages.pages import read_page
from packages_app.reading.terms.diagram import draw
from packages_app.reading.terms.relations import edges_around
from packages_app.reading.terms.terms import describe
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import parameter, view
from packages_app.web.terms.words import in_own_words

MOST_OPEN = 12


@view
def diagram(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """`open` names further terms whose neighbours are drawn, and `close` one that no longer counts among them.

    Buttons send these. As links they would lead a crawler to every set of terms.
    """
    gate = in_own_words(request, gate)
    page = read_page(gate, package, parameter(request, "iri"))
    centre = page.term.iri
    others = (iri for iri in request.GET.getlist("open") if iri != request.GET.get("close"))
    opened = list(dict.fromkeys([centre, *others]))[:MOST_OPEN]
    edges, cut = edges_around(gate, package, opened)
    terms = describe(gate, package, {centre, *(iri for edge in edges for iri in vars(edge).values())})
    # An annotation may point to any address, which is no term.
    edges = [edge for edge in edges if terms[edge.target].package or terms[edge.relation].kinds & Kind.OBJECT_PROPERTY]
    drawing = draw(centre, opened, edges, terms, lambda iri: address("diagram", package, iri=iri))
    opened = [iri for iri in opened if any(box.term.iri == iri for box in drawing.boxes)]
    context = {
        "page": page,
        "drawing": drawing,
        "opened": opened[1:],
        "may_open": len(opened) < MOST_OPEN,
        "cut": [terms[iri] for iri in opened if iri in cut],
    }
    if "download" not in request.GET:
        return render(request, "terms/diagram.html", context)
    response = HttpResponse(render_to_string("terms/diagram.svg", context | {"is_file": True}), "image/svg+xml")
    response["Content-Disposition"] = (
        content_disposition_header(True, f"{slugify(page.term.label) or 'term'}.svg") or ""
    )
    return response
