"""The versions behind a page, and behind a change."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Max, Q, QuerySet

from packages_app.models import Mention, PageVersion, Use, Visibility, key_of
from packages_app.models.prepared import Prepared
from packages_app.storage.pages.store import COLUMNS, Stored
from packages_app.storage.terms.mentions import uses_with


def versions_behind(package: int, term: str) -> QuerySet[PageVersion]:
    """Every published version that has ever given lines to the page."""
    return _behind(*_page(package, term))


def _page(package: int, term: str) -> tuple[int, list[int], int]:
    return package, [package], key_of(term)


def _behind(package: int, as_list: Sequence[int], key: int) -> QuerySet[PageVersion]:
    own = PageVersion.objects.filter(key=key, package=package).values("pk")
    sharing = Mention.objects.filter(key=key, uses__in=uses_with(Use.SHARED), version__package__within=as_list)
    return PageVersion.objects.published().filter(pk__in=own.union(sharing.values("version"), all=True))


def _during(first: int, last: int) -> Q:
    return Q(Q(until=None) | Q(until__gt=first), since__lte=last)


@Prepared
def _spans(package: int, as_list: Sequence[int], key: int) -> QuerySet[PageVersion, Any]:
    return _behind(package, as_list, key).values_list("since", "until")


@Prepared
def _holding(package: int, as_list: Sequence[int], key: int, first: int, last: int) -> QuerySet[PageVersion, Any]:
    return _behind(package, as_list, key).filter(_during(first, last)).values_list(*COLUMNS)


@Prepared
def _restricted(package: int, as_list: Sequence[int], key: int) -> QuerySet[PageVersion, Any]:
    named = Mention.objects.filter(version__in=_behind(package, as_list, key).filter(until=None)).values("key")
    restricted = PageVersion.objects.published().filter(key__in=named).exclude(visibility=Visibility.PUBLIC)
    return restricted.values("key").annotate(first=Max("since"), last=Max("until")).values_list("first", "last")


def versions_at(package: int, term: str, runs: Sequence[tuple[int, int]]) -> list[Stored]:
    """Those that gave lines to the page during the runs of changes, each given by its first and last."""
    if len(runs) == 1:
        return Stored.from_rows(_holding(*_page(package, term), *runs[0]))
    holding = Q(pk__in=[])
    for run in runs:
        holding |= _during(*run)
    return Stored.load(versions_behind(package, term).filter(holding))


def last_restricted(package: int, term: str) -> int:
    """The last change to a hidden term that the page names, or that hid or published one; 0 if there is none."""
    return max((number or 0 for span in _restricted(*_page(package, term)) for number in span), default=0)


def change_numbers(package: int, term: str) -> list[int]:
    """The changes that may have altered what the page shows, the newest first."""
    spans = _spans(*_page(package, term))
    return sorted({number for span in spans for number in span if number is not None}, reverse=True)


def with_previous(versions: QuerySet[PageVersion]) -> list[tuple[int, Stored | None, Stored]]:
    """For each version: the id of its change, the version before it, and itself."""
    rows = sorted(versions.values_list("pk", "previous", "change"))
    ids = {pk for version, previous, _ in rows for pk in (version, previous) if pk is not None}
    texts = {stored.id: stored for stored in Stored.with_ids(ids)}
    return [(change, texts.get(previous or 0), texts[version]) for version, previous, change in rows]
