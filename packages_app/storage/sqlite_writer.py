"""Using SQLite's one writer sparingly. On PostgreSQL, and within a transaction, nothing here has any effect."""

import fcntl
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from django.db import OperationalError, connection

from packages_app.models import Clock
from packages_app.storage.lock_files import lock_file

SECONDS_FOR_THE_WRITER = 0.2
LONGEST_PAUSE_BETWEEN_BATCHES = 1
WAITERS = "writers"
_FLUSH_AT_CHECKPOINTS = 1


class WriterBusy(Exception):
    pass


@contextmanager
def without_long_waits() -> Iterator[None]:
    """A statement inside raises `WriterBusy` where it would wait for long."""
    try:
        with _lowered("busy_timeout", int(SECONDS_FOR_THE_WRITER * 1000)):
            yield
    except OperationalError as error:
        if not _applies() or getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        raise WriterBusy from error


def without_flushing() -> AbstractContextManager[None]:
    """For what a power cut may take back. The writer is then not held while the disk is waited for."""
    return _lowered("synchronous", _FLUSH_AT_CHECKPOINTS)


def is_writer_busy() -> bool:
    try:
        if _applies():
            with without_long_waits(), connection.cursor() as cursor:
                cursor.execute(f"UPDATE {Clock._meta.db_table} SET number = number WHERE 0")
    except WriterBusy:
        return True
    return False


@contextmanager
def waiting_for_the_writer() -> Iterator[None]:
    """Tells `let_others_write` that somebody waits."""
    if not _applies():
        yield
        return
    with lock_file(WAITERS) as file:
        fcntl.flock(file, fcntl.LOCK_SH)
        yield


def let_others_write() -> None:
    """Between batches. Whoever waits for SQLite looks ever more seldom, and would miss gap after gap."""
    if not _applies():
        return
    end = time.monotonic() + LONGEST_PAUSE_BETWEEN_BATCHES
    with lock_file(WAITERS) as file:
        while time.monotonic() < end:
            with suppress(BlockingIOError):
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return
            time.sleep(0.005)


def _applies() -> bool:
    return connection.vendor == "sqlite" and not connection.in_atomic_block


@contextmanager
def _lowered(pragma: str, value: int) -> Iterator[None]:
    if not _applies():
        yield
        return
    connection.ensure_connection()
    database = connection.connection
    (usual,) = database.execute(f"PRAGMA {pragma}").fetchone()
    database.execute(f"PRAGMA {pragma} = {min(value, usual)}")
    try:
        yield
    finally:
        database.execute(f"PRAGMA {pragma} = {usual}")
