"""Which requests of a process run now. The next is that of whoever has lately had the least time."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

# Time that was used counts half after so many seconds.
HALF_LIFE = 10
# A lane is crowded for a caller while the others have lately used so many seconds. That is a third of the time.
CROWDED_SECONDS = 5
# It is crowded for all for so long after others have kept a request in the queue, since use takes a while to add up.
SECONDS_AFTER_A_JAM = 5
_MOST_CALLERS = 10_000


@dataclass(eq=False)
class Ticket:
    caller: str
    is_resuming: bool = False
    running_since: float | None = None
    called: threading.Event = field(default_factory=threading.Event)


@dataclass(eq=False)
class Lane:
    """`running` requests run at once and `waiting` wait for long, of which one caller has at most the `…_each`.

    More than `queued` in the queue, or more than `patience` seconds there, and a request is turned away. One that comes
    back from a wait may hold a lock that those who run are waiting for, so it goes on after `seconds_to_resume`.
    """

    name: str
    running: int
    running_each: int
    queued: int | None = None
    patience: float | None = None
    patience_in_a_crowd: float = 0.5
    seconds_to_resume: float = 5
    waiting: int = 0
    waiting_each: int = 0

    def __post_init__(self) -> None:
        self._lock = threading.Lock()
        self._queue: list[Ticket] = []
        self._runners: Counter[str] = Counter()
        self._waiters: Counter[str] = Counter()
        self._running: set[Ticket] = set()
        self._used: dict[str, tuple[float, float]] = {}
        self._used_by_all = 0.0, 0.0
        self._jammed_until = 0.0

    def enter(
        self, caller: str, *, is_resuming: bool = False, in_a_crowd: Callable[[], bool] = lambda: False
    ) -> Ticket | None:
        """Blocks until the request may run. None if it is turned away, which one that resumes never is."""
        ticket = Ticket(caller, is_resuming)
        with self._lock:
            self._queue.append(ticket)
            self._call_next()
            self._shorten_queue()
        if is_resuming or self.patience is None:
            ticket.called.wait(self.seconds_to_resume if is_resuming else None)
        else:
            end = time.monotonic() + self.patience
            while (left := end - time.monotonic()) > 0:
                if ticket.called.wait(min(left, self.patience_in_a_crowd)):
                    break
                self._note_jam(caller)
                if in_a_crowd():
                    break
        with self._lock:
            if ticket in self._queue:
                self._queue.remove(ticket)
                if is_resuming:
                    self._start(ticket)
        return None if ticket.running_since is None else ticket

    def leave(self, ticket: Ticket) -> None:
        assert ticket.running_since is not None
        with self._lock:
            self._runners -= Counter([ticket.caller])
            self._running.remove(ticket)
            self._charge(ticket.caller, time.monotonic() - ticket.running_since)
            self._call_next()

    def charge(self, caller: str, seconds: float) -> None:
        """For time that was used, or wanted, outside the lane."""
        with self._lock:
            self._charge(caller, seconds)

    def use_of(self, caller: str) -> float:
        with self._lock:
            return self._use(caller)

    def is_crowded(self, caller: str) -> bool:
        """Only the others count, so a visitor who has the site to themselves can use all of it."""
        with self._lock:
            now = time.monotonic()
            under_way = sum(now - (each.running_since or now) for each in self._running if each.caller != caller)
            of_others = _faded(*self._used_by_all) - self._use(caller) + under_way
            return of_others >= CROWDED_SECONDS or now < self._jammed_until

    def begin_long_wait(self, caller: str) -> bool:
        with self._lock:
            if has_room := self._waiters.total() < self.waiting and self._waiters[caller] < self.waiting_each:
                self._waiters[caller] += 1
        return has_room

    def end_long_wait(self, caller: str) -> None:
        with self._lock:
            self._waiters -= Counter([caller])

    def long_waits(self) -> int:
        with self._lock:
            return self._waiters.total()

    def holds_up_others(self, ticket: Ticket) -> bool:
        """Whether the lane is full, and somebody who has had less time is in the queue."""
        with self._lock:
            if self._runners.total() < self.running or ticket.running_since is None:
                return False
            own = self._use(ticket.caller) + time.monotonic() - ticket.running_since
            return any(not self._runners[each.caller] and self._use(each.caller) < own for each in self._queue)

    def _note_jam(self, caller: str) -> None:
        with self._lock:
            if self._runners.total() >= self.running and self._runners[caller] < self.running_each:
                self._jammed_until = time.monotonic() + SECONDS_AFTER_A_JAM

    def _use(self, caller: str) -> float:
        return _faded(*self._used.get(caller, (0.0, 0.0)))

    def _charge(self, caller: str, seconds: float) -> None:
        now = time.monotonic()
        self._used_by_all = _faded(*self._used_by_all) + seconds, now
        self._used[caller] = _faded(*self._used.pop(caller, (0.0, 0.0))) + seconds, now
        if len(self._used) > _MOST_CALLERS:
            del self._used[next(iter(self._used))]

    def _call_next(self) -> None:
        while self._runners.total() < self.running:
            if not (fit := [each for each in self._queue if self._runners[each.caller] < self.running_each]):
                return
            uses = {caller: self._use(caller) for caller in {each.caller for each in fit}}
            ticket = min(fit, key=lambda each: (self._runners[each.caller], uses[each.caller]))
            self._queue.remove(ticket)
            self._start(ticket)

    def _start(self, ticket: Ticket) -> None:
        self._runners[ticket.caller] += 1
        self._running.add(ticket)
        ticket.running_since = time.monotonic()
        ticket.called.set()

    def _shorten_queue(self) -> None:
        """The newest request of the caller with the most in the queue goes, so a flood turns away only its own."""
        new = [each for each in self._queue if not each.is_resuming]
        if self.queued is not None and len(new) > self.queued:
            counts = Counter(each.caller for each in new)
            heaviest = max(counts, key=lambda caller: (counts[caller], self._use(caller)))
            ticket = next(each for each in reversed(new) if each.caller == heaviest)
            self._queue.remove(ticket)
            ticket.called.set()


def _faded(seconds: float, at: float) -> float:
    return seconds and float(seconds * 0.5 ** ((time.monotonic() - at) / HALF_LIFE))
