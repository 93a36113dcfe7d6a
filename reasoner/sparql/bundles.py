"""Many triples, packed by predicate, so that an index can load just those that a query reads."""

import re
import zlib
from collections import Counter, defaultdict

import msgspec
import pyoxigraph as ox

from reasoner.errors import InputError
from reasoner.sparql.outline import PropertyPath, is_variable
from reasoner.sparql.parser import outline_of
from reasoner.sparql.queries import Query

# The ends of lines whose literal may be stored otherwise than it is written: with a datatype, or a tag in capitals.
_RESPELLED = re.compile(rb'"(?:\^\^<[^<>]*>|@[^"]*[A-Z][^"]*) \.$')


class Bundle(msgspec.Struct, array_like=True):
    """The triples of one predicate, as compressed N-Triples. The `count` in `plain` differ, and are stored as is."""

    predicate: str
    count: int
    plain: bytes
    others: bytes


class Bundler:
    """Takes triples as `n_triples` writes them."""

    def __init__(self) -> None:
        self._lines: dict[bytes, list[bytes]] = defaultdict(list)

    def add(self, triples: str) -> None:
        for line in triples.encode("utf-8", "replace").split(b"\n")[:-1]:
            self._lines[line.split(b" ", 2)[1]].append(line)

    def bundles(self) -> list[Bundle]:
        found = []
        while self._lines:
            lines = self._lines.popitem()[1]
            plain, others = [], list[bytes]()
            for line, times in Counter(lines).items():
                if line.endswith(b'" .') or b'"' not in line or not _RESPELLED.search(line, line.rindex(b'"')):
                    plain.append(line)
                    times -= 1
                others += [line] * times
            [first] = ox.parse(lines[0], ox.RdfFormat.N_TRIPLES, lenient=True)
            texts = (zlib.compress(b"\n".join(each), 1) for each in (plain, others))
            found.append(Bundle(first.predicate.value, len(plain), *texts))
        return found


def predicates_read(query: Query) -> set[str] | None:
    """Those on whose triples alone its result depends. None if it may depend on any."""
    if query.uses_graphs or query.form == "DESCRIBE":
        return None
    try:
        outline = outline_of(query.rewritten or query.text, query.prefixes)
    except (InputError, RecursionError):
        return None
    # The evaluator may resolve an IRI in another way.
    if any(
        "\\" in written or (written != f"<{iri}>" and written[0] == "<") for iri, written in outline.written.items()
    ):
        return None
    found: set[str] = set()
    for predicate in (pattern.predicate for block in outline.blocks for pattern in block.patterns):
        if isinstance(predicate, PropertyPath):
            # A path of no length joins every node of the graph to itself.
            if predicate.is_open or "*" in predicate.shape or "?" in predicate.shape:
                return None
            found.update(predicate.iris)
        elif is_variable(predicate):
            return None
        else:
            found.add(predicate)
    return found
