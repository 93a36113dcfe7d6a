"""Finds the element that a statement is, and the one that a new statement follows."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby

from reasoner import owl
from reasoner.layout import owlapi_order
from reasoner.layout.differences import Statement
from reasoner.layout.owlxml.outline import ElementSpan, OwlXmlOutline
from reasoner.layout.sorting import is_mostly_sorted

HEADER = ("Prefix", "Import", "Annotation")
_SAMPLES = 24
_WORD = re.compile(r"[A-Za-z0-9]+")


class Places:
    def __init__(self, outline: OwlXmlOutline) -> None:
        self._outline = outline
        self._is_sorted: dict[str, bool] = {}
        self._by_word: dict[str, dict[str, list[ElementSpan]]] = {}

    def stating(self, statements: Iterable[Statement]) -> Iterator[ElementSpan]:
        for statement in statements:
            name, key = type(statement).__name__, owl.identity(statement)
            # An entity of XML may hide the end of an IRI.
            for candidates in (self._naming(name, owl.mentioned_iris(statement)), self._outline.by_name[name]):
                if found := [each for each in candidates if key in map(owl.identity, self._outline.statements(each))]:
                    yield from found
                    break

    def _naming(self, name: str, iris: list[str]) -> list[ElementSpan]:
        """Those of that name with the last word of each IRI in their text, and perhaps others."""
        if name not in self._by_word:
            self._by_word[name] = defaultdict(list)
            for element in self._outline.by_name[name]:
                for word in set(_WORD.findall(self._outline.text_of(element))):
                    self._by_word[name][word].append(element)
        words = [word for iri in iris for word in _WORD.findall(iri)[-1:]]
        return min((self._by_word[name].get(word, []) for word in words), key=len, default=self._outline.by_name[name])

    def last_of(self, names: Iterable[str]) -> ElementSpan | None:
        return max((element for name in names for element in self._outline.by_name[name][-1:]), default=None)

    def before(self, statement: Statement) -> ElementSpan | None:
        """None if it comes first of all."""
        name, outline = type(statement).__name__, self._outline
        alike = outline.by_name[name]
        if alike and self._sorted(name):
            if count := bisect(alike, owlapi_order.sort_key(statement), key=self._key):
                return alike[count - 1]
            index = outline.elements.index(alike[0])
            return outline.elements[index - 1] if index else None
        if name in HEADER:
            return self.last_of(HEADER)
        if not self.is_by_type:
            return self._last_about(statement, list(outline.by_name)) or outline.elements[-1]
        if alike:
            return self._last_about(statement, [name]) or alike[-1]
        rank = owlapi_order.sort_key(statement)[0]
        earlier = [each for each, found in outline.by_name.items() if found and self._rank(found[0]) < rank]
        return self.last_of(earlier)

    def _rank(self, element: ElementSpan) -> int:
        return 0 if element.name in HEADER else int(self._key(element)[0])

    def _key(self, element: ElementSpan) -> owlapi_order.Key:
        return next(map(owlapi_order.sort_key, self._outline.statements(element)), (0,))

    @cached_property
    def is_by_type(self) -> bool:
        """As tools write; a hand keeps together what is said of one term. Chains may stand apart from their type."""
        runs = [name for name, _ in groupby(each.name for each in self._outline.elements)]
        return len(runs) <= len(set(runs)) + 1

    def _sorted(self, name: str) -> bool:
        if name not in self._is_sorted:
            alike = self._outline.by_name[name]
            keys = list(map(self._key, alike[:: len(alike) // _SAMPLES + 1]))
            self._is_sorted[name] = self.is_by_type and is_mostly_sorted(keys)
        return self._is_sorted[name]

    def _last_about(self, statement: Statement, names: list[str]) -> ElementSpan | None:
        subject = subject_of(statement)
        candidates = [each for name in names if name not in HEADER for each in self._naming(name, [subject])]
        found = (
            each for each in sorted(candidates)[::-1] if subject in map(subject_of, self._outline.statements(each))
        )
        return next(found, None) if subject else None


def subject_of(statement: Statement) -> str:
    """The IRI of the term that it is about, or nothing."""
    if isinstance(statement, owl.Declaration):
        return statement.entity.iri
    if isinstance(statement, owl.AnnotationAssertion):
        return statement.subject.iri if isinstance(statement.subject, owl.IRI) else ""
    described = owlapi_order.described(statement) if isinstance(statement, owl.Axiom) else []
    return described[0].iri if described else ""
