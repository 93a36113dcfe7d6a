"""Triples to query. The store respells literals by value, so it is an index and never the record."""

import os
import signal
import socket
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

import pyoxigraph as ox

from reasoner.sparql import evaluation
from reasoner.sparql.evaluation import Bounds, Request, Table
from reasoner.sparql.formats import ResultFormat
from reasoner.sparql.queries import Query


class Index:
    """A triple that was added twice stays until it has been removed twice. Triples are given as N-Triples."""

    def __init__(self) -> None:
        self.store = ox.Store()
        # The store keeps the memory of what was removed, so this tells when to start afresh.
        self.removed = 0
        self._repeats: Counter[ox.Quad] = Counter()

    def add(self, triples: str, graph: str | None = None) -> None:
        store = self.store
        for quad in _quads(triples, graph):
            if quad in store:
                self._repeats[self._as_stored(quad)] += 1
            else:
                store.add(quad)

    def remove(self, triples: str, graph: str | None = None) -> None:
        for quad in _quads(triples, graph):
            if quad not in self.store:
                continue
            stored = self._as_stored(quad)
            if stored not in self._repeats:
                self.store.remove(quad)
                self.removed += 1
            elif self._repeats[stored] == 1:
                del self._repeats[stored]
            else:
                self._repeats[stored] -= 1

    def _as_stored(self, quad: ox.Quad) -> ox.Quad:
        return next(self.store.quads_for_pattern(*quad)) if isinstance(quad.object, ox.Literal) else quad

    def table(self, query: Query, bounds: Bounds | None = None, rows: int | None = None) -> Table:
        """Raises `InputError` for a bad query, and `OutOfTime` or `OutOfMemory` at a bound."""
        return evaluation.read_table(self._evaluate(Request(query, bounds or Bounds(), None, rows)))

    def serialised(self, query: Query, format: ResultFormat, bounds: Bounds | None = None) -> bytes:
        return self._evaluate(Request(query, bounds or Bounds(), format))

    def _evaluate(self, request: Request) -> bytes:
        ours, theirs = socket.socketpair()
        with ours:
            with theirs:
                child = evaluation.start(lambda: self.store, request, theirs)
            try:
                return evaluation.receive(ours, request.bounds)
            finally:
                with suppress(ProcessLookupError, ChildProcessError):
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)


def _quads(triples: str, graph: str | None) -> Iterable[ox.Quad]:
    quads = ox.parse(triples.encode("utf-8", "replace"), ox.RdfFormat.N_TRIPLES, lenient=True)
    if graph is None:
        return quads
    name = ox.NamedNode(graph)
    return (ox.Quad(quad.subject, quad.predicate, quad.object, name) for quad in quads)
