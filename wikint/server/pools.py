"""The web processes of one lane: started as they are needed, and replaced when they end or grow too large."""

import asyncio
import itertools
import logging
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module

from wikint.server import metrics
from wikint.server.handover import MESSAGE, Signal

log = logging.getLogger(__name__)

# For the requests of a process that has grown too large.
SECONDS_TO_FINISH = 300
SECONDS_TO_STOP = 5
SECONDS_TO_START = 120
SECONDS_AFTER_FAILED_START = 2

_numbers = itertools.count(1)


class WebProcess:
    """Without a `child`, it is a thread of this process."""

    def __init__(self, lane: str, port: int, *, as_thread: bool) -> None:
        self.socket, theirs = socket.socketpair()
        self.socket.setblocking(False)
        self.requests: dict[int, asyncio.Future[bool]] = {}
        self.is_ready = self.is_retiring = self.has_answered = False
        self.child: subprocess.Popen[bytes] | None = None
        if as_thread:
            backend = import_module("wikint.server.backend").Backend(theirs, lane, port)
            self._thread = threading.Thread(target=backend.run, daemon=True)
            self._thread.start()
            return
        with theirs:
            # -P keeps a folder called `wikint` in the working directory from standing in for ours.
            command = [sys.executable, "-P", "-m", "wikint.server", str(theirs.fileno()), lane, str(port)]
            # A group of its own keeps Ctrl-C from it. In a session of its own, Linux would ignore its niceness.
            self.child = subprocess.Popen(
                command, pass_fds=[theirs.fileno()], stdin=subprocess.DEVNULL, process_group=0
            )

    def hang_up(self) -> None:
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def wait_for_end(self) -> None:
        if self.child is None:
            self._thread.join(SECONDS_TO_STOP)
            return
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(SECONDS_TO_STOP)
        self.child.kill()
        self.child.wait()
        metrics.forget_process(self.child.pid)


class ProcessPool:
    def __init__(self, lane: str, size: int, port: int, *, as_thread: bool = False) -> None:
        self._lane, self._size, self._port, self._as_thread = lane, size, port, as_thread
        self._processes: list[WebProcess] = []
        self._followers: set[asyncio.Task[None]] = set()
        self._is_stopping = False
        self.ready = asyncio.Event()

    def start(self) -> None:
        """One more process, unless one is starting or there are enough."""
        active = [each for each in self._processes if not each.is_retiring]
        if self._is_stopping or len(active) >= self._size or not all(each.is_ready for each in active):
            return
        try:
            process = WebProcess(self._lane, self._port, as_thread=self._as_thread)
        except OSError as error:
            log.error("No web process for %s can be started: %s", self._lane, error)
            return
        self._processes.append(process)
        self._followers.add(follower := asyncio.create_task(self._follow(process)))
        follower.add_done_callback(self._followers.discard)

    async def stop(self) -> None:
        self._is_stopping = True
        for process in self._processes:
            process.hang_up()
        await asyncio.gather(*self._followers)

    async def answer(self, client: socket.socket, signal: Signal, *, by_first: bool = False) -> bool:
        """Has a process answer the request that waits on the socket. Whether the connection can take another."""
        while not self._is_stopping:
            if not (usable := self._usable()):
                self.start()
                await asyncio.wait_for(self.ready.wait(), SECONDS_TO_START)
                continue
            process = usable[0] if by_first else min(usable, key=lambda each: len(each.requests))
            if process.requests and not by_first:
                self.start()
            try:
                socket.send_fds(process.socket, [MESSAGE.pack(signal, number := next(_numbers))], [client.fileno()])
            except OSError:  # It has yet to take the earlier ones, or has just ended.
                await asyncio.sleep(0.05)
                continue
            process.requests[number] = asyncio.get_running_loop().create_future()
            return await asyncio.shield(process.requests[number])
        return False

    def _usable(self) -> list[WebProcess]:
        return [each for each in self._processes if each.is_ready and not each.is_retiring]

    def _note_change(self) -> None:
        metrics.PROCESSES.labels(self._lane).set(count := len(self._usable()))
        (self.ready.set if count else self.ready.clear)()

    async def _follow(self, process: WebProcess) -> None:
        loop, unread = asyncio.get_running_loop(), b""
        with suppress(OSError):
            while data := await loop.sock_recv(process.socket, 4096):
                unread += data
                whole = len(unread) - len(unread) % MESSAGE.size
                for signal, number in MESSAGE.iter_unpack(unread[:whole]):
                    self._hear(process, signal, number)
                unread = unread[whole:]
        was_expected, process.is_retiring = process.is_retiring or self._is_stopping, process.is_ready
        self._note_change()
        # Their clients see the connection close. A request is never sent again, since it may have had its effect.
        for request in process.requests.values():
            request.set_result(False)
        await asyncio.to_thread(process.wait_for_end)
        process.socket.close()
        if not was_expected:
            log.error(
                "A web process for %s ended with status %s.", self._lane, process.child and process.child.returncode
            )
            metrics.REPLACED.labels(self._lane, "ended").inc()
            await asyncio.sleep(0 if process.has_answered else SECONDS_AFTER_FAILED_START)
        self._processes.remove(process)
        if not was_expected or not self._usable():
            self.start()

    def _hear(self, process: WebProcess, signal: int, number: int) -> None:
        if signal == Signal.READY:
            process.is_ready = True
            self._note_change()
        elif signal == Signal.TOO_LARGE:
            self._retire(process)
        elif request := process.requests.pop(number, None):
            request.set_result(signal == Signal.KEEP_ALIVE)
            process.has_answered = True
        if process.is_retiring and not process.requests:
            process.hang_up()

    def _retire(self, process: WebProcess) -> None:
        # With a limit that is less than it needs to start, a process still gets to answer somebody.
        if process.is_retiring or process.child is None or not (process.has_answered or process.requests):
            return
        log.warning("A web process for %s has grown past WIKINT_WEB_MEGABYTES, and is replaced.", self._lane)
        metrics.REPLACED.labels(self._lane, "memory").inc()
        process.is_retiring = True
        self._note_change()
        asyncio.get_running_loop().call_later(SECONDS_TO_FINISH, process.hang_up)
        for older in [each for each in self._processes if each.is_retiring][: -self._size]:
            older.hang_up()
        self.start()
