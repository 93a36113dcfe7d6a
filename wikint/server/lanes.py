"""Which requests of a process run now. The next is that of whoever has lately had the least time."""

import threading
import time
from collections import Counter
from dataclasses import dataclass, field

# Time that was used counts half after so many seconds.
HALF_LIFE = 30
# A request that comes back from a wait may hold a lock that those who run are waiting for.
SECONDS_TO_RESUME = 5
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

    More than `queued` in the queue, or more than `patience` seconds there, and a request is turned away.
    """

    name: str
    running: int
    running_each: int
    queued: int | None = None
    patience: float | None = None
    waiting: int = 0
    waiting_each: int = 0

    def __post_init__(self) -> None:
        self._lock = threading.Lock()
        self._queue: list[Ticket] = []
        self._runners: Counter[str] = Counter()
        self._waiters: Counter[str] = Counter()
        self._used: dict[str, tuple[float, float]] = {}

    def enter(self, caller: str, *, is_resuming: bool = False) -> Ticket | None:
        """Blocks until the request may run. None if it is turned away, which one that resumes never is."""
        ticket = Ticket(caller, is_resuming)
        with self._lock:
            self._queue.append(ticket)
            self._call_next()
            self._shorten_queue()
        ticket.called.wait(SECONDS_TO_RESUME if is_resuming else self.patience)
        with self._lock:
            if ticket in self._queue:
                self._queue.remove(ticket)
                if is_resuming:
                    self._start(ticket)
        return None if ticket.running_since is None else ticket

    def leave(self, ticket: Ticket) -> None:
        assert ticket.running_since is not None
        with self._lock:
            now = time.monotonic()
            self._runners -= Counter([ticket.caller])
            used = self._use(ticket.caller) + now - ticket.running_since
            self._used.pop(ticket.caller, None)
            self._used[ticket.caller] = used, now
            if len(self._used) > _MOST_CALLERS:
                del self._used[next(iter(self._used))]
            self._call_next()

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

    def _use(self, caller: str) -> float:
        used, at = self._used.get(caller, (0.0, 0.0))
        return used and float(used * 0.5 ** ((time.monotonic() - at) / HALF_LIFE))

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
