"""What programs and curators wait for: many pages in one call, SPARQL beside pyoxigraph, and a proposal's review."""

import shutil
import tempfile
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import pyoxigraph

from benchmarks.sites import inside, serving, site_with, wikint
from benchmarks.support import corpus, median_seconds, print_heading, print_row, run_parts, timed
from benchmarks.tree import as_the_release, unpack_release
from wikint.client import Client

PAGES = 1000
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
        # As a member, since a visitor's query gives way to all else on the machine.
        headers = {"Authorization": f"Bearer {wikint(home, 'token', 'admin').strip()}"}
        with serving(home) as url:
            urlopen(Request(url, headers=headers)).read()
            return _seconds_of(query, url, headers)

    with tempfile.TemporaryDirectory() as folder:
        code, file = Path(folder, "release"), corpus("ontologies", "go.obo.gz").resolve()
        unpack_release(code)
        with as_the_release(code), site_with("go", file, kept_as="go-0.1.0") as old:
            home, release = Path(shutil.copytree(old, Path(folder, "home"))), first(old, QUERY)
        cases = {"The first ever": QUERY, "After a restart": QUERY, "One that reads any predicate": ANY_PREDICATE}
        print_heading(["The first query", "Seconds", "In 0.1.0", "Ratio"])
        for title, query in cases.items():
            print_row([title, ours := first(home, query), release, ours / release])


def _seconds_of(query: str, url: str, headers: dict[str, str] | None = None) -> float:
    request = Request(f"{url}/sparql?{urlencode({'package': 'go', 'query': query})}", headers=headers or {})
    return timed(lambda: urlopen(request).read())


def proposals() -> None:
    print_heading(["Ontology", "Review of 20 pages, s", "Classification, s", "Ratio", "Page versions added"])
    for name, file in (("go", "go.obo.gz"), ("cl", "cl-edit.ofn")):
        with site_with(name, corpus("ontologies", file)) as home:
            review, whole, added = inside(home, "proposals.review", name)
        print_row([name, review, whole, review / whole, added])


if __name__ == "__main__":
    run_parts(batches, sparql, restart, proposals)
