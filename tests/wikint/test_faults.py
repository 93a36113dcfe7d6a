"""Writers and imports go on while processes are killed, servers restart and the disk fills.

WIKINT_FAULT_ROUNDS makes it longer, and WIKINT_FAULT_SEED picks other moments.
"""

import itertools
import json
import os
import random
import re
import resource
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPException

import pytest

from tests.support.peers.programs import descendants, postgresql_server, redis_server, wait_until
from tests.support.site import Site
from tests.support.wiki import classes, document, iri
from wikint.cluster import free_port

ROUNDS, SEED = (int(os.environ.get(f"WIKINT_FAULT_{name}", "1")) for name in ("ROUNDS", "SEED"))
WRITERS = 2
# More than one batch, so that an import is staged in several transactions.
IMPORTED = 1100
AT_REST = """
import json, time
from packages_app.models import Job, Package
deadline = time.monotonic() + 120
while Job.objects.filter(state__in=Job.UNFINISHED).exists() and time.monotonic() < deadline:
    time.sleep(0.1)
jobs = {str(pk): rest for pk, *rest in Job.objects.values_list("pk", "state", "error")}
print(json.dumps([jobs, dict(Package.objects.filter(staged_by=None).values_list("name", "page_count"))]))
"""


def big(name):
    return document(name, classes(*(f"C{number}" for number in range(IMPORTED))))


class Storm:
    def __init__(self, site, token):
        self.site, self.token, self.port = site, token, free_port()
        self.chance, self.over, self.numbers = random.Random(SEED), threading.Event(), itertools.count()
        self.acknowledged, self.refusals, self.imports = [], [], {}

    def start(self):
        with self.site.log.open("a") as log:
            command = [*self.site.command, "serve", "--port", str(self.port)]
            self.site.process = subprocess.Popen(command, env=self.site.environment, stdout=log, stderr=log)
        self.site.url = f"http://127.0.0.1:{self.port}"
        self.wait_for_health()

    def health(self):
        with suppress(OSError, HTTPException):
            return json.loads(self.site.get("/healthz"))

    def wait_for_health(self):
        wait_until(lambda: (self.health() or {}).get("status") == "ok", "the site and its workers", 120)

    def call(self, method, **params):
        """None unless the site said that it was done."""
        with suppress(OSError, HTTPException):
            reply = self.site.rpc(method, self.token, **params)
            self.refusals += [reply["error"]["message"]] if "error" in reply else []
            return reply.get("result")

    def write(self, writer):
        """Each change says the same on two pages, so that half of one would show."""
        while not self.over.wait(0.1):
            note = f"note-{next(self.numbers)}."
            add = [f'<{iri(f"zoo:{side}{writer}")}> rdfs:comment "{note}"' for side in ("Left", "Right")]
            if self.call("change.apply", package="zoo", add=add):
                self.acknowledged.append(note)

    def wait_for_saves(self):
        before = len(self.acknowledged)
        wait_until(lambda: len(self.acknowledged) > before + 2, "saves to go on")

    @contextmanager
    def amid_work(self):
        """The block runs at a random moment of an import and the saves. Afterwards all must go on by itself."""
        name = f"upload{next(self.numbers)}"
        job = self.call("file.import", name=name, files=[{"name": "big.ofn", "text": big(name).decode()}], wait=0)
        self.imports[name] = job["id"]
        time.sleep(self.chance.uniform(0, 1.2))
        yield
        self.wait_for_saves()
        wait_until(lambda: (self.call("job.get", job=job["id"]) or {}).get("finished"), f"the job of {name}", 120)

    def kill_the_site(self):
        with self.amid_work():
            self.site.process.kill()
            self.site.process.wait()
            self.start()

    def kill_the_workers(self):
        with self.amid_work():
            for pid in descendants(self.site.process.pid)[0]:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def kill_a_command(self):
        (file := self.site.home.parent / "big.ofn").write_bytes(big(name := f"command{next(self.numbers)}"))
        command = [*self.site.command, "import", file, "--ontology", name]
        with subprocess.Popen(command, env=self.site.environment) as process:
            time.sleep(self.chance.uniform(1.5, 3))
            process.kill()

    def restart(self, server, how, part):
        with self.amid_work():
            server.stop(how)
            assert self.health() is None if part == "database" else self.health()[part] == "unreachable"
            server.start()
        self.wait_for_health()

    def fill_the_disk(self):
        def limit(size):
            for pid in (self.site.process.pid, *descendants(self.site.process.pid)[0]):
                resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        with self.amid_work():
            self.refusals.clear()
            limit(self.chance.randrange(100_000, 300_000))
            wait_until(lambda: any("its disk is full" in each for each in self.refusals), "a save to be refused")
            limit(resource.RLIM_INFINITY)


def notes_in(site, token):
    def notes(name):
        script = site.rpc("page.get", token, package="zoo", term=iri(f"zoo:{name}"))["result"]["script"]
        return set(re.findall(r"note-\d+\.", script))

    left, right = (set().union(*(notes(f"{side}{n}") for n in range(WRITERS))) for side in ("Left", "Right"))
    assert left == right
    return left


@pytest.mark.parametrize("set_up", ["embedded", "cluster"])
def test_no_fault_loses_a_save_or_leaves_half_of_anything(set_up, tmp_path):
    names = [f"{side}{number}" for side in ("Left", "Right") for number in range(WRITERS)]
    (tmp_path / "zoo.ofn").write_bytes(document("zoo", classes(*names)))
    with ExitStack() as stack:
        settings = {"WIKINT_STALLED_SECONDS": "3"}
        if set_up == "cluster":
            broker, database = stack.enter_context(redis_server()), stack.enter_context(postgresql_server())
            settings |= {"REDIS_URL": broker.url, "DATABASE_URL": database.url}
        site = Site(tmp_path / "home", **settings).with_tables()
        site.run("import", tmp_path / "zoo.ofn", "--ontology", "zoo")
        site.add_user("ada", admin=True)
        storm, pool = Storm(site, site.token("ada")), stack.enter_context(ThreadPoolExecutor())
        stack.callback(lambda: (storm.over.set(), site.process.kill(), site.process.wait()))
        storm.start()
        writers = [pool.submit(storm.write, number) for number in range(WRITERS)]
        for _ in range(ROUNDS):
            storm.kill_the_workers()
            if set_up == "cluster":
                storm.restart(broker, signal.SIGKILL, "broker")
                storm.restart(database, signal.SIGQUIT, "database")
            if set_up == "embedded" or ROUNDS > 1:
                storm.kill_the_site()
                storm.kill_a_command()
            if set_up == "embedded" and hasattr(resource, "prlimit"):
                storm.fill_the_disk()
        before_backup = set(storm.acknowledged)
        backup = site.run("backup").stdout.strip()
        storm.over.set()
        for each in writers:
            each.result()

        assert set(storm.acknowledged) <= notes_in(site, storm.token)
        jobs, packages = json.loads(site.shell(AT_REST))
        assert [job for job in jobs.values() if job != ["done", ""]] == []
        assert set(storm.imports) <= set(packages) and set(storm.imports.values()) <= set(jobs)
        assert {size for name, size in packages.items() if name != "zoo"} == {IMPORTED}
        site.run("check")
        log = site.log.read_text()
        assert re.search(r"Change \d+ \(edit, pages: 2\), by ada", log) and storm.token not in log
        assert set_up == "embedded" or (database.password not in log and broker.password not in log)

    copy = Site(tmp_path / "copy")
    copy.run("restore", backup)
    with copy.serving("--no-workers"):
        assert before_backup <= notes_in(copy, storm.token)
