"""Locks for small writes that must be in order among themselves, and needn't wait for the site's write lock."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from packages_app.models import key_of
from packages_app.storage.write_lock import holds_write_lock, write_lock


@contextmanager
def named_lock(name: str) -> Iterator[None]:
    """A transaction that excludes the others of this name. SQLite has one writer, so there it excludes all."""
    # Under the write lock it could deadlock with a holder of the name who waits for a row of this transaction.
    if connection.vendor == "sqlite" or holds_write_lock():
        with write_lock():
            yield
        return
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key_of(name)])
        yield
