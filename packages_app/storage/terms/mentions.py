"""Where terms are named, by the index."""

from collections.abc import Collection, Iterable

from django.db.models import QuerySet

from packages_app.models import Kind, Mention, PageVersion, Use, key_of
from packages_app.models.prepared import Prepared


def uses_with(use: Use) -> list[int]:
    """The values of `Mention.uses` that include the use. A list lets the database use its index."""
    return [uses for uses in range(2 ** len(Use)) if uses & use]


_using = Prepared(
    lambda packages, key, uses: (
        PageVersion.objects.live()
        .filter(package__within=packages, mentions__key=key, mentions__uses__within=uses)
        .values_list("pk")[:1]
    )
)
_kinds_in_use = Prepared(
    lambda packages, keys: current_mentions(packages).filter(key__among=keys).values_list("key", "kinds").distinct()
)
_having_pages = Prepared(
    lambda packages, keys: (
        PageVersion.objects.live().filter(package__among=packages, key__among=keys).values_list("key")
    )
)


def is_used(packages: Collection[int], term: str, use: Use) -> bool:
    """Whether any current page does so, hidden or not. It spares a leaf's page the queries for what is below it."""
    return bool(_using(packages, key_of(term), uses_with(use)))


def mentioned(packages: Collection[int], keys: Collection[int]) -> dict[int, int]:
    """Those of the terms that current pages of the packages name, with the kinds that they are used as."""
    kinds: dict[int, int] = {}
    if keys:
        for key, kind in _kinds_in_use(packages, keys):
            kinds[key] = kinds.get(key, 0) | kind
    return kinds


def known(packages: Collection[int], iris: Iterable[str]) -> set[str]:
    """Those of the terms that have a page in the packages, or are named there."""
    by_key = {key_of(iri): iri for iri in iris}
    if not by_key:
        return set()
    keys = set(_having_pages.flat(packages, by_key))
    return {by_key[key] for key in keys.union(mentioned(packages, by_key.keys() - keys))}


def current_mentions(packages: Collection[int]) -> QuerySet[Mention]:
    return Mention.objects.filter(
        version__since__isnull=False, version__until__isnull=True, version__package__within=packages
    )


def with_pages(packages: Collection[int], iris: Iterable[str], *, unless: Kind | None = None) -> set[str]:
    """`unless` leaves out the pages of terms that are of that kind alone."""
    if not packages:
        return set()
    by_key = {key_of(iri): iri for iri in iris}
    pages = PageVersion.objects.live().filter(package__among=packages, key__among=by_key)
    if unless is not None:
        pages = pages.exclude(kinds=unless.value)
    return {by_key[key] for key in pages.values_list("key", flat=True)}
