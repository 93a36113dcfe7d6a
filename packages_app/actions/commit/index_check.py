"""Whether pages, history and indexes agree, and mending what is derived. The site can stay in use."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from django.db import connection
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet

from packages_app.actions.commit import indexes
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Imports
from packages_app.content.summary import summarise
from packages_app.errors import Damaged
from packages_app.models import PACKAGE_PAGE, Change, Import, Package, PageVersion, fulltext, key_of
from packages_app.models.read_transaction import read_transaction
from packages_app.storage.pages import store
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.write_lock import write_lock
from reasoner.errors import InputError

# Whether a page is at the top of its tree is settled when it is written, and may rightly differ later.
_COMPARED = [column for column in indexes.DERIVED.split() if column != "top"]


def disagreements() -> Iterator[str]:
    """In sentences, as of one moment."""
    with read_transaction():
        if connection.vendor == "sqlite":
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA quick_check")
                yield from (f"The database file is damaged: {row[0]}" for row in cursor.fetchall() if row[0] != "ok")
        yield from _of_history()
        yield from _of_packages()
        for table in indexes.INDEXES:
            if count := _orphans(table).count():
                yield f"The index {table.__name__} has {count:,} rows of no page."
        packages = {package.pk: package for package in Package.objects.all()}
        for some in indexes.batches(sorted(PageVersion.objects.published().values_list("pk", flat=True))):
            yield from _of_versions(some, packages)
    if not fulltext.is_intact():
        yield "The full-text index differs from the pages' words."


def rebuild() -> None:
    fulltext.rebuild()
    for table in indexes.INDEXES:
        with write_lock():
            indexes.delete_rows(table, "version_id", sorted(set(_orphans(table).values_list("version_id", flat=True))))
    indexes.rebuild_indexes()
    with write_lock():
        counts = _page_counts()
        for pk in Package.objects.values_list("pk", flat=True):
            Package.objects.filter(pk=pk).update(page_count=counts.get(pk, 0))


def _orphans(table: Any) -> QuerySet[Any]:
    orphans: QuerySet[Any] = table.objects.filter(~Exists(PageVersion.objects.filter(pk=OuterRef("version_id"))))
    return orphans


def _page_counts() -> dict[int, int]:
    pages = PageVersion.objects.live().exclude(key=key_of(PACKAGE_PAGE))
    return dict(pages.values_list("package").annotate(Count("pk")))


def _of_history() -> Iterator[str]:
    versions = PageVersion.objects.all()
    published = versions.published()
    is_followed = Exists(published.filter(page=OuterRef("page"), previous=OuterRef("pk"), since=OuterRef("until")))
    follows = Exists(published.filter(pk=OuterRef("previous"), page=OuterRef("page"), until=OuterRef("since")))
    has_rival = Exists(published.filter(page=OuterRef("page"), until=None).exclude(pk=OuterRef("pk")))
    faults = {
        "was left out of its change": versions.filter(since=None, change__number__isnull=False),
        "bears another number than its change": published.filter(
            Q(change__number=None) | ~Q(since=F("change__number"))
        ),
        "ends with no version after it": published.filter(~is_followed, until__isnull=False),
        "doesn't start where the one before it ends": published.filter(~follows, previous__isnull=False),
        "is one of several current ones": published.filter(has_rival, until=None),
        "is filed under another page": versions.exclude(package=F("page__package"), key=F("page__key")),
    }
    for fault, found in faults.items():
        for package, iri, number in found.values_list("package__name", "page__iri", "change__number").iterator():
            yield f"{_page(package, iri)}: version {number} {fault}."
    for number in Change.objects.filter(number__gt=store.newest_change()).values_list("number", flat=True):
        yield f"Change {number} is ahead of the site's clock."


def _of_packages() -> Iterator[str]:
    counts = _page_counts()
    for package in Package.objects.filter(staged_by=None):
        if package.page_count != counts.get(package.pk, 0):
            yield f"{package.name} counts {package.page_count:,} pages, and has {counts.get(package.pk, 0):,}."


def _of_versions(ids: Sequence[int], packages: dict[int, Package]) -> Iterator[str]:
    """Every text must be readable. Indexes are compared for the current versions; older ones keep their conventions."""
    versions = PageVersion.objects.filter(pk__among=ids)
    columns = {row[0]: row[1:] for row in versions.values_list("pk", "key", "size", "visibility", *_COMPARED)}
    try:
        pages = UnfilteredPage.load(versions)
    except Damaged:
        if len(ids) == 1:
            package, iri, number = versions.values_list("package__name", "page__iri", "since").get()
            yield f"{_page(package, iri)}: the text of version {number} is damaged."
        else:
            yield from _of_versions(ids[: len(ids) // 2], packages)
            yield from _of_versions(ids[len(ids) // 2 :], packages)
        return
    current, where = [], {page.id: _page(packages[page.package].name, page.iri) for page in pages}
    for page in pages:
        try:
            is_whole = (key_of(page.iri), len(page.lines)) == columns[page.id][:2]
        except (InputError, ValueError, TypeError):
            is_whole = False
        if not is_whole:
            yield f"{where[page.id]}: the text of version {page.since} is damaged."
        elif page.until is None:
            current.append(page)
    summaries = [summarise(page.iri, page.lines, conventions_of(packages[page.package])) for page in current]
    expected = indexes.index_rows([(page.package, page.iri, s) for page, s in zip(current, summaries, strict=True)])
    for page, summary, derived in zip(current, summaries, expected.derived, strict=True):
        if columns[page.id][2:] != (summary.visibility if page.text else page.visibility, *derived[: len(_COMPARED)]):
            yield f"{where[page.id]}: its label, kind or visibility is indexed wrongly."
        if page.iri == PACKAGE_PAGE:
            linked = Import.objects.filter(package=page.package, until=None).values_list("iri", flat=True)
            if set(linked) != {line.iri for line in page.lines if isinstance(line, Imports)}:
                yield f"{where[page.id]}: its imports differ from the links between packages."
    for table, rows in expected.by_table([page.id for page in current]).items():
        stored = table._default_manager.filter(version__among=[page.id for page in current])
        has, wanted = Counter(stored.values_list("version", *indexes.INDEXES[table].split()[1:])), Counter(rows)
        for version in sorted({row[0] for row in (has - wanted) + (wanted - has)}):
            yield f"{where[version]}: the index {table.__name__} differs from its text."


def _page(package: str, iri: str) -> str:
    return f"<{iri}> in {package}" if iri else f"The page of {package}"
