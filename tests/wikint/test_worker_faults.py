"""Real workers, killed in mid-job, on the embedded set-up and on PostgreSQL with Redis."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

from benchmarks.seating import NAMESPACE, seating
from tests.support.peers.programs import postgresql_server, redis_server, require, wait_until
from tests.support.site import ROOT, Site
from tests.support.wiki import classes, document
from wikint.cluster import find_initdb

# A classification is shared out only if over 3 s of it are left, so this leaves a margin for fast machines.
HEAVY = 96
CLASSIFY = """
from packages_app.access.gate import Gate
from packages_app.actions.questions.question_jobs import start_classify
gate = Gate.system()
print(start_classify(gate, gate.package("heavy")).pk)
"""
WATCH = """
import json, time
from packages_app.models import Inference, Job
open("watching", "w").close()
while Job.objects.filter(kind="classify", state__in=Job.UNFINISHED) and not Job.objects.filter({condition}):
    time.sleep(0.02)
crowded = sorted(Inference.objects.filter(other__endswith="#Crowded").values_list("term", flat=True))
print(json.dumps([list(Job.objects.filter(kind="classify").values_list("state", "error")), crowded]))
"""


@pytest.fixture(params=["embedded", "cluster"])
def site(request, tmp_path):
    (tmp_path / "heavy.ofn").write_bytes(seating(HEAVY, 8))
    (tmp_path / "light.ofn").write_bytes(document("light", classes("A", "B") + "SubClassOf(:A :B)"))
    with ExitStack() as stack:
        settings, broker = {"WIKINT_STALLED_SECONDS": "3"}, None
        if request.param == "cluster":
            broker, database = stack.enter_context(redis_server()), stack.enter_context(postgresql_server())
            settings |= {"REDIS_URL": broker.url, "DATABASE_URL": database.url}
        site = Site(tmp_path / "home", **settings).with_tables()
        site.broker = broker
        for name in ("heavy", "light"):
            site.run("import", tmp_path / f"{name}.ofn", "--ontology", name, "--public")
        yield site


@contextmanager
def worker(site, queue):
    command = [*site.command, "worker", "--queue", queue]
    process = subprocess.Popen(command, env=site.environment, cwd=site.home.parent, start_new_session=True)
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def when(site, condition):
    return json.loads(site.shell(WATCH.format(condition=condition)))


def test_a_job_outlives_its_worker_and_the_broker_and_keeps_no_question_waiting(site):
    with site.serving("--no-workers"), worker(site, "quick"), ThreadPoolExecutor() as pool:
        site.shell(CLASSIFY)
        in_a_shard = pool.submit(when, site, 'kind="shard", state="running"')
        wait_until((site.home.parent / "watching").exists, "the watcher")
        with worker(site, "long"):
            assert in_a_shard.result()[0] == [["running", ""]]
        assert site.rpc("reason.ask", package="light", statement="A SubClassOf B")["result"]["answer"] == "yes"
        if site.broker:
            site.broker.stop(signal.SIGKILL)
            site.broker.start()
        with worker(site, "long"):
            states, crowded = when(site, 'kind="classify", finished__isnull=False')
    assert states == [["done", ""]]
    assert crowded == sorted(f"{NAMESPACE}C{number}" for number in range(0, HEAVY, 2))


def test_make_cluster_starts_its_own_servers_and_stops_them(tmp_path):
    require("redis-server")
    require(find_initdb() or "initdb")
    site = Site(tmp_path / "home")
    with site.log.open("w") as log:
        as_a_background_job = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
        command = [*as_a_background_job, sys.executable, "-m", "wikint.cluster", "--port", "0", "--example"]
        site.process = subprocess.Popen(command, env=site.environment, cwd=ROOT, stdout=log, stderr=log)
    try:
        site.url = wait_until(site.address, "the cluster to start", seconds=120)
        assert site.rpc("reason.ask", package="pond", statement="mallard SubClassOf omnivore")["result"]["complete"]
    finally:
        site.process.send_signal(signal.SIGINT)
        assert site.process.wait(60) == 0
        shutil.rmtree((site.home / "postgresql").resolve())
    assert not (site.home / "wikint.sqlite3").exists() and not (site.home / "queues").exists()
    for port in re.findall(r"127\.0\.0\.1:(\d+)", (site.home / "cluster.env").read_text()):
        with socket.socket() as probe:
            assert probe.connect_ex(("127.0.0.1", int(port))) != 0
