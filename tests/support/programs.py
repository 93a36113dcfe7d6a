"""Real servers for tests, each on a port of its own on loopback."""

import glob
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager

import pytest


def require(*names):
    """The path of the first of these programs that is installed. Without one, a test is skipped, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[-1]} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.05)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def redis_server():
    """Yields a REDIS_URL."""
    port = free_port()
    command = [require("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir()) as server:
        try:
            wait_until(lambda: is_listening(port), "Redis")
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            server.terminate()


@contextmanager
def postgresql_server():
    """Yields a DATABASE_URL."""
    initdb = require(*sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True), "initdb")
    pg_ctl = os.path.join(os.path.dirname(os.path.realpath(initdb)), "pg_ctl")
    owner = "postgres" if os.geteuid() == 0 else None  # PostgreSQL doesn't run as root.
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="wikint-postgresql-", dir="/tmp") as folder:
        if owner:
            shutil.chown(folder, owner)

        def run(*command):
            subprocess.run([*command, "-D", "data"], user=owner, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run(initdb, "--no-sync", "--auth=trust", "--username=wikint", "--encoding=UTF8", "--locale=C")
        run(pg_ctl, "start", "--wait", "--log=log", "-o", f"-F -h 127.0.0.1 -p {port} -k {folder}")
        try:
            yield f"postgresql://wikint@127.0.0.1:{port}/postgres"
        finally:
            run(pg_ctl, "stop", "--mode=immediate")
