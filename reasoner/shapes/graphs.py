"""Triples as plain values. A `str` is an IRI, or `_:` and a blank node's id."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from reasoner import owl
from reasoner.sparql.triples import plain_triples
from reasoner.syntax.rdf_terms import FIRST, NIL, REST, SUB_CLASS_OF, TYPE

RdfTerm = str | owl.Literal
RdfTriple = tuple[str, str, RdfTerm]


class TripleSource(Protocol):
    def triples(self, subject: RdfTerm | None, predicate: str | None, value: RdfTerm | None) -> list[RdfTriple]:
        """Those that match, where None matches anything."""


class TripleIndex:
    """Triples in memory, in the order in which they were added."""

    def __init__(self, triples: Iterable[RdfTriple] = ()) -> None:
        self._from: dict[RdfTerm, dict[str, dict[RdfTerm, None]]] = {}
        self._by: dict[str, dict[RdfTerm, list[str]]] = {}
        self.add(triples)

    def add(self, triples: Iterable[RdfTriple]) -> None:
        for subject, predicate, value in triples:
            values = self._from.setdefault(subject, {}).setdefault(predicate, {})
            if value not in values:
                values[value] = None
                self._by.setdefault(predicate, {}).setdefault(value, []).append(subject)

    def triples(self, subject: RdfTerm | None, predicate: str | None, value: RdfTerm | None) -> list[RdfTriple]:
        if isinstance(subject, owl.Literal):
            return []
        if subject is not None:
            said = self._from.get(subject, {})
            verbs = list(said) if predicate is None else [predicate] * (predicate in said)
            if value is None:
                return [(subject, verb, each) for verb in verbs for each in said[verb]]
            return [(subject, verb, value) for verb in verbs if value in said[verb]]
        verbs = list(self._by) if predicate is None else [predicate] * (predicate in self._by)
        if value is None:
            return [(who, verb, each) for verb in verbs for each, whose in self._by[verb].items() for who in whose]
        return [(who, verb, value) for verb in verbs for who in self._by[verb].get(value, ())]


def graph_of(ontologies: Iterable[owl.Ontology], name: str = "") -> TripleIndex:
    """The triples of several documents. Graphs with different names share no blank node."""
    graph = TripleIndex()
    for number, ontology in enumerate(ontologies):
        # As `Closure.axioms` names them, which is how they stand among inferences.
        rename = f"{{}}_of_document_{name}{number}".format if number or name else None
        graph.add(plain_triples(ontology, f"{name}{number}", rename))
    return graph


def is_blank(term: object) -> bool:
    return isinstance(term, str) and term.startswith("_:")


def is_named(term: object) -> bool:
    return isinstance(term, str) and not term.startswith("_:")


def values(graph: TripleSource, subject: RdfTerm, predicate: str) -> list[RdfTerm]:
    return [value for _, _, value in graph.triples(subject, predicate, None)]


def subjects(graph: TripleSource, predicate: str, value: RdfTerm | None = None) -> list[str]:
    return list(dict.fromkeys(subject for subject, _, _ in graph.triples(None, predicate, value)))


def members(graph: TripleSource, head: RdfTerm) -> list[RdfTerm] | None:
    """None if it is no list: one that forks, is cut off or runs in a circle."""
    found: dict[RdfTerm, RdfTerm] = {}
    while head != NIL:
        first, rest = values(graph, head, FIRST), values(graph, head, REST)
        if head in found or len(first) != 1 or len(rest) != 1:
            return None
        found[head], head = first[0], rest[0]
    return list(found.values())


def reachable(starts: Iterable[RdfTerm], step: Callable[[RdfTerm], Iterable[RdfTerm]]) -> list[RdfTerm]:
    """The starts, and all that any number of steps lead to."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    # The list grows while it is walked.
    for node in found:
        for other in step(node):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def above(graph: TripleSource, classes: Iterable[RdfTerm]) -> list[RdfTerm]:
    return reachable(classes, lambda each: values(graph, each, SUB_CLASS_OF))


def instances(graph: TripleSource, *classes: RdfTerm) -> Iterator[str]:
    for each in reachable(classes, lambda each: subjects(graph, SUB_CLASS_OF, each)):
        yield from subjects(graph, TYPE, each)
