"""Queries that Django builds only once. For one that a save runs many times, building takes far longer than running."""

import json
from collections.abc import Callable, Collection
from inspect import signature
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from packages_app.models.fields import Argument


class Prepared:
    """Decorates a function that returns a `values_list` of numbers and texts. Calling it then gives the rows.

    The function is run once, with a placeholder for each argument, so it can only hand them to lookups. An argument is
    an integer or, for `among` and `within`, any number of them.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        self._build = build
        self._built: tuple[str, tuple[Any, ...]] | None = None

    def __call__(self, *arguments: int | Collection[int]) -> list[Any]:
        if self._built is None:
            placeholders = map(Argument, range(len(signature(self._build).parameters)))
            self._built = self._build(*placeholders).query.sql_with_params()
        query, parameters = self._built
        sent = [each if isinstance(each, int) else _listed(each) for each in arguments]
        with connection.cursor() as cursor:
            cursor.execute(query, [sent[each.place] if isinstance(each, Argument) else each for each in parameters])
            rows: list[Any] = cursor.fetchall()
        return rows

    def flat(self, *arguments: int | Collection[int]) -> list[Any]:
        return [row[0] for row in self(*arguments)]


def _listed(numbers: Collection[int]) -> str | list[int]:
    return json.dumps(sorted(numbers)) if connection.vendor == "sqlite" else sorted(numbers)
