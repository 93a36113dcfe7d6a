"""The asserted hierarchy, a level at a time."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import F, QuerySet

from packages_app.access.gate import Gate, Scope
from packages_app.models import Kind, Origin, PageVersion, Use, key_of
from packages_app.reading import store
from packages_app.reading.entries import current_mentions, entries, term_pages
from packages_app.reading.listing import Listing, cut
from packages_app.reading.summary import summarise
from packages_app.reading.terms import Term, describe, in_order
from reasoner.syntax.names import local_name

LEVEL_SIZE = 200


@dataclass(frozen=True)
class Node:
    term: Term
    has_children: bool


def level(
    gate: Gate, origin: Origin, parent: str | None, kind: Kind = Kind.CLASS, offset: int = 0, limit: int = LEVEL_SIZE
) -> Listing[Node]:
    """The children of a term, or with no parent the roots. Deprecated terms aren't listed among the roots."""
    scope = gate.scope(origin)
    if parent is None:
        pages = _roots(gate, scope, kind)
    else:
        pages = _of_kind(_using(gate, scope, [] if parent in scope.hidden else [key_of(parent)], Use.PARENT), kind)
    listed = _listed(gate, origin, pages, offset, limit)
    keys = [key_of(term.iri) for term in listed]
    below = _pages(gate, scope).filter(mentions__key__among=keys, mentions__uses__in=uses_with(Use.PARENT))
    with_children = set(below.values_list("mentions__key", flat=True).distinct())
    return Listing([Node(term, key_of(term.iri) in with_children) for term in listed], listed.more)


def instances(gate: Gate, origin: Origin, term: str, offset: int = 0, limit: int = LEVEL_SIZE) -> Listing[Term]:
    scope = gate.scope(origin)
    pages = _using(gate, scope, [] if term in scope.hidden else [key_of(term)], Use.TYPE)
    return _listed(gate, origin, pages, offset, limit)


def parents(gate: Gate, origin: Origin, term: str) -> list[Term]:
    return _above(gate, origin, term, Use.PARENT)


def types(gate: Gate, origin: Origin, term: str) -> list[Term]:
    return _above(gate, origin, term, Use.TYPE)


def uses_with(use: Use) -> list[int]:
    """The values of `Mention.uses` that include the use. A list lets the database use its index."""
    return [uses for uses in range(2 ** len(Use)) if uses & use]


def _above(gate: Gate, origin: Origin, term: str, use: Use) -> list[Term]:
    scope = gate.scope(origin)
    pages = store.load(_pages(gate, scope).filter(key=key_of(term)))
    iris = [iri for page in pages for iri in summarise(term, page.visible(scope.hidden)).used_as(use)]
    return in_order(describe(gate, origin, iris).values())


def _pages(gate: Gate, scope: Scope) -> QuerySet[PageVersion]:
    pages = term_pages(gate, scope.shown)
    return pages.exclude(key__among=scope.hidden.keys) if scope.hidden else pages


def _using(gate: Gate, scope: Scope, keys: Collection[int], use: Use) -> QuerySet[PageVersion]:
    return _pages(gate, scope).filter(mentions__key__among=keys, mentions__uses__in=uses_with(use))


def _of_kind(pages: QuerySet[PageVersion], kind: Kind) -> QuerySet[PageVersion]:
    return pages.alias(fitting=F("kinds").bitand(int(kind))).filter(fitting__gt=0)


def _roots(gate: Gate, scope: Scope, kind: Kind) -> QuerySet[PageVersion]:
    """The terms with no parent that the tree could show them under."""
    pages = _pages(gate, scope)
    deleted = PageVersion.objects.newest().filter(package__among=scope.shown, size=0)
    gone = scope.hidden.keys.union(deleted.values_list("key", flat=True))
    candidates = _keys(_of_kind(pages.filter(package__among=scope.shown, top=True, deprecated=False), kind))
    if gone:
        candidates |= _keys(_of_kind(_using(gate, scope, gone, Use.PARENT).filter(deprecated=False), kind))
    links = current_mentions(scope.shown).filter(version__key__among=candidates, uses__in=uses_with(Use.PARENT))
    pairs = list(links.values_list("version__key", "key"))
    shown = _keys(_of_kind(pages.filter(key__among={parent for _, parent in pairs}, deprecated=False), kind))
    return pages.filter(key__among=candidates - {child for child, parent in pairs if parent in shown})


def _keys(pages: QuerySet[PageVersion]) -> set[int]:
    return set(pages.values_list("key", flat=True))


def _listed(gate: Gate, origin: Origin, pages: QuerySet[PageVersion], offset: int, limit: int) -> Listing[Term]:
    labels: dict[str, str] = {}
    for page in entries(gate, pages):
        labels[page.iri] = labels.get(page.iri) or page.label
    ordered = sorted(labels, key=lambda iri: ((labels[iri] or local_name(iri)).casefold(), iri))
    return described(gate, origin, ordered, offset, limit)


def described(gate: Gate, origin: Origin, iris: Iterable[str], offset: int, limit: int) -> Listing[Term]:
    stretch = cut(list(iris), offset, limit)
    return Listing(in_order(describe(gate, origin, stretch).values()), stretch.more)
