"""Reading about terms and axioms."""

from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.reading import tree
from packages_app.reading.axioms import find_axiom
from packages_app.reading.locks import lock_on
from packages_app.reading.names import WikiNames
from packages_app.reading.pages import read_page, references
from packages_app.reading.scripts import read_script
from packages_app.reading.search import search
from packages_app.reading.terms import Term, find_term
from packages_app.reasoning import inferences
from packages_app.web import statements
from packages_app.web.addresses import term_address
from packages_app.web.browsing import neighbourhood, red_terms
from packages_app.web.entry import Follows, arrange
from packages_app.web.views import PAGE_SIZE, number, offset_of, parameter, place, view
from reasoner import owl
from reasoner.syntax.functional import write_axiom

FIRST_REFERENCES = 20
MOST_HITS = 50


@view
def term(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri, at = parameter(request, "iri"), number(request, "at")
    if iri == PACKAGE_PAGE and at is None:
        return redirect(term_address(package, iri))
    page = read_page(gate, package, iri, at)
    if at is not None:
        return render(request, "terms/old_version.html", {"page": page, "entry": arrange(page), "at": at})
    inferred = inferences.inferred(gate, package, iri)
    around = neighbourhood(gate, package, page.term)
    members = tree.instances(gate, package, iri, limit=PAGE_SIZE) if Kind.CLASS in page.term.kinds else None
    context = {
        "page": page,
        "entry": arrange(page, inferred),
        "status": inferences.status(gate, package),
        "red": red_terms(gate, package),
        "why_empty": inferred and inferred.unsatisfiable and statements.empty(page.term),
        "around": around,
        "members": members,
        "references": references(gate, package, iri, limit=FIRST_REFERENCES),
        "lock": lock_on(gate, package, iri),
    }
    if inferred and not inferred.unsatisfiable:
        children = [node.term for node in around.children.items] if around else []
        context["inferred_children"] = [
            Follows(child, statements.below(child, page.term)) for child in _new(inferred.children, children)
        ]
        context["inferred_members"] = [
            Follows(member, statements.member(member, page.term))
            for member in _new(inferred.instances, members.items if members else [])
        ]
        context["more_inferred_children"] = len(inferred.children) > PAGE_SIZE
        context["more_inferred_members"] = len(inferred.instances) > PAGE_SIZE
    return render(request, "terms/term.html", context)


def _new(inferred: list[Term], stated: list[Term]) -> list[Term]:
    known = {term.iri for term in stated}
    return [term for term in inferred if term.iri not in known][:PAGE_SIZE]


@view
def uses(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    found = references(gate, package, page.term.iri, offset_of(request), PAGE_SIZE)
    return render(request, "terms/uses.html", {"page": page, "references": found})


@view
def script(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    return render(request, "terms/script.html", {"page": page, "script": read_script(gate, package, page.term.iri)})


@view
def find(request: HttpRequest, gate: Gate) -> HttpResponse:
    iri = parameter(request, "iri")
    with suppress(NotFound):
        return redirect("axiom", find_axiom(gate, iri).id)
    found = find_term(gate, iri)
    return redirect(term_address(found.package, found.iri))


@view
def axiom(request: HttpRequest, gate: Gate, id: str) -> HttpResponse:
    stated = find_axiom(gate, id)
    place(request, stated.package)
    names = WikiNames(gate, stated.package)
    names.preload([stated.line])
    assert isinstance(stated.line, owl.Axiom)
    context = {"stated": stated, "names": names, "home": names.term(stated.page), "text": write_axiom(stated.line)}
    return render(request, "terms/axiom.html", context)


@view
def search_page(request: HttpRequest, gate: Gate) -> HttpResponse:
    text = request.GET.get("q", "").strip()
    package = gate.package(name) if (name := request.GET.get("package")) else None
    place(request, package)
    hits = search(gate, text, package, limit=MOST_HITS) if text else []
    return render(request, "search.html", {"search_text": text, "hits": hits, "is_cut": len(hits) == MOST_HITS})
