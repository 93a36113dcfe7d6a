"""Literals as they were written, in a store that keeps only their values.

The store would turn `"02"^^xsd:int` into `2`. So such a literal is stored under a marked datatype that the store
doesn't know. Queries are rewritten to take the mark off wherever a value is needed, and results lose it.
"""

import secrets
from collections.abc import Hashable
from typing import Any

import pyoxigraph as ox

from reasoner import owl
from reasoner.datatypes import Unsupported, value_of
from reasoner.owl.vocabulary import RDF_LANG_STRING, XSD_STRING

# No stored text can hold it, so taking it out of a result touches nothing else.
MARK = f"urn:wikint:{secrets.token_hex(8)}:"
AS_WRITTEN, VALUE_KEY = MARK + "asWritten", MARK + "valueKey"
EXTREMES = {"MIN": MARK + "min", "MAX": MARK + "max"}
_TEXTS = (XSD_STRING, RDF_LANG_STRING)
_ANY = ox.NamedNode(MARK)


class Literals:
    """The typed literals of one store, and the predicates that have any. Nothing is ever forgotten."""

    def __init__(self) -> None:
        self.typed_predicates: set[str] = set()
        self.marked_predicates: set[str] = set()
        self.has_equal_values = False
        self._stored: dict[ox.Literal, ox.Literal] = {}
        self._by_value: dict[Hashable, list[ox.Literal]] = {}
        self._respelled: dict[ox.Literal, ox.Literal] = {}

    def for_store(self, quad: ox.Quad) -> ox.Quad:
        literal = quad.object
        if type(literal) is not ox.Literal or literal.datatype.value in _TEXTS:
            return quad
        if (stored := self._stored.get(literal)) is None:
            stored = self._stored[literal] = self.stored(literal)
            equal = self._by_value.setdefault(_value(literal), [])
            equal.append(literal)
            self.has_equal_values |= len(equal) > 1
        self.typed_predicates.add(quad.predicate.value)
        if stored == literal:
            return quad
        self.marked_predicates.add(quad.predicate.value)
        return ox.Quad(quad.subject, quad.predicate, stored, quad.graph_name)

    def stored(self, literal: ox.Literal) -> ox.Literal:
        if self._by_store(literal) == literal:
            return literal
        return ox.Literal(literal.value, datatype=ox.NamedNode(MARK + literal.datatype.value))

    def equal_to(self, literal: ox.Literal, *, in_owl: bool) -> list[ox.Literal]:
        """Stored forms with its value: as OWL has it, or else only those that differ in spelling or a derived type."""
        found = dict.fromkeys([literal, *self._by_value.get(_value(literal), ())])
        return [self.stored(each) for each in found if in_owl or self._by_store(each) == self._by_store(literal)]

    def functions(self) -> dict[ox.NamedNode, Any]:
        return {ox.NamedNode(AS_WRITTEN): self._as_written, ox.NamedNode(VALUE_KEY): self._value_key}

    def _as_written(self, text: Any, datatype: Any) -> ox.Literal | None:
        is_text = type(text) is ox.Literal and text.datatype.value == XSD_STRING
        is_type = type(datatype) is ox.NamedNode and datatype.value != RDF_LANG_STRING
        return self.stored(ox.Literal(text.value, datatype=datatype)) if is_text and is_type else None

    def _value_key(self, term: Any) -> Any:
        if type(term) is not ox.Literal or term.datatype.value in _TEXTS:
            return term
        written = _unmarked(term)
        return self.stored(self._by_value.get(_value(written), [written])[0])

    def _by_store(self, literal: ox.Literal) -> ox.Literal:
        if literal not in self._respelled:
            store = ox.Store()
            store.add(ox.Quad(_ANY, _ANY, literal))
            kept: Any = next(iter(store)).object
            self._respelled[literal] = kept
        return self._respelled[literal]


class _Extreme:
    """MIN or MAX, giving the literal as it was written. The evaluator does the ordering."""

    def __init__(self, direction: str) -> None:
        self._direction = direction
        self._terms: dict[Any, None] = {}

    def accumulate(self, term: Any) -> None:
        self._terms[term] = None

    def finish(self) -> Any:
        terms = list(self._terms)
        if len(terms) < 2:
            return next(iter(terms), None)
        keys = ("UNDEF" if type(term) is ox.BlankNode else _unmarked(term) for term in terms)
        table = " ".join(f"({place} {key})" for place, key in enumerate(keys))
        found: Any = ox.Store().query(
            f"SELECT ?n {{ VALUES (?n ?k) {{ {table} }} }} ORDER BY {self._direction}(?k) LIMIT 1"
        )
        return terms[int(next(found)[0].value)]


AGGREGATES: dict[ox.NamedNode, Any] = {
    ox.NamedNode(EXTREMES["MIN"]): lambda: _Extreme("ASC"),
    ox.NamedNode(EXTREMES["MAX"]): lambda: _Extreme("DESC"),
}


def _unmarked(term: Any) -> Any:
    if type(term) is not ox.Literal or not term.datatype.value.startswith(MARK):
        return term
    return ox.Literal(term.value, datatype=ox.NamedNode(term.datatype.value.removeprefix(MARK)))


def from_owl(literal: owl.Literal) -> ox.Literal:
    if literal.language:
        return ox.Literal(literal.lexical, language=literal.language)
    return ox.Literal(literal.lexical, datatype=ox.NamedNode(literal.datatype))


def _value(literal: ox.Literal) -> Hashable:
    try:
        return value_of(owl.Literal(literal.value, literal.datatype.value, literal.language or ""))
    except Unsupported:
        return literal
