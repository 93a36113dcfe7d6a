"""Expressions and rule atoms as nested blank nodes (OWL 2 mapping to RDF, table 1)."""

from collections.abc import Container, Iterable, Mapping
from typing import Any, TypeAlias

from reasoner import owl
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD
from reasoner.syntax import rdf_terms as t

# A `str` is an IRI, or `_:` and a label. A list is a blank node given by its properties. A tuple is an RDF list.
Item: TypeAlias = "str | Literal | list[Property] | tuple[Item, ...]"
Property: TypeAlias = "tuple[str, Item]"

# Kept nodes may form a cycle.
_MAX_SHAPE = 100_000
_NAMED = (owl.Entity, owl.IRI, owl.Variable)
_CARDINALITIES = {kind: form[:2] for form in t.CARDINALITY_FORMS for kind in form[2:]}
_ATOM_TYPES = {kind: iri for iri, kind in t.ATOMS.items()}
_RESTRICTIONS: dict[type, str] = {
    owl.ObjectSomeValuesFrom: t.SOME,
    owl.DataSomeValuesFrom: t.SOME,
    owl.ObjectAllValuesFrom: t.ALL,
    owl.DataAllValuesFrom: t.ALL,
}
_CONNECTIVES: dict[type, tuple[str, str, str]] = {
    owl.ObjectIntersectionOf: (t.CLASS, t.INTERSECTION_OF, "operands"),
    owl.ObjectUnionOf: (t.CLASS, t.UNION_OF, "operands"),
    owl.ObjectComplementOf: (t.CLASS, t.COMPLEMENT_OF, "operand"),
    owl.ObjectOneOf: (t.CLASS, t.ONE_OF, "individuals"),
    owl.DataIntersectionOf: (t.DATATYPE, t.INTERSECTION_OF, "operands"),
    owl.DataUnionOf: (t.DATATYPE, t.UNION_OF, "operands"),
    owl.DataComplementOf: (t.DATATYPE, t.DATATYPE_COMPLEMENT_OF, "operand"),
    owl.DataOneOf: (t.DATATYPE, t.ONE_OF, "literals"),
}
_ATOM_PREDICATES: dict[type, tuple[str, ...]] = {
    owl.ClassAtom: (t.CLASS_PREDICATE, t.ARGUMENT_1),
    owl.DataRangeAtom: (t.RANGE_PREDICATE, t.ARGUMENT_1),
    owl.ObjectPropertyAtom: (t.PROPERTY_PREDICATE, t.ARGUMENT_1, t.ARGUMENT_2),
    owl.DataPropertyAtom: (t.PROPERTY_PREDICATE, t.ARGUMENT_1, t.ARGUMENT_2),
    owl.BuiltInAtom: (t.BUILT_IN, t.ARGUMENTS),
    owl.SameIndividualAtom: (t.ARGUMENT_1, t.ARGUMENT_2),
    owl.DifferentIndividualsAtom: (t.ARGUMENT_1, t.ARGUMENT_2),
}


def fingerprint(content: object) -> str:
    from hashlib import blake2b  # It loads OpenSSL, which a reader seldom needs.

    return blake2b(ascii(content).encode(), digest_size=10).hexdigest()


def items(values: Iterable[Any]) -> Item:
    return tuple(map(item, values)) or t.NIL


def item(value: Any) -> Item:
    kind = type(value)
    if kind is Literal or kind is str:
        return value  # type: ignore[no-any-return]
    if isinstance(value, _NAMED):
        return value.iri
    if kind is owl.AnonymousIndividual:
        return f"_:{value.node_id}"
    if kind is tuple:
        return items(value)
    if kind in _RESTRICTIONS:
        return _restriction(value, (_RESTRICTIONS[kind], item(value.filler)))
    if kind in _CONNECTIVES:
        node_type, predicate, field = _CONNECTIVES[kind]
        return [(t.TYPE, node_type), (predicate, item(getattr(value, field)))]
    if kind in _CARDINALITIES:
        return _cardinality(value)
    if kind in _ATOM_PREDICATES:
        fields = [item(getattr(value, name)) for name in value.__struct_fields__]
        return [(t.TYPE, _ATOM_TYPES[kind]), *zip(_ATOM_PREDICATES[kind], fields, strict=True)]
    match value:
        case owl.ObjectHasValue() | owl.DataHasValue():
            return _restriction(value, (t.HAS_VALUE, item(value.value)))
        case owl.ObjectHasSelf():
            return _restriction(value, (t.HAS_SELF, t.TRUE))
        case owl.ObjectInverseOf():
            return [(t.INVERSE_OF, value.property.iri)]
        case owl.DatatypeRestriction():
            facets: Item = tuple([[(facet.facet, facet.value)] for facet in value.restrictions])
            return [(t.TYPE, t.DATATYPE), (t.ON_DATATYPE, value.datatype.iri), (t.WITH_RESTRICTIONS, facets or t.NIL)]
    raise TypeError(f"{kind.__name__} has no form in RDF")


def _restriction(value: Any, *rest: Property) -> Item:
    return [(t.TYPE, t.RESTRICTION), (t.ON_PROPERTY, item(value.property)), *rest]


def _cardinality(value: owl.ObjectCardinality | owl.DataCardinality) -> Item:
    unqualified, qualified = _CARDINALITIES[type(value)]  # type: ignore[index]
    count = Literal(str(value.cardinality), XSD + "nonNegativeInteger")
    if value.filler is None:
        return _restriction(value, (unqualified, count))
    on = t.ON_CLASS if isinstance(value, owl.ObjectCardinality) else t.ON_DATA_RANGE
    return _restriction(value, (qualified, count), (on, item(value.filler)))


def mark_of(value: Item) -> Literal:
    """Stands for an expression in a spelling, without naming its terms."""
    return Literal(fingerprint(shape(value, {})))


def with_merged_nodes(value: Item, marks: Container[Item]) -> Item:
    """With each marked intersection of restrictions as the one node that it was read from."""
    if isinstance(value, tuple):
        return tuple([with_merged_nodes(member, marks) for member in value])
    if not isinstance(value, list):
        return value
    properties = value
    if value[-1][0] == t.INTERSECTION_OF and mark_of(value) in marks:
        operands: Any = value[-1][1]
        properties = []
        for operand in operands:
            properties += [pair for pair in operand if pair not in properties]
    return [(predicate, with_merged_nodes(inner, marks)) for predicate, inner in properties]


def shape(value: Item, labelled: Mapping[str, list[Property]]) -> str:
    """A text that two spellings of one expression share, whether their blank nodes are nested or labelled."""
    pieces: list[str] = []
    pending: list[Item] = [value]
    while pending and len(pieces) < _MAX_SHAPE:
        part = pending.pop()
        if isinstance(part, tuple):
            pending.append(t.NIL)
            for member in reversed(part):
                pending += [t.REST, member, t.FIRST]
            continue
        if isinstance(part, str) and part.startswith("_:"):
            properties = labelled.get(part, [])
        else:
            properties = part if isinstance(part, list) else []
        parts = {
            predicate: inner for predicate, inner in properties if predicate in t.PARTS or predicate == t.INVERSE_OF
        }
        if parts.keys().isdisjoint(t.CARDINALITIES):
            parts = {predicate: inner for predicate, inner in parts.items() if predicate not in t.QUALIFIERS}
        if not parts:
            pieces.append(repr(part))
        for predicate in sorted(parts, reverse=True):
            inner = parts[predicate]
            is_count = predicate in t.CARDINALITIES and isinstance(inner, Literal)
            pending += [inner.lexical if is_count else inner, predicate]  # type: ignore[union-attr]
    return " ".join(pieces)
