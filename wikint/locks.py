"""Locks between processes. The system frees them when a process ends, however it ends."""

import fcntl
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO, Any

from django.db import connection

from reasoner.errors import InputError
from wikint.home import open_home

# A machine that has vanished closes no connection.
SECONDS_OF_SILENCE = 120


@contextmanager
def setting_up() -> Iterator[None]:
    """Two commands may start at once on a new site, also on two machines: the second waits and finds the work done."""
    with ExitStack() as held:
        fcntl.flock(held.enter_context((open_home() / "setup.lock").open("w")), fcntl.LOCK_EX)
        if connection.vendor == "postgresql":
            held.enter_context(closing(_own_connection())).execute(f"SELECT pg_advisory_lock({_key('setup')})")
        yield


def claim_home(advice: str = "") -> IO[str]:
    """One server a home, and none while its data is upgraded."""
    lock = (open_home() / "serve.lock").open("w")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise InputError(f"The site in {open_home()} is already being served. {advice}".strip()) from None
    return lock


class SiteLock:
    """Between the processes of all machines that share the database. With SQLite, that is one machine."""

    def __init__(self, name: str) -> None:
        self._name = name
        # A file, or a connection to PostgreSQL that serves nothing else.
        self._handle: Any = None
        self._is_held = False

    def take(self) -> bool:
        """Whether this process holds it now. Call it again every so often: PostgreSQL takes it from a silent holder."""
        try:
            self._is_held = self._take_file() if connection.vendor == "sqlite" else self._take_advisory()
        except BaseException:
            self.release()
            raise
        return self._is_held

    def release(self) -> None:
        handle, self._handle, self._is_held = self._handle, None, False
        if handle:
            handle.close()

    def _take_file(self) -> bool:
        self._handle = self._handle or (open_home() / f"{self._name}.lock").open("w")
        try:
            fcntl.flock(self._handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def _take_advisory(self) -> bool:
        if self._handle is None:
            self._handle = _own_connection()
            self._handle.execute(f"SET idle_session_timeout = '{SECONDS_OF_SILENCE}s'")
        query = "SELECT true" if self._is_held else f"SELECT pg_try_advisory_lock({_key(self._name)})"
        with connection.wrap_database_errors:
            return bool(self._handle.execute(query).fetchone()[0])


def _own_connection() -> Any:
    wrapper: Any = connection
    with wrapper.wrap_database_errors:
        return wrapper.Database.connect(**{"connect_timeout": 10} | wrapper.get_connection_params(), autocommit=True)


def _key(name: str) -> int:
    return zlib.crc32(f"wikint {name}".encode())
