"""The part of a page's text that the reasoner needs, and a process's cache of it."""

import threading
from collections import OrderedDict
from hashlib import blake2b
from typing import NamedTuple

from django.conf import settings

from packages_app.content.blank_nodes import apart
from packages_app.content.lines import Line, read_line
from packages_app.content.triggers import bears_on_logic
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT

_WITHOUT_MEANING = ("AnnotationAssertion(", "Annotation(", "Prefix(", "Import(", "Ontology(")
# Memory taken by an entry, and by its axioms for each character of their text.
_BYTES_AN_ENTRY, _BYTES_A_CHARACTER = 500, 4


class Place(NamedTuple):
    """The package and the page that state an axiom, and the axiom as it stands there."""

    package: int
    page: str
    stated: owl.Axiom


class Logic(NamedTuple):
    """`axioms` are as the reasoner has them, with the blank nodes of each package apart."""

    package: int
    page: str
    axioms: dict[owl.Axiom, Place]
    triples: list[owl.Triple]


def logic_of(package: int, page: str, lines: list[Line], *, has_blanks: bool = True) -> Logic:
    axioms = {
        apart(line, package) if has_blanks else line: Place(package, page, line)
        for line in lines
        if isinstance(line, owl.Axiom) and bears_on_logic(line)
    }
    return Logic(package, page, axioms, [line for line in lines if isinstance(line, owl.Triple)])


def meaningful(text: str) -> list[str]:
    return [line for line in text.split("\n") if line and (WIKINT in line or not line.startswith(_WITHOUT_MEANING))]


def read_logic(package: int, page: str, text: str) -> Logic:
    return _logic_in(package, page, meaningful(text))


def _logic_in(package: int, page: str, lines: list[str]) -> Logic:
    return logic_of(package, page, list(map(read_line, lines)), has_blanks="_:" in "".join(lines))


class Cache:
    """Keyed by the text itself, so that nothing in it can be out of date. The least recently used goes first."""

    def __init__(self) -> None:
        self._entries: OrderedDict[bytes, tuple[Logic, int]] = OrderedDict()
        self._lock = threading.Lock()
        self.bytes = 0

    def read(self, package: int, page: str, text: str) -> Logic:
        key = blake2b(f"{package} {page!r} {text}".encode("utf-8", "surrogatepass"), digest_size=16).digest()
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        lines = meaningful(text)
        logic, size = _logic_in(package, page, lines), _BYTES_AN_ENTRY + _BYTES_A_CHARACTER * sum(map(len, lines))
        with self._lock:
            if key not in self._entries:
                self._entries[key] = logic, size
                self.bytes += size
            while self.bytes > settings.WIKINT_CACHE_MEGABYTES * 2**20:
                self.bytes -= self._entries.popitem(last=False)[1][1]
        return logic

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.bytes = 0


cache = Cache()
