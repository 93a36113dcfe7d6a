"""The versions behind a page, and behind a change."""

from django.db.models import QuerySet

from packages_app.models import Mention, PageVersion, Use, key_of
from packages_app.storage.pages.store import Stored
from packages_app.storage.terms.mentions import uses_with


def versions_behind(package: int, term: str) -> QuerySet[PageVersion]:
    """Every published version that has ever given lines to the page."""
    key = key_of(term)
    own = PageVersion.objects.filter(key=key, package=package).values("pk")
    sharing = Mention.objects.filter(key=key, uses__in=uses_with(Use.SHARED), version__package__within=[package])
    return PageVersion.objects.published().filter(pk__in=own.union(sharing.values("version"), all=True))


def change_numbers(package: int, term: str) -> list[int]:
    """The changes that may have altered what the page shows, the newest first."""
    spans = versions_behind(package, term).values_list("since", "until")
    return sorted({number for span in spans for number in span if number is not None}, reverse=True)


def with_previous(versions: QuerySet[PageVersion]) -> list[tuple[int, Stored | None, Stored]]:
    """For each version: the id of its change, the version before it, and itself."""
    rows = sorted(versions.values_list("pk", "previous", "change"))
    ids = {pk for version, previous, _ in rows for pk in (version, previous) if pk is not None}
    texts = {stored.id: stored for stored in Stored.load(PageVersion.objects.filter(pk__among=ids))} if ids else {}
    return [(change, texts.get(previous or 0), texts[version]) for version, previous, change in rows]
