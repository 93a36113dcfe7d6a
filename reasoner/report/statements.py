"""A line as the triples that start at its subject, which is how ROBOT's rules are phrased."""

from collections.abc import Sequence
from typing import Any

from reasoner import owl
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.spellings import is_spelling

Line = owl.Axiom | owl.Triple | owl.Annotation
# Stands for the ontology itself, and holds the lines that are about no named term.
HEADER = ""

_TYPES: dict[type, owl.IRI] = {kind: owl.IRI(iri) for iri, kind in (t.DECLARATIONS | t.CHARACTERISTICS).items()}
_TYPES[owl.FunctionalDataProperty] = owl.IRI(t.FUNCTIONAL)
_BINARY: dict[type, str] = {
    owl.SubClassOf: t.SUB_CLASS_OF,
    owl.DatatypeDefinition: t.EQUIVALENT_CLASS,
    **dict.fromkeys((owl.SubObjectPropertyOf, owl.SubDataPropertyOf, owl.SubAnnotationPropertyOf), t.SUB_PROPERTY_OF),
    **dict.fromkeys((owl.ObjectPropertyDomain, owl.DataPropertyDomain, owl.AnnotationPropertyDomain), t.DOMAIN),
    **dict.fromkeys((owl.ObjectPropertyRange, owl.DataPropertyRange, owl.AnnotationPropertyRange), t.RANGE),
}
_AMONG_EQUALS: dict[type, str] = {
    owl.EquivalentClasses: t.EQUIVALENT_CLASS,
    owl.DisjointClasses: t.DISJOINT_WITH,
    owl.InverseObjectProperties: t.INVERSE_OF,
    owl.SameIndividual: t.SAME_AS,
    owl.DifferentIndividuals: t.DIFFERENT_FROM,
    **dict.fromkeys((owl.EquivalentObjectProperties, owl.EquivalentDataProperties), t.EQUIVALENT_PROPERTY),
    **dict.fromkeys((owl.DisjointObjectProperties, owl.DisjointDataProperties), t.PROPERTY_DISJOINT_WITH),
}


def type_of(entity: owl.Entity) -> owl.IRI:
    return _TYPES[type(entity)]


def said_by(line: Any) -> tuple[str | None, str, Sequence[owl.Value]]:
    """The IRI of the line's subject if it has one, the property, and the values, with each term as an `IRI`."""
    if type(line) is owl.AnnotationAssertion:
        return getattr(line.subject, "iri", None), line.property.iri, (line.value,)
    if type(line) is owl.Annotation:
        return HEADER, line.property.iri, (line.value,)
    subject, prop, values = _parts(line)
    named = [owl.IRI(value.iri) if isinstance(value, owl.Entity) else value for value in values]
    return getattr(subject, "iri", None), prop, named


def _parts(line: Any) -> tuple[owl.Value | None, str, Sequence[owl.Value]]:
    kind = type(line)
    if kind in _BINARY:
        first, second = (getattr(line, name) for name in line.__struct_fields__[:2])
        is_chain = type(first) is owl.ObjectPropertyChain
        return (second, t.PROPERTY_CHAIN, [first]) if is_chain else (first, _BINARY[kind], [second])
    if kind in _AMONG_EQUALS:
        operands = (line.first, line.second) if kind is owl.InverseObjectProperties else line.operands
        subject = next((each for each in operands if isinstance(each, owl.Entity)), None)
        return subject, _AMONG_EQUALS[kind], [each for each in operands if each != subject]
    if kind in _TYPES:
        return line.property, t.TYPE, [_TYPES[kind]]
    match line:
        case owl.Declaration(entity):
            return entity, t.TYPE, [type_of(entity)]
        case owl.ClassAssertion(expression, individual):
            return individual, t.TYPE, [expression]
        case owl.ObjectPropertyAssertion(owl.Entity(iri), source, target):
            return source, iri, [target]
        case owl.DataPropertyAssertion(prop, source, text):
            return source, prop.iri, [text]
        case owl.DisjointUnion(union, parts):
            return union, t.DISJOINT_UNION_OF, parts
        case owl.HasKey(expression, objects, data):
            return expression, t.HAS_KEY, [*objects, *data]
        case owl.Triple(start, predicate, value) if not is_spelling(line):
            return start, predicate.iri, [value]
    return None, "", []
