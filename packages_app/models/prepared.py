"""Queries that Django builds only once. For one that a save runs many times, building takes far longer than running."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from functools import cached_property, lru_cache
from inspect import signature
from operator import itemgetter
from typing import Any, NamedTuple

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet
from django.db.models.sql import UpdateQuery

from packages_app.models import statements
from packages_app.models.fields import QueryArgument

Argument = int | Collection[int] | Collection[str]
# For an argument that is a change: as of this one is as of now.
LATEST = 2**62


class _Compiled(NamedTuple):
    sql: str
    parameters: Sequence[Any]
    # Turns the database's rows into Django's.
    finish: Callable[[list[Any]], list[Any]]
    column_types: list[str]
    # As a subquery it would lose its order, unless it had a limit.
    needs_limit: bool


class _Asked(NamedTuple):
    query: "Prepared"
    arguments: tuple[Any, ...]

    @property
    def parameters(self) -> list[Any]:
        sent = [each if isinstance(each, int) else listed(each) for each in self.arguments]
        return _filled(self.query.compiled.parameters, sent)

    def rows(self) -> list[Any]:
        return self.query.compiled.finish(_rows(self.query.compiled.sql, self.parameters))


class _Unread(BaseException):
    """Interrupts a read of `read_together`. It is no error, so no `except Exception` may take it."""

    def __init__(self, asked: Collection[_Asked]) -> None:
        self.asked = asked


class Prepared:
    """Decorates a function that returns a `values_list`, or whole rows of one model. Calling it then gives the rows.

    The function is run once, with a placeholder for each argument, so it can only hand them to lookups. An argument is
    an integer or, for `among` and `within`, any number of them; for `among` on a `CharField`, of texts.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        self._build = build

    @cached_property
    def compiled(self) -> _Compiled:
        return _compiled(self._build(*_placeholders(self._build)))

    def __call__(self, *arguments: Argument) -> list[Any]:
        asked = _Asked(self, tuple([each if isinstance(each, int) else frozenset(each) for each in arguments]))
        known = statements.rows_read()
        if known is None:
            return asked.rows()
        if asked not in known:
            if statements.is_interruptible():
                raise _Unread([asked])
            known[asked] = asked.rows()
        return list(known[asked])

    def flat(self, *arguments: Argument) -> list[Any]:
        return [row[0] for row in self(*arguments)]


class PreparedUpdate:
    """Like `Prepared`, for a function that returns the rows to change and their new values. It gives their number."""

    def __init__(self, build: Callable[..., tuple[QuerySet[Any, Any], dict[str, Any]]]) -> None:
        self._build = build

    @cached_property
    def _compiled(self) -> tuple[str, Sequence[Any]]:
        rows, values = self._build(*_placeholders(self._build))
        query: Any = rows.query.chain(UpdateQuery)
        query.add_update_values(values)
        sql, parameters = query.get_compiler(DEFAULT_DB_ALIAS).as_sql()
        return _with_constants(sql, parameters)

    def __call__(self, *arguments: int | datetime) -> int:
        (sql, parameters), database = self._compiled, connections[DEFAULT_DB_ALIAS]
        sent = [each if isinstance(each, int) else database.ops.adapt_datetimefield_value(each) for each in arguments]
        with database.cursor() as cursor:
            cursor.execute(sql, _filled(parameters, sent))
            return int(cursor.rowcount)


def _placeholders(build: Callable[..., object]) -> list[QueryArgument]:
    return [QueryArgument(place) for place in range(len(signature(build).parameters))]


def _filled(parameters: Sequence[Any], sent: Sequence[Any]) -> list[Any]:
    return [sent[each.place] if isinstance(each, QueryArgument) else each for each in parameters]


def listed(values: Collection[Any]) -> Any:
    """Any number of values as one parameter."""
    return json.dumps(sorted(values)) if connections[DEFAULT_DB_ALIAS].vendor == "sqlite" else sorted(values)


def read_together(*reads: Callable[[], object]) -> None:
    """Within `one_state`, has the prepared queries of independent reads share statements. Elsewhere it does nothing.

    Each read is run up to its first query that is yet to be sent. Those are sent as one, and the reads are begun again,
    until all have ended. So a read must change nothing. Whoever asks the same afterwards finds the rows at hand.
    """
    waiting, is_nested = list(reads), statements.is_interruptible()
    while waiting and (known := statements.rows_read()) is not None:
        unread: dict[_Asked, None] = {}
        interrupted = []
        for read in waiting:
            statements.let_interrupt(is_nested or len(waiting) > 1)
            try:
                read()
            except _Unread as stop:
                unread |= dict.fromkeys(stop.asked)
                interrupted.append(read)
            finally:
                is_nested = is_nested and statements.is_interruptible()
                statements.let_interrupt(is_nested)
        if unread and is_nested:
            raise _Unread(unread)
        if unread:
            known.update(zip(unread, _rows_of_each(list(unread)), strict=True))
        waiting = interrupted


def read_at_once(*queries: Prepared) -> list[list[Any]]:
    """The rows of queries that take no arguments. One statement reads them, so they are of one state."""
    return _rows_of_each([_Asked(query, ()) for query in queries])


def _rows(sql: str, parameters: Sequence[Any]) -> list[Any]:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(sql, parameters)
        rows: list[Any] = cursor.fetchall()
    return rows


def _rows_of_each(asked: Sequence[_Asked]) -> list[list[Any]]:
    sql, cells = _union(tuple(each.query for each in asked))
    found: list[list[Any]] = [[] for _ in asked]
    for row in _rows(sql, [parameter for each in asked for parameter in each.parameters]):
        found[row[0]].append(cells[row[0]](row)[1:])
    return [each.query.compiled.finish(rows) for each, rows in zip(asked, found, strict=True)]


@lru_cache(maxsize=256)
def _union(queries: tuple[Prepared, ...]) -> tuple[str, list[Callable[[Any], Any]]]:
    """A row starts with its query's number. A column has one type, so this also gives what picks each one's cells."""
    columns: dict[tuple[str, int], int] = {}
    places, tables = [], []
    for number, query in enumerate(each.compiled for each in queries):
        used = Counter[str]()
        places.append(its := list[int]())
        for kind in query.column_types:
            used[kind] += 1
            its.append(columns.setdefault((kind, used[kind]), len(columns) + 1))
        limit = f" LIMIT {LATEST}" if query.needs_limit else ""
        tables.append(f"q{number}({', '.join(f'c{place}' for place in its)}) AS ({query.sql}{limit})")
    selects = []
    for number, its in enumerate(places):
        # The first gives each column its type.
        null = "NULL" if number else "CAST(NULL AS {})"
        cells = (f"c{place}" if place in its else null.format(kind) for (kind, _), place in columns.items())
        selects.append(f"SELECT {number}, {', '.join(cells)} FROM q{number}")
    return f"WITH {', '.join(tables)} {' UNION ALL '.join(selects)}", [itemgetter(0, *its) for its in places]


def _compiled(rows: QuerySet[Any, Any]) -> _Compiled:
    compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
    query, parameters = _with_constants(*compiler.as_sql())
    columns = [column for column, _, _ in compiler.select]
    converters = compiler.get_converters(columns)
    names = [column.target.attname for column in columns] if rows.query.default_cols else []

    def finish(found: list[Any]) -> list[Any]:
        if converters and found:
            found = list(map(tuple, compiler.apply_converters(found, converters)))
        return [rows.model.from_db(DEFAULT_DB_ALIAS, names, row) for row in found] if names else found

    types = [column.output_field.cast_db_type(compiler.connection) for column in columns]
    return _Compiled(query, parameters, finish, types, rows.ordered and not rows.query.is_sliced)


def _with_constants(sql: str, parameters: Sequence[Any]) -> tuple[str, Sequence[Any]]:
    """SQLite compiles a statement anew each time if a parameter could decide which index it uses."""
    if connections[DEFAULT_DB_ALIAS].vendor != "sqlite":
        return sql, parameters
    quote = connections[DEFAULT_DB_ALIAS].schema_editor().quote_value
    written = ("%s" if isinstance(each, QueryArgument) else quote(each).replace("%", "%%") for each in parameters)
    return sql.replace("%%", "%%%%") % tuple(written), [each for each in parameters if isinstance(each, QueryArgument)]
