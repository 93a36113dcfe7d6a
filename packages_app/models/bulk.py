"""Inserting many rows without making an object for each, which would take most of an import's time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

from django.db import connection
from django.db.models import Model

# Under the smallest limit on parameters that a supported SQLite has.
_PARAMETERS = 30_000
# A longer statement takes longer to compile than to run. But the full-text index, with a row a page, writes after each.
_MOST_IN_ONE_STATEMENT = 1000


def insert(model: type[Model], columns: str, rows: Sequence[tuple[Any, ...]]) -> None:
    """`columns` are separated by spaces."""
    if not rows:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {_target(model, columns)} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        elif len(rows) <= _MOST_IN_ONE_STATEMENT:
            insert_for_ids(model, columns, rows)
        else:
            blanks = ",".join(["%s"] * len(columns.split()))
            cursor.executemany(f"INSERT INTO {_target(model, columns)} VALUES ({blanks})", rows)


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


@contextmanager
def writing_much() -> Iterator[None]:
    """For many transactions in a row. Index rows land all over their trees, so each writes most of the same pages."""
    roomy = {"cache_size": -64_000, "wal_autocheckpoint": 15_000} if connection.vendor == "sqlite" else {}
    with connection.cursor() as cursor:
        usual = {name: cursor.execute(f"PRAGMA {name}").fetchone()[0] for name in roomy}
    _set_pragmas(roomy)
    try:
        yield
    finally:
        if not connection.needs_rollback:
            _set_pragmas(usual)


def _set_pragmas(values: dict[str, int]) -> None:
    with connection.cursor() as cursor:
        for name, value in values.items():
            cursor.execute(f"PRAGMA {name} = {value}")


def _target(model: type[Model], columns: str) -> str:
    return f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns.split()))})"
