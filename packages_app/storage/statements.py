"""Telling, without a query, whether this thread can have learnt anything from the database since some moment."""

import threading
from collections.abc import Callable
from typing import Any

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


_thread = _Thread()


def latest() -> Statement | None:
    return _thread.latest


def watch(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """For each new connection."""
    if _note not in connection.execute_wrappers:
        # First, since `execute_wrapper` takes off the last when its block ends.
        connection.execute_wrappers.insert(0, _note)


def _note(execute: Callable[..., Any], sql: str, parameters: Any, many: bool, context: dict[str, Any]) -> Any:
    _thread.latest = Statement(context["connection"])
    return execute(sql, parameters, many, context)
