"""The lanes and limits in front of Django, which hold under any WSGI server."""

import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
import yaml
from django.core.exceptions import ImproperlyConfigured
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from django.test import RequestFactory

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.errors import Busy
from packages_app.jobs.waits import polls
from packages_app.waiting import current_turn
from tests.support.peers.programs import wait_until
from tests.support.site import ROOT
from tests.support.wiki import person
from wikint import environment
from wikint.server import lanes, proxies, turns
from wikint.server.admission import AdmissionControl
from wikint.server.lanes import Lane

committing = pytest.mark.django_db(transaction=True)


def send(application, request):
    started = []
    body = application(request.environ, lambda status, headers: started.append((int(status[:3]), dict(headers))))
    return *started[0], b"".join(body).decode()


def batch(count=3, method="search", **headers):
    calls = [{"jsonrpc": "2.0", "id": id, "method": method, "params": {"text": "dog"}} for id in range(count)]
    return RequestFactory().post("/rpc", calls, "application/json", headers=headers)


@committing
def test_a_visitors_request_is_stopped_at_its_limit_and_a_members_is_not(settings):
    application, token = AdmissionControl(WSGIHandler()), create_token(Gate.system(), person("ann"))
    settings.WIKINT_VISITOR_SECONDS = 1e-6
    status, headers, text = send(application, RequestFactory().get("/search?q=dog"))
    assert status == 422 and "Ask for less at a time, or log in" in text and "script-src" in str(headers)
    status, _, text = send(application, batch())
    assert (status, json.loads(text)["error"]["data"]) == (422, {"reason": "check_failed"})
    status, _, text = send(application, batch(Authorization=f"Bearer {token}"))
    assert status == 200 and all("result" in each for each in json.loads(text))
    settings.WIKINT_VISITOR_SECONDS = 60
    assert send(application, RequestFactory().get("/search?q=dog"))[0] == 200


@committing
def test_a_flood_from_one_address_turns_away_only_its_own_requests():
    release = threading.Event()

    def django(environ, start):
        if environ["PATH_INFO"] == "/sparql":
            release.wait(60)
        start("200 OK", [])
        return []

    def get(path, address):
        return send(application, RequestFactory().get(path, REMOTE_ADDR=address))

    application = AdmissionControl(django)
    with ThreadPoolExecutor(70) as pool:
        flood = [pool.submit(get, "/sparql", "192.0.2.1") for _ in range(70)]
        try:
            wait_until(lambda: sum(each.done() for each in flood) == 4, "those past the queue to be turned away")
            assert get("/", "192.0.2.2")[0] == get("/healthz", "192.0.2.1")[0] == 200
        finally:
            release.set()
    refused = [each.result() for each in flood if each.result()[0] != 200]
    assert [(status, headers["Retry-After"]) for status, headers, _ in refused] == [(503, "5")] * 4
    assert "Too many visitors" in refused[0][2]


def test_a_costly_request_gives_way_to_a_visitor_who_has_had_less(monkeypatch):
    clock = [0]
    monkeypatch.setattr("time.thread_time", lambda: clock[0])
    lane = Lane("test", running=1, running_each=1)
    turn = turns.RequestTurn(lane, lane.enter("greedy"), 5, least_share=turns.LEAST_SHARE_OF_A_PAGE)
    clock[0] = 2
    assert turn.check_cost(lambda: "rows") == "rows"
    with ThreadPoolExecutor() as pool:
        other = pool.submit(lane.enter, "reader")
        wait_until(lambda: lane._queue, "it to queue")
        try:
            with pytest.raises(turns.HoldsUpOthers):
                turn.check_cost(lambda: "rows")
        finally:
            turn.end()
    assert other.result()


def crowded(lane):
    lane.charge("others", 1000 * lanes.CROWDED_SECONDS)
    return lane


def test_a_lane_is_crowded_by_the_others_and_only_for_a_while(monkeypatch):
    clock, lane = [1], Lane("test", running=2, running_each=1)
    monkeypatch.setattr(lanes, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    ticket = lane.enter("greedy")
    assert not lane.is_crowded("reader")
    clock[0] += lanes.CROWDED_SECONDS + 1
    assert lane.is_crowded("reader") and not lane.is_crowded("greedy")
    lane.leave(ticket)
    assert lane.is_crowded("reader") and not lane.is_crowded("greedy")
    clock[0] += lanes.HALF_LIFE
    assert not lane.is_crowded("reader")


def test_a_lane_is_crowded_as_soon_as_others_keep_a_request_waiting(monkeypatch):
    monkeypatch.setattr(lanes, "CROWDED_SECONDS", 600)
    lane = Lane("test", running=1, running_each=1, patience=0.02, patience_in_a_crowd=0.01)
    assert lane.enter("a") and not lane.enter("a") and not lane.is_crowded("a")
    lane.patience = 600
    assert not lane.enter("b", in_a_crowd=lambda: lane.is_crowded("b")) and lane.is_crowded("a")


@committing
def test_in_a_crowd_a_long_batch_is_refused_before_it_queues_and_a_page_waits_for_its_turn():
    application, token = AdmissionControl(WSGIHandler()), create_token(Gate.system(), person("ann"))
    assert send(application, batch(26, "package.list"))[0] == 200
    lane = crowded(application.visitors)
    lane.patience, lane.patience_in_a_crowd = 600, 600
    taken = [lane.enter(caller) for caller in "abc"]
    for request in (batch(26), batch(4, "reason.explain")):
        status, headers, text = send(application, request)
        assert (status, headers["Retry-After"]) == (503, "5") and "batch may have 25 calls, 3 of them" in text
        assert json.loads(text)["error"]["data"] == {"reason": "locked", "retry_after": 5}
    assert send(application, batch(26, "package.list", Authorization=f"Bearer {token}"))[0] == 200
    lane.patience_in_a_crowd = 0.01
    with ThreadPoolExecutor(1) as pool:
        page = pool.submit(send, application, RequestFactory().get("/robots.txt"))
        wait_until(lambda: lane._queue, "it to queue")
        try:
            status, _, text = send(application, batch())
            assert status == 503 and "Too many visitors" in text and not page.done()
        finally:
            list(map(lane.leave, taken))
    assert page.result()[0] == 200


@committing
@pytest.mark.parametrize("body", ["[1, 2]", '[{"method": 7}]', "{", "[" * 5000, b'["\xff"]', ""], ids=range(6))
def test_in_a_crowd_a_bad_body_gets_the_usual_error(body):
    crowded((application := AdmissionControl(WSGIHandler())).visitors)
    status, _, text = send(application, RequestFactory().post("/rpc", body, "application/json"))
    assert status == 200 and re.search("Invalid request|Parse error", text)


@committing
def test_in_a_crowd_a_batch_ends_by_the_clock_and_keeps_what_it_has(monkeypatch):
    monkeypatch.setattr(turns, "SHARE_IN_A_CROWD", 0)
    monkeypatch.setattr("time.thread_time", lambda: 0)
    application = AdmissionControl(WSGIHandler())
    assert "not run" not in send(application, batch())[2]
    crowded(application.visitors)
    first, *others = json.loads(send(application, batch())[2])
    assert "result" in first and len(others) == 2
    assert all("while many visitors use the site" in each["error"]["message"] for each in others)


@pytest.mark.parametrize(
    ("is_crowded", "seconds", "processor", "least_share", "goes_on"),
    [
        (True, 1.1, 0.6, turns.LEAST_SHARE_OF_A_PAGE, False),
        (True, 1.1, 0.3, turns.LEAST_SHARE_OF_A_CALL, False),
        (True, 0.9, 0.8, turns.LEAST_SHARE_OF_A_PAGE, True),
        (True, 10, 0.3, turns.LEAST_SHARE_OF_A_PAGE, True),
        (True, 30, 2, None, True),
        (False, 19, 4, turns.LEAST_SHARE_OF_A_PAGE, True),
        (False, 21, 0.6, turns.LEAST_SHARE_OF_A_PAGE, False),
        (True, 21, 0.1, turns.LEAST_SHARE_OF_A_PAGE, connection.vendor == "sqlite"),
    ],
)
def test_a_run_is_bounded_by_the_clock(is_crowded, seconds, processor, least_share, goes_on, monkeypatch):
    clock, lane = SimpleNamespace(monotonic=lambda: 1, thread_time=lambda: 0), Lane("test", running=1, running_each=1)
    monkeypatch.setattr(turns, "time", clock)
    lane.charge("a", 2 * turns.SECONDS_OF_A_NEWCOMER)
    turn = turns.RequestTurn(crowded(lane) if is_crowded else lane, lane.enter("a"), 5, least_share=least_share)
    clock.monotonic, clock.thread_time = lambda: 1 + seconds, lambda: processor
    with nullcontext() if goes_on else pytest.raises(turns.HoldsUpOthers):
        assert turn.check_cost(lambda: "rows") == "rows"


def test_in_a_crowd_a_newcomers_page_may_take_twice_as_much(monkeypatch):
    clock, lane = SimpleNamespace(monotonic=lambda: 1, thread_time=lambda: 0), Lane("test", running=1, running_each=1)
    monkeypatch.setattr(turns, "time", clock)
    turn = turns.RequestTurn(crowded(lane), lane.enter("a"), 5, least_share=turns.LEAST_SHARE_OF_A_PAGE)
    clock.monotonic, clock.thread_time = lambda: 5, lambda: 0.9
    assert turn.check_cost(lambda: "rows") == "rows"
    clock.thread_time = lambda: 1.1
    with pytest.raises(turns.HoldsUpOthers):
        turn.check_cost(lambda: "rows")


def test_in_a_crowd_a_visitor_does_not_queue_for_long_to_start_a_job(monkeypatch):
    monkeypatch.setattr(turns, "_writes", pace := turns.WritePace())
    monkeypatch.setattr(turns, "connection", SimpleNamespace(vendor="sqlite", in_atomic_block=False))
    monkeypatch.setattr(turns, "SHARE_IN_A_CROWD", 0)
    pace.lane.patience, pace.lane.patience_in_a_crowd = 600, 0.01
    assert pace.lane.enter("another")
    lane = crowded(Lane("test", running=1, running_each=1))
    with pytest.raises(Busy, match="starting jobs"), turns.RequestTurn(lane, lane.enter("a"), 5).paced():
        pass


@pytest.mark.parametrize("is_visitor", [True, False])
@pytest.mark.parametrize("vendor", ["sqlite", "postgresql"])
def test_visitors_get_a_small_share_of_the_time_for_starting_jobs(vendor, is_visitor, monkeypatch):
    def sleep(seconds):
        clock[0] += seconds

    clock, lane = [0], Lane("test", running=1, running_each=1)
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: clock[0], sleep=sleep, thread_time=lambda: 0))
    monkeypatch.setattr(turns, "_writes", turns.WritePace())
    monkeypatch.setattr(turns, "connection", SimpleNamespace(vendor=vendor, in_atomic_block=False))
    turn = turns.RequestTurn(lane, lane.enter("a"), 5 if is_visitor else None)
    for _ in range(1000):
        with turn.paced():
            sleep(0.005)
    assert 5 / clock[0] == pytest.approx(0.02 if is_visitor else 1, rel=0.05)


def test_whoever_has_had_the_least_time_goes_first():
    lane, order = Lane("test", running=1, running_each=1), []

    def run(caller):
        ticket = lane.enter(caller)
        order.append(caller)
        lane.leave(ticket)

    first = lane.enter("crawler")
    with ThreadPoolExecutor() as pool:
        for count, caller in enumerate(["crawler", "crawler", "reader"], 1):
            pool.submit(run, caller)
            wait_until(lambda count=count: len(lane._queue) == count, "it to queue")
        lane.leave(first)
    assert order == ["reader", "crawler", "crawler"]


def test_patience_ends_for_a_new_request_but_one_that_has_waited_goes_on():
    lane = Lane("test", running=1, running_each=1, queued=5, patience=0.01, seconds_to_resume=0.01)
    assert lane.enter("a") and lane.enter("b") is None and lane.enter("c", is_resuming=True)


@pytest.mark.parametrize("is_visitor", [True, False])
def test_past_the_limit_of_waits_a_visitor_is_refused_and_a_member_gets_what_there_is(is_visitor, monkeypatch):
    monkeypatch.setattr(turns, "LONG_WAIT_SECONDS", 0.001)
    lane = Lane("test", running=1, running_each=1, waiting=2, waiting_each=1)
    assert lane.begin_long_wait("a")
    turn = turns.RequestTurn(lane, lane.enter("a"), 5 if is_visitor else None)
    before = current_turn.set(turn)
    try:
        if is_visitor:
            with pytest.raises(Busy, match="Too many visitors are waiting"):
                list(polls(60))
        else:
            assert len(list(polls(60))) == 2
    finally:
        current_turn.reset(before)
        turn.end()
    assert lane.begin_long_wait("b") and not lane.begin_long_wait("c")


@pytest.mark.parametrize(
    ("trusted", "peer", "forwarded", "sender"),
    [
        ("172.16.0.0/12", "172.18.0.1", "192.0.2.7", "192.0.2.7"),
        ("172.16.0.0/12", "::ffff:172.18.0.1", "192.0.2.7:4711", "192.0.2.7"),
        ("10.0.0.1, fd00::/8", "fd00::1", "203.0.113.9, [2001:db8::7]:80, 10.0.0.1", "2001:db8::7"),
        ("10.0.0.1", "10.0.0.1", "203.0.113.9, 192.0.2.7", "192.0.2.7"),
        ("10.0.0.1", "10.0.0.1", "203.0.113.9, unknown", "10.0.0.1"),
        ("10.0.0.1", "10.0.0.1", "fe80::1%\nforged", "fe80::1"),
        ("10.0.0.1", "10.0.0.2", "192.0.2.7", "10.0.0.2"),
        ("", "127.0.0.1", "192.0.2.7", "127.0.0.1"),
        ("*", "", "203.0.113.9, 192.0.2.7", "192.0.2.7"),
    ],
)
def test_the_sender_behind_proxies(trusted, peer, forwarded, sender, settings, monkeypatch):
    monkeypatch.setenv("WIKINT_PROXY", trusted)
    settings.WIKINT_PROXIES, settings.WIKINT_ANY_PROXY = environment.proxies()
    environ = {"REMOTE_ADDR": peer, "HTTP_X_FORWARDED_FOR": forwarded}
    proxies.resolve_sender(environ)
    assert environ == {"REMOTE_ADDR": sender}


def test_under_compose_the_hosts_proxy_is_believed(settings, monkeypatch):
    """Docker hands on a published port's connections from the gateway, the first address of the network."""
    text = re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", (ROOT / "compose.yaml").read_text())
    compose = yaml.safe_load(text)
    gateway = next(ip_network(compose["networks"]["default"]["ipam"]["config"][0]["subnet"]).hosts())
    trusted = compose["services"]["site"]["environment"]["WIKINT_PROXY"]
    test_the_sender_behind_proxies(trusted, str(gateway), "192.0.2.7", "192.0.2.7", settings, monkeypatch)


def test_ignored_headers_are_told_once(settings, monkeypatch, caplog):
    settings.WIKINT_PROXIES = [ip_network("10.0.0.1")]
    for _process in range(2):
        monkeypatch.setattr(proxies, "_next_warning", {"untrusted": 0, "unread": 0})
        for peer in ("10.0.0.1", "10.0.0.2", "10.0.0.3"):
            proxies.resolve_sender({"REMOTE_ADDR": peer, "HTTP_FORWARDED": "for=192.0.2.7"})
    unread, untrusted = caplog.messages
    assert "send X-Forwarded-For" in unread and "10.0.0.2" in untrusted and "WIKINT_PROXY" in untrusted


@pytest.mark.parametrize(
    ("name", "value"),
    [("WIKINT_PROXY", "nginx"), ("WIKINT_PROXY", "10.0.0.0/33"), ("WIKINT_STORAGE_URL", "s3://key:secret@bucket")],
)
def test_a_bad_setting_is_named(name, value, monkeypatch, tmp_path):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        environment.proxies(), environment.file_storage(tmp_path)


def test_metrics_are_off_by_default(client, db):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
