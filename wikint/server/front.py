"""Holds all open connections, and hands each request to a process for members or to one for visitors.

It only peeks at a request's headers. The socket itself is handed over, and comes back when the response is sent. So an
idle connection costs a web process nothing, and a proxy may send many people's requests over one connection.
"""

import asyncio
import re
import resource
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress

from packages_app.jobs.priority import visitors_spare_a_core
from wikint.environment import cores
from wikint.server import metrics
from wikint.server.handover import Signal
from wikint.server.members import Credentials
from wikint.server.pools import ProcessPool

MOST_FILES = 65536
# For a request's headers to be whole. That is longer than proxies keep a connection for the next request.
IDLE_SECONDS = 120
MOST_LOOKUPS = 16
_PEEKED_BYTES = 32768
_SPARQL = re.compile(rb"\S+ (/[po]/[^/ ]+)?/sparql[? ]")
_HEADER = re.compile(rb"\r\n(authorization|cookie):([^\r\n]*)", re.IGNORECASE)


class Front:
    def __init__(self, listener: socket.socket, processes: int, most_connections: int) -> None:
        self._listener, self._most, port = listener, most_connections, listener.getsockname()[1]
        if processes == 1:
            self._members = self._visitors = ProcessPool("all", 1, port, as_thread=True)
        else:
            self._members = ProcessPool("members", processes, port)
            most = min(processes, cores() - 1) if visitors_spare_a_core() else processes
            self._visitors = ProcessPool("visitors", most, port)
        self._connections: set[asyncio.Task[None]] = set()
        # The longest idle first.
        self._idle: dict[socket.socket, None] = {}
        self._lookups, self._free_lookups = ThreadPoolExecutor(1), asyncio.Semaphore(MOST_LOOKUPS)

    async def run(self, started: "Future[asyncio.Task[None]]") -> None:
        """Until the task that it gives to `started` is cancelled."""
        pools = {self._members, self._visitors}
        try:
            for pool in pools:
                pool.start()
            accepting = asyncio.create_task(self._accept())
            started.set_result(accepting)
            await asyncio.wait([accepting])
        except Exception as error:
            started.set_exception(error)
        finally:
            for task in self._connections:
                task.cancel()
            await asyncio.gather(*(pool.stop() for pool in pools))
            self._lookups.shutdown(wait=False, cancel_futures=True)

    async def _accept(self) -> None:
        self._listener.setblocking(False)
        while True:
            if len(self._connections) >= self._most:
                self._drop_longest_idle()
                await asyncio.wait(self._connections, timeout=0.1, return_when=asyncio.FIRST_COMPLETED)
                continue
            try:
                client, _ = await asyncio.get_running_loop().sock_accept(self._listener)
            except OSError:  # Out of files, or the client has left.
                self._drop_longest_idle()
                await asyncio.sleep(0.01)
                continue
            self._connections.add(task := asyncio.create_task(self._serve(client)))
            task.add_done_callback(self._connections.discard)
            # In a flood there is always another to accept, and nothing else would get to run.
            await asyncio.sleep(0)

    def _drop_longest_idle(self) -> None:
        if client := next(iter(self._idle), None):
            del self._idle[client]
            _hang_up(client)

    async def _serve(self, client: socket.socket) -> None:
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while head := await self._next_head(client):
                with metrics.CONNECTIONS.labels("in_use").track_inprogress():
                    if not await self._hand_over(client, head):
                        # A child that a web process is starting may have the socket open too.
                        _hang_up(client)
                        break

    async def _next_head(self, client: socket.socket) -> bytes:
        """Empty if the client has left. The bytes stay in the socket."""
        self._idle[client], pause = None, 0.001
        try:
            with metrics.CONNECTIONS.labels("idle").track_inprogress():
                async with asyncio.timeout(IDLE_SECONDS):
                    await _readable(client)
                    while client in self._idle and (data := client.recv(_PEEKED_BYTES, socket.MSG_PEEK)):
                        head, end, _ = data.partition(b"\r\n\r\n")
                        if end or len(data) == _PEEKED_BYTES:
                            return head or end
                        # With unread bytes a socket stays readable, so there is no event for more of them.
                        await asyncio.sleep(pause := min(pause * 2, 2))
        finally:
            self._idle.pop(client, None)
        return b""

    async def _hand_over(self, client: socket.socket, head: bytes) -> bool:
        headers = {name.lower(): value.decode("latin-1") for name, value in _HEADER.findall(head)}
        credentials = Credentials(headers.get(b"authorization", ""), headers.get(b"cookie", ""))
        if (member := credentials.known_member()) is None:
            member = await self._look_up(credentials)
        pool, signal = (self._members, Signal.MEMBER) if member else (self._visitors, Signal.VISITOR)
        # A query runs in a child anyway, and each process that gets one loads the packages again.
        return await pool.answer(client, signal, by_first=bool(_SPARQL.match(head)))

    async def _look_up(self, credentials: Credentials) -> str:
        """In a flood of made-up tokens, or while the database hangs, members go by what is known of them."""
        if self._free_lookups.locked():
            return credentials.last_known_member()
        async with self._free_lookups:
            return await asyncio.get_running_loop().run_in_executor(self._lookups, credentials.member)


async def _readable(client: socket.socket) -> None:
    loop, event = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(client.fileno(), event.set)
    try:
        await event.wait()
    finally:
        loop.remove_reader(client.fileno())


def _hang_up(client: socket.socket) -> None:
    with suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)


def _most_connections() -> int:
    """Takes all the files that the system allows, which the web processes inherit."""
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    # macOS gives no ceiling, and refuses more than the second.
    for wanted in (MOST_FILES if ceiling == resource.RLIM_INFINITY else min(ceiling, MOST_FILES), 10240):
        with suppress(ValueError, OSError):
            if wanted > allowed:
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, ceiling))
                allowed = wanted
    # In a single process a connection is open twice while it is answered, and threads have files too.
    return min(allowed, MOST_FILES) // 3


@contextmanager
def serving(listener: socket.socket, processes: int) -> Iterator[threading.Thread]:
    """In a thread, so that Ctrl-C never lands in the middle of it."""
    started: Future[asyncio.Task[None]] = Future()
    front = Front(listener, processes, _most_connections())
    thread = threading.Thread(target=asyncio.run, args=(front.run(started),), daemon=True)
    thread.start()
    accepting = started.result()
    try:
        yield thread
    finally:
        if thread.is_alive():
            accepting.get_loop().call_soon_threadsafe(accepting.cancel)
            thread.join()
