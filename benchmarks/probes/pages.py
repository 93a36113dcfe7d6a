import statistics
from functools import partial

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.probes.loading import random_classes, random_edits
from benchmarks.support import timed
from packages_app.access.gate import Gate
from packages_app.actions.commit import precheck
from packages_app.reading.terms.terms import describe
from packages_app.web.common.addresses import address

SAMPLE = 40


def reading(name: str) -> dict[str, tuple[float, int]]:
    """For each kind of page, the median seconds and the most queries, over random classes."""
    gate, client = Gate.system(), Client(headers={"Host": "localhost"})
    package = gate.package(name)
    terms = describe(gate, package, [term.iri for term in random_classes(package, SAMPLE)]).values()
    kinds = {
        "A term's page": [address("term", package, iri=term.iri) for term in terms],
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


def checks(name: str) -> float:
    edits = random_edits(Gate.system().package(name), SAMPLE)
    return statistics.median(timed(partial(precheck.check, Gate.system(), [edit])) for edit in edits)
