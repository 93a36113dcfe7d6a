"""What differs on macOS, and with an old SQLite."""

import os
import re
import socket
import sqlite3
import subprocess
import sys
from multiprocessing.connection import Connection
from pathlib import Path

import msgspec
import pytest
from django.db import connection

from packages_app.sparql import keeper
from reasoner.errors import InputError
from reasoner.sparql.queries import read_query
from tests.support.peers.programs import wait_until
from tests.support.site import EXAMPLE, Site
from wikint.site import opened

SPAWNING = """
import sys, billiard
from wikint.cli import main
billiard.set_start_method("spawn")
sys.exit(main())
"""
QUERY = """
from packages_app.access.gate import Gate
from packages_app.actions.questions.question_jobs import start_query
gate = Gate.of(None)
print(start_query(gate, gate.package("pond"), "bird").pk)
"""
SAVE_AND_SEARCH = """
import sqlite3
from packages_app.access.viewer import Viewer
from packages_app.api.calls import invoke
from packages_app.api.registry import methods
def call(name, **named):
    return invoke(methods()[name], Viewer(system=True), named)
call("term.create", package="pond", label="teal", parent="bird", definition="A dabbler.")
print(sqlite3.sqlite_version, call("search", text="dabbler")["items"][0]["term"]["label"])
"""
# The limit on the address space is then not used, as on macOS.
NOT_LINUX = """
import sys
from packages_app.sparql import keeper
sys.platform = "freebsd"
keeper.main(int(sys.argv[1]), 1)
"""


def test_a_spawned_worker_logs_its_jobs(tmp_path):
    site = Site(tmp_path / "home").with_tables()
    site.run("import", EXAMPLE, "--ontology", "pond", "--public")
    job = site.shell(QUERY).strip()
    command = [sys.executable, "-c", SPAWNING, "worker", "--processes", "1", "--stop-with-input"]
    with (
        site.log.open("w") as log,
        subprocess.Popen(command, env=site.environment, stdin=subprocess.PIPE, stderr=log, start_new_session=True),
    ):
        wait_until(lambda: job in site.log.read_text(), "the job's line in the log", seconds=60)
    assert " INFO packages_app" in site.log.read_text() and "Traceback" not in site.log.read_text()


def test_a_sparql_store_ends_past_its_memory_where_the_system_sets_no_limit():
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen([sys.executable, "-c", NOT_LINUX, str(theirs.fileno())], pass_fds=[theirs.fileno()])
    with process, Connection(ours.detach()) as channel, pytest.raises((EOFError, ConnectionError)):
        channel.send_bytes(msgspec.msgpack.encode(keeper.SizeRequest(read_query("ASK {}"))))
        channel.recv_bytes()
    assert process.returncode == 0


def test_the_oldest_sqlite_sets_up_imports_saves_and_searches(tmp_path):
    old = os.environ.get("WIKINT_OLD_SQLITE") or pytest.skip("WIKINT_OLD_SQLITE doesn't name libsqlite3.so of 3.34")
    # The usual one comes second, for functions that Python links to and Django never calls.
    usual = re.search(r"/\S+/libsqlite3\.so\S*", Path("/proc/self/maps").read_text())
    site = Site(tmp_path / "home", LD_PRELOAD=f"{old} {usual[0] if usual else ''}")
    site.run("import", EXAMPLE, "--ontology", "pond")
    version, found = site.shell(SAVE_AND_SEARCH).split()
    assert version.startswith("3.34.") and found == "teal"
    site.run("check")


def test_an_older_sqlite_is_named_at_the_start(monkeypatch):
    monkeypatch.setattr(connection, "vendor", "sqlite")
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    with pytest.raises(InputError, match=r"needs SQLite 3\.34 or later"), opened():
        pass
