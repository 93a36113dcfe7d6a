"""Asking the full-text index, on either database. Words hold only letters and digits, so can't act as query syntax."""

from collections.abc import Collection, Iterable

from django.db import connection
from django.db.models.expressions import RawSQL

from packages_app.models.fulltext import TABLE

# How many matches of each sort are ranked. A bound keeps a common word as quick on a large site as on a small one.
CANDIDATES = 200
MOST_READ_THROUGH = 500
_LONGEST_WORD = 200
_SHORTEST_START = 3


def with_words(
    packages: Collection[int], spellings: list[set[str]], start: str, kinds: int = 0, *, names_only: bool
) -> list[int]:
    """Current pages with one spelling of each word; for the last, any word with this start will do.

    With `kinds`, only those of terms that are of one of these kinds, or of none.
    """
    start = start[:_LONGEST_WORD] if len(start) >= _SHORTEST_START else ""
    spellings = [{word[:_LONGEST_WORD] for word in each} for each in spellings]
    matching = _in_sqlite if connection.vendor == "sqlite" else _in_postgresql
    source, condition, value = matching(spellings, start, names_only)
    if kinds:
        condition += f" AND (v.kinds = 0 OR (v.kinds & {kinds:d}) > 0)"
    return _ids(
        f"""SELECT v.id FROM {source} WHERE {condition} AND v.since IS NOT NULL AND v.until IS NULL
            AND v.package_id IN ({_listed(packages)}) LIMIT {CANDIDATES}""",
        value,
    )


def named_with(word: str) -> RawSQL:
    """A subquery for the ids of the versions that have this very word in a name."""
    if connection.vendor == "sqlite":
        return RawSQL("SELECT rowid FROM search_index WHERE search_index MATCH %s", [f'names : "{word}"'])
    matches = "to_tsvector('simple', names) @@ to_tsquery('simple', %s)"
    return RawSQL(f"SELECT version_id FROM {TABLE} WHERE {matches}", [f"'{word}'"])


def _in_postgresql(spellings: list[set[str]], start: str, names_only: bool) -> tuple[str, str, str]:
    options = [[f"'{word}'" for word in sorted(each)] for each in spellings]
    options[-1] += [f"'{start}':*"] * bool(start)
    return (
        f"{TABLE} JOIN packages_app_pageversion v ON v.id = version_id",
        f"to_tsvector('simple', {_text(names_only)}) @@ to_tsquery('simple', %s)",
        " & ".join(f"({' | '.join(each)})" for each in options),
    )


def _in_sqlite(spellings: list[set[str]], start: str, names_only: bool) -> tuple[str, str, str]:
    def query(options: list[list[str]]) -> str:
        every = " AND ".join(f"({' OR '.join(each)})" for each in options)
        return f"names : ({every})" if names_only else every

    options = [[f'"{word}"' for word in sorted(each)] for each in spellings]
    if start and spellings[-1] == {start} and len(options) > 1:
        # For a start, FTS5 first gathers every page that has it. Whole words let it skip most pages.
        others = f"SELECT rowid FROM search_index WHERE search_index MATCH %s LIMIT {MOST_READ_THROUGH + 1}"
        if len(ids := _ids(others, query(options[:-1]))) <= MOST_READ_THROUGH:
            return (
                f"{TABLE} CROSS JOIN packages_app_pageversion v ON v.id = version_id",
                f"version_id IN ({_listed(ids)}) AND instr(' ' || {_text(names_only)}, %s)",
                f" {start}",
            )
    if start:
        options[-1] = [*(f'"{word}"' for word in sorted(spellings[-1] - {start})), f'"{start}"*']
    source = "search_index CROSS JOIN packages_app_pageversion v ON v.id = search_index.rowid"
    return source, "search_index MATCH %s", query(options)


def _text(names_only: bool) -> str:
    return "names" if names_only else "names || ' ' || body"


def _listed(numbers: Iterable[int]) -> str:
    return ",".join(str(int(each)) for each in numbers)


def _ids(statement: str, value: str) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(statement, [value])
        return [row[0] for row in cursor.fetchall()]
