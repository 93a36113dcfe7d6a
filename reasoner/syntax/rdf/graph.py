"""Triples as the parsers hand them over: an IRI is a `str` and a blank node an `int`, for speed."""

import re
from collections import defaultdict
from itertools import chain
from unicodedata import normalize
from urllib.parse import quote

from reasoner.owl import Literal
from reasoner.regex import regex
from reasoner.syntax.notes import Notes

Node = str | int
Term = str | int | Literal
Edge = tuple[str, Term]
Statement = tuple[Node, str, Term]

LANGUAGE = r"[a-z]+(?:-[a-z0-9]+)*"
_is_language = re.compile(LANGUAGE).fullmatch
_ILLEGAL = regex(r'[\x00-\x20<>"{}|^`\\]')
_PARTS = regex(r"([A-Za-z][A-Za-z0-9+.-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL)
has_scheme = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:").match


class Graph:
    def __init__(self) -> None:
        self.edges: defaultdict[Node, list[Edge]] = defaultdict(list)
        self.prefixes: dict[str, str] = {}
        self.blank_count = 0
        self._labelled: dict[str, int] = {}

    def new_blank(self) -> int:
        self.blank_count += 1
        return self.blank_count

    def blank(self, label: str) -> int:
        node = self._labelled.get(label)
        if node is None:
            node = self._labelled[label] = self.new_blank()
        return node

    def names(self) -> set[str]:
        """The IRIs of predicates, values and datatypes."""
        parts = list(chain.from_iterable(chain.from_iterable(self.edges.values())))
        return {part for part in parts if type(part) is str} | {
            each.datatype for each in parts if type(each) is Literal
        }

    def labels(self) -> dict[int, str]:
        return {node: label for label, node in self._labelled.items()}


def escaped_iri(iri: str) -> str:
    """The IRI with the characters that no syntax allows in one, such as spaces, percent-encoded."""
    return _ILLEGAL.sub(lambda match: quote(match[0]), iri) if _ILLEGAL.search(iri) else iri


def mended_iri(iri: str, notes: Notes) -> str:
    if not _ILLEGAL.search(iri):
        return iri
    mended = escaped_iri(iri.strip())
    notes.add("Spaces or other characters that an IRI can't hold were trimmed or percent-encoded", f"<{mended}>")
    return mended


def mended_language(tag: str, notes: Notes, place: str = "") -> str:
    """In lower case. It is empty if nothing can be made of it."""
    if not tag or _is_language(tag.lower()):
        return tag.lower()
    mended = "-".join(re.findall(r"[a-z0-9]+", normalize("NFKC", tag).lower()))
    mended = mended if _is_language(mended) else ""
    notes.add("A malformed language tag was mended", f"{tag!r} to {mended!r}{place}")
    return mended


def mended_literal(literal: Literal, notes: Notes) -> Literal:
    return Literal.tagged(literal.lexical, mended_language(literal.language, notes)) if literal.language else literal


def resolve(base: str, reference: str) -> str:
    """RFC 3986, section 5.2. `urljoin` drops empty fragments and knows only some schemes."""
    if has_scheme(reference):
        return reference
    if not reference or reference[0] == "#":
        return base.partition("#")[0] + reference
    scheme, authority, path, query, _ = _PARTS.fullmatch(base).groups("")  # type: ignore[union-attr]
    _, new_authority, new_path, new_query, fragment = _PARTS.fullmatch(reference).groups("")  # type: ignore[union-attr]
    if new_authority or new_path.startswith("/"):
        return scheme + (new_authority or authority) + _without_dots(new_path) + new_query + fragment
    if not new_path:
        return scheme + authority + path + (new_query or query) + fragment
    folder = "/" if authority and not path else path[: path.rfind("/") + 1]
    return scheme + authority + _without_dots(folder + new_path) + new_query + fragment


def _without_dots(path: str) -> str:
    kept: list[str] = []
    segments = path.split("/")
    for segment in segments:
        if segment == "..":
            if kept and kept != [""]:
                kept.pop()
        elif segment != ".":
            kept.append(segment)
    return "/".join([*kept, ""] if segments[-1] in (".", "..") else kept)
