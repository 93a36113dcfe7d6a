"""The home page, and the front pages of packages and ontologies."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.models import PACKAGE_PAGE, Kind, Ontology, Origin, Package
from packages_app.reading.history.history import recent_changes
from packages_app.reading.packages import packages as links
from packages_app.reading.pages.locks import locks_in
from packages_app.reading.pages.pages import count_pages, read_page
from packages_app.reading.terms import tree
from packages_app.reading.thesauri.hierarchy import tops_of
from packages_app.reasoning.inferences import inferences
from packages_app.web.common.rendering import render
from packages_app.web.common.views import view
from packages_app.web.packages.imports_picture import draw
from packages_app.web.terms.article import arrange

LATEST_CHANGES = 8
FIRST_ROOTS = 30
FIRST_RED = 12


class PackageRow(NamedTuple):
    package: Package
    pages: int
    # The packages that it is nested in, the outermost first.
    within: list[Package]


def rows(gate: Gate, packages: Sequence[Package]) -> list[PackageRow]:
    """Each package after the one that it is nested in."""
    counts = count_pages(gate, packages)
    nested = defaultdict(list)
    for package in sorted(packages, key=lambda package: package.name.casefold(), reverse=True):
        nested[package.parent_id if package.parent_id in counts else None].append(package)
    found = []
    stack = [PackageRow(package, counts[package.pk], []) for package in nested[None]]
    while stack:
        found.append(row := stack.pop())
        stack += [PackageRow(child, counts[child.pk], [*row.within, row.package]) for child in nested[row.package.pk]]
    return found


def _worth_listing(gate: Gate, ontologies: list[Ontology]) -> list[Ontology]:
    """The upload of one file makes an ontology of just its package, which would only repeat the name."""
    alone = {(package.name, package.pk) for package in gate.packages()}
    return [ontology for ontology in ontologies if (ontology.name, *ontology.package_ids) not in alone]


@view
def home(request: HttpRequest, gate: Gate) -> HttpResponse:
    listed = rows(gate, gate.packages())
    context = {
        "rows": [row for row in listed if not row.package.archived],
        "archived": [row for row in listed if row.package.archived],
        "ontologies": _worth_listing(gate, gate.ontologies()),
        "changes": recent_changes(gate, limit=LATEST_CHANGES),
    }
    return render(request, "home.html", context)


def _thesaurus(gate: Gate, origin: Origin) -> dict[str, Any]:
    """A scheme that is the only one stands open."""
    if not (tops := tops_of(gate, origin)).has_concepts:
        return {}
    level = tree.level(gate, origin, None, Kind.CONCEPT, limit=FIRST_ROOTS)
    schemes = [node.term.iri for node in level if node.has_children and Kind.SCHEME in node.term.kinds]
    opened = tree.levels(gate, origin, dict.fromkeys(schemes, FIRST_ROOTS), Kind.CONCEPT) if len(schemes) == 1 else {}
    return {"tops": tops, "concepts": level, "first_scheme": opened}


def _shared(gate: Gate, origin: Origin) -> dict[str, Any]:
    found = inferences.unsatisfiable(gate, origin)
    return _thesaurus(gate, origin) | {
        "status": inferences.status(gate, origin),
        "red": {each.term.iri for each in found},
        "first_red": found[:FIRST_RED],
        "unranked": inferences.unranked(gate, origin),
        "level": tree.level(gate, origin, None, limit=FIRST_ROOTS),
        "next_offset": FIRST_ROOTS,
        "kind": "classes",
        "picture": draw(links.import_graph(gate, origin)),
    }


@view
def package_page(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, PACKAGE_PAGE)
    imports = links.imports_of(gate, package)
    context = {
        "page": page,
        "entry": arrange(page),
        "pages": count_pages(gate, [package])[package.pk],
        "imports": imports,
        "missing": [link for link in imports if link.missing],
        "importers": links.importers_of(gate, package),
        "parent": links.parent_of(gate, package),
        "children": links.children_of(gate, package),
        "ontologies": _worth_listing(gate, links.ontologies_with(gate, package)),
        "locks": locks_in(gate, package),
    }
    return render(request, "packages/package.html", context | _shared(gate, package))


@view
def ontology_page(request: HttpRequest, gate: Gate, ontology: Ontology) -> HttpResponse:
    context = {
        "rows": rows(gate, links.packages_of(gate, ontology)),
        "may_change": gate.may_manage_ontology(ontology),
    }
    return render(request, "packages/ontology.html", context | _shared(gate, ontology))
