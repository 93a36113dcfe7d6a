"""Bounds on a piece of reasoning, and the clock that enforces them."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import msgspec

from reasoner.errors import Cancelled, OutOfMemory, OutOfTime

_SECONDS_BETWEEN_LOOKS = 0.05
_SECONDS_BETWEEN_CALLBACKS = 0.25


class Limits(msgspec.Struct, frozen=True):
    """`megabytes` bounds how much the process may grow during one call.

    `cancelled()` and `progress(stage, done, total)` are called about four times a second.
    """

    seconds: float | None = None
    megabytes: int | None = None
    cancelled: Callable[[], bool] | None = None
    progress: Callable[[str, int, int], None] | None = None


class Budget:
    """The limits of the call under way. Engines call `check` in every loop that the input can make long."""

    def __init__(self, limits: Limits | None = None) -> None:
        self.start(limits)

    def start(self, limits: Limits | None) -> None:
        self.limits = limits or Limits()
        self.started = self.next_look = self.next_callback = time.monotonic()
        self.megabytes_at_start = resident_megabytes() if self.limits.megabytes is not None else 0.0
        self.stage = ("Preparing", 0, 0)

    def left(self) -> Limits:
        """The limits for a further call, with what remains of the time."""
        seconds = self.limits.seconds
        remaining = seconds and round(max(0.0, seconds - (time.monotonic() - self.started)), 0 if seconds > 20 else 2)
        return msgspec.structs.replace(self.limits, seconds=remaining)

    def at_most(self, seconds: float) -> "Budget":
        """For a stage that may take only some of the time that is left."""
        left = self.left()
        return Budget(
            msgspec.structs.replace(left, seconds=seconds if left.seconds is None else min(seconds, left.seconds))
        )

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        self.stage = (stage, done, total)
        self.check()

    def check(self) -> None:
        now = time.monotonic()
        if now < self.next_look:
            return
        limits = self.limits
        if limits.seconds is not None and now - self.started >= limits.seconds:
            raise OutOfTime(f"the time limit of {limits.seconds:g} s was reached")
        if limits.megabytes is not None and resident_megabytes() - self.megabytes_at_start > limits.megabytes:
            raise OutOfMemory(f"the memory limit of {limits.megabytes} MB was reached")
        if now >= self.next_callback:
            if limits.cancelled and limits.cancelled():
                raise Cancelled("the work was cancelled")
            if limits.progress:
                limits.progress(*self.stage)
            self.next_callback = now + _SECONDS_BETWEEN_CALLBACKS
        self.next_look = now + _SECONDS_BETWEEN_LOOKS


def resident_megabytes() -> float:
    if sys.platform == "linux":
        with open("/proc/self/statm", "rb") as status:
            return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
    elif sys.platform == "win32":
        return 0.0
    else:
        # Elsewhere only the peak is known.
        return peak_megabytes()


def peak_megabytes() -> float:
    import resource

    # macOS counts it in bytes, the others in kilobytes.
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


@contextmanager
def sparing_a_core(wanted: bool = True) -> Iterator[None]:
    """Keeps this thread, and the processes that it starts, off the first of several cores. Only Linux can."""
    if not wanted or sys.platform != "linux" or len(cores := os.sched_getaffinity(0)) < 2:
        yield
        return
    os.sched_setaffinity(0, cores - {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
