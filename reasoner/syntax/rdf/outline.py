"""The order and nesting in which every RDF syntax is written. It depends on the content alone."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reasoner import owl
from reasoner.owl import Literal
from reasoner.owl.vocabulary import OWL, RDFS_LABEL
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_axioms import Descriptions
from reasoner.syntax.rdf.write_expressions import Item, Property, fingerprint

# A longer chain of blank nodes goes on under a label.
_MAX_FOLDING = 12
_FIRST = (t.TYPE, t.VERSION_IRI, t.IMPORTS, RDFS_LABEL, t.SOURCE, t.PROPERTY, t.TARGET, t.ON_PROPERTY, t.FIRST, t.REST)
_RANKS = {predicate: rank for rank, predicate in enumerate(_FIRST)}
_RANKS |= dict.fromkeys(t.AXIOM_PREDICATES | t.PARTS, len(_FIRST)) | _RANKS
_SECTIONS = {
    iri: rank
    for rank, iri in enumerate(
        [OWL + "AnnotationProperty", t.DATATYPE, OWL + "ObjectProperty", OWL + "DatatypeProperty", t.CLASS]
    )
}
_PLAIN_LABEL = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


class SubjectBlock(NamedTuple):
    """What is said of one subject. A blank node that nothing refers to has no `subject`."""

    subject: str | None
    properties: list[Property]


def outline(ontology: owl.Ontology) -> Iterator[SubjectBlock]:
    return _Outline(Descriptions(ontology)).blocks()


def blank_label(name: str) -> str:
    """The label of `_:name` in a form that every syntax allows."""
    return name[2:] if _PLAIN_LABEL.fullmatch(name, 2) else f"x{fingerprint(name)}"


class _Outline:
    def __init__(self, descriptions: Descriptions) -> None:
        self.properties = descriptions.properties
        self.beside = descriptions.beside
        self.loose = descriptions.loose
        self.header = descriptions.header
        self.references: Counter[str] = Counter()
        self.written: set[str] = set()
        for subject, properties in self.properties.items():
            self.properties[subject] = _distinct(properties)
            self._count(self.properties[subject])
        for nodes in (*self.beside.values(), self.loose):
            for node in nodes:
                self._count(node)

    def _count(self, properties: list[Property]) -> None:
        for _, value in properties:
            if type(value) is str:
                if value[:2] == "_:":
                    self.references[value] += 1
            elif type(value) is list:
                self._count(value)
            elif type(value) is tuple:
                self._count([("", member) for member in value])

    def blocks(self) -> Iterator[SubjectBlock]:
        subjects = self.properties.keys() | self.beside.keys()
        blanks = sorted(subject for subject in subjects if subject.startswith("_:"))
        if self.header is not None:
            yield from self._described(self.header)
        for subject in sorted(subjects.difference(blanks), key=self._place):
            yield from self._described(subject)
        yield from self._unnamed(self.loose)
        for subject in blanks:
            if self.references[subject] != 1:
                yield from self._described(subject)
        # What is left lies on a cycle, or deeper than folding goes.
        for subject in blanks:
            yield from self._described(subject)

    def _place(self, subject: str) -> tuple[int, str]:
        types = (value for predicate, value in self.properties.get(subject, ()) if predicate == t.TYPE)
        last = len(_SECTIONS)
        return min((_SECTIONS.get(kind, last) for kind in types if type(kind) is str), default=last), subject

    def _described(self, subject: str) -> Iterator[SubjectBlock]:
        if subject in self.written:
            return
        self.written.add(subject)
        properties = self._sorted(self.properties.pop(subject, []), 0)
        if properties:
            yield SubjectBlock(
                subject if self.references[subject] or not subject.startswith("_:") else None, properties
            )
        # The shared nodes of annotated axioms stay near their term.
        for predicate, value in properties:
            if type(value) is str and value.startswith("_:x") and predicate != t.SOURCE and subject[:2] != "_:":
                yield from self._described(value)
        yield from self._unnamed(self.beside.pop(subject, []))

    def _unnamed(self, nodes: list[list[Property]]) -> Iterator[SubjectBlock]:
        for node in sorted(nodes, key=_key) if len(nodes) > 1 else nodes:
            yield SubjectBlock(None, self._folded_properties(node, 0))

    def _sorted(self, properties: list[Property], depth: int) -> list[Property]:
        last = len(_FIRST) + 1
        ordered = sorted(properties, key=lambda pair: (_RANKS.get(pair[0], last), pair[0], _key(pair[1])))
        return self._folded_properties(ordered, depth)

    def _folded_properties(self, properties: list[Property], depth: int) -> list[Property]:
        if not self.references:
            return properties
        return [(predicate, self._folded(value, depth)) for predicate, value in properties]

    def _folded(self, value: Item, depth: int) -> Item:
        """Puts a blank node that only one triple refers to inside that triple."""
        if isinstance(value, str):
            if not self._is_foldable(value) or depth >= _MAX_FOLDING:
                return value
            if members := self._take_list(value):
                return self._folded(members, depth + 1)
            self.written.add(value)
            return self._sorted(self.properties.pop(value, []), depth + 1)
        if isinstance(value, list):
            return self._folded_properties(value, depth)
        if isinstance(value, tuple):
            return tuple([self._folded(member, depth) for member in value])
        return value

    def _is_foldable(self, name: str) -> bool:
        return self.references.get(name) == 1 and name not in self.written and name not in self.beside

    def _take_list(self, cell: Item) -> tuple[Item, ...]:
        cells: dict[str, Item] = {}
        while cell != t.NIL:
            if not isinstance(cell, str) or not self._is_foldable(cell) or cell in cells:
                # Each cell of a long broken list would walk to the same break again.
                self.references.update(list(cells)[_MAX_FOLDING:])
                return ()
            properties = self.properties.get(cell, [])
            parts = dict(properties)
            if len(properties) != 2 or parts.keys() != {t.FIRST, t.REST}:
                self.references.update(list(cells)[_MAX_FOLDING:])
                return ()
            cells[cell] = parts[t.FIRST]
            cell = parts[t.REST]
        self.written.update(cells)
        return tuple(cells.values())


def _distinct(properties: Iterable[Property]) -> list[Property]:
    plain: dict[Property, None] = {}
    nested = []
    for pair in properties:
        if type(pair[1]) is str or type(pair[1]) is Literal:
            plain[pair] = None
        else:
            nested.append(pair)
    return [*plain, *nested]


def _key(value: Item) -> str:
    if isinstance(value, str):
        return f"3{value}" if value[:2] == "_:" else f"0{value}"
    if isinstance(value, Literal):
        return f"1{value.lexical}\0{value.language}\0{value.datatype}"
    if isinstance(value, list):
        return "2" + "\1".join([f"{predicate}\1{_key(inner)}" for predicate, inner in value]) + "\2"
    return "2" + "\1".join(map(_key, value)) + "\2"
