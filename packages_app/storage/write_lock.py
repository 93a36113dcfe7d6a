"""The lock that every write takes, and the clock that numbers changes."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from django.db import connection, transaction
from django.db.models import F

from packages_app.models import Clock
from packages_app.models.prepared import Prepared, PreparedUpdate
from packages_app.storage.pages.store import newest_change
from packages_app.storage.sqlite_writer import waiting_for_the_writer

# SQLite makes writers poll for its lock, so some would starve; the threads of one process queue here instead.
_queue = threading.Lock()
_held: ContextVar[bool] = ContextVar("write_lock_held", default=False)
_locked_clock = Prepared(lambda: Clock.objects.select_for_update().filter(pk=1).values_list("pk"))
_advance = PreparedUpdate(lambda: (Clock.objects.filter(pk=1), {"number": F("number") + 1}))


@contextmanager
def write_lock() -> Iterator[None]:
    """A transaction during which nobody else writes. Keep it short. Under the lock already, it does nothing."""
    if _held.get():
        yield
        return
    with ExitStack() as place, ExitStack() as wait:
        # Within a transaction this thread may already hold what the head of the queue is waiting for.
        if not connection.in_atomic_block:
            place.enter_context(_queue)
        wait.enter_context(waiting_for_the_writer())
        with transaction.atomic():
            wait.close()
            # First of all that runs on commit, since the rest may be slow or take the lock again.
            transaction.on_commit(place.close)
            while not _locked_clock():
                Clock.objects.get_or_create(pk=1)
            token = _held.set(True)
            try:
                yield
            finally:
                _held.reset(token)


def holds_write_lock() -> bool:
    return _held.get()


def tick() -> int:
    """The next change number. Call it under the write lock."""
    _advance()
    return newest_change()
