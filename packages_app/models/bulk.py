"""Inserting many rows without making an object for each, which would take most of an import's time."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from django.db import connection
from django.db.models import Model

# Under the smallest limit on parameters that a supported SQLite has.
_PARAMETERS = 30_000


def insert(model: type[Model], columns: str, rows: Sequence[tuple[Any, ...]]) -> None:
    """`columns` are separated by spaces."""
    if not rows:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {_target(model, columns)} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            insert_for_ids(model, columns, rows)


def insert_for_ids(model: type[Model], columns: str, rows: Sequence[tuple[Any, ...]]) -> list[int]:
    """The rows' ids, in their order."""
    width = len(columns.split())
    blank = f"({','.join(['%s'] * width)})"
    step = _PARAMETERS // width
    ids: list[int] = []
    with connection.cursor() as cursor:
        for start in range(0, len(rows), step):
            some = rows[start : start + step]
            statement = f"INSERT INTO {_target(model, columns)} VALUES {','.join([blank] * len(some))}"
            if connection.vendor == "postgresql":
                cursor.execute(f"{statement} RETURNING id", list(chain(*some)))
                # Ids are given out in the order of the rows, though they needn't be returned in it.
                ids += sorted(row[0] for row in cursor.fetchall())
            else:
                # SQLite has RETURNING only from 3.35. It has one writer, so the ids of one statement are consecutive.
                cursor.execute(statement, list(chain(*some)))
                ids += range(cursor.lastrowid - len(some) + 1, cursor.lastrowid + 1)
    return ids


def _target(model: type[Model], columns: str) -> str:
    return f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns.split()))})"
