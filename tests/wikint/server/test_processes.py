"""One site with several web processes, under what visitors can do to it. It has no workers, so a job never ends."""

import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlencode

import pytest

from packages_app.reasoning.downloads.orders import FEW_PAGES
from tests.support.peers.http_clients import METRICS_TOKEN, ask, call, connect, measured, post, submit
from tests.support.peers.programs import descendants, postgresql_server, wait_until
from tests.support.site import EXAMPLE, PASSWORD, POND, Site
from tests.support.wiki import classes, document

MALLARD = {"package": "pond", "term": f"{POND}Mallard"}
ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p }"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    settings = {"WIKINT_METRICS_TOKEN": METRICS_TOKEN, "WIKINT_PROXY": "127.0.0.0/31", "WIKINT_VISITOR_SECONDS": "1"}
    site = Site(tmp_path_factory.mktemp("processes") / "home", **settings).with_tables()
    site.run("import", EXAMPLE, "--ontology", "pond", "--public")
    site.add_user("ada", admin=True)
    site.key = site.token("ada")
    with site.serving("--no-workers", "--processes", "2"):
        yield site
        children = {*processes(site, "members"), *processes(site, "visitors")}
    assert site.process.returncode == 0
    assert not children & descendants(0)[1]


def processes(site, lane):
    listing = subprocess.run(["ps", "-A", "-ww", "-o", "pid=,ppid=,args="], capture_output=True, text=True).stdout
    return [int(pid) for pid in re.findall(rf"(\d+) +{site.process.pid} .*wikint\.server \d+ {lane} ", listing)]


@contextmanager
def visitors_frozen(site):
    """As if they had no share of the processor left."""
    assert ask(site, "/healthz").status == 200
    frozen = processes(site, "visitors")
    for pid in frozen:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in frozen:
            os.kill(pid, signal.SIGCONT)


def test_idle_and_unfinished_requests_hold_up_nobody(site):
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(allowed, 2000), ceiling))
    with ExitStack() as stack:
        idle = [stack.enter_context(closing(connect(site))) for _ in range(1150)]
        for each in idle[:100]:
            each.send(b"GET /healthz HTTP/1.1\r\nHost: loc")
        for each in idle[100:150]:
            each.send(b"POST /rpc HTTP/1.1\r\nHost: localhost\r\nContent-Length: 50\r\n\r\n{")
        assert "script" in call(site, "page.get", site.key, **MALLARD)["result"]
        assert "mallard" in ask(site, "/search?q=mallard").text
        wait_until(lambda: measured(site, "wikint_connections", state="idle") >= 1100, "all to be held")
        idle[0].send(b"alhost\r\n\r\n")
        assert idle[0].sock.recv(12) == b"HTTP/1.1 200"
        assert ask(site, "/healthz", over=idle[-1]).status == 200
    wait_until(lambda: measured(site, "wikint_connections", state="in_use") == 1, "those that were left to be closed")


def test_visitors_run_apart_and_with_less_priority(site):
    with closing(connect(site)) as shared:
        assert ask(site, "/p/pond/", over=shared).status == 200
        with visitors_frozen(site):
            # As from a proxy, which sends everybody's requests over the same connection.
            page = call(site, "page.get", site.key, over=shared, **MALLARD)["result"]
            edit = {"script": page["script"] + '\nAnnotations: rdfs:comment "green"', "base_version": page["version"]}
            assert "result" in call(site, "page.save", site.key, **MALLARD, **edit)
        assert "green" in call(site, "page.get", over=shared, **MALLARD)["result"]["script"]
    niceness = {lane: os.getpriority(os.PRIO_PROCESS, processes(site, lane)[0]) for lane in ("members", "visitors")}
    assert niceness["members"] == os.nice(0) and niceness["visitors"] == min(19, os.nice(0) + 15)


@pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="it needs Linux and two cores")
def test_only_beside_postgresql_do_visitors_pages_keep_off_a_core(site, tmp_path):
    def cores_of(running, lane):
        assert ask(running, "/healthz").status == 200
        return os.sched_getaffinity(processes(running, lane)[0])

    cores = os.sched_getaffinity(0)
    assert cores_of(site, "visitors") == cores
    with postgresql_server() as database:
        beside = Site(tmp_path / "home", DATABASE_URL=database.url)
        with beside.serving("--no-workers", "--processes", "2"):
            assert (cores_of(beside, "members"), cores_of(beside, "visitors")) == (cores, cores - {min(cores)})


def test_a_login_makes_a_member_and_a_made_up_token_does_not(site):
    cookies = submit(site, "/login", username="ada", password=PASSWORD).cookies
    with visitors_frozen(site):
        assert "Log out" in ask(site, "/", headers={"Cookie": cookies}).text
    before = measured(site, "wikint_requests_total", lane="members")
    ask(site, "/", headers={"Cookie": "sessionid=" + "a" * 32})
    ask(site, "/", headers={"Cookie": 'sessionid="\\000"', "Authorization": "Bearer \xff"})
    assert measured(site, "wikint_requests_total", lane="members") == before


def test_waiting_requests_hold_up_nobody(site):
    job = call(site, "reason.explain", package="pond", statement="mallard SubClassOf omnivore", wait=0)["result"]["id"]
    own = call(site, "reason.explain", site.key, package="pond", statement="mallard SubClassOf bird", wait=0)["result"][
        "id"
    ]
    with ThreadPoolExecutor(80) as pool:
        waits = [pool.submit(call, site, "job.get", job=job, wait=60) for _ in range(40)]
        waits += [pool.submit(call, site, "job.get", site.key, job=own, wait=60) for _ in range(40)]
        wait_until(lambda: measured(site, "wikint_waiting_requests") == 80, "all to wait")
        assert "result" in call(site, "page.get", site.key, **MALLARD)
        assert "result" in call(site, "page.get", **MALLARD)
        assert not any(each.done() for each in waits)
        for each in (job, own):
            assert "result" in call(site, "job.cancel", site.key, job=each)
        assert {each.result()["result"]["state"] for each in waits} == {"cancelled"}
    assert measured(site, "wikint_waiting_requests") == 0


def test_saves_through_several_processes_all_count(site):
    def save(number):
        page = call(site, "page.get", site.key, **MALLARD)["result"]
        script = f'{page["script"]}\nAnnotations: rdfs:comment "note {number}."'
        return call(site, "page.save", site.key, **MALLARD, script=script, base_version=page["version"])

    def both_are_ready():
        list(pool.map(lambda _: call(site, "page.get", site.key, **MALLARD), range(4)))
        return measured(site, "wikint_web_processes", lane="members") == 2

    with ThreadPoolExecutor(12) as pool:
        wait_until(both_are_ready, "a second process for members")
        assert [each for each in pool.map(save, range(12)) if "error" in each] == []
    assert len(set(re.findall(r"note \d+\.", call(site, "page.get", **MALLARD)["result"]["script"]))) == 12


def test_an_abandoned_download_stops_waiting(site):
    large = site.home.parent / "large.ofn"
    large.write_bytes(document("large", classes(*(f"C{number}" for number in range(FEW_PAGES + 1)))))
    site.run("import", large, "--ontology", "large", "--public")
    with closing(connect(site)) as connection:
        connection.request("GET", "/p/large/", headers={"Accept": "text/turtle"})
        wait_until(lambda: measured(site, "wikint_waiting_requests") == 1, "it to wait for a worker")
    wait_until(lambda: measured(site, "wikint_waiting_requests") == 0, "it to give up", seconds=30)


def test_what_costs_too_much_is_refused_to_a_visitor(site):
    endless = ask(site, "/sparql?" + urlencode({"query": ENDLESS}))
    assert endless.status == 422 and "limit of 1 s" in endless.text and "With a login" in endless.text
    large = {"jsonrpc": "2.0", "id": 1, "method": "search", "params": {"text": "mallard"}, "padding": "x" * 2**20}
    refused = post(site, large)
    assert refused.status == 413 and "1 MB" in json.loads(refused.text)["error"]["message"]
    assert post(site, large, site.key).status == 200


def test_requests_that_are_sent_together_are_all_answered(site):
    request = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
    with closing(connect(site)) as client, client.sock.makefile("rb") as replies:
        client.send(request + b"\r\n" + request + b"Connection: close\r\n\r\n")
        assert replies.read().count(b"HTTP/1.1 200") == 2
    with closing(connect(site)) as client, client.sock.makefile("rb") as replies:
        client.send(b"\x16\x03 no HTTP\r\n\r\n")
        assert b" 400 " in replies.read()
    assert ask(site, "/search?q=mallard&padding=" + "x" * 100_000).status == 200


def test_a_forwarded_address_is_believed_only_from_the_proxy(site):
    def status(source, forwarded):
        body = json.dumps([{"jsonrpc": "2.0", "id": 1, "method": "nothing"}] * 1000)
        with closing(connect(site, source)) as connection:
            # On a slow machine the earlier tests count as a crowd.
            while (got := ask(site, "/rpc", body, {"X-Forwarded-For": forwarded}, connection)).status == 503:
                time.sleep(int(got.retry_after))
        return got.status

    def flood(source, forwarded, batches=1):
        return any(status(source, forwarded) == 429 for _ in range(batches))

    assert flood("127.0.0.1", "203.0.113.9, 192.0.2.7", 100) and not flood("127.0.0.1", "192.0.2.7, 203.0.113.9")
    assert "WIKINT_PROXY" not in site.log.read_text()
    if sys.platform != "linux":
        pytest.skip("loopback has one address here")
    assert not flood("127.0.0.2", "192.0.2.7")
    assert "from 127.0.0.2 says that it was forwarded" in site.log.read_text()


def test_metrics_need_their_token_and_name_nothing(site):
    assert (
        ask(site, "/metrics").status
        == ask(site, "/metrics", headers={"Authorization": f"Bearer {site.key}"}).status
        == 401
    )
    before = measured(site, "wikint_requests_total", endpoint="page", status="404")
    for headers in ({}, {"Authorization": f"Bearer {site.key}"}):
        ask(site, "/p/pond/term?iri=urn:secret", headers=headers)
    assert measured(site, "wikint_requests_total", endpoint="page", status="404") == before + 2
    assert measured(site, "wikint_web_memory_bytes", lane="members") > 2**25
    assert measured(site, "wikint_healthy", part="chores") == 1 and measured(site, "wikint_healthy", part="worker") == 0
    text = ask(site, "/metrics", headers={"Authorization": f"Bearer {METRICS_TOKEN}"}).text
    assert not re.search(r"pond|secret|\bada\b", text)


def test_a_process_that_dies_is_replaced(site):
    killed = processes(site, "members")
    for pid in killed:
        os.kill(pid, signal.SIGKILL)
    wait_until(lambda: site.log.read_text().count("members ended with status -9") == len(killed), "the log to tell")
    assert "result" in call(site, "page.get", site.key, **MALLARD)
    assert not set(killed) & set(processes(site, "members"))
    assert measured(site, "wikint_web_processes_replaced_total", cause="ended") == len(killed)


def test_in_a_crowd_costly_queries_are_cut_short_and_a_reader_is_served(site):
    def endless(number):
        path, sender = "/sparql?" + urlencode({"query": ENDLESS}), {"X-Forwarded-For": f"198.51.100.{number}"}
        while not any("while many visitors" in each.text for each in replies) and len(replies) < 300:
            replies.append(ask(site, path, headers=sender))

    replies = []
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(endless, range(4)))
    cut = next(each for each in replies if "while many visitors" in each.text)
    assert (cut.status, cut.retry_after) == (503, "5") and {each.status for each in replies} <= {422, 503}
    assert "mallard" in ask(site, "/p/pond/term?" + urlencode({"iri": MALLARD["term"]})).text
