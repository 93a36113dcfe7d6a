"""All of an ontology that a visitor may see, held in memory to be written as static pages.

The indexes know only the present, and a release is of the past. So this works from the pages alone.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Line, is_said
from packages_app.content.mentions import KIND_OF
from packages_app.content.summary import summarise
from packages_app.content.thesauri import labels_named, skos_kind
from packages_app.models import PACKAGE_PAGE, Kind, Package, PageVersion
from packages_app.reading.files.downloads import UnfilteredInferences, nearest_parents
from packages_app.reading.files.export import Snapshot
from packages_app.reading.terms.relations import BELOW, Edge, edges_of
from packages_app.reading.terms.terms import Term, in_order, is_bare_id, pageless
from packages_app.storage.pages.store import Stored
from packages_app.subjects import is_pattern_page
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDF_TYPE
from reasoner.syntax import names
from reasoner.syntax.documents import without_collection

_UPWARD = (BELOW, skos.BROADER, skos.TOP_CONCEPT_OF)


@dataclass
class PublishedTerm:
    term: Term
    definition: str
    other_names: list[str]
    lines: list[Line]
    # These hold IRIs of published terms. `parents` and `children` include the inferred ones.
    parents: list[str] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)
    children: list[str] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    named_by: list[str] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    is_empty: bool = False


class Edition:
    """`snapshot` is a visitor's. It also serves as the `Names` with which its axioms are shown."""

    def __init__(self, gate: Gate, snapshot: Snapshot, inferences: UnfilteredInferences | None) -> None:
        packages = [gate.graph.packages[pk] for pk in snapshot.packages]
        self.package = packages[0]
        self.prefixes = {name: iri for each in reversed(packages) for name, iri in each.prefixes.items()}
        self.about: list[Line] = []
        self.terms: dict[str, PublishedTerm] = {}
        with without_collection():
            self._read(gate, snapshot, packages)
            if inferences:
                self._infer(inferences)
            for iri, each in self.terms.items():
                for parent in each.parents:
                    self.terms[parent].children.append(iri)

    def _read(self, gate: Gate, snapshot: Snapshot, packages: list[Package]) -> None:
        pages: dict[str, list[tuple[Package, list[Line]]]] = defaultdict(list)
        for package in packages:
            stored = Stored.stream(PageVersion.objects.live(snapshot.at).filter(package=package))
            for page in (snapshot.hidden | gate.hidden(package.pk)).restrict(stored):
                if page.iri == PACKAGE_PAGE and package == self.package:
                    self.about = page.lines
                elif page.iri != PACKAGE_PAGE and not is_pattern_page(page.iri) and page.lines:
                    pages[page.iri].append((package, list(filter(is_said, page.lines))))
        mentions, edges, found = dict[str, set[str]](), set[Edge](), dict[str, PublishedTerm]()
        for iri, own in pages.items():
            own.sort(key=lambda page: not (page[0].namespace and iri.startswith(page[0].namespace)))
            lines = list(dict.fromkeys(line for _, some in own for line in some))
            spelled = [line for label in labels_named(lines) for _, some in pages.get(label, ()) for line in some]
            said = [summarise(iri, [*some, *spelled], conventions_of(package)) for package, some in own]
            label, kinds = next((each.label for each in said if each.label), ""), 0
            for summary in said:
                kinds |= summary.kinds
                edges |= edges_of(iri, summary)
            short, is_deprecated = names.compact(iri, own[0][0].prefixes) or "", any(each.deprecated for each in said)
            shown = label or names.local_name(iri) or iri
            term = Term(iri, shown, short, Kind(kinds), own[0][0], is_deprecated, bool(label))
            others = dict.fromkeys(name for each in said for name in (*each.labels, *each.synonyms) if name != shown)
            definition = next((each.definition for each in said if each.definition), "")
            found[iri] = PublishedTerm(term, definition, list(others), lines)
            mentions[iri] = {other for each in said for other in each.mentions}
        self.terms = {term.iri: found[term.iri] for term in in_order(each.term for each in found.values())}
        self._link(edges, mentions)

    def _link(self, edges: Iterable[Edge], mentions: Mapping[str, set[str]]) -> None:
        terms, places = self.terms, {iri: place for place, iri in enumerate(self.terms)}
        linked = [edge for edge in edges if edge.source in terms and edge.target in terms]
        for edge in sorted(linked, key=lambda edge: (places[edge.source], places[edge.target], edge.relation)):
            source, target = terms[edge.source], terms[edge.target]
            source.edges.append(edge)
            target.edges.append(edge)
            if edge.relation == RDF_TYPE:
                target.members.append(edge.source)
            elif edge.relation == skos.MEMBER:
                source.members.append(edge.target)
            elif edge.relation in _UPWARD and edge.target not in source.parents:
                source.parents.append(edge.target)
        shared = [(iri, line) for each in terms.values() for line in each.lines for iri in shared_with(line)]
        for iri, line in shared:
            if iri in terms and line not in terms[iri].lines:
                terms[iri].lines.append(line)
        for iri in terms:
            for other in mentions[iri] & terms.keys():
                terms[other].named_by.append(iri)

    def _infer(self, inferences: UnfilteredInferences) -> None:
        for iri, each in self.terms.items():
            if iri in inferences.parents:
                nearest = nearest_parents(inferences.parents, iri, self.terms)
                each.inferred = [parent for parent in nearest if parent not in each.parents]
                each.parents += each.inferred
        for iri in self.terms.keys() & inferences.unsatisfiable:
            self.terms[iri].is_empty = True

    def term(self, iri: str) -> Term:
        return self.terms[iri].term if iri in self.terms else pageless(iri, self.package)

    def roots(self, kind: Kind) -> list[str]:
        """Those in use with no parent in use, and one of each circle that none of those leads to."""
        terms = {iri: each for iri, each in self.terms.items() if _is_in_tree(each.term, kind)}
        roots, reached = [], set[str]()
        for iri in sorted(terms, key=lambda iri: any(parent in terms for parent in terms[iri].parents)):
            if iri not in reached:
                roots.append(iri)
                waiting = [iri]
                while waiting:
                    fresh = {child for child in terms[waiting.pop()].children if child in terms} - reached
                    reached |= fresh
                    waiting += fresh
        return sorted(roots, key=lambda iri: is_bare_id(iri, terms[iri].term.labelled))

    def describe(self, iris: Collection[str]) -> dict[str, names.Term]:
        terms = (self.terms[iri].term for iri in iris if iri in self.terms)
        return {
            term.iri: names.Term(term.iri, _entities(term.kinds), term.label if term.labelled else "") for term in terms
        }

    def find(self, names: Collection[str]) -> dict[str, list[names.Term]]:
        return {}

    def suggest(self, name: str) -> list[str]:
        return []

    def forbidden(self, iris: Collection[str]) -> list[str]:
        return []


def _is_in_tree(term: Term, kind: Kind) -> bool:
    return not term.deprecated and bool((skos_kind(term.kinds) or term.kinds & ~Kind.CONCEPT) & kind)


@cache
def _entities(kinds: Kind) -> frozenset[type[owl.Entity]]:
    return frozenset(entity for entity, kind in KIND_OF.items() if kinds & kind)
