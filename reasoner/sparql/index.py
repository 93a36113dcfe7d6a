"""Triples to query: an index of pages or files, and never the record."""

import os
import signal
import socket
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

import pyoxigraph as ox

from reasoner.sparql import evaluation
from reasoner.sparql.bundles import Bundle, predicates_read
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
        # By predicate: the bundles that no query has needed yet, with their graphs, and what was removed meanwhile.
        self._waiting: dict[str, list[tuple[Bundle, str | None]]] = defaultdict(list)
        self._to_remove: dict[str, list[ox.Quad]] = defaultdict(list)

    @property
    def is_loaded(self) -> bool:
        return not self._waiting

    def add_later(self, bundles: Iterable[Bundle], graph: str | None = None) -> None:
        """They count as added, and reach the store with the first `load_for` that needs them."""
        for bundle in bundles:
            self._waiting[bundle.predicate].append((bundle, graph))

    def load_for(self, query: Query) -> None:
        read = predicates_read(query) if self._waiting else set()
        for predicate in [each for each in self._waiting if read is None or each in read]:
            for bundle, graph in self._waiting.pop(predicate):
                self._load(bundle, graph)
            self._remove(self._to_remove.pop(predicate, ()))

    def _load(self, bundle: Bundle, graph: str | None) -> None:
        """Adding all at once tells of no repeats. So the smaller side is added one by one, after the other."""
        store, plain = self.store, zlib.decompress(bundle.plain).decode()
        name = ox.DefaultGraph() if graph is None else ox.NamedNode(graph)
        # The parser is lenient with IRIs, as `ox.NamedNode` is not.
        first = next(iter(self._parsed(plain.partition("\n")[0], None)), None)
        present = (
            list(islice(store.quads_for_pattern(None, first.predicate, None, name), bundle.count)) if first else []
        )
        if len(present) == bundle.count:
            self.add(plain, graph)
        else:
            for quad in present:
                store.remove(quad)
            store.extend(self._parsed(plain, graph))
            self._add(present)
        self.add(zlib.decompress(bundle.others).decode(), graph)

    def add(self, triples: str, graph: str | None = None) -> None:
        self._add(self._quads(triples, graph))

    def _add(self, quads: Iterable[ox.Quad]) -> None:
        store = self.store
        for quad in quads:
            if quad in store:
                self._repeats[quad] += 1
            else:
                store.add(quad)

    def remove(self, triples: str, graph: str | None = None) -> None:
        self._remove(self._quads(triples, graph))

    def _remove(self, quads: Iterable[ox.Quad]) -> None:
        for quad in quads:
            if self._waiting and quad.predicate.value in self._waiting:
                self._to_remove[quad.predicate.value].append(quad)
            elif self._repeats[quad] > 1:
                self._repeats[quad] -= 1
            elif not self._repeats.pop(quad, 0) and quad in self.store:
                self.store.remove(quad)
                self.removed += 1

    def contents(self) -> Contents:
        return Contents(self.store, self.literals)

    def _quads(self, triples: str, graph: str | None) -> Iterable[ox.Quad]:
        quads = self._parsed(triples, graph)
        return map(self.literals.for_store, quads) if '"^^<' in triples else quads

    def _parsed(self, triples: str, graph: str | None) -> Iterable[ox.Quad]:
        quads: Iterable[ox.Quad] = ox.parse(triples.encode("utf-8", "replace"), ox.RdfFormat.N_TRIPLES, lenient=True)
        if graph is not None:
            name = ox.NamedNode(graph)
            quads = (ox.Quad(quad.subject, quad.predicate, quad.object, name) for quad in quads)
        return quads

    def table(self, query: Query, bounds: Bounds | None = None, rows: int | None = None) -> Table:
        """Raises `InputError` for a bad query, and `OutOfTime` or `OutOfMemory` at a bound."""
        return evaluation.read_table(self._evaluate(Request(query, bounds or Bounds(), None, rows)))

    def serialised(self, query: Query, format: ResultFormat, bounds: Bounds | None = None) -> bytes:
        return self._evaluate(Request(query, bounds or Bounds(), format))

    def _evaluate(self, request: Request) -> bytes:
        self.load_for(request.query)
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
