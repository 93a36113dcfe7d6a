"""Locks on the home, between processes. The system frees them when a process ends, however it ends."""

import fcntl
from typing import IO

from reasoner.errors import InputError
from wikint.home import open_home


def setting_up() -> IO[str]:
    """Two commands may start at once on a new site: the second waits here and finds the work done."""
    lock = (open_home() / "setup.lock").open("w")
    fcntl.flock(lock, fcntl.LOCK_EX)
    return lock


def claim_home(advice: str = "") -> IO[str]:
    """A second server would take the jobs that the first is running for unfinished ones."""
    lock = (open_home() / "serve.lock").open("w")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise InputError(f"The site in {open_home()} is already being served. {advice}".strip()) from None
    return lock
