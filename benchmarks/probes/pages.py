import random
import statistics
import time
from functools import partial

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.probes.loading import random_classes, random_edits
from benchmarks.support import timed
from packages_app.access.gate import Gate
from packages_app.actions.commit import precheck
from packages_app.reading.terms import tree
from packages_app.reading.terms.terms import describe
from packages_app.web.common.addresses import address
from packages_app.web.terms.trees import TREES

SAMPLE = 40


def reading(name: str) -> dict[str, tuple[float, int]]:
    """For each kind of page, the median seconds and the most queries, over random classes."""
    gate, client = Gate.system(), Client(headers={"Host": "localhost"})
    package = gate.package(name)
    terms = describe(gate, package, [term.iri for term in random_classes(package, SAMPLE)]).values()
    kinds = {
        "A level of the tree": [address("browse", package, under=term.iri) for term in terms],
        "A search": [address("search", q=term.label, package=name) for term in terms],
    }
    found = {}
    for kind, paths in kinds.items():
        counts = []
        for path in paths:
            with CaptureQueriesContext(connection) as made:
                assert client.get(path).status_code == 200
            counts.append(len(made))
        found[kind] = statistics.median(timed(partial(client.get, path)) for path in paths), max(counts)
    return found


def addresses(name: str, count: int) -> list[str]:
    package = Gate.system().package(name)
    return [address("term", package, iri=term.iri) for term in random_classes(package, count)]


def classes(name: str, count: int) -> list[str]:
    return [term.iri for term in random_classes(Gate.system().package(name), count)]


def checks(name: str) -> float:
    edits = random_edits(Gate.system().package(name), SAMPLE)
    return statistics.median(timed(partial(precheck.check, Gate.system(), [edit])) for edit in edits)


def levels(name: str, kind: str) -> dict[str, float]:
    """Median seconds of CPU for the top of a tree, and for the levels that random walks down it open."""
    gate, client, draw = Gate.system(), Client(headers={"Host": "localhost"}), random.Random(1)
    package, opened = gate.package(name), list[str]()
    while len(opened) < 5 * SAMPLE:
        parent = None
        while nodes := [node for node in tree.level(gate, package, parent, TREES[kind]) if node.has_children]:
            opened.append(parent := draw.choice(nodes).term.iri)

    def seconds(under: str | None) -> float:
        started = time.process_time()
        response = client.get(address("browse", package, kind=kind, under=under), headers={"HX-Request": "true"})
        assert response.status_code == 200
        return time.process_time() - started

    return {
        "A level": statistics.median(map(seconds, opened)),
        "The top": statistics.median(map(seconds, [None] * SAMPLE)),
    }
