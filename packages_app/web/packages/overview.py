"""The front pages of packages and ontologies."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q
from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.models import PACKAGE_PAGE, Kind, Ontology, Origin, Package, Topic
from packages_app.reading.packages import packages as links
from packages_app.reading.packages.descriptions import SelfDescription, self_descriptions
from packages_app.reading.pages.locks import locks_in
from packages_app.reading.pages.pages import count_pages, read_page
from packages_app.reading.proposals.topics import list_topics
from packages_app.reading.terms import tree
from packages_app.reading.thesauri.hierarchy import tops_of
from packages_app.reasoning.inferences import inferences
from packages_app.web.common.rendering import render
from packages_app.web.common.views import view
from packages_app.web.packages.imports_picture import draw
from packages_app.web.terms.article import arrange

FIRST_ROOTS = 30
FIRST_RED = 12
FIRST_TOPICS = 5


class PackageRow(NamedTuple):
    package: Package
    pages: int
    # The packages that it is nested in, the outermost first.
    within: list[Package]


def nested_rows(packages: Sequence[Package], counts: Mapping[int, int]) -> list[PackageRow]:
    """Each package after the one that it is nested in."""
    nested = defaultdict(list)
    listed = {package.pk for package in packages}
    for package in sorted(packages, key=lambda package: package.name.casefold(), reverse=True):
        nested[package.parent_id if package.parent_id in listed else None].append(package)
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


def main_package(gate: Gate, ontology: Ontology) -> Package | None:
    """The package whose title and description are the ontology's. One that was assembled from equals has none."""
    main = gate.graph.packages[ontology.package_ids[0]]
    return (
        main if main.name == ontology.name or set(ontology.package_ids) <= set(gate.graph.closure([main.pk])) else None
    )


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
    files = [pk for root in gate.scope(origin).roots for pk in gate.graph.own_files(root)]
    waiting = Q(package__among=files, state=Topic.State.OPEN) & ~Q(kind=Topic.Kind.DISCUSSION)
    return _thesaurus(gate, origin) | {
        "topics": list_topics(gate, waiting, limit=FIRST_TOPICS),
        "status": inferences.status_for_reader(gate, origin),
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
        "about": self_descriptions(gate, [package])[package.pk],
        # The heading has the description, and the notes have every text in full.
        "entry": arrange(replace(page, definition="")),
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
    packages, main = links.packages_of(gate, ontology), main_package(gate, ontology)
    context = {
        "about": self_descriptions(gate, [main])[main.pk] if main else SelfDescription(),
        "rows": nested_rows(packages, count_pages(gate, packages)),
        "may_change": gate.may_manage_ontology(ontology),
    }
    return render(request, "packages/ontology.html", context | _shared(gate, ontology))
