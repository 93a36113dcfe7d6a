"""Answers the requests that the front hands over. Waitress reads and writes HTTP, and no thread waits for a client."""

import ctypes
import gc
import platform
import socket
import sys
import time
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.conf import settings
from django.db import connections
from waitress import wasyncore
from waitress.adjustments import Adjustments
from waitress.channel import HTTPChannel
from waitress.task import ThreadedTaskDispatcher
from waitress.trigger import trigger

from reasoner.errors import InputError
from reasoner.limits import resident_megabytes
from wikint.server import metrics
from wikint.server.handover import MESSAGE, Signal
from wikint.server.turns import client_has_left

# More than all that the lanes let wait, so that there is always one for a request that may run.
MOST_THREADS = 640
# Of clients that are slow to send or to read. Waitress looks at each of them whenever anything happens.
MOST_SLOW_CLIENTS = 200
SECONDS_OF_SILENCE = 120
SECONDS_TO_STOP = 3
M_ARENA_MAX = -8
OBJECTS_BETWEEN_COLLECTIONS = 50_000


class _Threads(ThreadedTaskDispatcher):
    """Starts a thread when none is free."""

    def add_task(self, task: Any) -> None:
        super().add_task(task)
        with self.lock:
            count, needed = len(self.threads), self.active_count + len(self.queue)
        if count < min(needed, MOST_THREADS):
            self.set_thread_count(count + 1)


class _Channel(HTTPChannel):
    """A connection for as long as it takes to answer one request, and any that were sent along with it."""

    server: Any

    def __init__(self, server: Any, client: socket.socket, number: int, adjustments: Adjustments) -> None:
        super().__init__(server, client, client.getpeername(), adjustments, server.sockets)
        self._number: int | None = number
        self._has_read = False

    def received(self, data: bytes) -> bool:
        self._has_read = True
        return super().received(data)

    def service(self) -> None:
        client_has_left.set(self._has_left)
        super().service()

    def _has_left(self) -> bool:
        """Nothing reads the socket while a request is answered, so only a look shows that it was closed."""
        try:
            return self.socket is None or not self.socket.recv(1, socket.MSG_PEEK)
        except OSError as error:
            return not isinstance(error, BlockingIOError)

    def readable(self) -> bool:
        # In this order, since a thread that ends a request says first whether the connection is to be closed.
        if self.requests or not super().readable():
            return False
        if self._has_read and self.request is None:
            self._give_back(Signal.KEEP_ALIVE)
            self.handle_close()
            return False
        return True

    def handle_close(self) -> None:
        self._give_back(Signal.CLOSE)
        super().handle_close()

    def _give_back(self, signal: Signal) -> None:
        number, self._number = self._number, None
        if number is not None:
            self.server.tell(signal, number)


class Backend(wasyncore.dispatcher):
    """To its channels, it stands for Waitress's server. `lane` is what it is called in metrics."""

    def __init__(self, front: socket.socket, lane: str, port: int) -> None:
        self.sockets: dict[Any, Any] = {}
        super().__init__(front, self.sockets)
        front.setblocking(True)
        self.connected = True
        self._front, self._lane, self._threads, self._next_look = front, lane, _Threads(), 0.0
        self._adjustments = {
            Signal.MEMBER: _adjustments(),
            Signal.VISITOR: _adjustments(max_request_body_size=2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE),
        }
        self.application = import_module("wikint.wsgi").application
        # Now, and not at the cost of the first request.
        import_module(settings.ROOT_URLCONF)
        import_module("packages_app.api.registry").methods()
        gc.freeze()
        self.active_channels: dict[int, _Channel] = {}
        self.adj, self.server_name, self.effective_port = self._adjustments[Signal.MEMBER], "localhost", port
        self.add_task, self.pull_trigger = self._threads.add_task, trigger(self.sockets).pull_trigger

    def run(self) -> None:
        """Until the front closes its socket, which it does however it ends."""
        self.tell(Signal.READY)
        while self.connected:
            wasyncore.poll2(1, self.sockets)
            self._look_around()
        self._threads.shutdown(timeout=SECONDS_TO_STOP)

    def tell(self, signal: Signal, number: int = 0) -> None:
        with suppress(OSError):
            self._front.sendall(MESSAGE.pack(signal, number))

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        message, descriptors = b"", list[int]()
        with suppress(ConnectionError):
            message, descriptors, *_ = socket.recv_fds(self._front, MESSAGE.size, 1)
        if not message:
            self.handle_close()
            return
        signal, number = MESSAGE.unpack(message)
        try:
            client = socket.socket(fileno=descriptors[0])
            client.set_inheritable(False)
            _Channel(self, client, number, self._adjustments[signal])
        except (OSError, IndexError):  # The client has left, or this process may open no more files.
            self.tell(Signal.CLOSE, number)

    def handle_close(self) -> None:
        self.connected = False

    def _look_around(self) -> None:
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + 0.25
        slow = sorted((each for each in self.active_channels.values() if not each.requests), key=_last_activity)
        for place, channel in enumerate(slow):
            silence = time.time() - channel.last_activity
            if silence > SECONDS_OF_SILENCE or (silence > 1 and place < len(slow) - MOST_SLOW_CLIENTS):
                channel.handle_close()
        megabytes = resident_megabytes()
        metrics.MEMORY.labels(self._lane).set(megabytes * 2**20)
        if megabytes > settings.WIKINT_WEB_MEGABYTES:
            self.tell(Signal.TOO_LARGE)


def _last_activity(channel: _Channel) -> float:
    return channel.last_activity


def _adjustments(**others: Any) -> Adjustments:
    return Adjustments(
        ident="Wikint",
        url_scheme="https" if settings.WIKINT_URL.startswith("https:") else "http",
        # What a slow client has yet to read waits in a file, and never in a thread.
        outbuf_high_watermark=2**40,
        outbuf_overflow=2**18,
        inbuf_overflow=2**18,
        recv_bytes=2**16,
        log_socket_errors=False,
        **others,
    )


def prepare_for_threads() -> None:
    """For a process that answers requests, before it starts a thread."""
    # A page takes back the interpreter after each of its queries, and would wait 5 ms each time for a busy thread.
    sys.setswitchinterval(0.001)
    # At the usual pace, all threads would often stand still while the caches are looked through.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    # Each of the many threads would keep a heap of its own with glibc, and a large cache of SQLite's pages.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 2)
    connections.close_all()
    database = connections["default"].settings_dict
    if connections["default"].vendor == "sqlite":
        database["OPTIONS"]["init_command"] += "; PRAGMA cache_size=-1000"
    elif find_spec("psycopg_pool") is None:
        raise InputError('Serving a site on PostgreSQL needs: pip install "psycopg[binary,pool]"')
    else:
        # PostgreSQL has few connections, so a thread holds one only while its request runs.
        database["CONN_MAX_AGE"] = 0
        database["OPTIONS"]["pool"] = {
            "min_size": 1,
            "max_size": 40,
            "max_idle": 30,
            "timeout": 5,
            "reconnect_timeout": 2,
        }
