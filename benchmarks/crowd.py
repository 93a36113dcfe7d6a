"""50 readers and 10 writers on GO or CL for a minute, while it is classified again and again, beside release 0.1.0.

The target: 95th percentiles of at most a fifth of the release's on the same database. Needs a clone that has
the release's commit. The parts `sqlite` and `postgresql` are on GO, and `cl` is on CL with SQLite.
"""

import os
import random
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from benchmarks.clients.visitors import Refused, Visitor
from benchmarks.pages import PROBE
from benchmarks.sites import inside, on_postgresql, serving, site_with, wikint
from benchmarks.support import corpus, percentile, print_heading, print_row, run_parts, timed
from benchmarks.tree import as_the_release, unpack_release

READERS, WRITERS = 50, 10
MOST_OF_THE_RELEASE = 0.2
SECONDS = int(os.environ.get("WIKINT_CROWD_SECONDS", "60"))
# Each waits up to this long between two requests.
LONGEST_PAUSE = 2.0
WARM_UP = 10
KINDS = "read", "save"
FILES = {"go": "go.obo.gz", "cl": "cl-edit.ofn"}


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


def measure(home: Path, name: str, title: str) -> Crowd:
    """Prints its row. A save that was lost counts among the errors."""
    tokens, terms = inside(home, "visitors.tokens", WRITERS), inside(home, "visitors.terms", name, 2000)
    cookies = [inside(home, "requests.cookie", f"writer{number}") for number in range(WRITERS)]
    with serving(home) as url, ThreadPoolExecutor(READERS + WRITERS) as pool:
        visitors = [Visitor(url, name, *each) for each in zip(tokens, cookies, strict=True)]
        # Until a process has started and loaded its code, all would wait for that.
        for number, step in enumerate([Crowd(terms).read, Crowd(terms).write] * WARM_UP):
            step(visitors[0], random.Random(number))
        crowd = Crowd(terms)
        busy = [
            pool.submit(crowd.repeat, "read", crowd.read, visitors[seed % WRITERS], seed) for seed in range(READERS)
        ]
        busy += [pool.submit(crowd.repeat, "save", crowd.write, each, seed) for seed, each in enumerate(visitors)]
        states = inside(home, "visitors.keep_classifying", name, SECONDS)
        for each in busy:
            each.result()
        scripts = {iri: visitors[0].page(iri)["script"] for iri in dict(crowd.saved)}
    wikint(home, "check")
    crowd.errors += [f"a save to {iri} was lost" for iri, note in crowd.saved if note not in scripts[iri]]
    crowd.errors += [f"a classification: {state}" for state in states if state != "done"]
    kinds = [crowd.seconds[kind] for kind in KINDS]
    figures = [figure for each in kinds for figure in (len(each), percentile(each, 50), percentile(each, 95))]
    print_row([title, *figures, len(states), len(crowd.errors)])
    return crowd


def compare(name: str, database: str, stored: Callable[[Path], AbstractContextManager[Path]]) -> None:
    print_heading(["", "Reads", "50th, s", "95th, s", "Saves", "50th, s", "95th, s", "Classified", "Errors"])
    file, title = corpus("ontologies", FILES[name]).resolve(), f"{name.upper()}, {database}"
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(code := Path(folder))
        shutil.copy(PROBE, code / PROBE)
        with as_the_release(code), site_with(name, file, kept_as=f"{name}-0.1.0") as first, stored(first) as home:
            release = measure(home, name, f"{title}, 0.1.0")
    with site_with(name, file) as first, stored(first) as home:
        crowd = measure(home, name, title)
    reads, saves = (percentile(crowd.seconds[kind], 95) / percentile(release.seconds[kind], 95) for kind in KINDS)
    print(f"\nThe 95th percentiles are {reads:.2f} of the release's for reads, and {saves:.2f} for saves.")
    if crowd.errors:
        sys.exit("\n".join(sorted(set(crowd.errors))))
    if max(reads, saves) > MOST_OF_THE_RELEASE:
        sys.exit(f"That is over {MOST_OF_THE_RELEASE}.")


def sqlite() -> None:
    compare("go", "SQLite", nullcontext)


def postgresql() -> None:
    compare("go", "PostgreSQL", on_postgresql)


def cl() -> None:
    compare("cl", "SQLite", nullcontext)


if __name__ == "__main__":
    run_parts(sqlite, postgresql, cl)
