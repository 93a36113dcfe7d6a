"""The commonest requests on CL and GO, beside release 0.1.0; and the tree, search and check on GO, beside pizza.

The comparison with the release needs a clone that has its commit. All sites are classified.
"""

import shutil
import statistics
import sys
import tempfile
from collections import defaultdict
from math import inf
from pathlib import Path

from benchmarks.sites import inside, site_with, wikint
from benchmarks.support import corpus, print_heading, print_row, run_parts
from benchmarks.tree import as_the_release, unpack_release

ROUNDS, TERMS = 3, 150
PROBE = Path("benchmarks", "probes", "requests.py")
# The most of the release's time, and the most queries.
TARGETS = {
    "A term's page, as a visitor": (0.4, 15),
    "A term's page, as an editor": (0.4, 15),
    "The next page after an edit": (0.4, 15),
    "A new term": (0.4, inf),
    "A save that adds a parent": (0.6, inf),
}


def costs_in(home: Path, name: str, token: str, iris: list[str]) -> dict[str, list[float]]:
    """In a copy, since the requests write."""
    with tempfile.TemporaryDirectory() as folder:
        return inside(Path(shutil.copytree(home, Path(folder, "home"))), "requests.costs", name, token, iris)


def beside_the_release(code: Path, name: str, file: Path) -> list[str]:
    """The two take turns, on copies of one import. Gives the targets that are missed."""
    with tempfile.TemporaryDirectory() as folder:
        old, new = Path(folder, "old"), Path(folder, "new")
        with as_the_release(code), site_with(name, file, kept_as=f"{name}-0.1.0") as home:
            inside(home, "loading.classify", name)
            token = wikint(home, "token", "admin").strip()
            shutil.copytree(shutil.move(home, old), new)
        inside(new, "loading.classify", name)
        iris, rounds = inside(new, "pages.classes", name, TERMS), defaultdict(list)
        for _ in range(ROUNDS):
            with as_the_release(code):
                before = costs_in(old, name, token, iris)
            for kind, now in costs_in(new, name, token, iris).items():
                rounds[kind].append([*before[kind], *now])
    missed = []
    for kind, found in rounds.items():
        was, had, takes, has = map(statistics.median, zip(*found, strict=True))
        print_row([kind, name.upper(), 1000 * was, 1000 * takes, takes / was, round(had), round(has)])
        share, queries = TARGETS.get(kind, (inf, inf))
        if takes / was > share or has > queries:
            missed.append(f"{kind}, on {name.upper()}, misses its target.")
    return missed


def release() -> None:
    files = {"cl": corpus("ontologies", "cl-edit.ofn").resolve(), "go": corpus("ontologies", "go.obo.gz").resolve()}
    print_heading(["Median", "On", "0.1.0, ms of CPU", "Now", "Ratio", "Queries: 0.1.0", "Now"])
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(code := Path(folder))
        shutil.copy(PROBE, code / PROBE)
        missed = [miss for name, file in files.items() for miss in beside_the_release(code, name, file)]
    if missed:
        sys.exit("\n".join(missed))


def pizza() -> None:
    found, checks = [], []
    for name, file in (("pizza", "pizza.owl"), ("go", "go.obo.gz")):
        with site_with(name, corpus("ontologies", file)) as home:
            inside(home, "loading.classify", name)
            found.append(inside(home, "pages.reading", name))
            checks.append(inside(home, "pages.checks", name))
    print_heading(["Median", "Pizza, ms", "GO, ms", "Ratio", "Most queries: pizza", "GO"])
    for kind, (small, few) in found[0].items():
        large, many = found[1][kind]
        print_row([kind, round(1000 * small), round(1000 * large), large / small, few, many])
    print_row(
        ["The check of a one-axiom edit", *(round(1000 * each) for each in checks), checks[1] / checks[0], "", ""]
    )


if __name__ == "__main__":
    run_parts(release, pizza)
