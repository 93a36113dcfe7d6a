"""Terms arranged along a property, such as "part of" or `skos:broader`, and a term's neighbours along any."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.summary import Summary, summarise
from packages_app.models import Link, Origin, PageVersion, Use, key_of
from packages_app.reading.pages.listing import Listing
from packages_app.reading.terms.entries import entries, naming_hidden_terms, term_pages
from packages_app.reading.terms.tree import LEVEL_SIZE, Node, by_label, described, visible_pages
from packages_app.storage.terms.mentions import uses_with
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDF_TYPE, RDFS, is_built_in

BELOW = RDFS + "subClassOf"
MOST_INCOMING = 10
MOST_OUTGOING = 25


@dataclass(frozen=True, order=True)
class Edge:
    """`relation` is a property, or `BELOW` for a parent, or `rdf:type` for an individual's class."""

    source: str
    relation: str
    target: str


def level_along(
    gate: Gate,
    origin: Origin,
    relation: str,
    parent: str | None,
    offset: int = 0,
    limit: int = LEVEL_SIZE,
    *,
    deprecated: bool = False,
) -> Listing[Node]:
    """The terms that lead to `parent` along the relation. The roots are those that are led to and lead nowhere."""
    scope = gate.scope(origin)
    if scope.hidden.hides((relation, parent or "")):
        return Listing([])
    pages = visible_pages(gate, scope)
    pages = pages if deprecated else pages.filter(deprecated=False)
    if parent is None:
        pairs = _pairs(gate, origin, pages, relation, None)
        keys = {target for _, target in pairs} - {source for source, _ in pairs}
    else:
        keys = {source for source, _ in _pairs(gate, origin, pages, relation, [key_of(parent)])}
    listed = described(
        gate, origin, by_label(gate, origin, entries(gate, pages.filter(key__among=keys))), offset, limit
    )
    led_to = {target for _, target in _pairs(gate, origin, pages, relation, [key_of(term.iri) for term in listed])}
    return Listing([Node(term, key_of(term.iri) in led_to) for term in listed], listed.more)


def edges_around(gate: Gate, origin: Origin, terms: Iterable[str]) -> tuple[list[Edge], set[str]]:
    """What leads from the terms and to them, and those of the terms for which some was left out."""
    scope = gate.scope(origin)
    terms = scope.hidden.visible(terms)
    pages, edges, cut = visible_pages(gate, scope), set[Edge](), set[str]()
    for term in terms:
        key, current = key_of(term), pages.filter(deprecated=False).order_by("sort_name", "pk")
        outgoing = sorted(_edges(gate, origin, pages.filter(key=key)))
        children = current.filter(mentions__key=key, mentions__uses__in=[*uses_with(Use.PARENT), *uses_with(Use.TYPE)])
        linking = current.filter(mentions__key=key, links__target=key).distinct()
        for found in (children, linking):
            ids = list(found.values_list("pk", "sort_name")[: MOST_INCOMING + 1])
            first = term_pages(gate, scope.shown).filter(pk__among=[pk for pk, _ in ids[:MOST_INCOMING]])
            edges.update(edge for edge in _edges(gate, origin, first) if term in (edge.source, edge.target))
            if len(ids) > MOST_INCOMING or len(outgoing) > MOST_OUTGOING:
                cut.add(term)
        edges.update(outgoing[:MOST_OUTGOING])
    return sorted(edges), cut


def _edges(gate: Gate, origin: Origin, pages: QuerySet[PageVersion]) -> set[Edge]:
    found = restrict(gate, pages, gate.scope(origin))
    return {edge for page in found for edge in edges_of(page.iri, summarise(page.iri, page.lines))}


def edges_of(subject: str, summary: Summary) -> set[Edge]:
    links = [*summary.links, *((BELOW, iri) for iri in summary.used_as(Use.PARENT))]
    links += [(RDF_TYPE, iri) for iri in summary.used_as(Use.TYPE)]
    links = [(name, iri) for name, iri in links if iri != subject and not is_built_in(iri)]
    return {_upward(subject, name, iri) for name, iri in links if name not in skos.PLAIN_OF and iri not in skos.TYPES}


def _upward(source: str, relation: str, target: str) -> Edge:
    """A link of SKOS is one edge, whichever of its ends state it."""
    is_turned = relation in (skos.NARROWER, skos.HAS_TOP_CONCEPT) or (relation == skos.RELATED and target < source)
    return Edge(target, skos.INVERSE[relation], source) if is_turned else Edge(source, relation, target)


def _pairs(
    gate: Gate, origin: Origin, pages: QuerySet[PageVersion], relation: str, targets: Collection[int] | None
) -> set[tuple[int, int]]:
    """The keys of each term and of what it leads to. A page that names a hidden term is read, not looked up."""
    links = Link.objects.filter(relation=key_of(relation))
    links = links if targets is None else links.filter(target__among=targets)
    by_version: dict[int, list[int]] = {}
    for version, target in links.values_list("version", "target"):
        by_version.setdefault(version, []).append(target)
    keys = dict(pages.filter(pk__among=by_version).values_list("pk", "key"))
    if (suspects := naming_hidden_terms(gate, gate.scope(origin).shown)) is not None:
        for page in restrict(
            gate, PageVersion.objects.filter(pk__in=suspects.filter(version__among=keys)), gate.scope(origin)
        ):
            seen = summarise(page.iri, page.lines).links
            seen_keys = {key_of(target) for name, target in seen if name == relation}
            by_version[page.id] = [target for target in by_version[page.id] if target in seen_keys]
    return {(key, target) for version, key in keys.items() for target in by_version[version] if target != key}
