"""Telling, without a query, whether this thread can have learnt anything from the database since some moment."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper


class Statement:
    """One that a thread has sent."""

    def __init__(self, connection: BaseDatabaseWrapper) -> None:
        self._connection = connection
        # The end of a transaction is no statement, but Django starts a new list of commit hooks at each.
        self._hooks = connection.run_on_commit

    def is_latest(self) -> bool:
        """Whether it is the calling thread's last, and its transaction has not ended since."""
        return _thread.latest is self and self._connection.run_on_commit is self._hooks


class _Thread(threading.local):
    latest: Statement | None = None
    # While all statements see one state: the rows of the prepared ones so far.
    rows: dict[Hashable, list[Any]] | None = None
    interruptible = False


_thread = _Thread()


def latest() -> Statement | None:
    return _thread.latest


@contextmanager
def one_state() -> Iterator[None]:
    """For reading. All statements within see the database as the first one does, and keep no writer waiting.

    So a gate looks at the generation once, and a prepared query that is asked again isn't sent again.
    """
    connection = connections[DEFAULT_DB_ALIAS]
    with ExitStack() as stack:
        is_sqlite, is_nested = connection.vendor == "sqlite", connection.in_atomic_block
        if not is_nested:
            _begin_reading(connection, stack)
        # Within a writer's transaction, PostgreSQL shows each statement what others have committed.
        if is_sqlite or not is_nested:
            _thread.latest, _thread.rows = Statement(connection), {}
            stack.callback(_leave_state)
        yield


def _begin_reading(connection: Any, stack: ExitStack) -> None:
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        usual, connection.transaction_mode = connection.transaction_mode, "DEFERRED"
        try:
            stack.enter_context(transaction.atomic())
        finally:
            connection.transaction_mode = usual
    else:
        stack.enter_context(transaction.atomic())
        with connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")


def _leave_state() -> None:
    _thread.latest = _thread.rows = None


def rows_read() -> dict[Hashable, list[Any]] | None:
    return _thread.rows


def let_interrupt(allowed: bool) -> None:
    """What follows may be left and begun again, but only until it sends a statement, which would be sent twice."""
    _thread.interruptible = allowed


def is_interruptible() -> bool:
    return _thread.interruptible


def watch(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """For each new connection."""
    if _note not in connection.execute_wrappers:
        # First, since `execute_wrapper` takes off the last when its block ends.
        connection.execute_wrappers.insert(0, _note)


def _note(execute: Callable[..., Any], sql: str, parameters: Any, many: bool, context: dict[str, Any]) -> Any:
    _thread.interruptible = False
    if _thread.rows is None or not sql.startswith(("SELECT", "WITH")):
        _thread.latest, _thread.rows = Statement(context["connection"]), None
    return execute(sql, parameters, many, context)
