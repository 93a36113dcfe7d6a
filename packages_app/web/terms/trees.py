"""The trees of classes and properties, which open level by level, and the lists of other terms."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse

from packages_app.access.gate import Gate
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Invalid
from packages_app.models import Kind, Origin, Package
from packages_app.models.statements import one_state
from packages_app.reading.pages.listing import Listing
from packages_app.reading.pages.pages import list_pages
from packages_app.reading.terms import tree
from packages_app.reading.terms.ancestry import Ancestry
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.relations import level_along
from packages_app.reading.terms.terms import Term, describe, in_order
from packages_app.reading.thesauri.alphabet import initials, starting_with
from packages_app.reading.thesauri.hierarchy import TreeTops, tops_of
from packages_app.reading.thesauri.surroundings import parents_above
from packages_app.reasoning.inferences import inferences
from packages_app.web.common import statements
from packages_app.web.common.pickers import Pick, pick_of
from packages_app.web.common.rendering import render
from packages_app.web.common.views import few_at_a_time, is_htmx, offset_of, view
from packages_app.web.tags.axioms import bracketed
from packages_app.web.terms.words import in_own_words
from reasoner.errors import InputError
from reasoner.syntax.manchester import read_name

LEVEL_SIZE = 100
SIBLINGS = 12
OPEN_LEVELS = 4
LONGEST_PATH = 20
MOST_PATHS = 5

TREES = {
    "classes": Kind.CLASS,
    "object properties": Kind.OBJECT_PROPERTY,
    "data properties": Kind.DATA_PROPERTY,
    "annotation properties": Kind.ANNOTATION_PROPERTY,
    "concepts": Kind.CONCEPT | Kind.SCHEME,
    "collections": Kind.COLLECTION,
}
ALPHABET = "alphabetical index"
LISTS = {"individuals": Kind.INDIVIDUAL, "datatypes": Kind.DATATYPE, "all pages": None}
REASONED = (Kind.CLASS, Kind.OBJECT_PROPERTY, Kind.DATA_PROPERTY)


class Neighbourhood(NamedTuple):
    """One way down from the top to a term: a bare `path`, then a tree that is open along the rest of the way."""

    kind: str
    path: list[Term]
    top: Listing[tree.Node]
    # What is below each open term, by its IRI.
    opened: dict[str, Listing[tree.Node]]
    children: Listing[tree.Node]
    # A whole way down through each parent.
    paths: list[list[Term]]


def paths_to(gate: Gate, origin: Origin, term: Term, above: Mapping[str, list[str]]) -> list[list[Term]]:
    """A way down from the top through each of the term's parents. `above` has the parents of it and of all above it."""
    terms = describe(gate, origin, above)

    def unseen_parents(path: list[Term]) -> list[Term]:
        seen = {step.iri for step in path}
        return in_order(terms[iri] for iri in above.get(path[0].iri, ()) if iri in terms and iri not in seen)

    paths = [[parent, term] for parent in unseen_parents([term])[:MOST_PATHS]]
    for path in paths:
        while len(path) <= LONGEST_PATH and (parents := unseen_parents(path)):
            path.insert(0, parents[0])
    return paths


def neighbourhood(
    gate: Gate, origin: Origin, term: Term, above: Ancestry, *, with_tree: bool = True
) -> Neighbourhood | None:
    """Without the tree it has only what the term's page itself shows: the children, and a concept's paths."""
    name = next((name for name, kind in TREES.items() if kind & term.kinds), None)
    if name is None:
        return None
    parents = parents_above(gate, origin, term.iri, LONGEST_PATH + 1) if skos_kind(term.kinds) else above.parents
    paths = paths_to(gate, origin, term, parents) if with_tree or skos_kind(term.kinds) else []
    if not with_tree:
        children = tree.level(gate, origin, term.iri, TREES[name], limit=LEVEL_SIZE)
        return Neighbourhood(name, [], Listing([]), {}, children, paths)
    path = list(paths[0]) if paths else [term]
    limits = {step.iri: SIBLINGS for step in path[-OPEN_LEVELS - 1 :]} | {term.iri: LEVEL_SIZE}
    levels = tree.levels(gate, origin, limits, TREES[name], all_or_none=limits.keys() - {term.iri})
    level = levels[term.iri]
    opened: dict[str, Listing[tree.Node]] = {}
    while path and len(opened) < OPEN_LEVELS:
        step = path.pop()
        opened[step.iri] = level
        # The other roots are a click away, and finding them costs more than all the rest.
        level = levels[path[-1].iri] if path else Listing([], more=True)
        # A long list would push the term out of sight, so it waits behind "more".
        if level.more or all(node.term.iri != step.iri for node in level):
            level = Listing([tree.Node(step, bool(opened[step.iri]))], more=True)
    return Neighbourhood(name, path, level, opened, levels[term.iri], paths)


def red_terms(gate: Gate, origin: Origin) -> set[str]:
    return {found.term.iri for found in inferences.unsatisfiable(gate, origin)}


@few_at_a_time
@view
def browse(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    gate = in_own_words(request, gate)
    under, offset = request.GET.get("under"), offset_of(request)
    # A level that opens in place has no tabs.
    tops = TreeTops() if is_htmx(request) else tops_of(gate, origin)
    name = request.GET.get("kind") or ("concepts" if tops.leads and "along" not in request.GET else "classes")
    of_skos = {"concepts": tops.has_concepts, ALPHABET: tops.has_concepts, "collections": bool(tops.collections)}
    of_owl = [each for each in TREES if each not in of_skos] + list(LISTS) * isinstance(origin, Package)
    kinds = [*of_skos, *of_owl] if tops.leads else [*of_owl, *of_skos]
    if name not in kinds:
        raise Invalid(f"The kind must be one of: {', '.join(kinds)}.")
    context: dict[str, Any] = {
        "kind": name,
        "kinds": [each for each in kinds if each == name or of_skos.get(each, True)],
        "red": () if name in of_skos else red_terms(gate, origin),
        "under": under and describe(gate, origin, [under]).get(under),
    }
    if name == ALPHABET:
        letters = initials(gate, origin)
        letter = request.GET.get("letter") or next((each for each in letters if each.isalpha()), "".join(letters[:1]))
        context |= {"letters": letters, "letter": letter, "size": LEVEL_SIZE}
        context["listing"] = starting_with(gate, origin, letter, offset, LEVEL_SIZE)
        return render(request, "thesauri/index.html", context)
    if name in LISTS and isinstance(origin, Package):
        if under:
            context["listing"] = tree.instances(gate, origin, under, offset=offset, limit=LEVEL_SIZE)
        else:
            context["listing"] = list_pages(gate, origin, LISTS[name], offset, LEVEL_SIZE)
        return render(request, "terms/list.html", context | {"size": LEVEL_SIZE})

    deprecated = bool(request.GET.get("deprecated"))
    status, inferred = _reasoned(gate, origin, under, TREES[name], offset, wanted=bool(request.GET.get("inferred")))
    with one_state():
        along = Pick.sent(request.GET.get("along", ""), request.GET.get("along-pick", ""))
        if relation := _relation(gate, origin, along, context):
            level = level_along(gate, origin, relation.iri, under, offset, LEVEL_SIZE, deprecated=deprecated)
            context |= {"relation": relation, "along": bracketed(relation.iri)}
            along, status = pick_of(relation), None
        elif inferred is not None and status and status.current:
            level = Listing([node for node in inferred if deprecated or not node.term.deprecated], inferred.more)
            context |= {"inferred": 1, "whys": _whys(gate, origin, context["under"], level, TREES[name])}
        else:
            level = tree.level(gate, origin, under, TREES[name], offset, LEVEL_SIZE, deprecated=deprecated)
        context |= {"level": level, "status": status, "next_offset": offset + LEVEL_SIZE}
        context |= {"deprecated": int(deprecated), "along_pick": along}
        if is_htmx(request):
            return render(request, "terms/tree_nodes.html" if offset else "terms/tree_level.html", context)
        return render(request, "terms/browse.html", context)


def _reasoned(
    gate: Gate, origin: Origin, under: str | None, kind: Kind, offset: int, *, wanted: bool
) -> tuple[inferences.Status | None, Listing[tree.Node] | None]:
    if kind not in REASONED:
        return None, None
    return inferences.with_status(
        gate, origin, lambda: inferences.inferred_level(gate, origin, under, kind, offset) if wanted else None
    )


def _relation(gate: Gate, origin: Origin, along: Pick, context: dict[str, Any]) -> Term | None:
    if not along.text.strip():
        return None
    names = WikiNames(gate, origin, editing=True)
    try:
        return names.term(read_name(along.name, names))
    except InputError as error:
        context["error"] = error.cause
    return None


def _whys(gate: Gate, origin: Origin, parent: Term | None, level: Listing[tree.Node], kind: Kind) -> dict[str, str]:
    """The statement to explain for each term that stands under the parent only by inference."""
    if not parent:
        return {}
    stated = {node.term.iri for node in tree.level(gate, origin, parent.iri, kind, limit=100 * LEVEL_SIZE).items}
    return {node.term.iri: statements.below(node.term, parent) for node in level.items if node.term.iri not in stated}
