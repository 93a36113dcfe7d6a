"""Work on users' queries and patterns in a forked process, which can be stopped and can open no file or socket."""

import logging
import os
import signal
import socket
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any, NoReturn, TypeVar

from reasoner.errors import InputError, OutOfMemory, OutOfTime
from reasoner.limits import Budget, peak_megabytes
from reasoner.sparql.evaluation import Bounds, confine

T = TypeVar("T")
_ITEM, _QUESTION, _END, _FAULT = range(4)
_MOST_FRAMES = 5000


def confined(
    work: Callable[[Callable[..., Any]], Iterable[T]],
    bounds: Bounds,
    budget: Budget | None = None,
    answer: Callable[..., Any] | None = None,
) -> Generator[T]:
    """What `work` yields. It is given a function that calls `answer` in this process, and can import nothing.

    Raises `OutOfTime` or `OutOfMemory` if one item is past the bounds, `InputError` if it fails, and whatever
    `budget` raises.
    """
    ours, theirs = (Connection(end.detach()) for end in socket.socketpair())
    inherited = peak_megabytes()
    with ours:
        with theirs:
            # Should the child wait for a lock that another thread held, its clock ends it.
            if not (child := os.fork()):
                _run(work, bounds, theirs, inherited)
        try:
            yield from _received(ours, bounds, budget or Budget(), answer)
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _received(channel: Connection, bounds: Bounds, budget: Budget, answer: Any) -> Generator[Any]:
    started = time.monotonic()
    while True:
        budget.check()
        if not channel.poll(0.05):
            continue
        try:
            kind, content = channel.recv()
            if kind == _QUESTION:
                channel.send(answer(*content))
                continue
        except (EOFError, ConnectionError):
            if bounds.seconds is not None and time.monotonic() - started >= bounds.seconds * 0.8:
                raise OutOfTime(f"it was stopped at the time limit of {bounds.seconds:g} s") from None
            raise OutOfMemory("it needed more memory than a query may have") from None
        if kind == _END:
            return
        if kind == _FAULT:
            raise InputError(f"it can't be evaluated: {content}")
        yield content
        started = time.monotonic()


def _run(
    work: Callable[[Callable[..., Any]], Iterable[Any]], bounds: Bounds, channel: Connection, inherited: float
) -> NoReturn:
    def ask(*question: Any) -> Any:
        channel.send((_QUESTION, question))
        return channel.recv()

    def refuse(name: str, *_: object) -> None:
        # A library could take the failed import for a fault in the data, and give a wrong answer.
        channel.send((_FAULT, f"the module {name} wasn't loaded before the process was confined"))
        os._exit(0)

    try:
        sys.meta_path.insert(0, SimpleNamespace(find_spec=refuse))
        confine(bounds, channel.fileno(), inherited)
        logging.disable()
        warnings.simplefilter("ignore")
        sys.setrecursionlimit(_MOST_FRAMES)
        for item in work(ask):
            channel.send((_ITEM, item))
            signal.setitimer(signal.ITIMER_REAL, bounds.seconds or 0)
        channel.send((_END, None))
    except MemoryError:
        pass
    except Exception as error:
        channel.send((_FAULT, repr(error)))
    finally:
        os._exit(0)
