"""The triples of a set of packages, kept by a child process and brought up to date before each query.

Viewers who see the same share a mirror. What is hidden from them is never sent to it.
"""

import os
import select
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from multiprocessing.connection import Connection
from multiprocessing.reduction import send_handle

import msgspec
from django.conf import settings
from django.db.models import Q, QuerySet

from packages_app.access.hiding import Hidden
from packages_app.content.lines import Line, write_text
from packages_app.errors import Busy
from packages_app.models import Change, Package, PageVersion, key_of
from packages_app.sparql import keeper, snapshots
from packages_app.sparql.datasets import Part
from packages_app.storage.pages.store import Stored
from packages_app.waiting import count_work, is_overdue, waiting
from reasoner.errors import OutOfMemory
from reasoner.sparql import Query, evaluation

MAX_MIRRORS = 8
MAX_RUNNING = 4
MAX_WAITING = 12
MAX_RUNNING_FOR_VISITORS = 2
MAX_WAITING_FOR_VISITORS = 6
_SECONDS_TO_WAIT = 120
_SECONDS_BETWEEN_LOOKS = 0.1
# Of a visitor's query in a crowd, however long it has had to wait.
_LEAST_SECONDS = 0.5
_PAGES_A_MESSAGE = 200
_LOWEST_PRIORITY = 19
# The store keeps the memory of removed triples, so after this many a mirror is made afresh.
_MAX_REMOVED = 500_000
# A package with so many pages gets a snapshot. It is made anew once this share of them has been edited.
LEAST_PAGES_FOR_SNAPSHOT = 1000
MOST_EDITED = 0.02

# By package id and subject: all the lines that a page would have.
Pending = Mapping[tuple[int, str], Sequence[Line]]


@dataclass(frozen=True)
class MirrorInferences:
    """Inferred triples, read only if the mirror has not yet got this `version` of them."""

    version: object
    read: Callable[[], list[bytes]] = field(compare=False)


@dataclass(frozen=True)
class Wanted:
    """The parts as of change `at`, or later. `inferred_in` tells apart the mirrors that hold inferences."""

    parts: frozenset[Part]
    at: int
    asker: object
    inferred_in: object = None
    inferences: MirrorInferences | None = None


class _Stale(Exception):
    """The mirror can't be brought to what is wanted."""


class Mirror:
    def __init__(self, wanted: Wanted) -> None:
        # These three change only under the lock of the pool.
        self.wanted, self.users, self.dropped = wanted, 0, False
        self.size = keeper.Size(0, 0)
        self.lock = threading.Lock()
        self._parts: frozenset[Part] = frozenset()
        self._at = 0
        self._stamp: snapshots.Stamp = None
        self._inferences: MirrorInferences | None = None
        ours, theirs = socket.socketpair()
        with theirs:
            # -P keeps a folder called `reasoner` in the working directory from standing in for ours.
            command = [sys.executable, "-P", "-m", keeper.__name__, str(theirs.fileno())]
            self._process = subprocess.Popen(
                [*command, str(settings.WIKINT_SPARQL_MEGABYTES)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                # In a session of its own, Linux would ignore the niceness of a process for visitors.
                process_group=0,
            )
        self._connection = Connection(ours.detach())

    @property
    def is_usable(self) -> bool:
        return self._process.poll() is None and self.size.removed < _MAX_REMOVED

    def close(self) -> None:
        self._connection.close()
        self._process.kill()
        self._process.wait()

    def update(self, wanted: Wanted, query: Query) -> None:
        # The time tells a change from one with the same number in a database that was restored or replaced.
        if self.dropped or not self._parts <= wanted.parts or (self._parts and self._stamp != _stamp(self._at)):
            raise _Stale
        at = max(wanted.at, self._at)
        if (at, wanted.parts, wanted.inferences) == (self._at, self._parts, self._inferences):
            if not self.size.is_loaded:
                self._load_for(query)
            return
        changed = set(_written(self._at, at).values_list("package", flat=True).distinct()) if self._parts else set()
        for part in wanted.parts:
            if part not in self._parts:
                self._add(part, at)
            elif part.package in changed:
                self._catch_up(part, self._at, at)
        if wanted.inferences and wanted.inferences != self._inferences:
            self._send(keeper.InferredTriples(wanted.inferences.read()))
        self._load_for(query)
        self._parts, self._at, self._stamp, self._inferences = wanted.parts, at, _stamp(at), wanted.inferences

    def ask(
        self, request: evaluation.Request, pending: Pending, answers: list[keeper.Answers], is_visitors: bool
    ) -> socket.socket:
        """The socket on which the reply will come."""
        groups = []
        for part in self._parts:
            if pages := {term: lines for (package, term), lines in pending.items() if package == part.package}:
                old = PageVersion.objects.live(self._at).filter(package=part.package, key__among=map(key_of, pages))
                new = [(term, _text(term, lines, part.hidden)) for term, lines in pages.items()]
                groups.append(keeper.PageUpdate(part.package, part.graph, list(_texts(old, part.hidden)), new))
        ours, theirs = socket.socketpair()
        with theirs:
            self._send(keeper.QueryRequest(request, groups, answers, is_visitors))
            send_handle(self._connection, theirs.fileno(), self._process.pid)
        return ours

    def _load_for(self, query: Query) -> None:
        self._send(keeper.SizeRequest(query))
        self.size = msgspec.msgpack.decode(self._connection.recv_bytes(), type=keeper.Size)

    def make_snapshot(self, part: Part, at: int) -> snapshots.TripleSnapshot:
        texts = _texts(PageVersion.objects.live(at).filter(package=part.package), part.hidden)
        while some := list(islice(texts, _PAGES_A_MESSAGE)):
            self._send(keeper.PagesToBundle(part.package, some))
        self._send(keeper.BundleRequest())
        snapshots.write(part, snapshot := snapshots.TripleSnapshot(at, _stamp(at), self._connection.recv_bytes()))
        return snapshot

    def give_way(self) -> None:
        os.setpriority(os.PRIO_PROCESS, self._process.pid, _LOWEST_PRIORITY)

    def _add(self, part: Part, at: int) -> None:
        pages = Package.objects.filter(pk=part.package).values_list("page_count", flat=True).first() or 0
        if pages < LEAST_PAGES_FOR_SNAPSHOT:
            self._send_pages(part, "added", PageVersion.objects.live(at).filter(package=part.package))
            return
        snapshot = usable_snapshot(part, at)
        if snapshot is None or pages_written(part, snapshot.at, at) > pages * MOST_EDITED:
            snapshot = self.make_snapshot(part, at)
        self._send(keeper.BundledTriples(part.graph, snapshot.bundles))
        if snapshot.at < at:
            self._catch_up(part, snapshot.at, at)

    def _catch_up(self, part: Part, since: int, at: int) -> None:
        its = _written(since, at).filter(package__within=[part.package])
        self._send_pages(part, "added", its.filter(Q(until=None) | Q(until__gt=at)))
        replaced = PageVersion.objects.filter(pk__in=its.values("previous"), since__lte=since)
        self._send_pages(part, "removed", replaced)

    def _send_pages(self, part: Part, how: str, versions: QuerySet[PageVersion]) -> None:
        texts = _texts(versions, part.hidden)
        while some := list(islice(texts, _PAGES_A_MESSAGE)):
            self._send(keeper.PageUpdate(part.package, part.graph, **{how: some}))

    def _send(self, message: keeper.Message) -> None:
        self._connection.send_bytes(msgspec.msgpack.encode(message))


def usable_snapshot(part: Part, at: int) -> snapshots.TripleSnapshot | None:
    """The one that is kept, if it is of this database as of that change or an earlier one."""
    snapshot = snapshots.read(part)
    return snapshot if snapshot and snapshot.at <= at and snapshot.stamp == _stamp(snapshot.at) else None


def pages_written(part: Part, since: int, at: int) -> int:
    return _written(since, at).filter(package__within=[part.package]).count() if since < at else 0


def _written(since: int, at: int) -> QuerySet[PageVersion]:
    return PageVersion.objects.filter(change__in=Change.objects.filter(number__gt=since, number__lte=at))


def _texts(versions: QuerySet[PageVersion], hidden: Hidden) -> Iterator[tuple[str, str]]:
    return ((page.iri, page.text) for page in hidden.restrict(Stored.stream(versions)))


def _text(term: str, lines: Iterable[Line], hidden: Hidden) -> str:
    return "" if term in hidden else write_text(hidden.visible(lines))


def _stamp(at: int) -> snapshots.Stamp:
    earlier = Change.objects.filter(number__lte=at).order_by("-number")
    return earlier.values_list("number", "revision__date_created").first()


class _Places:
    def __init__(self, running: int, waiting: int) -> None:
        self.running = threading.Semaphore(running)
        self.admitted = threading.Semaphore(running + waiting)


class _Pool:
    """The mirrors of this process, the one used longest ago first."""

    def __init__(self) -> None:
        self.mirrors: list[Mirror] = []
        self.lock = threading.Lock()
        self.members = _Places(MAX_RUNNING, MAX_WAITING)
        self.visitors = _Places(MAX_RUNNING_FOR_VISITORS, MAX_WAITING_FOR_VISITORS)

    @contextmanager
    def borrowed(self, wanted: Wanted) -> Iterator[Mirror]:
        with self.lock:
            mirror = self._find(wanted) or Mirror(wanted)
            self.mirrors = [*(other for other in self.mirrors if other is not mirror), mirror]
            mirror.wanted = wanted
            mirror.users += 1
        try:
            yield mirror
        finally:
            with self.lock:
                mirror.users -= 1
                self._tidy()

    def _find(self, wanted: Wanted) -> Mirror | None:
        """One with just these parts; else the asker's last one, if it only lacks some, as after a new upload."""
        fitting = [each for each in self.mirrors if not each.dropped and each.wanted.inferred_in == wanted.inferred_in]
        same = [each for each in fitting if each.wanted.parts == wanted.parts]
        smaller = [
            each
            for each in fitting
            if each.wanted.asker == wanted.asker and each.wanted.parts < wanted.parts and not each.users
        ]
        return next((each for each in (*same, *smaller) if each.is_usable), None)

    def _tidy(self) -> None:
        for mirror in [each for each in self.mirrors if not each.users]:
            megabytes = sum(each.size.megabytes for each in self.mirrors)
            crowded = len(self.mirrors) > MAX_MIRRORS or megabytes > settings.WIKINT_SPARQL_MEGABYTES
            if mirror.dropped or not mirror.is_usable or (crowded and mirror is not self.mirrors[-1]):
                self.mirrors.remove(mirror)
                mirror.close()


_pool = _Pool()
os.register_at_fork(after_in_child=lambda: _pool.__init__())  # type: ignore[misc]


def evaluate(
    wanted: Wanted, request: evaluation.Request, pending: Pending, answers: list[keeper.Answers], *, is_visitor: bool
) -> bytes:
    places = _pool.visitors if is_visitor else _pool.members
    with _taken(places.admitted, 0), waiting():
        # A second try, since a keeper may have ended for being idle, or been killed. Any mirror may be stale.
        tries, stale = 2, MAX_MIRRORS + 2
        while tries and stale:
            with _pool.borrowed(wanted) as mirror:
                try:
                    with _taken(mirror.lock, _SECONDS_TO_WAIT), _dropped_on_failure(mirror):
                        mirror.update(wanted, request.query)
                    with _taken(places.running, _SECONDS_TO_WAIT):
                        with _taken(mirror.lock, _SECONDS_TO_WAIT), _dropped_on_failure(mirror):
                            if mirror.dropped:
                                raise _Stale
                            channel = mirror.ask(request, pending, answers, is_visitor)
                        with channel:
                            return evaluation.receive(channel, request.bounds, _await_reply(channel))
                except _Stale:
                    stale -= 1
                except (EOFError, ConnectionError):
                    tries -= 1
    raise OutOfMemory(
        f"These packages could not be loaded for SPARQL within {settings.WIKINT_SPARQL_MEGABYTES:,} MB. "
        "Query one package, or ask an admin to raise WIKINT_SPARQL_MEGABYTES."
    )


def _await_reply(channel: socket.socket) -> float:
    """Gives the seconds that it took. If it raises, closing the channel ends the query."""
    began, poll = time.monotonic(), select.poll()
    poll.register(channel, select.POLLIN)
    while not poll.poll(_SECONDS_BETWEEN_LOOKS * 1000):
        count_work(_SECONDS_BETWEEN_LOOKS)
        if time.monotonic() - began > _LEAST_SECONDS and is_overdue():
            raise Busy(
                "The query was stopped: while many visitors are using the site, theirs get only a short time. "
                "Narrow it, try again later, or log in.",
                5,
            )
    return time.monotonic() - began


@contextmanager
def _taken(place: "threading.Lock | threading.Semaphore", seconds: float) -> Iterator[None]:
    end = time.monotonic() + seconds
    while not place.acquire(timeout=min(seconds, _SECONDS_BETWEEN_LOOKS)):
        if time.monotonic() >= end or is_overdue():
            raise Busy("Too many queries are running or waiting. Try again in a few seconds.", 5)
    try:
        yield
    finally:
        place.release()


@contextmanager
def _dropped_on_failure(mirror: Mirror) -> Iterator[None]:
    """After half an update, nobody knows what the mirror holds."""
    try:
        yield
    except BaseException:
        mirror.dropped = True
        raise
