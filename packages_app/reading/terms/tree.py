"""The asserted hierarchy, a level at a time."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, QuerySet

from packages_app.access.gate import Gate, Scope
from packages_app.content.languages.texts import local_text, unpacked
from packages_app.content.summary import summarise
from packages_app.content.thesauri import IN_THESAURI, skos_kind
from packages_app.models import PACKAGE_PAGE, Kind, Mention, Origin, PageVersion, Use, key_of
from packages_app.models.prepared import Prepared, read_together
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.terms.entries import IndexEntry, entries, entries_of, entries_with_ids, term_pages
from packages_app.reading.terms.terms import Term, describe, in_order, is_bare_id, sort_key
from packages_app.reading.thesauri import hierarchy
from packages_app.reading.thesauri.surroundings import pages_of, parents_above, parents_above_all
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.circles import circle_links
from packages_app.storage.terms.mentions import current_mentions, is_used, uses_with
from reasoner.owl import skos
from reasoner.owl.circles import circles
from reasoner.syntax.names import local_name

LEVEL_SIZE = 200
# The members of a class that has more are listed as they were written, since to sort them takes reading them all.
MOST_MEMBERS_SORTED = 1000
# So many children mostly tell whether a term has too many to list.
_SAMPLE = 20


class _Child(NamedTuple):
    version: int
    package: int
    key: int
    parent: int
    kinds: int
    deprecated: bool


def _naming_as_parent(packages: list[int], keys: list[int]) -> QuerySet[PageVersion]:
    return PageVersion.objects.live().filter(
        package__within=packages, mentions__key__among=keys, mentions__uses__in=uses_with(Use.PARENT)
    )


_CHILD = "pk", "package", "key", "mentions__key", "kinds", "deprecated"
_children_of = Prepared(
    lambda packages, keys: _naming_as_parent(packages, keys).order_by("sort_name", "pk").values_list(*_CHILD)
)
_some_children = Prepared(lambda packages, keys: _naming_as_parent(packages, keys).values_list(*_CHILD)[:_SAMPLE])
_having_children = Prepared(
    lambda packages, keys, unlisted: (
        _naming_as_parent(packages, keys)
        .exclude(key__within=unlisted)
        .values_list("mentions__key", "deprecated")
        .distinct()
    )
)
_members_among = Prepared(
    lambda packages, key, keys: (
        PageVersion.objects.live()
        .filter(package__within=packages, key__among=keys)
        .filter(Exists(Mention.objects.filter(version=OuterRef("pk"), key=key, uses__within=uses_with(Use.TYPE))))
        .values_list("key")
    )
)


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
        roots = _roots(gate, scope, kind, deprecated)
        pages = entries(gate, roots if deprecated else roots.filter(deprecated=False))
    else:
        children = _children(gate, scope, _visible_keys(scope, parent), deprecated)
        pages = entries_with_ids(gate, scope.shown, [child.version for child in children if child.kinds & kind.value])
    iris = by_label(gate, origin, pages)
    if parent is None:
        # Terms whose file is missing have neither a label nor a parent, and would bury the true roots.
        labelled = {page.iri for page in pages if page.label}
        iris.sort(key=lambda iri: is_bare_id(iri, iri in labelled))
    listed = cut(iris, offset, limit)
    terms = describe(gate, origin, listed)
    in_place = [terms[iri] for iri in listed] if parent is None else in_order(terms.values())
    return Listing(_nodes(gate, scope, in_place, deprecated), listed.more)


def levels(
    gate: Gate, origin: Origin, limits: Mapping[str, int], kind: Kind, all_or_none: Collection[str] = ()
) -> dict[str, Listing[Node]]:
    """The first children of several terms, in the same few queries. `limits` says how many for each.

    If one of `all_or_none` has more, they needn't be listed.
    """
    if kind & IN_THESAURI:
        found_for = {iri: cache(partial(level, gate, origin, iri, kind, limit=limit)) for iri, limit in limits.items()}
        read_together(*found_for.values())
        return {iri: its() for iri, its in found_for.items()}
    scope = gate.scope(origin)
    children = _children_of_each(gate, scope, limits, kind, all_or_none)
    more = {iri for iri, its in children.items() if len(its) > limits[iri]}
    first = {iri: [] if iri in more and iri in all_or_none else its[: limits[iri]] for iri, its in children.items()}
    keys = {child.key for child in chain(*first.values())}
    # These are the rows that `describe` will ask for.
    found = cache(lambda: entries_of(gate, scope.linked, keys))
    read_together(found, lambda: _with_children(gate, scope, keys, False))
    wanted = {child.version for child in chain(*first.values())}
    iris = {page.version: page.iri for page in found() if page.version in wanted}
    terms = in_order(describe(gate, origin, iris.values()).values())
    nodes = _nodes(gate, scope, terms, False)
    listed = {}
    for iri, its in first.items():
        its_own = {iris.get(child.version) for child in its}
        listed[iri] = Listing([node for node in nodes if node.term.iri in its_own], iri in more)
    return listed


def _children_of_each(
    gate: Gate, scope: Scope, limits: Mapping[str, int], kind: Kind, all_or_none: Collection[str]
) -> dict[str, list[_Child]]:
    """For one of `all_or_none` they are in no order, and need only be more than its limit."""
    by_key = {key_of(iri): iri for iri in scope.hidden.visible(limits)}
    samples = {key: partial(_some_children, scope.shown, [key]) for key, iri in by_key.items() if iri in all_or_none}
    others = by_key.keys() - samples.keys()
    read_together(lambda: others and _children_of(scope.shown, others), *samples.values())

    def fitting(found: Iterable[_Child]) -> list[_Child]:
        return [child for child in found if child.kinds & kind.value]

    children: dict[str, list[_Child]] = {iri: [] for iri in limits}
    for child in fitting(_children(gate, scope, others, False)):
        children[by_key[child.parent]].append(child)
    for key, sample in samples.items():
        found = fitting(_visible_children(gate, scope, rows := sample(), False))
        is_enough = len(rows) < _SAMPLE or len(found) > limits[by_key[key]]
        children[by_key[key]] = found if is_enough else fitting(_children(gate, scope, [key], False))
    return children


def _children(gate: Gate, scope: Scope, keys: Collection[int], deprecated: bool) -> list[_Child]:
    """The visible pages that name one of the terms as a parent, by name."""
    return _visible_children(gate, scope, _children_of(scope.shown, keys) if keys else [], deprecated)


def _visible_children(gate: Gate, scope: Scope, rows: list[Any], deprecated: bool) -> list[_Child]:
    found = [child for child in map(_Child._make, rows) if deprecated or not child.deprecated]
    hidden = {pk: gate.hidden(pk).keys for pk in {child.package for child in found}}
    unlisted = scope.hidden.keys | {key_of(PACKAGE_PAGE)}
    return [child for child in found if child.key not in unlisted and child.key not in hidden[child.package]]


def _nodes(gate: Gate, scope: Scope, terms: list[Term], deprecated: bool) -> list[Node]:
    with_children = _with_children(gate, scope, {key_of(term.iri) for term in terms}, deprecated)
    return [Node(term, key_of(term.iri) in with_children) for term in terms]


def _with_children(gate: Gate, scope: Scope, keys: set[int], deprecated: bool) -> set[int]:
    if not keys:
        return set()
    hidden = scope.hidden.keys.union(*(gate.hidden(pk).keys for pk in scope.shown))
    rows = _having_children(scope.shown, keys, hidden | {key_of(PACKAGE_PAGE)})
    found = {key for key, is_deprecated in rows if deprecated or not is_deprecated}
    # What is hidden in one package may be another's own term.
    if hidden != scope.hidden.keys:
        found.update(child.parent for child in _children(gate, scope, keys - found, deprecated))
    return found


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
    if term in scope.hidden or not is_used(scope.shown, term, Use.TYPE):
        return Listing([])
    pages = visible_pages(gate, scope).filter(mentions__key=key_of(term), mentions__uses__in=uses_with(Use.TYPE))
    ids = pages.order_by("mentions__uses", "mentions__version_id").values_list("pk", flat=True)
    offset = max(offset, 0)
    # Counted by what the viewer sees, so that the order tells nothing of hidden members.
    first: list[IndexEntry] = []
    wanted, read = max(MOST_MEMBERS_SORTED, offset + limit) + 1, 0
    while len(first) < wanted and (some := list(ids[read : read + wanted])):
        found = {page.version: page for page in entries_with_ids(gate, scope.shown, some)}
        first += [found[pk] for pk in some if pk in found]
        read += wanted
    if len(first) <= MOST_MEMBERS_SORTED:
        return described(gate, origin, by_label(gate, origin, first), offset, limit)
    stretch = [page.iri for page in first[offset : offset + limit]]
    return Listing(in_order(describe(gate, origin, stretch).values()), len(first) > offset + limit)


def stated_members(gate: Gate, origin: Origin, term: str, among: Collection[Term]) -> list[Term]:
    """Those of the visible terms whose pages put them in the visible class."""
    keys = {key_of(each.iri) for each in among}
    stated = set(_members_among.flat(gate.scope(origin).shown, key_of(term), keys)) if keys else set()
    return [each for each in among if key_of(each.iri) in stated]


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
