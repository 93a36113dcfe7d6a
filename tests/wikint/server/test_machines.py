"""Several servers with homes of their own, as on several machines, that share PostgreSQL and Redis."""

import io
import json
import re
import signal
import socket
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psycopg
import pytest
import redis
from botocore.config import Config

from packages_app.errors import Busy
from tests.support.peers.buckets import bucket
from tests.support.peers.http_clients import METRICS_TOKEN, ask, call, connect, measured, post
from tests.support.peers.programs import postgresql_server, redis_server, wait_until
from tests.support.site import EXAMPLE, POND, Site
from wikint.bucket import BucketStorage
from wikint.caches import HomeCache

LEADS = "does the site's periodic work"
NOTHING = {"jsonrpc": "2.0", "id": 1, "method": "nothing"}


def shared_settings(stack):
    broker, database = stack.enter_context(redis_server()), stack.enter_context(postgresql_server())
    return broker, {"REDIS_URL": broker.url, "DATABASE_URL": database.url, "WIKINT_SECRET_KEY": "the same on all"}


def health(site):
    return json.loads(site.get("/healthz"))


def test_two_machines_serve_one_site(tmp_path):
    with ExitStack() as stack:
        broker, settings = shared_settings(stack)
        settings |= {"WIKINT_CALLS_A_SECOND": "5", "WIKINT_STALLED_SECONDS": "3", "WIKINT_METRICS_TOKEN": METRICS_TOKEN}
        first, second = (Site(tmp_path / name, **settings) for name in ("first", "second"))
        with ThreadPoolExecutor() as pool:
            # Both find an empty database.
            added = pool.submit(second.add_user, "ada", admin=True)
            first.run("import", EXAMPLE, "--ontology", "pond", "--public")
            added.result()
        token = first.token("ada")
        stack.enter_context(second.serving("--no-workers"))
        wait_until(lambda: LEADS in second.log.read_text(), "it to take the chores")
        stranger = Site(tmp_path / "third", **settings | {"WIKINT_SECRET_KEY": "another"})
        assert "same WIKINT_SECRET_KEY" in stranger.run("serve", "--port", "0", status=2).stderr

        with first.serving():
            asked = call(second, "reason.ask", package="pond", statement="'young tadpole' SubClassOf herbivore")
            assert asked["result"]["answer"] == "yes" and "water flea" in first.get("/search?q=daphnia")
            assert redis.Redis.from_url(broker.url).info("commandstats")["cmdstat_lpush"]["calls"] >= 1
            assert not (first.home / "queues").exists() and not (first.home / "wikint.sqlite3").exists()
            assert LEADS not in first.log.read_text() and health(first)["chores"] == "ok"

            assert post(first, [NOTHING] * 600).status == 200
            assert (post(second, NOTHING).status, post(second, NOTHING, token).status) == (429, 200)

        job = call(second, "reason.explain", token, package="pond", statement="mallard SubClassOf bird", wait=0)
        with ThreadPoolExecutor(60) as pool, psycopg.connect(settings["DATABASE_URL"]) as database:
            waits = [pool.submit(call, second, "job.get", token, job=job["result"]["id"], wait=60) for _ in range(60)]
            wait_until(lambda: measured(second, "wikint_waiting_requests") == 60, "all to wait")
            assert database.execute("SELECT count(*) FROM pg_stat_activity WHERE usename > ''").fetchone()[0] < 50
            wait_until(lambda: health(second)["queue"] == "stuck: quick", "the job to count as stuck")
            call(second, "job.cancel", token, job=job["result"]["id"])
            assert {each.result()["result"]["state"] for each in waits} == {"cancelled"}

        command = [*first.command, "chores"]
        with subprocess.Popen(command, env=first.environment, stderr=subprocess.PIPE, text=True) as chores:
            second.process.kill()
            try:
                assert LEADS in chores.stderr.readline()
            finally:
                chores.send_signal(signal.SIGTERM)
        assert chores.returncode == 0


def test_under_another_wsgi_server_limits_hold_and_the_chores_are_missed_until_they_run(tmp_path):
    def started(*command):
        log = stack.enter_context(site.log.open("a"))
        process = stack.enter_context(subprocess.Popen(command, env=site.environment, cwd=tmp_path, stderr=log))
        stack.callback(process.terminate)

    site = Site(tmp_path / "home", WIKINT_LOG="INFO", DJANGO_SETTINGS_MODULE="wikint.settings").with_tables()
    with ExitStack() as stack:
        started(sys.executable, "-m", "waitress", "--listen=127.0.0.1:0", "wikint.wsgi:application")
        site.url = wait_until(lambda: re.search(r"Serving on (\S+)", site.log.read_text()), "it to start", 120)[1]
        assert health(site)["chores"] == "stopped"
        assert post(site, NOTHING | {"padding": "x" * 2**20}).status == 413
        started(*site.command, "chores")
        wait_until(lambda: health(site)["chores"] == "ok", "the chores to be done", 120)


def test_limits_hold_on_one_machine_while_redis_is_down(tmp_path):
    count = "from django.core.cache import caches; s = caches['shared']; s.add('n', 0); print(s.incr('n'))"
    with redis_server() as broker:
        site = Site(tmp_path / "home", REDIS_URL=broker.url)
        broker._process.send_signal(signal.SIGSTOP)
        try:
            assert site.shell(f"{count}; print(s.incr('n'))") == "1\n2\n"
        finally:
            broker._process.send_signal(signal.SIGCONT)


def test_limits_hold_in_one_process_while_the_homes_cache_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.setattr(HomeCache, "next_try", 0.0)
    (tmp_path / "file").touch()
    cache = HomeCache(str(tmp_path / "file" / "cache"), {})
    assert (cache.add("n", 0), cache.incr("n"), cache.add("n", 0), cache.incr("n")) == (True, 1, False, 2)


def test_a_backup_has_the_key_that_all_machines_share(tmp_path):
    site = Site(tmp_path / "home", WIKINT_SECRET_KEY="shared").with_tables()
    (site.home / "secret-key").write_text("out of use")
    copy = Site(tmp_path / "copy", WIKINT_SECRET_KEY="another").with_tables()
    assert "isn't the backup's key" in copy.run("restore", site.run("backup").stdout.strip()).stderr
    assert (copy.home / "secret-key").read_text() == "shared"


def test_threads_share_one_client_and_a_bucket_that_is_down_is_named(caplog):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        storage = BucketStorage(
            bucket_name="wiki",
            endpoint_url=f"http://127.0.0.1:{closed.getsockname()[1]}",
            access_key="key",
            secret_key="secret",
            region_name="us-east-1",
            client_config=Config(proxies={}, retries={"total_max_attempts": 1}),
        )
        with ThreadPoolExecutor(1) as other:
            assert other.submit(lambda: storage.connection).result() is storage.connection
        for use in (storage.listdir, storage.open, storage.delete, lambda name: storage.save(name, io.BytesIO(b"x"))):
            with pytest.raises(Busy, match="file storage can't be used"):
                use("uploads")
    assert "WIKINT_STORAGE_URL can't be used: Could not connect" in caplog.text


def test_health_tells_at_once_of_a_bucket_that_stops_answering(db, settings, client, monkeypatch):
    def answer_once():
        with listener.accept()[0] as peer:
            peer.recv(65536)
            peer.sendall(b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 19\r\n\r\n<ListBucketResult/>")

    monkeypatch.setattr("wikint.bucket.SECONDS_BETWEEN_PROBES", 0)
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        listener.settimeout(60)
        options = {"bucket_name": "wiki", "access_key": "key", "secret_key": "secret", "region_name": "us-east-1"}
        options |= {
            "endpoint_url": f"http://127.0.0.1:{listener.getsockname()[1]}",
            "client_config": Config(proxies={}),
        }
        storage = {"BACKEND": "wikint.bucket.BucketStorage", "OPTIONS": options}
        settings.STORAGES = settings.STORAGES | {"default": storage}
        pool.submit(answer_once)
        assert [client.get("/healthz").json()["bucket"] for _ in range(2)] == ["ok", "unreachable"]


def test_a_machine_that_is_short_of_files_and_memory(tmp_path):
    few_files = ("sh", "-c", 'ulimit -n 256 && exec "$0" -m wikint "$@"', sys.executable)
    site = Site(tmp_path / "home", few_files, WIKINT_WEB_MEGABYTES="1").with_tables()
    with site.serving("--no-workers", "--processes", "2"), ExitStack() as stack:

        def is_replaced():
            assert health(site)["database"] == "ok"
            return "visitors has grown past" in site.log.read_text()

        idle = [stack.enter_context(closing(connect(site))) for _ in range(300)]
        wait_until(is_replaced, "the process to be replaced")
        assert idle[0].sock.recv(1) == b"" and ask(site, "/healthz", over=idle[-1]).status == 200
    assert "ERROR" not in site.log.read_text()


def test_with_a_bucket_machines_share_no_folder(tmp_path):
    with ExitStack() as stack:
        storage, listed = stack.enter_context(bucket(tmp_path / "bucket"))
        settings = shared_settings(stack)[1] | storage
        web, workers = (Site(tmp_path / name, **settings) for name in ("web", "workers"))
        web.add_user("ada", admin=True)
        token, text = web.token("ada"), EXAMPLE.read_text()
        stack.enter_context(web.serving("--no-workers", "--processes", "2"))
        stack.enter_context(workers.serving())
        assert health(web)["bucket"] == "ok"

        def done(method, **parameters):
            job = call(web, method, token, **parameters)["result"]
            assert job["state"] == "done", job
            return job["id"]

        done("file.import", name="pond", files=[{"name": "pond.omn", "text": text}])
        newer = [{"name": "pond.omn", "text": text + "\nClass: pond:Otter\n"}]
        preview = done("file.preview", package="pond", files=newer)
        wait_until(lambda: listed() == [f"site/previews/{preview}/0"], "the uploads to be removed")
        with zipfile.ZipFile(backup := web.run("backup").stdout.strip()) as archive:
            assert b"Otter" in archive.read(f"files/previews/{preview}/0")
        done("file.update", preview=preview)
        assert "result" in call(web, "page.get", token, package="pond", term=f"{POND}Otter")
        wait_until(lambda: not listed(), "the preview's files to be removed")
        assert "Upload again" in call(web, "file.update", token, preview=preview)["error"]["message"]
        assert not [*tmp_path.glob("*/uploads"), *tmp_path.glob("*/previews")]
        Site(tmp_path / "copy", **storage).run("restore", backup)
        assert listed() == [f"site/previews/{preview}/0"]
