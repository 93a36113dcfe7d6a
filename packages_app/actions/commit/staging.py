"""Writing versions and their index rows before they are published, and clearing away those that never were."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import NamedTuple

from django.contrib.contenttypes.models import ContentType
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from reversion.models import Revision, Version

from packages_app.actions.commit import indexes, large_pages
from packages_app.actions.commit.drafts import Draft, PageEdit, first_draft
from packages_app.actions.commit.indexes import (
    DERIVED,
    IndexRows,
    delete_index_rows,
    delete_rows,
    first_index_rows,
)
from packages_app.actions.commit.large_pages import LargeEdit
from packages_app.content.summary import Summary
from packages_app.jobs.periodic import Periodic
from packages_app.models import (
    Change,
    Package,
    Page,
    PageVersion,
)
from packages_app.models.bulk import insert_for_ids
from packages_app.models.prepared import Prepared, PreparedUpdate
from packages_app.storage.pages import stored_forms
from packages_app.storage.sqlite_writer import let_others_write
from packages_app.storage.write_lock import write_lock

# A change that has shown no sign of life for this long was left by a process that died.
ABANDONED_AFTER = timedelta(minutes=5)
_existing = Prepared(
    lambda packages, keys: Page.objects.filter(package__among=packages, key__among=keys).values_list(
        "package", "key", "iri", "pk"
    )
)
_renew = PreparedUpdate(
    lambda pk, now: (Change.objects.filter(pk=pk, number=None, alive__isnull=False), {"alive": now})
)
_end_previous = PreparedUpdate(
    lambda pk, number: (
        PageVersion.objects.filter(pk__in=PageVersion.objects.filter(change=pk).values("previous")),
        {"until": number},
    )
)
_begin = PreparedUpdate(lambda pk, number: (PageVersion.objects.filter(change=pk), {"since": number}))
_number = PreparedUpdate(lambda pk, number: (Change.objects.filter(pk=pk), {"number": number, "alive": None}))
_date = PreparedUpdate(lambda pk, now: (Revision.objects.filter(pk=pk), {"date_created": now}))


class FirstPages(NamedTuple):
    """The texts of a batch of new packages' pages, by package and term, and their index rows."""

    texts: dict[tuple[int, str], str]
    rows: IndexRows


def first_pages(coming: Collection[tuple[int, str]], edits: Sequence[PageEdit]) -> FirstPages | None:
    """None for any other batch. It takes no query."""
    if not all(edit.package.staged_by_id and edit.add for edit in edits):
        return None
    drafts = list(map(first_draft, edits))
    texts = {(draft.edit.package.pk, draft.edit.term): draft.text for draft in drafts}
    return FirstPages(texts, first_index_rows(summaries(drafts), coming))


def summaries(drafts: Sequence[Draft]) -> list[tuple[int, str, Summary]]:
    return [(draft.edit.package.pk, draft.edit.term, draft.summary) for draft in drafts]


def stage(change: Change, drafts: Sequence[Draft], rows: IndexRows, large: list[LargeEdit]) -> None:
    """Writes the drafts as versions of the change, in one transaction. Adds to `large` what is left for publishing."""
    content_type = ContentType.objects.get_for_model(Page).pk
    with write_lock():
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
        columns = f"page_id package_id key change_id stored_id previous_id moved_id size visibility {DERIVED}"
        ids = insert_for_ids(PageVersion, columns, versions)
        for place, draft in enumerate(drafts):
            if draft.previous and large_pages.is_large(draft) and len(large) < large_pages.MOST_IN_A_CHANGE:
                shared = rows.take_shared(place)
                large.append(LargeEdit(ids[place], draft.text, shared, draft.previous.id, draft.previous.text))
        rows.write(ids)


def _serialised(page: int, draft: Draft) -> str:
    return stored_forms.whole(
        page, stored_forms.PageFields(draft.edit.package.pk, draft.key, draft.edit.term, draft.text)
    )


def _page_ids(drafts: Sequence[Draft]) -> list[int]:
    wanted = [(draft.edit.package.pk, draft.key, draft.edit.term) for draft in drafts]
    existing = _existing({row[0] for row in wanted}, {row[1] for row in wanted})
    ids = {(package, key, iri): pk for package, key, iri, pk in existing}
    new = [row for row in wanted if row not in ids]
    ids.update(zip(new, insert_for_ids(Page, "package_id key iri", new), strict=True))
    return [ids[row] for row in wanted]


def publish(change: Change, number: int, *, has_old_pages: bool) -> None:
    if has_old_pages:
        _end_previous(change.pk, number)
    _begin(change.pk, number)
    _number(change.pk, number)
    _date(change.revision_id, timezone.now())


def keep_alive(change: Change) -> None:
    if not _renew(change.pk, timezone.now()):
        raise RuntimeError("The change stalled for so long that it was cleared away.")


def clear_abandoned(after: timedelta = ABANDONED_AFTER) -> None:
    stalled = Change.objects.filter(Q(alive=None) | Q(alive__lt=timezone.now() - after), number=None)
    for change in list(stalled):
        discard(change)


def discard(change: Change) -> None:
    """Removes all that an unpublished change has staged, in short transactions."""
    with write_lock():
        if not Change.objects.filter(pk=change.pk, number=None).update(alive=None):
            return
    staged = PageVersion.objects.filter(change=change.pk).values_list("pk", "stored", "page")
    while rows := list(staged[: indexes.BATCH]):
        versions, texts, pages = zip(*rows, strict=True)
        let_others_write()
        with write_lock():
            delete_index_rows(versions)
            delete_rows(PageVersion, "id", versions)
            delete_rows(Version, "id", texts)
            unused = Page.objects.filter(~Exists(PageVersion.objects.filter(page=OuterRef("pk"))), pk__among=pages)
            delete_rows(Page, "id", list(unused.values_list("pk", flat=True)))
    with write_lock():
        Package.objects.filter(staged_by=change.pk).delete()
        Change.objects.filter(pk=change.pk).delete()
        Revision.objects.filter(pk=change.revision_id).delete()


CLEAR_ABANDONED = Periodic(3600, clear_abandoned)
