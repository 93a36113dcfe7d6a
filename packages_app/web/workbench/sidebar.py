"""What the tree beside a page asks for: levels, the way down to a term, and the terms that match a filter."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from packages_app.access.gate import Gate
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Invalid
from packages_app.models import Kind, Package
from packages_app.reading.pages.listing import Listing
from packages_app.reading.search.search import search
from packages_app.reading.terms import tree
from packages_app.reading.terms.ancestry import ancestry
from packages_app.reading.terms.terms import Term, describe, in_order
from packages_app.reading.thesauri.surroundings import parents_above
from packages_app.reasoning.inferences import inferences
from packages_app.web.common.addresses import term_address
from packages_app.web.common.views import few_at_a_time, number, view
from packages_app.web.languages.markup import attribute_values
from packages_app.web.proposals.workspace import look_through_proposal
from packages_app.web.tags.axioms import shown_name
from packages_app.web.terms.trees import LEVEL_SIZE, LONGEST_PATH, TREES, paths_to, red_terms
from packages_app.web.terms.words import in_own_words

INFERRED = "inferred classes"
MOST_LEVELS = 100
LONGEST_LEVEL = 5000
MOST_MATCHES = 40


@few_at_a_time
@view
def levels(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Each `under` names a level, the empty one the top, of which the first `size` terms are given.

    Where there is no inferred tree to give, the stated one stands in, with a `note` that says why.
    """
    gate = look_through_proposal(request, in_own_words(request, gate), package)
    name = request.GET.get("kind", "classes")
    if name != INFERRED:
        if name not in TREES:
            raise Invalid(f"The kind must be one of: {', '.join([*TREES, INFERRED])}.")
        return JsonResponse(_answer(request, _StatedTree(gate, package, TREES[name])))
    status, answer = inferences.with_status(
        gate, package, lambda: _answer(request, _InferredTree(gate, package, Kind.CLASS))
    )
    if status.current and status.consistent and not gate.proposal:
        return JsonResponse(answer)
    if gate.proposal:
        why = "a proposal isn’t classified"
    elif status.current:
        why = "the package contradicts itself"
    else:
        why = "the reasoner is at work" if status.job else "the package has to be classified"
    more = {"note": f"This is the stated tree, since {why}.", "isPending": bool(status.job)}
    return JsonResponse(_answer(request, _StatedTree(gate, package, Kind.CLASS)) | more)


@dataclass
class _StatedTree:
    gate: Gate
    package: Package
    kind: Kind

    def levels(self, parents: Collection[str], size: int) -> dict[str, Listing[tree.Node]]:
        limits = {iri: size for iri in parents if iri}
        found = tree.levels(self.gate, self.package, limits, self.kind) if limits else {}
        if "" in parents:
            found[""] = tree.level(self.gate, self.package, None, self.kind, limit=size)
        return found

    def all_above(self, term: Term) -> Mapping[str, list[str]]:
        if skos_kind(term.kinds):
            return parents_above(self.gate, self.package, term.iri, LONGEST_PATH + 1)
        return ancestry(self.gate, self.package, [term.iri]).parents

    def parents_of(self, terms: Collection[Term]) -> dict[str, list[Term]]:
        return tree.parents_of(self.gate, self.package, terms)

    def way_down(self, iri: str) -> list[Term]:
        term = describe(self.gate, self.package, [iri])[iri]
        if term.package is None or not term.kinds & self.kind:
            return []
        paths = paths_to(self.gate, self.package, term, self.all_above(term))
        # A parent without a page, such as owl:Thing, has no place in the tree.
        return [step for step in next(iter(paths), [term]) if step.package]


class _InferredTree(_StatedTree):
    def levels(self, parents: Collection[str], size: int) -> dict[str, Listing[tree.Node]]:
        found = {iri: inferences.inferred_level(self.gate, self.package, iri or None, limit=size) for iri in parents}
        return {
            iri: Listing([node for node in level if not node.term.deprecated], level.more)
            for iri, level in found.items()
        }

    def all_above(self, term: Term) -> Mapping[str, list[str]]:
        return inferences.inferred_parents(self.gate, self.package, [term.iri], LONGEST_PATH + 1)

    def parents_of(self, terms: Collection[Term]) -> dict[str, list[Term]]:
        above = inferences.inferred_parents(self.gate, self.package, [term.iri for term in terms])
        found = describe(self.gate, self.package, chain(*above.values()))
        return {term.iri: in_order(found[iri] for iri in above.get(term.iri, ())) for term in terms}


def _answer(request: HttpRequest, shown: _StatedTree) -> dict[str, Any]:
    asked, gate, package = request.GET, shown.gate, shown.package
    if len(parents := asked.getlist("under")) > MOST_LEVELS:
        raise Invalid(f"Ask for up to {MOST_LEVELS} levels at a time.")
    size, red = min(number(request, "size") or LEVEL_SIZE, LONGEST_LEVEL), red_terms(gate, package)

    def node(term: Term, has_children: bool = False) -> dict[str, Any]:
        return _node(package, term, red) | {"hasChildren": has_children}

    answer: dict[str, Any] = {
        "levels": {
            iri: {"nodes": [node(each.term, each.has_children) for each in level], "more": level.more}
            for iri, level in shown.levels(parents, size).items()
        }
    }
    if iri := asked.get("reveal"):
        answer["path"] = [node(step, step.iri != iri) for step in shown.way_down(iri)]
    if text := asked.get("q", "").strip():
        hits = [hit.term for hit in search(gate, text, package, shown.kind, MOST_MATCHES, with_prose=False)]
        above = shown.parents_of(hits)
        answer["matches"] = [node(term) | {"parents": list(map(node, above[term.iri]))} for term in hits]
        answer["more"] = len(hits) == MOST_MATCHES
    return answer


def _node(package: Package, term: Term, red: Collection[str]) -> dict[str, Any]:
    classes, title = "term", term.compact_id or term.iri
    if term.iri in red:
        classes, title = f"{classes} unsatisfiable", f"{title} can have no member"
    if term.deprecated:
        classes, title = f"{classes} obsolete", f"{title} (deprecated)"
    link = {"class": classes, "href": term_address(package, term.iri), "title": title, **attribute_values(term.local)}
    return {"iri": term.iri, "label": shown_name(term), "link": link}
