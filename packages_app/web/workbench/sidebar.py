"""What the tree beside a page asks for: levels, the way down to a term, and the terms that match a filter."""

from collections.abc import Collection
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from packages_app.access.gate import Gate
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Invalid
from packages_app.models import Kind, Package
from packages_app.reading.search.search import search
from packages_app.reading.terms import tree
from packages_app.reading.terms.ancestry import ancestry
from packages_app.reading.terms.terms import Term, describe
from packages_app.reading.thesauri.surroundings import parents_above
from packages_app.web.common.addresses import term_address
from packages_app.web.common.views import few_at_a_time, number, view
from packages_app.web.languages.markup import attribute_values
from packages_app.web.proposals.workspace import look_through_proposal
from packages_app.web.tags.axioms import shown_name
from packages_app.web.terms.trees import LEVEL_SIZE, LONGEST_PATH, TREES, paths_to, red_terms
from packages_app.web.terms.words import in_own_words

MOST_LEVELS = 100
LONGEST_LEVEL = 5000
MOST_MATCHES = 40


@few_at_a_time
@view
def levels(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Each `under` names a level, the empty one the top, of which the first `size` terms are given."""
    asked = request.GET
    gate = look_through_proposal(request, in_own_words(request, gate), package)
    if (kind := TREES.get(asked.get("kind", "classes"))) is None:
        raise Invalid(f"The kind must be one of: {', '.join(TREES)}.")
    if len(parents := asked.getlist("under")) > MOST_LEVELS:
        raise Invalid(f"Ask for up to {MOST_LEVELS} levels at a time.")
    size, red = min(number(request, "size") or LEVEL_SIZE, LONGEST_LEVEL), red_terms(gate, package)

    def node(term: Term, has_children: bool = False) -> dict[str, Any]:
        return _node(package, term, red) | {"hasChildren": has_children}

    found = tree.levels(gate, package, limits, kind) if (limits := {iri: size for iri in parents if iri}) else {}
    if "" in parents:
        found[""] = tree.level(gate, package, None, kind, limit=size)
    answer: dict[str, Any] = {
        "levels": {
            iri: {"nodes": [node(each.term, each.has_children) for each in level], "more": level.more}
            for iri, level in found.items()
        }
    }
    if iri := asked.get("reveal"):
        path = _way_down(gate, package, iri, kind)
        answer["path"] = [node(step, step.iri != iri) for step in path]
    if text := asked.get("q", "").strip():
        hits = [hit.term for hit in search(gate, text, package, kind, MOST_MATCHES, with_prose=False)]
        above = tree.parents_of(gate, package, hits)
        answer["matches"] = [node(term) | {"parents": list(map(node, above[term.iri]))} for term in hits]
        answer["more"] = len(hits) == MOST_MATCHES
    return JsonResponse(answer)


def _way_down(gate: Gate, package: Package, iri: str, kind: Kind) -> list[Term]:
    term = describe(gate, package, [iri])[iri]
    if term.package is None or not term.kinds & kind:
        return []
    if skos_kind(term.kinds):
        above = parents_above(gate, package, iri, LONGEST_PATH + 1)
    else:
        above = ancestry(gate, package, [iri]).parents
    # A parent without a page, such as owl:Thing, has no place in the tree.
    return [step for step in next(iter(paths_to(gate, package, term, above)), [term]) if step.package]


def _node(package: Package, term: Term, red: Collection[str]) -> dict[str, Any]:
    classes, title = "term", term.compact_id or term.iri
    if term.iri in red:
        classes, title = f"{classes} unsatisfiable", f"{title} can have no member"
    if term.deprecated:
        classes, title = f"{classes} obsolete", f"{title} (deprecated)"
    link = {"class": classes, "href": term_address(package, term.iri), "title": title, **attribute_values(term.local)}
    return {"iri": term.iri, "label": shown_name(term), "link": link}
