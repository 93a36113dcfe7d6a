"""What programs and curators wait for: many pages in one call, SPARQL beside pyoxigraph, and a proposal's review."""

import os
import shutil
import statistics
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlencode
from urllib.request import urlopen

import pyoxigraph

from benchmarks.sites import inside, serving, site_with, wikint
from benchmarks.support import corpus, median_seconds, print_heading, print_row, run_parts, timed
from benchmarks.tree import as_the_release, unpack_release
from wikint.client import Client

PAGES = 1000
RESTARTS = 3
MOST_SECONDS_TO_KEEP = 600
QUERY = """PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
SELECT ?class ?label { ?class rdfs:subClassOf <http://purl.obolibrary.org/obo/GO_0008150> ; rdfs:label ?label }"""
ANY_PREDICATE = "SELECT * { <http://purl.obolibrary.org/obo/GO_0008150> ?property ?value }"


def batches() -> None:
    def pages(stem: str) -> list[dict[str, str]]:
        return [
            {"term": term, "script": f'Class: <{term}> Annotations: rdfs:label "{stem} {n}" SubClassOf: Pizza'}
            for n in range(PAGES)
            for term in [f"urn:benchmark:{stem}{n}"]
        ]

    with site_with("pizza", corpus("ontologies", "pizza.owl")) as home, serving(home) as url:
        site = Client(url, wikint(home, "token", "admin").strip())
        singly = timed(lambda: [site.call("page.save", package="pizza", base_version=None, **p) for p in pages("one")])
        at_once = timed(lambda: site.call("change.apply", package="pizza", pages=pages("many")))
    print_heading([f"{PAGES} calls, s", "One call, s", "Times faster"])
    print_row([singly, at_once, singly / at_once])


def sparql() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as home, tempfile.TemporaryDirectory() as folder:
        wikint(home, "export", "go", file := Path(folder, "go.nt"))
        store = pyoxigraph.Store()
        store.bulk_load(path=file)

        def ask_the_peer() -> object:
            found = store.query(QUERY)
            assert isinstance(found, pyoxigraph.QuerySolutions)
            return found.serialize(format=pyoxigraph.QueryResultsFormat.JSON)

        peer = median_seconds(ask_the_peer, 21)
        with serving(home) as url:
            _seconds_of(QUERY, url)
            ours = median_seconds(lambda: _seconds_of(QUERY, url), 21)
    print_heading(["Over HTTP, ms", "pyoxigraph, ms", "Target, ms"])
    print_row([1000 * ours, 1000 * peer, 3000 * peer + 50])


def restart() -> None:
    """The first query on GO after a start, beside release 0.1.0. Needs a clone that has the release's commit."""

    def first(home: Path, query: str) -> float:
        with serving(home) as url:
            # A process that is still starting would count.
            urlopen(url).read()
            while _is_busy(server := Path("/proc", (home / "serve.pid").read_text())):
                pass
            before = _processor_seconds(server)
            _seconds_of(query, url)
            return sum(seconds - before.get(each, 0) for each, seconds in _processor_seconds(server).items())

    with tempfile.TemporaryDirectory() as folder:
        code, file = Path(folder, "release"), corpus("ontologies", "go.obo.gz").resolve()
        unpack_release(code)
        with as_the_release(code), site_with("go", file, kept_as="go-0.1.0") as old:
            home, release = Path(shutil.copytree(old, Path(folder, "home"))), first(old, QUERY)
        inside(home, "loading.classify", "go")
        print_heading(["The first query", "Processor, s", "In 0.1.0", "Ratio"])
        print_row(["With no triples kept", ours := first(home, QUERY), release, ours / release])
        shutil.rmtree(kept := home / "sparql")
        with patch.dict(os.environ, WIKINT_AUTO_CLASSIFY="1"), serving(home):
            end = time.monotonic() + MOST_SECONDS_TO_KEEP
            while not any(kept.glob("?" * 32)):
                assert time.monotonic() < end, "The site didn't make its triples unasked."
                time.sleep(0.5)
        for title, query in (("After a restart", QUERY), ("One that reads any predicate", ANY_PREDICATE)):
            ours = statistics.median(first(home, query) for _ in range(RESTARTS))
            print_row([title, ours, release, ours / release])


def _seconds_of(query: str, url: str) -> float:
    return timed(lambda: urlopen(f"{url}/sparql?{urlencode({'package': 'go', 'query': query})}").read())


def _is_busy(process: Path) -> bool:
    before = sum(_processor_seconds(process).values())
    time.sleep(1)
    return sum(_processor_seconds(process).values()) - before > 0.03


def _processor_seconds(process: Path) -> dict[Path, float]:
    """So far, of a process and of each below it but for the workers. `process` is its folder in /proc."""
    found = {}
    with suppress(OSError):
        if b"\0worker\0" not in (process / "cmdline").read_bytes():
            ticks = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
            found[process] = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
            for pid in (pid for each in process.glob("task/*/children") for pid in each.read_text().split()):
                found |= _processor_seconds(Path("/proc", pid))
    return found


def proposals() -> None:
    print_heading(["Ontology", "Review of 20 pages, s", "Classification, s", "Ratio", "Page versions added"])
    for name, file in (("go", "go.obo.gz"), ("cl", "cl-edit.ofn")):
        with site_with(name, corpus("ontologies", file)) as home:
            review, whole, added = inside(home, "proposals.review", name)
        print_row([name, review, whole, review / whole, added])


if __name__ == "__main__":
    run_parts(batches, sparql, restart, proposals)
