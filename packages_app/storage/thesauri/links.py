"""The links of SKOS's properties, those of hidden terms too."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from django.db.models import Q

from packages_app.content.thesauri import DOWN, UP
from packages_app.models import Link, key_of
from packages_app.models.prepared import LATEST, Prepared
from reasoner.owl import skos


class LinkRow(NamedTuple):
    """All but the page's version are keys."""

    version: int
    source: int
    relation: int
    target: int


def _held(packages: Any, at: Any, **conditions: Any) -> Any:
    until = Q(version__until=None) | Q(version__until__gt=at)
    links = Link.objects.filter(until, version__since__lte=at, version__package__within=packages, **conditions)
    return links.values_list("version", "version__key", "relation", "target")


_to = Prepared(lambda packages, names, keys, at: _held(packages, at, relation__among=names, target__among=keys))
_from = Prepared(
    lambda packages, names, keys, at: _held(packages, at, relation__within=names, version__key__among=keys)
)
_all = Prepared(lambda packages, names, at: _held(packages, at, relation__among=names))


def links_to(
    packages: Collection[int], properties: Iterable[str], keys: Collection[int], at: int | None = None
) -> list[LinkRow]:
    return _rows(_to(packages, [*map(key_of, properties)], keys, _when(at))) if keys else []


def links_from(
    packages: Collection[int], properties: Iterable[str], keys: Collection[int], at: int | None = None
) -> list[LinkRow]:
    return _rows(_from(packages, [*map(key_of, properties)], keys, _when(at))) if keys else []


def all_links(packages: Collection[int], properties: Iterable[str]) -> list[LinkRow]:
    return _rows(_all(packages, [*map(key_of, properties)], LATEST))


def with_label_owners(packages: Collection[int], keys: Collection[int], at: int | None = None) -> set[int]:
    """An edit to a SKOS-XL label is one to its concept."""
    return {*keys, *(row.source for row in links_to(packages, skos.PLAIN_OF, keys, at))}


def concept_lineage(packages: Collection[int], keys: Collection[int], *, upward: bool, at: int | None) -> set[int]:
    """The terms and all concepts and schemes above them, or below them, whichever end states a link."""
    out, back = (UP, DOWN) if upward else (DOWN, UP)
    level = with_label_owners(packages, keys, at) if upward else set(keys)
    found = set(level)
    while level:
        reached = {row.target for row in links_from(packages, out, level, at)}
        level = reached.union(row.source for row in links_to(packages, back, level, at)) - found
        found |= level
    return found


def _when(at: int | None) -> int:
    return LATEST if at is None else at


def _rows(rows: list[Any]) -> list[LinkRow]:
    return list(map(LinkRow._make, rows))
