"""Whether a name is a datatype, or an object, data or annotation property: declared, or else guessed from its use."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from reasoner import owl
from reasoner.owl import Literal
from reasoner.owl import vocabulary as v
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.graph import Edge, Node, Term

OBJECT, DATA, ANNOTATION, DATATYPE, CLASS = 1, 2, 4, 8, 16
PROPERTY = OBJECT | DATA | ANNOTATION
# Evidence that settles nothing alone: use in a logical axiom, and the values that a property is given.
_LOGICAL, _HAS_LITERAL, _HAS_RESOURCE = 32, 64, 128

BITS: dict[type, int] = {
    owl.ObjectProperty: OBJECT,
    owl.DataProperty: DATA,
    owl.AnnotationProperty: ANNOTATION,
    owl.Datatype: DATATYPE,
    owl.Class: CLASS,
}
_BUILT_IN = {
    **dict.fromkeys(v.BUILT_IN_ANNOTATION_PROPERTIES, ANNOTATION),
    **dict.fromkeys((v.OWL_TOP_OBJECT_PROPERTY, v.OWL_BOTTOM_OBJECT_PROPERTY), OBJECT),
    **dict.fromkeys((v.OWL_TOP_DATA_PROPERTY, v.OWL_BOTTOM_DATA_PROPERTY), DATA),
    **dict.fromkeys(t.OTHER_DATATYPES, DATATYPE),
}
_LINKS = (t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY, t.PROPERTY_DISJOINT_WITH)


def kinds_of(entities: Iterable[owl.Entity]) -> dict[str, int]:
    kinds: dict[str, int] = {}
    for entity in entities:
        if bit := BITS.get(type(entity)):
            kinds[entity.iri] = kinds.get(entity.iri, 0) | bit
    return kinds


class Kinds:
    """The document's own declarations come first, then those from elsewhere, then a guess."""

    def __init__(
        self,
        edges: Mapping[Node, list[Edge]],
        own: Iterable[owl.Entity],
        elsewhere: Iterable[owl.Entity],
        as_conclusion: bool,
    ) -> None:
        self.edges = edges
        self.as_conclusion = as_conclusion
        self.declared = kinds_of(elsewhere)
        for iri, bits in kinds_of(own).items():
            self.declared[iri] = bits if bits & PROPERTY else bits | self.declared.get(iri, 0)
        self.declared |= _BUILT_IN
        self.guessed: dict[str, int] = {}

    def of_property(self, iri: str) -> int:
        """One or more of OBJECT, DATA and ANNOTATION."""
        bits = self.declared.get(iri, 0) & PROPERTY or self.guessed.get(iri)
        if not bits:
            bits = self.guessed[iri] = self._guess(self._evidence.get(iri, 0))
        return bits

    def implied(self) -> list[owl.Entity]:
        """The undeclared properties whose use in axioms leaves no doubt of their kind."""
        kinds: dict[int, type[owl.Entity]] = {OBJECT: owl.ObjectProperty, DATA: owl.DataProperty}
        undeclared = (pair for pair in self._evidence.items() if not self.declared.get(pair[0], 0) & PROPERTY)
        return [kinds[bits & PROPERTY](iri) for iri, bits in undeclared if bits & PROPERTY in kinds]

    def annotation_properties(self) -> list[str]:
        return [iri for iri, bits in (self.declared | self.guessed).items() if bits & PROPERTY == ANNOTATION]

    def is_only_class(self, iri: str) -> bool:
        if iri.startswith(v.XSD):
            return False
        return iri in (v.OWL_THING, v.OWL_NOTHING) or self.declared.get(iri, 0) & (DATATYPE | CLASS) == CLASS

    def is_data_range(self, node: Term) -> bool:
        for _ in range(owl.MAX_NESTING):
            if isinstance(node, str):
                return node.startswith(v.XSD) or self.declared.get(node, 0) & (DATATYPE | CLASS) == DATATYPE
            if isinstance(node, Literal):
                return False
            parts = dict(self.edges.get(node, ()))
            if parts.get(t.TYPE) in (t.DATATYPE, v.OWL + "DataRange"):
                return True
            if t.ON_DATATYPE in parts or t.DATATYPE_COMPLEMENT_OF in parts:
                return True
            members = self._members(parts.get(t.ONE_OF) or parts.get(t.UNION_OF) or parts.get(t.INTERSECTION_OF), 1)
            if not members or t.ONE_OF in parts:
                return bool(members) and isinstance(members[0], Literal)
            node = members[0]
        return False

    def _guess(self, evidence: int) -> int:
        if evidence & ANNOTATION and not self.as_conclusion:
            return ANNOTATION
        if evidence & (OBJECT | DATA):
            return evidence & (OBJECT | DATA)
        if not (evidence & _LOGICAL or self.as_conclusion):
            return ANNOTATION
        return (DATA if evidence & _HAS_LITERAL else 0) | (OBJECT if evidence & _HAS_RESOURCE else 0) or OBJECT

    @cached_property
    def _evidence(self) -> dict[str, int]:
        """What each undeclared property's uses say, shared among those that axioms link."""
        evidence: defaultdict[Term, int] = defaultdict(int)
        links: list[tuple[Term, Term]] = []
        for subject, edges in self.edges.items():
            for predicate, value in edges:
                if not predicate.startswith(t.RESERVED):
                    evidence[predicate] |= _HAS_LITERAL if type(value) is Literal else _HAS_RESOURCE
                elif predicate in _LINKS:
                    links.append((subject, value))
                elif predicate == t.MEMBERS and (t.TYPE, t.ALL_DISJOINT_PROPERTIES) in edges:
                    members = self._members(value)
                    links += [(members[0], member) for member in members]
                elif predicate not in _BUILT_IN and predicate != t.SUB_CLASS_OF:
                    for name, bits in self._hints(subject, predicate, value):
                        evidence[name] |= bits
        self._spread(evidence, links)
        return {name: bits for name, bits in evidence.items() if isinstance(name, str)}

    def _hints(self, subject: Node, predicate: str, value: Term) -> Iterable[tuple[Term, int]]:
        if predicate == t.TYPE:
            if value in t.CHARACTERISTICS:
                return [(subject, _LOGICAL if value == t.FUNCTIONAL else OBJECT)]
            return [(subject, ANNOTATION)] if value == v.OWL + "OntologyProperty" else []
        if predicate == t.INVERSE_OF:
            return [(subject, OBJECT), (value, OBJECT)]
        if predicate == t.PROPERTY_CHAIN:
            return [(name, OBJECT) for name in (subject, *self._members(value))]
        if predicate == t.HAS_KEY:
            return [(name, _LOGICAL) for name in self._members(value)]
        if predicate == t.DOMAIN:
            return [(subject, _LOGICAL)]
        if predicate == t.RANGE:
            return [(subject, self._filler_kind(value))]
        if predicate in (t.ON_PROPERTY, t.ASSERTION_PROPERTY, t.PROPERTY_PREDICATE):
            return [(value, self._kind_in(dict(self.edges[subject])))]
        return []

    def _kind_in(self, parts: dict[str, Term]) -> int:
        """What a restriction, a negative assertion or an atom says of its property."""
        if filler := parts.get(t.SOME) or parts.get(t.ALL):
            return self._filler_kind(filler)
        if t.HAS_VALUE in parts:
            return DATA if isinstance(parts[t.HAS_VALUE], Literal) else OBJECT
        if (
            t.ON_DATA_RANGE in parts
            or t.TARGET_VALUE in parts
            or parts.get(t.TYPE) == v.SWRL + "DatavaluedPropertyAtom"
        ):
            return DATA
        return OBJECT if parts.keys() & {t.ON_CLASS, t.HAS_SELF, t.TARGET_INDIVIDUAL, t.ARGUMENT_2} else _LOGICAL

    def _filler_kind(self, filler: Term) -> int:
        if self.is_data_range(filler):
            return DATA
        return OBJECT if not isinstance(filler, str) or self.declared.get(filler, 0) & CLASS else _LOGICAL

    def _spread(self, evidence: defaultdict[Term, int], links: list[tuple[Term, Term]]) -> None:
        neighbours: defaultdict[Term, list[Term]] = defaultdict(list)
        for pair in links:
            for name, other in (pair, pair[::-1]):
                known = self.declared.get(other, 0) & PROPERTY if isinstance(other, str) else OBJECT
                evidence[name] |= known or _LOGICAL
                if not known:
                    neighbours[other].append(name)
        pending = list(neighbours)
        while pending:
            name = pending.pop()
            for other in neighbours.get(name, ()):
                if evidence[name] & ~evidence[other]:
                    evidence[other] |= evidence[name]
                    pending.append(other)

    def _members(self, cell: Term | None, most: int = 1000) -> list[Term]:
        members: list[Term] = []
        while isinstance(cell, int | str) and len(members) < most:
            parts = dict(self.edges.get(cell, ()))
            if t.FIRST not in parts:
                break
            members.append(parts[t.FIRST])
            cell = parts.get(t.REST)
        return members
