"""Locks for small writes that must be in order among themselves, and needn't wait for the site's write lock."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from packages_app.models import key_of
from packages_app.storage.lock_files import lock_file
from packages_app.storage.write_lock import holds_write_lock

_LOCK_FILES = 64


@contextmanager
def named_lock(name: str) -> Iterator[None]:
    """Excludes the others of this name. On SQLite it begins no transaction, since that would exclude all writers."""
    # It could deadlock with a holder of the name who waits for this transaction.
    if holds_write_lock() or (connection.vendor == "sqlite" and connection.in_atomic_block):
        yield
    elif connection.vendor == "sqlite":
        with file_lock(str(key_of(name) % _LOCK_FILES)):
            yield
    else:
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key_of(name)])
            yield


@contextmanager
def file_lock(name: str) -> Iterator[None]:
    """Among all threads and processes that have this home."""
    with lock_file(name) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
