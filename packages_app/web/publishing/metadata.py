"""What a public page tells search engines and programs of itself."""

from django.template import Context
from django.utils.text import Truncator

from packages_app.access.gate import Gate
from packages_app.models import Package
from packages_app.reading.packages.descriptions import self_descriptions
from packages_app.reading.pages.pages import PageView
from packages_app.reading.releases import releases
from packages_app.reading.terms.wording import kind_names, shown_name
from packages_app.web.common.addresses import address, origin_address, site_address, term_address
from packages_app.web.common.views import gate_of

LONGEST_DESCRIPTION = 300


def page_metadata(context: Context) -> dict[str, object]:
    request = context.get("request")
    if not (request and request.resolver_match) or context.get("status") in range(400, 600):
        return {}
    route = request.resolver_match.url_name
    path, description = _described(route, context, gate_of(request)) or ("", "")
    return {
        "canonical": path and site_address(request, path),
        "description": Truncator(" ".join(description.split())).chars(LONGEST_DESCRIPTION),
        "has_rdf": route != "home",
    }


def _is_public(*packages: Package) -> bool:
    return all(package.readers == Package.Readers.ANYONE for package in packages)


def _described(route: str | None, context: Context, gate: Gate) -> tuple[str, str] | None:
    """The one address of a public page, and what it is about."""
    origin, page = context.get("origin"), context.get("page")
    if route == "home":
        return address("home"), "Ontologies to read, search and download, with what follows from them."
    if route == "term" and isinstance(page, PageView) and "at" not in context and not gate.proposing:
        return _of_term(gate, page)
    if route == "release" and (release := context.get("release")) and releases.may_read(Gate.of(None), release):
        about = release.description or f"Release {release.name} of the ontology {release.ontology_name}."
        return address("release", release.ontology_name, release.name), about
    if route in ("package", "ontology") and origin:
        packages = [gate.graph.packages[pk] for pk in gate.scope(origin).roots]
        if _is_public(*packages):
            said = self_descriptions(gate, packages[:1])[packages[0].pk]
            about = said.description.text or f"The terms of the ontology {said.title.text or origin.name}."
            return origin_address(origin), about
    return None


def _of_term(gate: Gate, page: PageView) -> tuple[str, str] | None:
    """Every package that imports a term shows its page, and its home stands for all of them."""
    term = page.term
    if not _is_public(page.package) or page.visibility != "public":
        return None
    home = gate.lead(term.package) if term.package else page.package
    home = home if _is_public(home) else page.package
    about = page.definition or f"{shown_name(term)}: {kind_names(term.kinds) or 'term'} in the ontology {home.name}."
    return term_address(home, term.iri), about
