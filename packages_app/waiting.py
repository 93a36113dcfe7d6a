"""Lets other requests run while this one waits for a worker, a child process or another host.

The web server runs only a few requests at a time. In a worker or a command, nothing here has any effect.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Protocol


class Turn(Protocol):
    """A request's right to run."""

    def given_up(self) -> AbstractContextManager[None]: ...

    def paced(self) -> AbstractContextManager[None]: ...

    def may_go_on_waiting(self) -> bool: ...

    def shortest_pause(self) -> float: ...

    def is_overdue(self) -> bool: ...

    def count_work(self, seconds: float) -> None: ...


current_turn: ContextVar[Turn | None] = ContextVar("current_turn", default=None)


@contextmanager
def waiting() -> Iterator[None]:
    if (turn := current_turn.get()) is None:
        yield
        return
    with turn.given_up():
        yield


def paced_write() -> AbstractContextManager[None]:
    """Around a write that visitors can cause at will. It waits, or raises `Busy`, if they have written much lately."""
    return turn.paced() if (turn := current_turn.get()) else nullcontext()


def may_go_on_waiting() -> bool:
    """False when too many requests wait. A visitor gets `Busy` instead, since none of their requests has written."""
    return (turn := current_turn.get()) is None or turn.may_go_on_waiting()


def shortest_pause() -> float:
    """Between two looks of a long wait. The more requests wait, the less often each may look."""
    return turn.shortest_pause() if (turn := current_turn.get()) else 0


def is_overdue() -> bool:
    """Whether a visitor's request has had the time that it gets while many visitors use the site."""
    return (turn := current_turn.get()) is not None and turn.is_overdue()


def count_work(seconds: float) -> None:
    """For time in which a child process worked for this request."""
    if turn := current_turn.get():
        turn.count_work(seconds)
