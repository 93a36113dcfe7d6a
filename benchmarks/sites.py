"""Sites for benchmarks to work in."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.support import WIKINT
from wikint.cluster import PostgreSQL, Redis


def wikint(home: Path, *words: object) -> str:
    command = [WIKINT, *map(str, words)]
    return subprocess.run(command, env=_environment(home), check=True, capture_output=True, text=True).stdout


@contextmanager
def site_with(name: str, *files: Path, kept_as: str = "") -> Iterator[Path]:
    """A home whose one public ontology has the name. WIKINT_BENCH_SITES names a folder that keeps imports."""
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        kept = Path(os.environ.get("WIKINT_BENCH_SITES", folder), f"{kept_as or name}.site")
        if not kept.exists():
            wikint(home, "import", *files, "--ontology", name, "--public")
            wikint(home, "user", "add", "admin", "--admin")
            shutil.move(home, kept)
        yield Path(shutil.copytree(kept, home))


@contextmanager
def on_postgresql(home: Path) -> Iterator[Path]:
    """A copy of the site, with PostgreSQL and Redis. Until the end of the block, every command uses those."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, tempfile.TemporaryDirectory() as other:
        backup = wikint(home, "backup", other).strip()
        database, broker = PostgreSQL(Path(folder)), Redis(Path(other, "redis"))
        settings = {"DATABASE_URL": database.url, "REDIS_URL": broker.url}
        with database.running(), broker.running(), patch.dict(os.environ, settings):
            wikint(Path(other, "home"), "restore", backup)
            yield Path(other, "home")


@contextmanager
def workers(home: Path, count: int, *queues: str) -> Iterator[None]:
    """Each has one process."""
    command = [WIKINT, "worker", "--processes", "1", *(word for queue in queues for word in ("--queue", queue))]
    started = [subprocess.Popen(command, env=_environment(home), start_new_session=True) for _ in range(count)]
    try:
        yield
    finally:
        for process in started:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def serving(home: Path) -> Iterator[str]:
    """The address of the running site. Its process id is in the home's file `serve.pid`."""
    log = home / "serve.log"
    with log.open("w") as out:
        process = subprocess.Popen([WIKINT, "serve", "--port", "0"], env=_environment(home), stdout=out, stderr=out)
    (home / "serve.pid").write_text(str(process.pid))
    try:
        while not (found := re.search(r"Wikint is at (\S+)/\n", log.read_text())):
            assert process.poll() is None, log.read_text()
            time.sleep(0.1)
        yield found[1]
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()


def web_processes(home: Path) -> list[Path]:
    """The folders in /proc of the front and the web processes of a site that is `serving`."""
    front = Path("/proc", (home / "serve.pid").read_text())
    children = [Path("/proc", pid) for each in front.glob("task/*/children") for pid in each.read_text().split()]
    return [front, *(each for each in children if b"wikint.server" in (each / "cmdline").read_bytes())]


def inside(home: Path, probe: str, *arguments: object) -> Any:
    """What the function `module.name` of `benchmarks.probes` returns in a new process of the site."""
    command = [sys.executable, "-c", "from benchmarks.sites import call; call()", probe, json.dumps(arguments)]
    return json.loads(subprocess.run(command, env=_environment(home), check=True, stdout=subprocess.PIPE).stdout)


def call() -> None:
    from wikint.site import load_django, opened

    load_django()
    module, name = sys.argv[1].split(".")
    with opened():
        json.dump(getattr(import_module(f"benchmarks.probes.{module}"), name)(*json.loads(sys.argv[2])), sys.stdout)


def _environment(home: Path) -> dict[str, str]:
    # A classification that nobody asked for would run beside what is being timed.
    return {"WIKINT_AUTO_CLASSIFY": "0", **os.environ, "WIKINT_HOME": str(home)}
