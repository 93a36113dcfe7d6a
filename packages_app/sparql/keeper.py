"""The process that holds one mirror's triples and forks for each query. It is given only what its viewers may see.

It needs neither Django nor the database, and has one thread, which makes forking safe.
"""

import gc
import os
import resource
import signal
import socket
import sys
import zlib
from contextlib import suppress
from functools import partial
from hashlib import blake2b
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle

import msgspec

from packages_app.content.lines import ontology_of, read_text
from reasoner.limits import peak_megabytes, sparing_a_core
from reasoner.sparql import Index, Query, evaluation, n_triples
from reasoner.sparql.bundles import Bundle, Bundler

IDLE_SECONDS = 3600


class PageUpdate(msgspec.Struct, tag=True):
    """Pages of one package, each as its subject and its text. Without a `graph` they are in the default one."""

    package: int
    graph: str | None
    removed: list[tuple[str, str]] = []
    added: list[tuple[str, str]] = []


class PagesToBundle(msgspec.Struct, tag=True):
    """They are not added, but collected for a `BundleRequest`."""

    package: int
    pages: list[tuple[str, str]]


class BundleRequest(msgspec.Struct, tag=True):
    """Asks for the bundles of the pages that were collected, encoded."""


class BundledTriples(msgspec.Struct, tag=True):
    """Adds what a `BundleRequest` gave, here or in another keeper."""

    graph: str | None
    bundles: bytes


class InferredTriples(msgspec.Struct, tag=True):
    """Compressed N-Triples, in place of those that came before."""

    triples: list[bytes]


class Answers(msgspec.Struct):
    """Compressed N-Triples for one query."""

    graph: str | None
    triples: bytes


class SizeRequest(msgspec.Struct, tag=True):
    """Asks for a `Size`, which also tells that all earlier messages have been dealt with.

    Before that, the bundles that the query reads are loaded.
    """

    query: Query


class Size(msgspec.Struct):
    megabytes: int
    removed: int
    # No bundle waits to be loaded.
    is_loaded: bool = True


class QueryRequest(msgspec.Struct, tag=True):
    """The socket for the reply follows. `pending` and `answers` hold for this query alone."""

    request: evaluation.Request
    pending: list[PageUpdate]
    answers: list[Answers]
    is_visitors: bool = False


Message = PageUpdate | PagesToBundle | BundleRequest | BundledTriples | InferredTriples | SizeRequest | QueryRequest


class Keeper:
    def __init__(self, connection: Connection, megabytes: int) -> None:
        self._connection, self._megabytes = connection, megabytes
        self._index, self._bundler = Index(), Bundler()
        self._inferred: list[bytes] = []

    def serve(self) -> None:
        while self._has_room() and self._connection.poll(IDLE_SECONDS):
            match msgspec.msgpack.decode(self._connection.recv_bytes(), type=Message):
                case PageUpdate() as pages:
                    self._apply([pages])
                case InferredTriples(triples):
                    self._replace_inferred(triples)
                case PagesToBundle(package, texts):
                    self._bundler.add("".join(_triples(package, *page) for page in texts))
                case BundleRequest():
                    self._connection.send_bytes(msgspec.msgpack.encode(self._bundler.bundles()))
                case BundledTriples(graph, bundles):
                    self._index.add_later(msgspec.msgpack.decode(bundles, type=list[Bundle]), graph)
                case SizeRequest(query):
                    self._index.load_for(query)
                    size = Size(int(peak_megabytes()), self._index.removed, self._index.is_loaded)
                    self._connection.send_bytes(msgspec.msgpack.encode(size))
                case QueryRequest(request, pending, answers, is_visitors):
                    # Another query may have brought more bundles since this one's `SizeRequest`.
                    self._index.load_for(request.query)
                    with socket.socket(fileno=recv_handle(self._connection)) as channel, sparing_a_core(is_visitors):
                        evaluation.start(partial(self._for_query, pending, answers), request, channel)

    def _has_room(self) -> bool:
        """Linux enforces the limit itself, and there the peak starts as that of the parent."""
        return sys.platform == "linux" or peak_megabytes() <= self._megabytes

    def _for_query(self, pending: list[PageUpdate], answers: list[Answers]) -> evaluation.Contents:
        self._apply(pending)
        for each in answers:
            self._index.add(zlib.decompress(each.triples).decode(), each.graph)
        return self._index.contents()

    def _apply(self, groups: list[PageUpdate]) -> None:
        for pages in groups:
            # Adding comes first, so that a triple which stays is only counted up and down.
            self._index.add("".join(_triples(pages.package, *page) for page in pages.added), pages.graph)
            self._index.remove("".join(_triples(pages.package, *page) for page in pages.removed), pages.graph)

    def _replace_inferred(self, triples: list[bytes]) -> None:
        old, new = _lines(self._inferred), _lines(triples)
        self._index.add("\n".join(new - old))
        self._index.remove("\n".join(old - new))
        self._inferred = triples


def _lines(parts: list[bytes]) -> set[str]:
    return {line for part in parts for line in zlib.decompress(part).decode().split("\n")}


def _triples(package: int, subject: str, text: str) -> str:
    # As `content.blank_nodes.apart` names blank nodes, which is how they stand among the inferences.
    rename = f"p{package}x{{}}".format if "_:" in text else None
    part = blake2b(ascii((package, subject)).encode(), digest_size=8).hexdigest()
    return n_triples(ontology_of(read_text(text)), part, rename)


def main(descriptor: int, megabytes: int) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    gc.freeze()
    if sys.platform == "linux":
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20, resource.getrlimit(resource.RLIMIT_AS)[1]))
    with suppress(EOFError, ConnectionError, MemoryError):
        Keeper(Connection(descriptor), megabytes).serve()
    # Freeing a large store piece by piece would take seconds.
    os._exit(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
