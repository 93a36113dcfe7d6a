"""The asserted hierarchy, a level at a time."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain

from django.db.models import F, QuerySet

from packages_app.access.gate import Gate, Scope
from packages_app.content.languages.texts import local_text, unpacked
from packages_app.content.summary import summarise
from packages_app.content.thesauri import IN_THESAURI, skos_kind
from packages_app.models import Kind, Origin, PageVersion, Use, key_of
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.terms.entries import IndexEntry, entries, entries_of, term_pages
from packages_app.reading.terms.terms import Term, describe, in_order, sort_key
from packages_app.reading.thesauri import hierarchy
from packages_app.reading.thesauri.surroundings import pages_of, parents_above, parents_above_all
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.circles import circle_links
from packages_app.storage.terms.mentions import current_mentions, is_used, uses_with
from reasoner.owl import skos
from reasoner.owl.circles import circles
from reasoner.syntax.names import local_name

LEVEL_SIZE = 200


@dataclass(frozen=True)
class Node:
    term: Term
    has_children: bool


def level(
    gate: Gate,
    origin: Origin,
    parent: str | None,
    kind: Kind = Kind.CLASS,
    offset: int = 0,
    limit: int = LEVEL_SIZE,
    *,
    deprecated: bool = False,
) -> Listing[Node]:
    """The children of a term, or with no parent the roots. Deprecated terms are listed only if asked for."""
    if kind & IN_THESAURI:
        return _concept_level(gate, origin, parent, kind, offset, limit, deprecated)
    scope = gate.scope(origin)
    if parent is None:
        pages = _roots(gate, scope, kind, deprecated)
    elif not is_used(scope.shown, parent, Use.PARENT):
        return Listing([])
    else:
        pages = _of_kind(_using(gate, scope, _visible_keys(scope, parent), Use.PARENT), kind)
    listed = _listed(gate, origin, pages if deprecated else pages.filter(deprecated=False), offset, limit)
    return Listing(_nodes(gate, scope, listed.items, deprecated), listed.more)


def levels(gate: Gate, origin: Origin, limits: Mapping[str, int], kind: Kind) -> dict[str, Listing[Node]]:
    """The first children of several terms, in the same few queries. `limits` says how many for each."""
    if kind & IN_THESAURI:
        return {iri: level(gate, origin, iri, kind, limit=limit) for iri, limit in limits.items()}
    scope = gate.scope(origin)
    by_key = {key_of(iri): iri for iri in scope.hidden.visible(limits)}
    pages = _of_kind(_using(gate, scope, by_key, Use.PARENT), kind).filter(deprecated=False)
    children: dict[str, list[int]] = {iri: [] for iri in limits}
    for version, parent in pages.order_by("sort_name", "pk").values_list("pk", "mentions__key"):
        children[by_key[parent]].append(version)
    first = {iri: versions[: limits[iri]] for iri, versions in children.items()}
    found = entries(gate, visible_pages(gate, scope).filter(pk__among=chain(*first.values())))
    iris = {page.version: page.iri for page in found}
    terms = in_order(describe(gate, origin, iris.values()).values())
    nodes = _nodes(gate, scope, terms, False)
    listed = {}
    for iri, versions in first.items():
        its_own = {iris.get(version) for version in versions}
        listed[iri] = Listing([node for node in nodes if node.term.iri in its_own], len(children[iri]) > limits[iri])
    return listed


def _nodes(gate: Gate, scope: Scope, terms: list[Term], deprecated: bool) -> list[Node]:
    below = _using(gate, scope, [key_of(term.iri) for term in terms], Use.PARENT)
    below = below if deprecated else below.filter(deprecated=False)
    with_children = set(below.values_list("mentions__key", flat=True).distinct()) if terms else set()
    return [Node(term, key_of(term.iri) in with_children) for term in terms]


def _concept_level(
    gate: Gate, origin: Origin, parent: str | None, kind: Kind, offset: int, limit: int, deprecated: bool
) -> Listing[Node]:
    """The schemes come before the concepts that are in none. An ordered collection keeps its order."""
    scope, kinds = gate.scope(origin), 0

    def listed(keys: Collection[int]) -> list[IndexEntry]:
        pages = entries_of(gate, scope.shown, set(keys) - scope.hidden.keys)
        retired = set() if deprecated else {page.key for page in pages if page.deprecated}
        return [page for page in pages if page.key not in retired]

    if parent is None:
        tops = hierarchy.tops_of(gate, origin, deprecated)
        groups = [tops.collections] if kind & Kind.COLLECTION else [tops.schemes, tops.loose]
    else:
        for page in entries_of(gate, scope.shown, keys := _visible_keys(scope, parent)):
            kinds |= page.kinds
        groups = list(hierarchy.below(gate, origin, dict.fromkeys(keys, kinds), deprecated).values())
    iris = list(dict.fromkeys(iri for keys in groups for iri in by_label(gate, origin, listed(keys))))
    if parent and kinds & Kind.ORDERED_COLLECTION:
        order = skos.listed_members(parent, skos.claims_of(pages_of(gate, scope.shown, [parent])[parent]))
        places = {iri: place for place, iri in reversed(list(enumerate(order)))}
        iris.sort(key=lambda iri: places.get(iri, len(order)))
    stretch = cut(iris, offset, limit)
    terms = list(describe(gate, origin, stretch).values()) if stretch.items else []
    below = hierarchy.below(gate, origin, {key_of(term.iri): term.kinds for term in terms}, deprecated)
    present = hierarchy.with_pages(gate, origin, set[int]().union(*below.values()), deprecated)
    return Listing([Node(term, not present.isdisjoint(below[key_of(term.iri)])) for term in terms], stretch.more)


def instances(gate: Gate, origin: Origin, term: str, offset: int = 0, limit: int = LEVEL_SIZE) -> Listing[Term]:
    scope = gate.scope(origin)
    if not is_used(scope.shown, term, Use.TYPE):
        return Listing([])
    pages = _using(gate, scope, _visible_keys(scope, term), Use.TYPE)
    return _listed(gate, origin, pages, offset, limit)


def parents(gate: Gate, origin: Origin, term: str) -> list[Term]:
    if skos_kind(describe(gate, origin, [term])[term].kinds):
        return in_order(describe(gate, origin, parents_above(gate, origin, term, 1).get(term, ())).values())
    return _above(gate, origin, term, Use.PARENT)


def parents_of(gate: Gate, origin: Origin, terms: Collection[Term]) -> dict[str, list[Term]]:
    """The parents of several terms, in the same few queries. Those without a page are left out."""
    scope = gate.scope(origin)
    above = parents_above_all(gate, origin, [term.iri for term in terms if skos_kind(term.kinds)], 1)
    for iri, lines in pages_of(gate, scope.shown, [term.iri for term in terms if term.iri not in above]).items():
        above[iri] = summarise(iri, scope.hidden.visible(lines)).used_as(Use.PARENT)
    found = describe(gate, origin, chain(*above.values()))
    return {term.iri: in_order(found[iri] for iri in above.get(term.iri, ()) if found[iri].package) for term in terms}


def types(gate: Gate, origin: Origin, term: str) -> list[Term]:
    return _above(gate, origin, term, Use.TYPE)


def _above(gate: Gate, origin: Origin, term: str, use: Use) -> list[Term]:
    scope = gate.scope(origin)
    pages = scope.hidden.restrict(Stored.load(visible_pages(gate, scope).filter(key=key_of(term))))
    iris = [iri for page in pages for iri in summarise(term, page.lines).used_as(use)]
    return in_order(describe(gate, origin, iris).values())


def visible_pages(gate: Gate, scope: Scope) -> QuerySet[PageVersion]:
    pages = term_pages(gate, scope.shown)
    return pages.exclude(key__among=scope.hidden.keys) if scope.hidden else pages


def _visible_keys(scope: Scope, term: str) -> list[int]:
    return list(map(key_of, scope.hidden.visible([term])))


def _using(gate: Gate, scope: Scope, keys: Collection[int], use: Use) -> QuerySet[PageVersion]:
    return visible_pages(gate, scope).filter(mentions__key__among=keys, mentions__uses__in=uses_with(use))


def _of_kind(pages: QuerySet[PageVersion], kind: Kind) -> QuerySet[PageVersion]:
    return pages.alias(fitting=F("kinds").bitand(int(kind))).filter(fitting__gt=0)


def _roots(gate: Gate, scope: Scope, kind: Kind, deprecated: bool) -> QuerySet[PageVersion]:
    """The terms with no parent that the tree could show them under, and the circles that have none outside."""
    everything = visible_pages(gate, scope)
    pages = _of_kind(everything if deprecated else everything.filter(deprecated=False), kind)
    deleted = PageVersion.objects.newest().filter(package__among=scope.shown, size=0)
    gone = scope.hidden.keys.union(deleted.values_list("key", flat=True))
    if not deprecated:
        gone |= _keys(everything.filter(package__among=scope.shown, top=True, deprecated=True))
    candidates = _keys(pages.filter(package__among=scope.shown, top=True))
    if gone:
        candidates |= _keys(pages.filter(mentions__key__among=gone, mentions__uses__in=uses_with(Use.PARENT)))
    looping = circle_links([gate.graph.packages[pk] for pk in scope.shown])
    listable = _keys(pages.filter(key__among={child for child, _ in looping})) if looping else set()
    groups = circles(link for link in looping if listable.issuperset(link))
    # A circle counts as one term, for which its least key stands.
    head = {key: least for group in groups for least in [min(group)] for key in group}
    candidates |= head.keys()
    links = current_mentions(scope.shown).filter(version__key__among=candidates, uses__in=uses_with(Use.PARENT))
    pairs = list(links.values_list("version__key", "key"))
    shown = _keys(pages.filter(key__among={parent for _, parent in pairs}))
    outward = ((head.get(child, child), parent) for child, parent in pairs if parent in shown)
    placed = {child for child, parent in outward if child != head.get(parent)}
    return everything.filter(key__among={key for key in candidates if head.get(key, key) not in placed})


def _keys(pages: QuerySet[PageVersion]) -> set[int]:
    return set(pages.values_list("key", flat=True))


def _listed(gate: Gate, origin: Origin, pages: QuerySet[PageVersion], offset: int, limit: int) -> Listing[Term]:
    return described(gate, origin, by_label(gate, origin, entries(gate, pages)), offset, limit)


def by_label(gate: Gate, origin: Origin, pages: Iterable[IndexEntry]) -> list[str]:
    languages, labels = gate.viewer.languages, dict[str, str]()
    if not gate.viewer.reads_english and len(gate.scope(origin).linked) > 1:
        # The labels may be on other packages' pages.
        return [term.iri for term in in_order(describe(gate, origin, [page.iri for page in pages]).values())]
    for page in pages:
        label = local_text(unpacked(page.label, page.labels), languages).text if page.labels else page.label
        labels[page.iri] = labels.get(page.iri) or label
    return sorted(labels, key=lambda iri: (sort_key(labels[iri] or local_name(iri), languages), iri))


def described(gate: Gate, origin: Origin, iris: Iterable[str], offset: int, limit: int) -> Listing[Term]:
    stretch = cut(list(iris), offset, limit)
    return Listing(in_order(describe(gate, origin, stretch).values()), stretch.more)
