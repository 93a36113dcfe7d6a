"""Writing versions and their index rows before they are published, and clearing away those that never were."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils import timezone
from reversion.models import Revision, Version

from packages_app.actions.drafts import Draft
from packages_app.actions.writing import turn
from packages_app.models import (
    Change,
    Kind,
    Link,
    Mention,
    Name,
    Package,
    Page,
    PageVersion,
    SearchText,
    Trigger,
    Use,
    key_of,
)
from packages_app.models.bulk import insert, insert_for_ids
from packages_app.reading import store, triggers
from packages_app.reading.conventions import conventions_of
from packages_app.reading.summary import Summary, exact_names, fold, search_text, summarise
from reasoner.syntax.names import local_name

BATCH = 500
# A change that has shown no sign of life for this long was left by a process that died.
ABANDONED_AFTER = timedelta(minutes=5)

_DERIVED = "kinds declared label sort_name deprecated defined top"
_IN_TREES = (Kind.CLASS | Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY | Kind.ANNOTATION_PROPERTY).value
_INDEXES = (Link, Mention, Name, SearchText, Trigger)


@dataclass
class IndexRows:
    """The index rows of some pages, worked out before the turn in which they are written."""

    derived: list[tuple[Any, ...]] = field(default_factory=list)
    _mentions: list[list[tuple[int, int, int]]] = field(default_factory=list)
    _links: list[list[tuple[int, int]]] = field(default_factory=list)
    _names: list[list[tuple[int, str]]] = field(default_factory=list)
    _words: list[tuple[str, str] | None] = field(default_factory=list)
    _triggers: list[list[triggers.Row]] = field(default_factory=list)

    def add(self, package: int, subject: str, summary: Summary, with_pages: Collection[str]) -> None:
        """`with_pages` has those of the parents that have a page in the same package."""
        top = bool(summary.kinds & _IN_TREES) and not any(iri in with_pages for iri in summary.used_as(Use.PARENT))
        sort_name = fold(summary.label or local_name(subject))[:60]
        self.derived.append(
            (summary.kinds, summary.declared, summary.label, sort_name, summary.deprecated, summary.defined, top)
        )
        self._mentions.append(
            [(key_of(iri), summary.uses.get(iri, 0), kinds) for iri, kinds in summary.mentions.items()]
        )
        self._links.append([(key_of(relation), key_of(target)) for relation, target in summary.links])
        names = {f"\0{name}": name for name in summary.synonyms} | {
            name: name for name in exact_names(subject, summary)
        }
        self._names.append([(key_of(exact), fold(name)) for exact, name in names.items()] if subject else [])
        self._words.append(search_text(subject, summary) if subject else None)
        self._triggers.append(sorted(triggers.rows_of(package, summary.lines)))

    def write(self, versions: Sequence[int]) -> None:
        def owned(groups: Sequence[Sequence[tuple[Any, ...]]]) -> list[tuple[Any, ...]]:
            return [(version, *row) for version, rows in zip(versions, groups, strict=True) for row in rows]

        insert(Mention, "version_id key uses kinds", owned(self._mentions))
        insert(Link, "version_id relation target", owned(self._links))
        insert(Trigger, "version_id key detail", owned(self._triggers))
        insert(Name, "version_id key folded", owned(self._names))
        insert(SearchText, "version_id names body", owned([[words] if words else [] for words in self._words]))


def index_rows(pages: Sequence[tuple[int, str, Summary]], coming: Collection[tuple[int, str]] = ()) -> IndexRows:
    """`pages` are packages, subjects and summaries. `coming` are pages that will be published together with them."""
    parents = {(package, iri) for package, _, summary in pages for iri in summary.used_as(Use.PARENT)}
    present = {parent for parent in parents if parent in coming}
    if unknown := parents - present:
        live = PageVersion.objects.live().filter(
            package__among={package for package, _ in unknown}, key__among={key_of(iri) for _, iri in unknown}
        )
        present.update(live.values_list("package", "page__iri"))
    with_pages: dict[int, set[str]] = {package: set() for package, _, _ in pages}
    for package, iri in present:
        with_pages[package].add(iri)
    rows = IndexRows()
    for package, subject, summary in pages:
        rows.add(package, subject, summary, with_pages[package])
    return rows


def stage(change: Change, drafts: Sequence[Draft], coming: Collection[tuple[int, str]]) -> None:
    """Writes the drafts as versions of the change, in one turn."""
    rows = index_rows([(draft.edit.package.pk, draft.edit.term, draft.summary) for draft in drafts], coming)
    content_type = ContentType.objects.get_for_model(Page).pk
    with turn():
        keep_alive(change)
        pages = _page_ids(drafts)
        texts = [
            (change.revision_id, str(page), content_type, "default", "json", _serialised(page, draft), draft.edit.term)
            for page, draft in zip(pages, drafts, strict=True)
        ]
        stored = insert_for_ids(
            Version, "revision_id object_id content_type_id db format serialized_data object_repr", texts
        )
        versions = [
            (
                *(page, draft.edit.package.pk, draft.key, change.pk, text),
                draft.previous.id if draft.previous else None,
                draft.edit.moved.pk if draft.edit.moved else None,
                draft.text.count("\n") + 1 if draft.text else 0,
                str(draft.visibility),
                *derived,
            )
            for page, text, draft, derived in zip(pages, stored, drafts, rows.derived, strict=True)
        ]
        columns = f"page_id package_id key change_id stored_id previous_id moved_id size visibility {_DERIVED}"
        rows.write(insert_for_ids(PageVersion, columns, versions))


def _serialised(page: int, draft: Draft) -> str:
    return store.serialise(page, draft.edit.package.pk, draft.key, draft.edit.term, draft.text)


def _page_ids(drafts: Sequence[Draft]) -> list[int]:
    wanted = [(draft.edit.package.pk, draft.key, draft.edit.term) for draft in drafts]
    existing = Page.objects.filter(package__among={row[0] for row in wanted}, key__among={row[1] for row in wanted})
    ids = {(package, key, iri): pk for package, key, iri, pk in existing.values_list("package", "key", "iri", "pk")}
    new = [row for row in wanted if row not in ids]
    ids.update(zip(new, insert_for_ids(Page, "package_id key iri", new), strict=True))
    return [ids[row] for row in wanted]


def keep_alive(change: Change) -> None:
    if not Change.objects.filter(pk=change.pk, number=None, alive__isnull=False).update(alive=timezone.now()):
        raise RuntimeError("The change stalled for so long that it was cleared away.")


def clear_abandoned(after: timedelta = ABANDONED_AFTER) -> None:
    stalled = Change.objects.filter(Q(alive=None) | Q(alive__lt=timezone.now() - after), number=None)
    for change in list(stalled):
        discard(change)


def discard(change: Change) -> None:
    """Removes all that an unpublished change has staged, in short turns."""
    with turn():
        if not Change.objects.filter(pk=change.pk, number=None).update(alive=None):
            return
    staged = PageVersion.objects.filter(change=change.pk).values_list("pk", "stored", "page")
    while rows := list(staged[:BATCH]):
        versions, texts, pages = zip(*rows, strict=True)
        with turn():
            _delete_index_rows(versions)
            _delete(PageVersion, "id", versions)
            _delete(Version, "id", texts)
            unused = Page.objects.filter(~Exists(PageVersion.objects.filter(page=OuterRef("pk"))), pk__among=pages)
            _delete(Page, "id", list(unused.values_list("pk", flat=True)))
    with turn():
        Package.objects.filter(staged_by=change.pk).delete()
        Change.objects.filter(pk=change.pk).delete()
        Revision.objects.filter(pk=change.revision_id).delete()


def rebuild_indexes(versions: QuerySet[PageVersion] | None = None) -> None:
    """Works out every index again from the text of the pages, or of some. The site can stay in use."""
    versions = PageVersion.objects.published() if versions is None else versions
    ids = list(versions.order_by("pk").values_list("pk", flat=True))
    conventions = {package.pk: conventions_of(package) for package in Package.objects.all()}
    for some in batches(ids):
        pages = store.load(PageVersion.objects.filter(pk__among=some).order_by("pk"))
        summaries = [summarise(stored.iri, stored.lines, conventions[stored.package]) for stored in pages]
        rows = index_rows(
            [(stored.package, stored.iri, summary) for stored, summary in zip(pages, summaries, strict=True)]
        )
        assignments = ", ".join(f'"{column}" = %s' for column in _DERIVED.split())
        with turn(), connection.cursor() as cursor:
            _delete_index_rows(some)
            rows.write(some)
            cursor.executemany(
                f"UPDATE {PageVersion._meta.db_table} SET {assignments}, visibility = %s WHERE id = %s",
                [
                    (*derived, str(summary.visibility if stored.text else stored.visibility), stored.id)
                    for derived, summary, stored in zip(rows.derived, summaries, pages, strict=True)
                ],
            )


def batches(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


def _delete_index_rows(versions: Sequence[int]) -> None:
    for index in _INDEXES:
        _delete(index, "version_id", versions)


def _delete(model: type[Model], column: str, ids: Sequence[int]) -> None:
    if ids:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE {column} IN ({','.join(['%s'] * len(ids))})", ids)
