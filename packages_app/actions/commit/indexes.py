"""The index rows of page versions: working them out, writing them, and making them anew."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import connection
from django.db.models import Model, OuterRef, QuerySet, Subquery

from packages_app.content import triggers
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import packed
from packages_app.content.summary import Summary, exact_names, fold, search_text, summarise
from packages_app.content.xrefs import folded_xref, xrefs_of
from packages_app.models import (
    Kind,
    Link,
    Mention,
    Name,
    Package,
    PageVersion,
    SearchText,
    Trigger,
    Use,
    key_of,
)
from packages_app.models.bulk import insert
from packages_app.models.prepared import Prepared
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.write_lock import write_lock
from reasoner.syntax.names import local_name

BATCH = 500
DERIVED = "kinds declared label labels sort_name deprecated defined top"
_IN_TREES = (Kind.CLASS | Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY | Kind.ANNOTATION_PROPERTY).value
INDEXES: dict[type[Model], str] = {
    Mention: "version_id key uses kinds",
    Link: "version_id relation target",
    Trigger: "version_id key detail",
    Name: "version_id key folded",
    SearchText: "version_id names body",
}
# Those whose rows the versions of a large page share.
SHARED = Mention, Link, Trigger, Name
Row = tuple[Any, ...]
# For one version, and without its id.
RowsByTable = dict[type[Model], Sequence[Row]]


@dataclass
class IndexRows:
    """The index rows of some pages, worked out before the transaction in which they are written."""

    derived: list[tuple[Any, ...]] = field(default_factory=list)
    _mentions: list[list[tuple[int, int, int]]] = field(default_factory=list)
    _links: list[list[tuple[int, int]]] = field(default_factory=list)
    _names: list[list[tuple[int, str]]] = field(default_factory=list)
    _words: list[list[tuple[str, str]]] = field(default_factory=list)
    _triggers: list[list[triggers.Row]] = field(default_factory=list)

    def add(self, package: int, subject: str, summary: Summary, with_pages: Collection[str]) -> None:
        """`with_pages` has those of the parents that have a page in the same package."""
        top = bool(summary.kinds & _IN_TREES) and not any(iri in with_pages for iri in summary.used_as(Use.PARENT))
        sort_name = fold(summary.label or local_name(subject))[:60]
        called = summary.label, packed(summary), sort_name
        self.derived.append((summary.kinds, summary.declared, *called, summary.deprecated, summary.defined, top))
        self._mentions.append(
            [(key_of(iri), summary.uses.get(iri, 0), kinds) for iri, kinds in summary.mentions.items()]
        )
        self._links.append([(key_of(relation), key_of(target)) for relation, target in summary.links])
        names = {f"\0{name}": name for name in summary.synonyms} | {
            name: name for name in exact_names(subject, summary)
        }
        folded = {exact: fold(name) for exact, name in names.items()}
        folded |= {each: each for each in map(folded_xref, xrefs_of(subject, summary.lines))}
        self._names.append([(key_of(exact), name) for exact, name in folded.items()] if subject else [])
        self._words.append([search_text(subject, summary)] if subject else [])
        self._triggers.append(sorted(triggers.rows_of(package, summary.lines)))

    def _groups(self) -> dict[type[Model], list[Any]]:
        return {
            Mention: self._mentions,
            Link: self._links,
            Trigger: self._triggers,
            Name: self._names,
            SearchText: self._words,
        }

    def by_table(self, versions: Sequence[int]) -> dict[type[Model], list[Row]]:
        """With the columns that `INDEXES` lists."""
        return {
            table: [(version, *row) for version, rows in zip(versions, each, strict=True) for row in rows]
            for table, each in self._groups().items()
        }

    def take_shared(self, place: int) -> RowsByTable:
        """Those of one page, which `write` then leaves out."""
        groups = self._groups()
        taken: RowsByTable = {}
        for table in SHARED:
            taken[table], groups[table][place] = groups[table][place], []
        return taken

    def drop_words(self, place: int) -> None:
        self._words[place] = []

    def write(self, versions: Sequence[int]) -> None:
        for table, rows in self.by_table(versions).items():
            insert(table, INDEXES[table], rows)


_live_pages = Prepared(
    lambda packages, keys: (
        PageVersion.objects.live().filter(package__among=packages, key__among=keys).values_list("package", "page__iri")
    )
)


def index_rows(pages: Sequence[tuple[int, str, Summary]], coming: Collection[tuple[int, str]] = ()) -> IndexRows:
    """`pages` are packages, subjects and summaries. `coming` are pages that will be published together with them."""
    parents = {(package, iri) for package, _, summary in pages for iri in summary.used_as(Use.PARENT)}
    present = {parent for parent in parents if parent in coming}
    if unknown := parents - present:
        present.update(_live_pages({package for package, _ in unknown}, {key_of(iri) for _, iri in unknown}))
    return _rows_given(pages, present)


def first_index_rows(pages: Sequence[tuple[int, str, Summary]], coming: Collection[tuple[int, str]]) -> IndexRows:
    """The same for packages that have no page yet, which takes no query."""
    parents = ((package, iri) for package, _, summary in pages for iri in summary.used_as(Use.PARENT))
    return _rows_given(pages, {parent for parent in parents if parent in coming})


def _rows_given(pages: Sequence[tuple[int, str, Summary]], present: Collection[tuple[int, str]]) -> IndexRows:
    with_pages: dict[int, set[str]] = {package: set() for package, _, _ in pages}
    for package, iri in present:
        with_pages[package].add(iri)
    rows = IndexRows()
    for package, subject, summary in pages:
        rows.add(package, subject, summary, with_pages[package])
    return rows


def continue_rows(first: int, version: int, rows: RowsByTable) -> None:
    """Indexes a page's newest version with the rows that its versions have shared since `first`.

    Once most of those no longer count, it gets rows of its own, so that reading them never costs by the history.
    """
    stored = _stored_rows(first)
    if sum(map(len, stored.values())) > 2 * sum(map(len, rows.values())):
        for table, its_rows in rows.items():
            insert(table, INDEXES[table], [(version, *row) for row in its_rows])
    else:
        PageVersion.objects.filter(pk__in=[first, version]).update(shares=first)
        _set_rows(first, version, None, rows, stored)


def _stored_rows(first: int) -> RowsByTable:
    """Each ends in its `since` and `until`."""
    return {table: rows(first) for table, rows in _rows_under.items()}


def _set_rows(first: int, version: int, following: int | None, rows: RowsByTable, stored: RowsByTable) -> None:
    """Has just `rows` count for one of the versions that share. What counts for the others stays as it is."""
    for table in SHARED:
        missing, gone, new = set(rows[table]), [], []
        ended = {each[:-2]: each for each in stored[table] if each[-1] == version}
        for each in stored[table]:
            row, since, until = each[:-2], each[-2], each[-1]
            if since > version or (until is not None and until <= version):
                continue
            if row in missing:
                missing.remove(row)
                continue
            gone.append(each)
            if max(since, first) < version:
                new.append((*row, since, version))
            if following is not None and (until is None or following < until):
                new.append((*row, following, until))
        for row in sorted(missing):
            gone += [ended[row]] if row in ended else []
            new.append((*row, ended[row][-2] if row in ended else version, following))
        if gone:
            same = " AND ".join(f'"{column}" = %s' for column in f"{INDEXES[table]} since".split())
            with connection.cursor() as cursor:
                cursor.executemany(
                    f"DELETE FROM {table._meta.db_table} WHERE {same}", [(first, *each[:-1]) for each in gone]
                )
        insert(table, f"{INDEXES[table]} since until", [(first, *each) for each in new])


def _rows_under_one(table: Any) -> Prepared:
    columns = *INDEXES[table].split()[1:], "since", "until"
    return Prepared(lambda first: table.objects.filter(version_id=first).values_list(*columns))


_rows_under = {table: _rows_under_one(table) for table in SHARED}


@Prepared
def _sharing(ids: Sequence[int]) -> QuerySet[PageVersion, Any]:
    later = PageVersion.objects.filter(page=OuterRef("page"), shares=OuterRef("shares"), pk__gt=OuterRef("pk"))
    sharing = PageVersion.objects.filter(pk__among=ids, shares__isnull=False)
    return sharing.values_list("pk", "shares", Subquery(later.order_by("pk").values("pk")[:1]), "until")


def rebuild_indexes(versions: QuerySet[PageVersion] | None = None) -> None:
    """Works out every index again from the text of the pages, or of some. The site can stay in use."""
    versions = PageVersion.objects.published() if versions is None else versions
    ids = list(versions.order_by("pk").values_list("pk", flat=True))
    conventions = {package.pk: conventions_of(package) for package in Package.objects.all()}
    for some in batches(ids):
        pages = UnfilteredPage.load(PageVersion.objects.filter(pk__among=some).order_by("pk"))
        summaries = [summarise(stored.iri, stored.lines, conventions[stored.package]) for stored in pages]
        rows = index_rows(
            [(stored.package, stored.iri, summary) for stored, summary in zip(pages, summaries, strict=True)]
        )
        assignments = ", ".join(f'"{column}" = %s' for column in DERIVED.split())
        with write_lock(), connection.cursor() as cursor:
            sharing = {pk: rest for pk, *rest in _sharing(some)}
            for place, version in enumerate(some):
                if version in sharing:
                    first, following, until = sharing[version]
                    _set_rows(first, version, following, rows.take_shared(place), _stored_rows(first))
                    if until is not None:
                        rows.drop_words(place)
            delete_rows(SearchText, "version_id", list(sharing))
            delete_index_rows([version for version in some if version not in sharing])
            rows.write(some)
            cursor.executemany(
                f"UPDATE {PageVersion._meta.db_table} SET {assignments}, visibility = %s WHERE id = %s",
                [
                    (*derived, str(summary.visibility if stored.text else stored.visibility), stored.id)
                    for derived, summary, stored in zip(rows.derived, summaries, pages, strict=True)
                ],
            )


def batches(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    # Once the indexes are large, each commit writes much of them again, so fewer commits pay.
    size = BATCH if len(items) < 20 * BATCH else 2 * BATCH
    return (items[start : start + size] for start in range(0, len(items), size))


def delete_index_rows(versions: Sequence[int]) -> None:
    for index in INDEXES:
        delete_rows(index, "version_id", versions)


def delete_rows(model: type[Model], column: str, ids: Sequence[int]) -> None:
    if ids:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE {column} IN ({','.join(['%s'] * len(ids))})", ids)
