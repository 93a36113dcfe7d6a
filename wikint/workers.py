"""Celery workers as child processes of the site."""

import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from types import TracebackType

log = logging.getLogger(__name__)

SECONDS_BETWEEN_CHECKS = 2
SECONDS_TO_STOP = 3


class Workers:
    """Keeps one worker running for each queue. A job that is cut short by stopping runs again at the next start."""

    def __init__(self, processes_by_queue: dict[str, int]) -> None:
        self._sizes = dict(processes_by_queue)
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> None:
        for queue in self._sizes:
            self._start(queue)
        self._watcher.start()

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stopping.set()
        self._watcher.join()
        for worker in self._running.values():
            assert worker.stdin
            worker.stdin.close()
        for worker in self._running.values():
            with suppress(subprocess.TimeoutExpired):
                worker.wait(SECONDS_TO_STOP)
            _kill_group(worker)

    def serves(self, queue: str) -> bool:
        return queue in self._sizes

    def add(self, queue: str, processes: int) -> None:
        self._sizes[queue] = processes
        self._start(queue)

    def _start(self, queue: str) -> None:
        # -P keeps a folder called `wikint` or `reasoner` in the working directory from standing in for ours.
        command = [sys.executable, "-P", "-m", "wikint", "worker", "--queue", queue, "--stop-with-input"]
        # Not a session of its own: Linux may share the processor equally among sessions, whatever their priorities.
        self._running[queue] = subprocess.Popen(
            [*command, "--processes", str(self._sizes[queue])], stdin=subprocess.PIPE, process_group=0
        )

    def _watch(self) -> None:
        while not self._stopping.wait(SECONDS_BETWEEN_CHECKS):
            for queue, worker in list(self._running.items()):
                if worker.poll() is not None:
                    log.error("The worker of the queue '%s' ended with status %s.", queue, worker.returncode)
                    _kill_group(worker)
                    self._start(queue)


def _kill_group(worker: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()


def stop_with_input() -> None:
    """Ends this worker and its pool when standard input closes, which it does however the site ends."""

    def wait() -> None:
        while os.read(0, 1024):
            pass
        os.killpg(0, signal.SIGKILL)

    if os.getpgrp() != os.getpid():
        os.setpgrp()
    threading.Thread(target=wait, daemon=True).start()
