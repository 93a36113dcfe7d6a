"""One call on an owlready2 world, with inferred links: this project's `sync_reasoner` against owlready2's HermiT."""

import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

import owlready2

from benchmarks.support import corpus, print_heading, print_row, timed
from reasoner.owlready import sync_reasoner


def seconds(sync: Callable[..., object], path: Path) -> float:
    """The median of three runs, each on a new world whose classes and individuals are loaded."""
    times = []
    for _ in range(3):
        world = owlready2.World()
        with path.open("rb") as file:
            world.get_ontology("http://example.org/loaded").load(fileobj=file)
        loaded = [*world.classes(), *world.individuals()]
        times.append(timed(partial(sync, world, infer_property_values=True, debug=0)))
        assert loaded
    return statistics.median(times)


if __name__ == "__main__":
    print_heading(["Ontology", "Wikint (s)", "HermiT (s)", "Ratio"])
    for name in ("pizza.owl", "wine-merged.owl", "mouse-anatomy.owl"):
        ours, theirs = (seconds(sync, corpus("ontologies", name)) for sync in (sync_reasoner, owlready2.sync_reasoner))
        print_row([name, ours, theirs, ours / theirs])
