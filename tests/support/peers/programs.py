"""Real servers for tests, each on a port of its own on loopback."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from wikint import cluster


def require(*names):
    """The path of the first of these programs that is installed. Without one, a test is skipped, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[-1]} is not installed")


def descendants(root):
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True).stdout
    parents = {int(pid): int(parent) for pid, parent, state in map(str.split, listing.splitlines()) if state[0] != "Z"}
    found = {root}
    while more := {pid for pid, parent in parents.items() if parent in found} - found:
        found |= more
    return (found - {root}), set(parents)


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.05)
    return result


@contextmanager
def redis_server():
    require("redis-server")
    with tempfile.TemporaryDirectory(prefix="wikint-redis-") as folder:
        server = cluster.Redis(Path(folder))
        with server.running():
            yield server


@contextmanager
def postgresql_server():
    require(cluster.find_initdb() or "initdb")
    with tempfile.TemporaryDirectory(prefix="wikint-postgresql-", dir="/tmp") as folder:
        server = cluster.PostgreSQL(Path(folder), durable=False)
        with server.running():
            yield server
