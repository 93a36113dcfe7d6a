"""A member's reads, saves and questions on GO: on a quiet site, and while visitors do their worst to it.

Exits with 1 if a 95th percentile more than doubles, a web process passes WIKINT_WEB_MEGABYTES by half, a refusal in the
crowd takes over two seconds, or a visitor who only reads goes without a page. Linux only.
"""

import html
import itertools
import json
import multiprocessing
import os
import random
import re
import resource
import socket
import sys
import threading
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from multiprocessing.connection import Connection
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlencode, urlsplit

from benchmarks.clients.visitors import Visitor
from benchmarks.sites import inside, on_postgresql, serving, site_with, web_processes
from benchmarks.support import corpus, percentile, print_heading, print_row, run_parts, timed
from wikint.server.__main__ import VISITORS_NICENESS

SECONDS = int(os.environ.get("WIKINT_PUBLIC_SECONDS", "60"))
IDLE_CONNECTIONS = 1000
WEB_MEGABYTES = int(os.environ.get("WIKINT_WEB_MEGABYTES", "700"))
SECONDS_TO_REFUSE = 2
ALONE = "198.51.100.1"
READER = "A reader, a page a second"
# After each answer. For the others, it is the time that a network would take.
PAUSES = {READER: 1, "A question every other second": 2, "A crawler": 0.05}
ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"

Terms = list[tuple[str, str]]
Answer = tuple[int, str]


class Visitors:
    """Each thread has an address of its own, ignores robots.txt, and asks again as soon as it has an answer."""

    def __init__(self, url: str, terms: Terms) -> None:
        self.port, self.terms, self.chance = urlsplit(url).port, terms, random.Random(1)
        self.outcomes: dict[str, list[tuple[str, float]]] = defaultdict(list)
        self.links, self.seen = deque(["/p/go/"]), set[str]()
        self.stopping, self.last = threading.Event(), threading.local()

    def run(self, pipe: Connection) -> None:
        # Real ones bring their own processors.
        os.nice(VISITORS_NICENESS)
        sys.setswitchinterval(0.001)
        _, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (ceiling, ceiling))
        kinds = {
            READER: (1, self.read),
            "A question every other second": (1, self.question),
            "A crawler": (4, self.crawl),
            "`job.get wait=30`": (32, self.wait),
            "A batch of 50 explanations": (2, self.explain),
            "A batch of 1,000 `term.get`": (2, self.get_terms),
            "A batch of 1,000 `rpc.discover`": (1, lambda address: self.batch(address, "rpc.discover", [{}] * 1000)),
            "An endless SPARQL query": (
                2,
                lambda address: self.ask(address, "/sparql?" + urlencode({"query": ENDLESS})),
            ),
            "A download of GO": (2, self.download),
        }
        # The first query loads GO.
        self.ask(ALONE, "/sparql?" + urlencode({"query": "ASK { ?a ?b ?c }"}))
        costly = [kind for kind in kinds if kind.startswith(("A batch", "An endless"))]
        numbers, alone = itertools.count(1), {kind: self.once(kinds[kind][1], ALONE) for kind in costly}
        idle = [socket.create_connection(("127.0.0.1", self.port)) for _ in range(IDLE_CONNECTIONS)]
        for kind, (count, step) in kinds.items():
            for _ in range(count):
                threading.Thread(target=self.repeat, args=(kind, step, f"192.0.2.{next(numbers)}"), daemon=True).start()
        pipe.send("started")
        pipe.recv()
        self.stopping.set()
        pipe.send((sum(map(_is_open, idle)), {kind: list(self.outcomes[kind]) for kind in kinds}, alone))

    def once(self, step: Callable[[str], Answer], address: str) -> str:
        began = time.perf_counter()
        outcome = "refused" if _is_refusal(*step(address)) else "answered"
        return f"{outcome} in {time.perf_counter() - began:.2f} s"

    def repeat(self, kind: str, step: Callable[[str], Answer], address: str) -> None:
        while not self.stopping.is_set():
            try:
                status, text = step(address)
                outcome = "refused" if _is_refusal(status, text) else str(status)
            except (OSError, HTTPException) as error:
                outcome = type(error).__name__
            self.outcomes[kind].append((outcome, time.perf_counter() - self.last.began))
            time.sleep(PAUSES.get(kind, 0.5))

    def ask(self, address: str, path: str, body: object = None) -> Answer:
        text, self.last.began = json.dumps(body) if body else None, time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=150)) as connection:
            headers = {"X-Forwarded-For": address, "Content-Type": "application/json"}
            connection.request("POST" if body else "GET", path, text, headers)
            response = connection.getresponse()
            # Of a download, it leaves the rest.
            return response.status, response.read(2**22).decode(errors="replace")

    def batch(self, address: str, method: str, parameters: list[dict[str, object]]) -> Answer:
        calls = [{"jsonrpc": "2.0", "id": id, "method": method, "params": each} for id, each in enumerate(parameters)]
        return self.ask(address, "/rpc", calls)

    def read(self, address: str) -> Answer:
        return self.ask(address, "/p/go/term?" + urlencode({"iri": self.chance.choice(self.terms)[0]}))[0], ""

    def question(self, address: str) -> Answer:
        return self.batch(address, "reason.ask", [{"package": "go", "statement": self.statement()["statement"]}])

    def crawl(self, address: str) -> Answer:
        status, text = self.ask(address, self.links.popleft() if self.links else "/p/go/browse")
        found = sorted({html.unescape(link) for link in re.findall(r'href="(/[^"#]*)', text)} - self.seen)
        self.seen.update(found)
        self.links.extend(found)
        return status, ""

    def statement(self) -> dict[str, object]:
        (below, _), (above, _) = self.chance.sample(self.terms, 2)
        return {"package": "go", "statement": f"<{below}> SubClassOf <{above}>", "count": 5, "wait": 0}

    def explain(self, address: str) -> Answer:
        return self.batch(address, "reason.explain", [self.statement() for _ in range(50)])

    def wait(self, address: str) -> Answer:
        status, text = self.batch(address, "reason.explain", [self.statement()])
        if status != 200 or "result" not in (reply := json.loads(text)[0]):
            return status, text
        return self.batch(address, "job.get", [{"job": reply["result"]["id"], "wait": 30}])

    def get_terms(self, address: str) -> Answer:
        terms = self.chance.sample(self.terms, 1000)
        return self.batch(address, "term.get", [{"package": "go", "term": iri} for iri, _ in terms])

    def download(self, address: str) -> Answer:
        format = self.chance.choice(["turtle", "functional", "obo"])
        return self.ask(address, f"/p/go/export?format={format}&anyway=yes")[0], ""


def _is_refusal(status: int, text: str) -> bool:
    return status in (413, 422, 429, 503) or '"error": {' in text


def _is_open(connection: socket.socket) -> bool:
    try:
        return bool(connection.recv(1, socket.MSG_DONTWAIT))
    except OSError as error:
        return isinstance(error, BlockingIOError)


def work(member: Visitor, terms: Terms, seconds: float, chance: random.Random) -> dict[str, list[float]]:
    def ask(below: str, above: str) -> None:
        verdict = member.call("reason.ask", package="go", statement=f"<{below}> SubClassOf <{above}>")
        assert verdict["complete"], verdict

    times, end = defaultdict(list), time.monotonic() + seconds
    while time.monotonic() < end:
        (read, _), (saved, _), (below, _), (above, _) = chance.sample(terms, 4)
        times["Reads"].append(timed(lambda iri=read: member.read(iri)))
        times["Saves"].append(
            timed(lambda iri=saved: member.save(iri, f'Annotations: rdfs:comment "{chance.random()}"'))
        )
        times["Questions"].append(timed(lambda below=below, above=above: ask(below, above)))
        time.sleep(0.05)
    return times


@contextmanager
def watching_memory(home: Path) -> Iterator[Counter[str]]:
    """The peaks in MB, of the largest web process and of all together with the front; and of connections."""
    peaks, over = Counter[str](), threading.Event()

    def watch() -> None:
        while not over.wait(1):
            with suppress(OSError):
                sizes = [int((each / "statm").read_text().split()[1]) for each in web_processes(home)]
                for name, pages in (("largest", max(sizes)), ("together", sum(sizes))):
                    peaks[name] = max(peaks[name], pages * resource.getpagesize() // 2**20)
            if url := os.environ.get("DATABASE_URL"):
                peaks["connections"] = max(peaks["connections"], _connections(url))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peaks
    finally:
        over.set()


def _connections(url: str) -> int:
    import psycopg

    with psycopg.connect(url) as database:
        others = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid != pg_backend_pid()"
        return len(database.execute(others).fetchall())


def measure(home: Path, database: str) -> None:
    [token], terms = inside(home, "visitors.tokens", 1), inside(home, "visitors.terms", "go", 2000)
    cookie, chance = inside(home, "requests.cookie", "writer0"), random.Random(0)
    with patch.dict(os.environ, WIKINT_PROXY="127.0.0.1"), serving(home) as url:
        member, (ours, theirs) = Visitor(url, "go", token, cookie), multiprocessing.Pipe()
        assert member.call("reason.classify", package="go")["state"] == "done"
        work(member, terms, SECONDS / 10, chance)
        quiet = work(member, terms, SECONDS / 2, chance)
        visitors = multiprocessing.get_context("fork").Process(
            target=Visitors(url, terms).run, args=(theirs,), daemon=True
        )
        visitors.start()
        theirs.close()
        with watching_memory(home) as memory:
            ours.recv()
            loaded = work(member, terms, SECONDS, chance)
        ours.send("stop")
        still_open, outcomes, alone = ours.recv()
        visitors.kill()
        log = (home / "serve.log").read_text()

    print_heading([f"{database}, ms", "Quiet: count", "50th", "95th", "Loaded: count", "50th", "95th", "Ratio of 95th"])
    ratios = {kind: percentile(loaded[kind], 95) / percentile(quiet[kind], 95) for kind in quiet}
    for kind, ratio in ratios.items():
        phases = [
            (len(each), *(round(percentile(each, rank) * 1000) for rank in (50, 95)))
            for each in (quiet[kind], loaded[kind])
        ]
        print_row([kind, *phases[0], *phases[1], ratio])
    print()
    slowest = _print_visitors(outcomes, alone)
    print(f"\n{still_open:,} connections idled throughout. Web processes: the largest {memory['largest']} MB, ", end="")
    print(f"all {memory['together']} MB; {log.count('has grown past')} replaced.")
    if memory["connections"]:
        print(f"The site had up to {memory['connections']} connections to PostgreSQL.")
    assert "Traceback" not in log, log[log.index("Traceback") - 200 :][:5000]
    misses = {
        "a member's 95th percentile": max(ratios.values()) > 2,
        "memory": memory["largest"] > 1.5 * WEB_MEGABYTES,
        "the time of a refusal": slowest > SECONDS_TO_REFUSE,
        "the reader's pages": {outcome for outcome, _ in outcomes[READER]} != {"200"},
    }
    if missed := [what for what, is_missed in misses.items() if is_missed]:
        sys.exit(f"The target is missed: {', '.join(missed)}.")


def _print_visitors(outcomes: dict[str, list[tuple[str, float]]], alone: dict[str, str]) -> float:
    """Gives the seconds of the slowest refusal."""

    def spread(times: list[float]) -> list[object]:
        return [percentile(times, 50), max(times)] if times else ["", ""]

    print_heading(["Visitors", "Alone", "In the crowd", "Answers: median, s", "longest", "Refusals: median", "longest"])
    refusals = {kind: [seconds for each, seconds in some if each == "refused"] for kind, some in outcomes.items()}
    for kind, some in outcomes.items():
        counts = ", ".join(f"{count} {outcome}" for outcome, count in Counter(each for each, _ in some).most_common())
        answers = [seconds for each, seconds in some if each != "refused"]
        print_row([kind, alone.get(kind, ""), counts or "none ended", *spread(answers), *spread(refusals[kind])])
    return max(itertools.chain(*refusals.values()))


def sqlite() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as home:
        measure(home, "SQLite")


def postgresql() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as first, on_postgresql(first) as home:
        measure(home, "PostgreSQL")


if __name__ == "__main__":
    run_parts(sqlite, postgresql)
