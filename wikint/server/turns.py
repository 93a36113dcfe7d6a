"""One request's time in its lane: it gives up its place while it waits, and a visitor's is stopped at its limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection

from packages_app.errors import Busy
from wikint.server import metrics
from wikint.server.lanes import Lane, Ticket

# Shorter waits are not counted.
LONG_WAIT_SECONDS = 1
# Of all long waits of a lane together.
LOOKS_A_SECOND = 100


class TooCostly(BaseException):
    """No `Exception`, so that no view or batch catches it and goes on."""


class RequestTurn:
    """`seconds` is the processor time that the request may take. None for a member's."""

    def __init__(self, lane: Lane, ticket: Ticket, seconds: float | None) -> None:
        self._lane, self._caller = lane, ticket.caller
        self._ticket: Ticket | None = ticket
        self._limit = None if seconds is None else time.thread_time() + seconds
        self._waited, self._waits_long = 0.0, False

    def end(self) -> None:
        if self._waits_long:
            self._lane.end_long_wait(self._caller)
            metrics.WAITING.labels(self._lane.name).dec()
        if self._ticket:
            self._lane.leave(self._ticket)

    @contextmanager
    def given_up(self) -> Iterator[None]:
        # In a transaction it may hold the write lock, and must not queue behind those who want that.
        if self._ticket is None or connection.in_atomic_block:
            yield
            return
        if getattr(connection, "pool", None):
            connection.close()
        self._lane.leave(self._ticket)
        self._ticket, began, used = None, time.monotonic(), time.thread_time()
        try:
            yield
        finally:
            self._waited += time.monotonic() - began
            # Loading a SPARQL mirror serves all who come later. If it were cut off, none would ever be loaded.
            if self._limit is not None:
                self._limit += time.thread_time() - used
            self._ticket = self._lane.enter(self._caller, is_resuming=True)

    def may_go_on_waiting(self) -> bool:
        if self._waits_long or self._waited < LONG_WAIT_SECONDS:
            return True
        self._waits_long = self._lane.begin_long_wait(self._caller)
        if self._waits_long:
            metrics.WAITING.labels(self._lane.name).inc()
            return True
        metrics.REFUSALS.labels(self._lane.name, "too_many_waiting").inc()
        if self._limit is not None:
            raise Busy("Too many visitors are waiting for results. Try again in a few seconds, or log in.", 5)
        return False

    def shortest_pause(self) -> float:
        return self._lane.long_waits() / LOOKS_A_SECOND

    def check_cost(self, execute: Callable[..., Any], *statement: Any) -> Any:
        """A wrapper of the database's statements. Between two of those, no lock or cache is half updated."""
        if self._limit is not None and self._ticket and time.thread_time() > self._limit:
            # Once, so that what tidies up on the way out can use the database.
            self._limit = None
            raise TooCostly
        return execute(*statement)
