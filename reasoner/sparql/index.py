"""Triples to query: an index of pages or files, and never the record."""

import os
import signal
import socket
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

import pyoxigraph as ox

from reasoner.sparql import evaluation
from reasoner.sparql.evaluation import Bounds, Contents, Request, Table
from reasoner.sparql.formats import ResultFormat
from reasoner.sparql.literals import Literals
from reasoner.sparql.queries import Query


class Index:
    """A triple that was added twice stays until it has been removed twice. Triples are given as N-Triples."""

    def __init__(self) -> None:
        self.store = ox.Store()
        self.literals = Literals()
        # The store keeps the memory of what was removed, so this tells when to start afresh.
        self.removed = 0
        self._repeats: Counter[ox.Quad] = Counter()

    def add(self, triples: str, graph: str | None = None) -> None:
        store = self.store
        for quad in self._quads(triples, graph):
            if quad in store:
                self._repeats[quad] += 1
            else:
                store.add(quad)

    def remove(self, triples: str, graph: str | None = None) -> None:
        for quad in self._quads(triples, graph):
            if self._repeats[quad] > 1:
                self._repeats[quad] -= 1
            elif not self._repeats.pop(quad, 0) and quad in self.store:
                self.store.remove(quad)
                self.removed += 1

    def contents(self) -> Contents:
        return Contents(self.store, self.literals)

    def _quads(self, triples: str, graph: str | None) -> Iterable[ox.Quad]:
        quads: Iterable[ox.Quad] = ox.parse(triples.encode("utf-8", "replace"), ox.RdfFormat.N_TRIPLES, lenient=True)
        if graph is not None:
            name = ox.NamedNode(graph)
            quads = (ox.Quad(quad.subject, quad.predicate, quad.object, name) for quad in quads)
        return map(self.literals.for_store, quads) if '"^^<' in triples else quads

    def table(self, query: Query, bounds: Bounds | None = None, rows: int | None = None) -> Table:
        """Raises `InputError` for a bad query, and `OutOfTime` or `OutOfMemory` at a bound."""
        return evaluation.read_table(self._evaluate(Request(query, bounds or Bounds(), None, rows)))

    def serialised(self, query: Query, format: ResultFormat, bounds: Bounds | None = None) -> bytes:
        return self._evaluate(Request(query, bounds or Bounds(), format))

    def _evaluate(self, request: Request) -> bytes:
        ours, theirs = socket.socketpair()
        with ours:
            with theirs:
                child = evaluation.start(self.contents, request, theirs)
            try:
                return evaluation.receive(ours, request.bounds)
            finally:
                with suppress(ProcessLookupError, ChildProcessError):
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)
