"""The trees of schemes and collections, by key. A link counts whichever of its ends states it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache

from django.db.models import F

from packages_app.access.gate import Gate, Scope
from packages_app.content.thesauri import DOWN, IN_THESAURI, UP
from packages_app.models import Kind, Origin, PageVersion, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.terms.entries import entries_of, term_pages
from packages_app.reading.thesauri.links import hidden_keys, seen
from packages_app.storage.terms.circles import state_of
from packages_app.storage.terms.mentions import current_mentions
from packages_app.storage.thesauri.links import all_links, links_from, links_to
from reasoner.owl import skos
from reasoner.owl.circles import circles

_TELLING = [*map(key_of, (*skos.TYPES, *UP, *DOWN))]
_BROADER, _TOP_OF, _NARROWER, _HAS_TOP, _IN_SCHEME, _MEMBER = map(key_of, (*UP, *DOWN, skos.IN_SCHEME, skos.MEMBER))

_pages = Prepared(
    lambda packages, keys: (
        PageVersion.objects.live().filter(package__within=packages, key__among=keys).values_list("key", "deprecated")
    )
)


@dataclass
class TreeTops:
    """Where the trees start, so that each concept and collection is in one."""

    schemes: set[int] = field(default_factory=set)
    # The concepts that are under nothing, and in no scheme.
    loose: set[int] = field(default_factory=set)
    # For each scheme, those of its concepts that are under no other of them, and aren't stated to be at its top.
    unplaced: dict[int, set[int]] = field(default_factory=dict)
    collections: set[int] = field(default_factory=set)
    # Whether the origin's own packages have more concepts than classes.
    leads: bool = False

    @property
    def has_concepts(self) -> bool:
        return bool(self.schemes or self.loose)


def tops_of(gate: Gate, origin: Origin, deprecated: bool = False) -> TreeTops:
    """It reads all links, once for each state of the packages."""
    scope = gate.scope(origin)
    state = state_of([gate.graph.packages[pk] for pk in scope.shown])
    kept = _kept((tuple(scope.roots), state, hidden_keys(gate, scope.shown), deprecated))
    if not kept:
        is_used = current_mentions(scope.shown).filter(key__among=_TELLING).exists()
        kept.append(_worked_out(gate, scope, deprecated) if is_used else TreeTops())
    return kept[0]


@lru_cache(maxsize=64)
def _kept(_state: object) -> list[TreeTops]:
    return []


def below(gate: Gate, origin: Origin, kinds: dict[int, int], deprecated: bool = False) -> dict[int, set[int]]:
    """The children of the terms, which are given with their kinds. Some may have no page."""
    shown = gate.scope(origin).shown
    found: dict[int, set[int]] = {key: set() for key in kinds}
    for row in seen(gate, shown, links_to(shown, UP, kinds)):
        found[row.target].add(row.source)
    for row in seen(gate, shown, links_from(shown, (*DOWN, skos.MEMBER), kinds)):
        found[row.source].add(row.target)
    for key in (key for key, kind in kinds.items() if kind & Kind.SCHEME):
        found[key] |= tops_of(gate, origin, deprecated).unplaced.get(key, set())
    return {key: children - {key} for key, children in found.items()}


def with_pages(gate: Gate, origin: Origin, keys: Collection[int], deprecated: bool) -> set[int]:
    """Those of the terms that a tree would list. `keys` are of visible terms."""
    rows = _pages(gate.scope(origin).shown, keys) if keys else []
    return {key for key, _ in rows} - {key for key, is_deprecated in rows if is_deprecated and not deprecated}


def _worked_out(gate: Gate, scope: Scope, deprecated: bool) -> TreeTops:
    pages = term_pages(gate, scope.shown).exclude(key__among=hidden_keys(gate, scope.shown))
    fitting = pages.alias(fits=F("kinds").bitand(int(IN_THESAURI | Kind.CLASS))).filter(fits__gt=0)
    kinds, retired, lead = defaultdict[int, int](int), set(), 0
    for key, kind, package, is_deprecated in fitting.values_list("key", "kinds", "package", "deprecated"):
        kinds[key] |= kind
        lead += (-1 if kind & Kind.CLASS else 1) * (package in scope.roots)
        if is_deprecated and not deprecated:
            retired.add(key)
    concepts, schemes, collections = (
        {key for key, kind in kinds.items() if kind & wanted} - retired
        for wanted in (Kind.CONCEPT.value, Kind.SCHEME.value, Kind.COLLECTION.value)
    )
    linked: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    turned = {_NARROWER: _BROADER, _HAS_TOP: _TOP_OF, _MEMBER: _MEMBER}
    for row in seen(gate, scope.shown, all_links(scope.shown, (*UP, *DOWN, skos.IN_SCHEME, skos.MEMBER))):
        lower, upper = (row.target, row.source) if row.relation in turned else (row.source, row.target)
        linked[turned.get(row.relation, row.relation)][lower].add(upper)
    parents, top_of, within = linked[_BROADER], linked[_TOP_OF], linked[_IN_SCHEME]

    heads = _heads(concepts, parents, {key for key in concepts if top_of[key] & schemes})
    unplaced = defaultdict(set)
    for key in concepts:
        for scheme in (within[key] & schemes) - top_of[key]:
            homes = [within[parent] | top_of[parent] for parent in parents[key] & concepts]
            if key in heads or (homes and all(each and scheme not in each for each in homes)):
                unplaced[scheme].add(key)
    loose = {key for key in heads if not within[key] & schemes}
    tops = [schemes, loose, _heads(collections, linked[_MEMBER], set())]
    if hidden_keys(gate, scope.shown):
        # Only a hidden line may say what a term is.
        known = {
            page.key for page in entries_of(gate, scope.shown, set[int]().union(*tops)) if page.kinds & IN_THESAURI
        }
        tops = [each & known for each in tops]
    return TreeTops(tops[0], tops[1], dict(unplaced), tops[2], lead > 0)


def _heads(keys: set[int], parents: dict[int, set[int]], placed: Collection[int]) -> set[int]:
    """The keys with no parent among them, and one of each circle that has none outside; but for what is `placed`."""
    links = [(key, parent) for key in keys for parent in parents[key] & keys]
    head = {key: least for circle in circles(links) for least in [min(circle)] for key in circle}
    under = {head.get(key, key) for key, parent in links if head.get(key, key) != head.get(parent, parent)}
    return {head.get(key, key) for key in keys} - under - {head.get(key, key) for key in placed}
