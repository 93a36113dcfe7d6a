"""A member's reads, saves and questions on GO: on a quiet site, and while visitors do their worst to it.

Exits with 1 if a 95th percentile more than doubles, or a web process passes WIKINT_WEB_MEGABYTES by half. Linux only.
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

SECONDS = int(os.environ.get("WIKINT_PUBLIC_SECONDS", "60"))
IDLE_CONNECTIONS = 1000
WEB_MEGABYTES = int(os.environ.get("WIKINT_WEB_MEGABYTES", "700"))
ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"

Terms = list[tuple[str, str]]
Answer = tuple[int, str]


class Visitors:
    """Each thread has an address of its own, ignores robots.txt, and asks again as soon as it has an answer."""

    def __init__(self, url: str, terms: Terms) -> None:
        self.port, self.terms, self.chance = urlsplit(url).port, terms, random.Random(1)
        self.outcomes: dict[str, list[tuple[str, float]]] = defaultdict(list)
        self.links, self.seen = deque(["/p/go/"]), set[str]()
        self.stopping = threading.Event()

    def run(self, pipe: Connection) -> None:
        # Real ones bring their own processors.
        os.nice(19)
        _, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (ceiling, ceiling))
        idle = [socket.create_connection(("127.0.0.1", self.port)) for _ in range(IDLE_CONNECTIONS)]
        kinds = {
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
        numbers, alone = itertools.count(1), {}
        for kind, (_, step) in kinds.items():
            if kind.startswith(("A batch", "An endless")):
                # The second, since the first starts a process or loads GO.
                alone[kind] = [self.once(step, f"198.51.100.{next(numbers)}") for _ in range(2)][-1]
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
            began = time.perf_counter()
            try:
                status, text = step(address)
                outcome = "refused" if _is_refusal(status, text) else str(status)
            except (OSError, HTTPException) as error:
                outcome = type(error).__name__
            self.outcomes[kind].append((outcome, time.perf_counter() - began))
            # The time that a network would take.
            time.sleep(0.05 if kind == "A crawler" else 0.5)

    def ask(self, address: str, path: str, body: object = None) -> Answer:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=150)) as connection:
            headers = {"X-Forwarded-For": address, "Content-Type": "application/json"}
            connection.request("POST" if body else "GET", path, json.dumps(body) if body else None, headers)
            response = connection.getresponse()
            # Of a download, it leaves the rest.
            return response.status, response.read(2**22).decode(errors="replace")

    def batch(self, address: str, method: str, parameters: list[dict[str, object]]) -> Answer:
        calls = [{"jsonrpc": "2.0", "id": id, "method": method, "params": each} for id, each in enumerate(parameters)]
        return self.ask(address, "/rpc", calls)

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
    """The peaks in MB, of the largest web process and of all together with the front."""
    peaks, over = Counter[str](), threading.Event()

    def watch() -> None:
        while not over.wait(0.5):
            with suppress(OSError):
                sizes = [int((each / "statm").read_text().split()[1]) for each in web_processes(home)]
                for name, pages in (("largest", max(sizes)), ("together", sum(sizes))):
                    peaks[name] = max(peaks[name], pages * resource.getpagesize() // 2**20)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peaks
    finally:
        over.set()


def measure(home: Path, database: str) -> None:
    [token], terms = inside(home, "visitors.tokens", 1), inside(home, "visitors.terms", "go", 2000)
    cookie, chance = inside(home, "visitors.cookie", "writer0"), random.Random(0)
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
    print_heading(["Visitors", "Alone", "Outcomes in the crowd", "Median, s", "Longest refusal, s"])
    for kind, some in outcomes.items():
        counts = ", ".join(f"{count} {outcome}" for outcome, count in Counter(each for each, _ in some).most_common())
        longest = max((seconds for outcome, seconds in some if outcome == "refused"), default="")
        median = percentile([each for _, each in some], 50) if some else ""
        print_row([kind, alone.get(kind, ""), counts or "none ended", median, longest])
    print(f"\n{still_open:,} connections idled throughout. Web processes: the largest {memory['largest']} MB, ", end="")
    print(f"all {memory['together']} MB; {log.count('has grown past')} replaced.")
    assert "Traceback" not in log, log[log.index("Traceback") - 200 :][:5000]
    if max(ratios.values()) > 2 or memory["largest"] > 1.5 * WEB_MEGABYTES:
        sys.exit("The target is missed.")


def sqlite() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as home:
        measure(home, "SQLite")


def postgresql() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as first, on_postgresql(first) as home:
        measure(home, "PostgreSQL")


if __name__ == "__main__":
    run_parts(sqlite, postgresql)
