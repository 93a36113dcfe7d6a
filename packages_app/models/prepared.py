"""Queries that Django builds only once. For one that a save runs many times, building takes far longer than running."""

import json
from collections.abc import Callable, Collection, Sequence
from inspect import signature
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet

from packages_app.models import statements
from packages_app.models.fields import QueryArgument

# The SQL, its parameters, and what turns the database's rows into Django's.
_Built = tuple[str, Sequence[Any], Callable[[list[Any]], list[Any]]]
Argument = int | Collection[int] | Collection[str]
# For an argument that is a change: as of this one is as of now.
LATEST = 2**62


class Prepared:
    """Decorates a function that returns a `values_list`, or whole rows of one model. Calling it then gives the rows.

    The function is run once, with a placeholder for each argument, so it can only hand them to lookups. An argument is
    an integer or, for `among` and `within`, any number of them; for `among` on a `CharField`, of texts.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        self._build = build
        self._built: _Built | None = None

    def __call__(self, *arguments: Argument) -> list[Any]:
        if self._built is None:
            placeholders = map(QueryArgument, range(len(signature(self._build).parameters)))
            self._built = _compiled(self._build(*placeholders))
        query, parameters, finish = self._built
        database = connections[DEFAULT_DB_ALIAS]
        listed = _as_json if database.vendor == "sqlite" else sorted
        sent = [each if isinstance(each, int) else listed(each) for each in arguments]
        known = statements.rows_read()
        key: tuple[Any, ...] = (self, *(tuple(each) if isinstance(each, list) else each for each in sent))
        if known and key in known:
            return finish(list(known[key]))
        with database.cursor() as cursor:
            cursor.execute(
                query, [sent[each.place] if isinstance(each, QueryArgument) else each for each in parameters]
            )
            rows: list[Any] = cursor.fetchall()
        if known is not None:
            known[key] = list(rows)
        return finish(rows)

    def flat(self, *arguments: Argument) -> list[Any]:
        return [row[0] for row in self(*arguments)]


def _compiled(rows: QuerySet[Any, Any]) -> _Built:
    compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
    query, parameters = compiler.as_sql()
    columns = [column for column, _, _ in compiler.select]
    converters = compiler.get_converters(columns)
    names = [column.target.attname for column in columns] if rows.query.default_cols else []

    def finish(found: list[Any]) -> list[Any]:
        if converters:
            found = list(map(tuple, compiler.apply_converters(found, converters)))
        return [rows.model.from_db(DEFAULT_DB_ALIAS, names, row) for row in found] if names else found

    return query, parameters, finish


def _as_json(values: Collection[Any]) -> str:
    return json.dumps(sorted(values))
