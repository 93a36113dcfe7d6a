"""The axiom that one triple states (OWL 2 mapping to RDF, tables 16 and 18)."""

from collections.abc import Callable

from reasoner import owl
from reasoner.owl import Literal
from reasoner.owl.vocabulary import OWL_NOTHING, OWL_THING, RDF_PLAIN_LITERAL
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Node, Term
from reasoner.syntax.rdf.kinds import ANNOTATION, DATA, OBJECT, PROPERTY
from reasoner.syntax.rdf.read_expressions import ExpressionReader, Unreadable


class StatementReader:
    def __init__(self, expressions: ExpressionReader, notes: Notes) -> None:
        self.read = expressions
        self.kinds = expressions.kinds
        self.notes = notes
        self._iris: dict[str, owl.IRI] = {}
        self._annotation_properties: dict[str, owl.AnnotationProperty] = {}
        self._readers: dict[str, Callable[[Node, Term], owl.Axiom]] = {
            t.TYPE: self._typed,
            t.SUB_CLASS_OF: self._sub_class,
            t.EQUIVALENT_CLASS: self._equivalent_class,
            t.DISJOINT_WITH: lambda a, b: owl.DisjointClasses(tuple(map(self.read.class_expression, (a, b)))),
            t.DISJOINT_UNION_OF: self._disjoint_union,
            t.HAS_KEY: self._key,
            t.SUB_PROPERTY_OF: self._sub_property,
            t.PROPERTY_CHAIN: self._chain,
            t.EQUIVALENT_PROPERTY: self._equivalent_property,
            t.PROPERTY_DISJOINT_WITH: lambda a, b: self.disjoint_properties([a, b]),
            t.INVERSE_OF: lambda a, b: owl.InverseObjectProperties(*map(self.read.object_property, (a, b))),
            t.DOMAIN: self._domain,
            t.RANGE: self._range,
            t.SAME_AS: lambda a, b: owl.SameIndividual(tuple(map(self.read.individual, (a, b)))),
            t.DIFFERENT_FROM: lambda a, b: owl.DifferentIndividuals(tuple(map(self.read.individual, (a, b)))),
        }

    def axiom(self, subject: Node, predicate: str, value: Term) -> owl.Axiom:
        reader = self._readers.get(predicate)
        if reader is not None:
            return reader(subject, value)
        if predicate in t.PARTS:
            return self._owl_1_definition(subject, predicate, value)
        if not self.kinds.declared.get(predicate, 0) & PROPERTY and predicate.startswith(t.RESERVED):
            raise Unreadable
        kind = self.kinds.of_property(predicate)
        if isinstance(value, Literal):
            if value.datatype == RDF_PLAIN_LITERAL and "@" not in value.lexical:
                self.notes.add("An rdf:PlainLiteral without its closing @ is taken as a string", repr(value.lexical))
            if kind & DATA or (kind == OBJECT and self.kinds.declared.get(predicate, 0) & OBJECT):
                return owl.DataPropertyAssertion(
                    self.read.as_data_property(predicate), self.read.individual(subject), value
                )
        elif kind & OBJECT:
            source, target = self.read.individual(subject), self.read.individual(value)
            return owl.ObjectPropertyAssertion(owl.ObjectProperty(predicate), source, target)
        annotated = value if isinstance(value, Literal) else self._resource(value)
        axiom = owl.AnnotationAssertion(self.annotation_property(predicate), self._resource(subject), annotated)
        if not kind & ANNOTATION:
            self.notes.add("A value of the wrong kind for its property was read as an annotation", f"<{predicate}>")
        return axiom

    def annotation_property(self, iri: str) -> owl.AnnotationProperty:
        known = self._annotation_properties.get(iri)
        return known or self._annotation_properties.setdefault(iri, owl.AnnotationProperty(iri))

    def value(self, term: Term) -> owl.AnnotationValue:
        if isinstance(term, str):
            return self._iris.get(term) or self._iris.setdefault(term, owl.IRI(term))
        return term if isinstance(term, Literal) else self.read.anonymous(term)

    def _resource(self, node: Node) -> owl.AnnotationSubject:
        if isinstance(node, str):
            return self._iris.get(node) or self._iris.setdefault(node, owl.IRI(node))
        if self.read.is_structural(node):
            raise Unreadable
        return self.read.anonymous(node)

    def _typed(self, subject: Node, kind: Term) -> owl.Axiom:
        if isinstance(kind, str) and kind.startswith(t.RESERVED) and kind not in (OWL_THING, OWL_NOTHING):
            if kind in t.DECLARATIONS and isinstance(subject, str):
                return owl.Declaration(t.DECLARATIONS[kind](subject))
            if kind == t.FUNCTIONAL and self.read.is_data(subject):
                return owl.FunctionalDataProperty(self.read.data_property(subject))
            if kind in t.CHARACTERISTICS:
                return t.CHARACTERISTICS[kind](self.read.object_property(subject))
            raise Unreadable
        return owl.ClassAssertion(self.read.class_expression(kind), self.read.individual(subject))

    def _sub_class(self, sub: Node, sup: Term) -> owl.Axiom:
        return owl.SubClassOf(self.read.class_expression(sub), self.read.class_expression(sup))

    def _equivalent_class(self, first: Node, second: Term) -> owl.Axiom:
        if isinstance(first, str) and (self.kinds.is_data_range(first) or self.kinds.is_data_range(second)):
            return self._datatype_definition(first, self.read.data_range(second))
        return owl.EquivalentClasses((self.read.class_expression(first), self.read.class_expression(second)))

    def _datatype_definition(self, name: str, data_range: owl.DataRange) -> owl.Axiom:
        if self.kinds.is_only_class(name):
            raise Unreadable
        return owl.DatatypeDefinition(owl.Datatype(name), data_range)

    def _owl_1_definition(self, name: Node, predicate: str, value: Term) -> owl.Axiom:
        if not isinstance(name, str) or predicate not in t.BOOLEANS:
            raise Unreadable
        if not self.kinds.is_data_range(name):
            return owl.EquivalentClasses((self.read.named_class(name), self.read.boolean(predicate, value)))
        if not isinstance(value, int):
            raise Unreadable
        return self._datatype_definition(name, self.read.data_range_from({predicate: value}))

    def _disjoint_union(self, union: Node, members: Term) -> owl.Axiom:
        if members == t.NIL:
            raise Unreadable
        return owl.DisjointUnion(self.read.named_class(union), self.read.class_expressions(members))

    def _key(self, keyed: Node, members: Term) -> owl.Axiom:
        properties = self.read.members(members)
        return owl.HasKey(
            self.read.class_expression(keyed),
            tuple([self.read.object_property(name) for name in properties if not self.read.is_data(name)]),
            tuple([self.read.data_property(name) for name in properties if self.read.is_data(name)]),
        )

    def _shared_kind(self, properties: list[Term]) -> int:
        kind = PROPERTY
        for name in properties:
            kind &= self.read.property_kind(name)
        return kind

    def _sub_property(self, sub: Node, sup: Term) -> owl.Axiom:
        kind = self._shared_kind([sub, sup])
        if kind & OBJECT:
            return owl.SubObjectPropertyOf(self.read.object_property(sub), self.read.object_property(sup))
        if kind & DATA:
            return owl.SubDataPropertyOf(self.read.data_property(sub), self.read.data_property(sup))
        either = self.read.property_kind(sub) | self.read.property_kind(sup)
        if either & ANNOTATION and isinstance(sub, str) and isinstance(sup, str):
            return owl.SubAnnotationPropertyOf(self.annotation_property(sub), self.annotation_property(sup))
        raise Unreadable

    def _chain(self, sup: Node, members: Term) -> owl.Axiom:
        if members == t.NIL:
            raise Unreadable
        chain = owl.ObjectPropertyChain(tuple(map(self.read.object_property, self.read.members(members))))
        return owl.SubObjectPropertyOf(chain, self.read.object_property(sup))

    def _equivalent_property(self, first: Node, second: Term) -> owl.Axiom:
        kind = self._shared_kind([first, second])
        if kind & OBJECT:
            return owl.EquivalentObjectProperties(tuple(map(self.read.object_property, (first, second))))
        if kind & DATA:
            return owl.EquivalentDataProperties(tuple(map(self.read.data_property, (first, second))))
        raise Unreadable

    def disjoint_properties(self, properties: list[Term]) -> owl.Axiom:
        kind = self._shared_kind(properties)
        if kind & OBJECT:
            return owl.DisjointObjectProperties(tuple(map(self.read.object_property, properties)))
        if kind & DATA:
            return owl.DisjointDataProperties(tuple(map(self.read.data_property, properties)))
        raise Unreadable

    def _domain(self, name: Node, domain: Term) -> owl.Axiom:
        if self.read.property_kind(name) == ANNOTATION:
            return owl.AnnotationPropertyDomain(*self._annotation_parts(name, domain))
        if self.read.is_data(name):
            return owl.DataPropertyDomain(self.read.data_property(name), self.read.class_expression(domain))
        return owl.ObjectPropertyDomain(self.read.object_property(name), self.read.class_expression(domain))

    def _range(self, name: Node, filler: Term) -> owl.Axiom:
        if self.read.property_kind(name) == ANNOTATION:
            return owl.AnnotationPropertyRange(*self._annotation_parts(name, filler))
        if self.read.is_data(name, filler):
            return owl.DataPropertyRange(self.read.data_property(name), self.read.data_range(filler))
        return owl.ObjectPropertyRange(self.read.object_property(name), self.read.class_expression(filler))

    def _annotation_parts(self, name: Node, value: Term) -> tuple[owl.AnnotationProperty, owl.IRI]:
        if not isinstance(name, str) or not isinstance(value, str):
            raise Unreadable
        return self.annotation_property(name), owl.IRI(value)
