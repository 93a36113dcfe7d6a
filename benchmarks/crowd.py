"""50 readers and 10 writers on GO for five minutes, while it is classified again and again, on each database."""

import os
import random
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.clients.visitors import Refused, Visitor
from benchmarks.sites import inside, on_postgresql, serving, site_with, wikint
from benchmarks.support import corpus, percentile, print_heading, print_row, run_parts, timed

READERS, WRITERS = 50, 10
SECONDS = int(os.environ.get("WIKINT_CROWD_SECONDS", "300"))
# Each waits up to this long between two requests.
LONGEST_PAUSE = 2.0


class Crowd:
    def __init__(self, terms: list[tuple[str, str]]) -> None:
        self.terms, self.end = terms, time.monotonic() + SECONDS
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.saved: list[tuple[str, str]] = []

    def repeat(self, kind: str, step: Callable[[Visitor, random.Random], None], visitor: Visitor, seed: int) -> None:
        chance = random.Random(f"{kind} {seed}")
        while time.monotonic() < self.end:
            time.sleep(chance.uniform(0, LONGEST_PAUSE))
            try:
                self.seconds[kind].append(timed(lambda: step(visitor, chance)))
            except (OSError, Refused) as error:
                self.errors.append(repr(error))

    def read(self, visitor: Visitor, chance: random.Random) -> None:
        iri, label = chance.choice(self.terms)
        look, what = chance.choice([(visitor.read, iri)] * 2 + [(visitor.browse, iri), (visitor.search, label)])
        look(what)

    def write(self, visitor: Visitor, chance: random.Random) -> None:
        """Writers meet on 100 pages. Every fourth save adds a parent as well, and so is checked."""
        (iri, _), (parent, _), note = chance.choice(self.terms[:100]), chance.choice(self.terms[100:]), chance.random()
        visitor.save(iri, f'Annotations: rdfs:comment "{note}"' + f" SubClassOf: <{parent}>" * (note < 0.25))
        self.saved.append((iri, str(note)))


def measure(home: Path, database: str) -> None:
    tokens, terms = inside(home, "visitors.tokens", WRITERS), inside(home, "visitors.terms", "go", 2000)
    cookies = [inside(home, "visitors.cookie", f"writer{number}") for number in range(WRITERS)]
    with serving(home) as url, ThreadPoolExecutor(READERS + WRITERS) as pool:
        crowd, visitors = Crowd(terms), [Visitor(url, "go", *each) for each in zip(tokens, cookies, strict=True)]
        busy = [
            pool.submit(crowd.repeat, "read", crowd.read, visitors[seed % WRITERS], seed) for seed in range(READERS)
        ]
        busy += [pool.submit(crowd.repeat, "save", crowd.write, each, seed) for seed, each in enumerate(visitors)]
        states = inside(home, "visitors.keep_classifying", "go", SECONDS)
        for each in busy:
            each.result()
        scripts = {iri: visitors[0].page(iri)["script"] for iri in dict(crowd.saved)}
    wikint(home, "check")
    lost, errors = sum(note not in scripts[iri] for iri, note in crowd.saved), crowd.errors
    errors += [f"a classification: {state}" for state in states if state != "done"]
    kinds = [crowd.seconds[kind] for kind in ("read", "save")]
    figures = [figure for each in kinds for figure in (len(each), percentile(each, 50), percentile(each, 95))]
    print_heading(["", "Reads", "50th, s", "95th, s", "Saves", "50th, s", "95th, s", "Classified", "Errors", "Lost"])
    print_row([database, *figures, len(states), len(errors), lost])
    assert not errors and not lost, set(errors)


def sqlite() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as home:
        measure(home, "SQLite")


def postgresql() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as first, on_postgresql(first) as home:
        measure(home, "PostgreSQL")


if __name__ == "__main__":
    run_parts(sqlite, postgresql)
