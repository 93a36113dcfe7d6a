"""One request's time in its lane: it gives up its place while it waits, and a visitor's is stopped at its limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import connection

from packages_app.errors import Busy
from wikint.server import metrics
from wikint.server.lanes import Lane, Ticket

# Shorter waits are not counted.
LONG_WAIT_SECONDS = 1
# Of all long waits of a lane together.
LOOKS_A_SECOND = 100
LOOKS_A_SECOND_IN_A_CROWD = 30
# These are parts of a visitor's limit. In a crowd a request has the first by the clock, but is never stopped before
# it has had one of the next two of the processor: it is no reader's fault that a cheap page comes slowly.
SHARE_IN_A_CROWD = 0.2
LEAST_SHARE_OF_A_PAGE = 0.1
LEAST_SHARE_OF_A_CALL = 0.04
# A visitor who has had less time lately gets twice that, since the first pages of a process load its templates.
SECONDS_OF_A_NEWCOMER = 1
# How much longer than its limit it may run by the clock. PostgreSQL's work takes no processor time here.
SECONDS_OF_DELAY = 15
# A caller who is turned away counts as having had this, since a crowd is no smaller for being refused.
SECONDS_OF_A_REFUSAL = 0.25
SHARE_OF_WRITES = 0.02
_WRITE_CREDIT_SECONDS = 3
_LONGEST_REST = 0.5

# The server sets it for each request.
client_has_left: ContextVar[Callable[[], bool]] = ContextVar("client_has_left", default=lambda: False)


class TooCostly(BaseException):
    """No `Exception`, so that no view or batch catches it and goes on."""


class HoldsUpOthers(TooCostly):
    """It is within its limit, and may succeed when fewer visitors are there."""


class WritePace:
    """Visitors get a small share of the time for starting jobs.

    SQLite has one writer, and a process of low priority is slow to let go. And workers hand out and end each job at the
    usual priority, which takes longer than a small question does.
    """

    def __init__(self) -> None:
        self.lane = Lane("writes", running=1, running_each=1, queued=32, patience=10, patience_in_a_crowd=0.25)
        self.paid_until = 0.0

    def wait(self, caller: str, gives_up: Callable[[], bool]) -> Ticket:
        if (ticket := self.lane.enter(caller, in_a_crowd=gives_up)) is None:
            self.lane.charge(caller, SECONDS_OF_A_REFUSAL)
            raise Busy("Too many visitors are starting jobs. Try again in a few seconds, or log in.", 5)
        time.sleep(max(0, self.paid_until - time.monotonic() - _WRITE_CREDIT_SECONDS))
        return ticket

    def pay(self, ticket: Ticket, seconds: float) -> None:
        self.paid_until = max(self.paid_until, time.monotonic()) + min(seconds / SHARE_OF_WRITES, _LONGEST_REST)
        self.lane.leave(ticket)


_writes = WritePace()


class RequestTurn:
    """`seconds` is the processor time that the request may take. None for a member's.

    One with a `least_share` of that gives way in a crowd. `arrived` is when it began to queue.
    """

    def __init__(
        self,
        lane: Lane,
        ticket: Ticket,
        seconds: float | None,
        *,
        least_share: float | None = None,
        arrived: float | None = None,
    ) -> None:
        self._lane, self._caller, self._is_visitors = lane, ticket.caller, seconds is not None
        self._ticket: Ticket | None = ticket
        self._seconds, self._least_share, self._counted_from = seconds, least_share, time.thread_time()
        if least_share and lane.use_of(ticket.caller) < SECONDS_OF_A_NEWCOMER:
            self._least_share = 2 * least_share
        self._began = time.monotonic()
        self._arrived = arrived or self._began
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
            self._counted_from += time.thread_time() - used
            self._ticket = self._lane.enter(self._caller, is_resuming=True)

    @contextmanager
    def paced(self) -> Iterator[None]:
        if not self._is_visitors or connection.in_atomic_block:
            yield
            return
        # It stays out of its lane until it has written, so that the next writer doesn't wait for that queue too.
        with self.given_up():
            try:
                ticket = _writes.wait(self._caller, self._is_overdue_to_write)
            except Busy:
                metrics.REFUSALS.labels(self._lane.name, "busy").inc()
                raise
            began = time.monotonic()
            try:
                yield
            finally:
                _writes.pay(ticket, time.monotonic() - began)

    def may_go_on_waiting(self) -> bool:
        if self._waits_long and client_has_left.get()():
            return False
        if self._waits_long or self._waited < LONG_WAIT_SECONDS:
            return True
        self._waits_long = self._lane.begin_long_wait(self._caller)
        if self._waits_long:
            metrics.WAITING.labels(self._lane.name).inc()
            return True
        metrics.REFUSALS.labels(self._lane.name, "too_many_waiting").inc()
        if self._is_visitors:
            raise Busy("Too many visitors are waiting for results. Try again in a few seconds, or log in.", 5)
        return False

    def shortest_pause(self) -> float:
        if self._in_a_crowd():
            return max(self._lane.long_waits(), 3) / LOOKS_A_SECOND_IN_A_CROWD
        return self._lane.long_waits() / LOOKS_A_SECOND

    def is_overdue(self) -> bool:
        return self._is_late() and self._in_a_crowd()

    def count_work(self, seconds: float) -> None:
        self._lane.charge(self._caller, seconds)

    def _is_overdue_to_write(self) -> bool:
        return self._is_late() and (self._in_a_crowd() or _writes.lane.is_crowded(self._caller))

    def _is_late(self) -> bool:
        return self._seconds is not None and time.monotonic() - self._arrived > self._seconds * SHARE_IN_A_CROWD

    def _in_a_crowd(self) -> bool:
        return self._is_visitors and self._lane.is_crowded(self._caller)

    def check_cost(self, execute: Callable[..., Any], *statement: Any) -> Any:
        """A wrapper of the database's statements. Between two of those, no lock or cache is half updated."""
        if self._seconds is not None and self._ticket and (stop := self._stop(self._seconds, self._ticket)):
            # Once, so that what tidies up on the way out can use the database.
            self._seconds = None
            raise stop
        return execute(*statement)

    def _stop(self, seconds: float, ticket: Ticket) -> type[TooCostly] | None:
        if (share := (time.thread_time() - self._counted_from) / seconds) > 1:
            return TooCostly
        if self._least_share is None:
            return None
        now = time.monotonic() - self._waited
        is_cheap = share <= self._least_share
        if now - self._began > seconds + SECONDS_OF_DELAY and not (is_cheap and connection.vendor == "sqlite"):
            return HoldsUpOthers
        if is_cheap:
            return None
        if now - self._arrived > seconds * SHARE_IN_A_CROWD and self._in_a_crowd():
            return HoldsUpOthers
        return HoldsUpOthers if share > SHARE_IN_A_CROWD and self._lane.holds_up_others(ticket) else None
