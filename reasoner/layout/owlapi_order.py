"""The order in which the OWL API, and so Protégé and ROBOT, write entities, axioms and operands.

It compares two values by a number for their type, and then part by part, with annotations last.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import RDF, XSD

V = TypeVar("V", bound=owl.Value)
Key = tuple[Any, ...]

# The sections of a file in functional syntax or RDF. Declarations come in the order of `sort_key` instead.
SECTIONS: tuple[type[owl.Entity], ...] = (
    owl.AnnotationProperty,
    owl.ObjectProperty,
    owl.DataProperty,
    owl.Datatype,
    owl.Class,
    owl.NamedIndividual,
)

_TYPES_FROM = {
    1: "IRI",
    1001: "Class ObjectProperty ObjectInverseOf DataProperty NamedIndividual AnnotationProperty AnonymousIndividual",
    2000: """Declaration EquivalentClasses SubClassOf DisjointClasses DisjointUnion ClassAssertion SameIndividual
        DifferentIndividuals ObjectPropertyAssertion NegativeObjectPropertyAssertion DataPropertyAssertion
        NegativeDataPropertyAssertion EquivalentObjectProperties SubObjectPropertyOf InverseObjectProperties
        FunctionalObjectProperty InverseFunctionalObjectProperty SymmetricObjectProperty AsymmetricObjectProperty
        TransitiveObjectProperty ReflexiveObjectProperty IrreflexiveObjectProperty ObjectPropertyDomain
        ObjectPropertyRange DisjointObjectProperties ObjectPropertyChain EquivalentDataProperties SubDataPropertyOf
        FunctionalDataProperty DataPropertyDomain DataPropertyRange DisjointDataProperties HasKey DLSafeRule
        AnnotationAssertion SubAnnotationPropertyOf AnnotationPropertyRange AnnotationPropertyDomain
        DatatypeDefinition""",
    3001: """ObjectIntersectionOf ObjectUnionOf ObjectComplementOf ObjectOneOf ObjectSomeValuesFrom ObjectAllValuesFrom
        ObjectHasValue ObjectMinCardinality ObjectExactCardinality ObjectMaxCardinality ObjectHasSelf
        DataSomeValuesFrom DataAllValuesFrom DataHasValue DataMinCardinality DataExactCardinality DataMaxCardinality""",
    4001: """Datatype DataComplementOf DataOneOf DataIntersectionOf DataUnionOf DatatypeRestriction FacetRestriction
        Literal""",
    5001: "Annotation",
    6001: "ClassAtom DataRangeAtom ObjectPropertyAtom DataPropertyAtom BuiltInAtom Variable",
    6009: "SameIndividualAtom DifferentIndividualsAtom",
}
_TYPES: dict[type, int] = {
    getattr(owl, name): number
    for first, names in _TYPES_FROM.items()
    for number, name in enumerate(names.split(), first)
}
_INDIVIDUAL_ARGUMENT, _LITERAL_ARGUMENT = 6007, 6008
_FACETS = [
    *(XSD + name for name in ("length", "minLength", "maxLength", "pattern", "minInclusive", "minExclusive")),
    *(XSD + name for name in ("maxInclusive", "maxExclusive", "totalDigits", "fractionDigits")),
    RDF + "langRange",
]
_SETS = ("operands", "individuals", "literals", "restrictions", "object_properties", "data_properties", "annotations")

_NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_REVERSED_NAME = re.compile(f"[{_NAME_START}.0-9\xb7\u0300-\u036f\u203f\u2040-]*[{_NAME_START}]")


def split_iri(iri: str) -> tuple[str, str]:
    """Its namespace, and the longest end of it that is a name in XML."""
    name = _REVERSED_NAME.match(iri[::-1])
    cut = len(iri) - (name.end() if name else 0)
    return iri[:cut], iri[cut:]


@lru_cache(maxsize=4096)
def iri_key(iri: str) -> Key:
    """Namespaces are compared first, so `…/obo/UBERON_1` comes before `…/obo/CL#a`."""
    return tuple(map(_text_key, split_iri(iri)))


def sort_key(value: owl.Value) -> Key:
    """For an entity, an axiom, an annotation or any part of one; not for a triple or a constraint."""
    if isinstance(value, owl.Entity | owl.IRI | owl.Variable):
        return _TYPES[type(value)], iri_key(value.iri)
    is_chain = isinstance(value, owl.SubObjectPropertyOf) and isinstance(value.sub, owl.ObjectPropertyChain)
    kind = owl.ObjectPropertyChain if is_chain else type(value)
    return _TYPES[kind], *_parts(value), _set_key(getattr(value, "annotations", ()))


def _parts(value: owl.Value) -> Iterable[object]:
    match value:
        case owl.Literal(lexical, datatype, language):
            return iri_key(datatype), _text_key(lexical), language
        case owl.AnonymousIndividual(node_id):
            return (_text_key(node_id),)
        case owl.FacetRestriction(facet, literal):
            return _FACETS.index(facet) if facet in _FACETS else len(_FACETS), sort_key(literal)
        case owl.ObjectCardinality(number, role, filler):
            return sort_key(role), number, sort_key(filler or owl.THING)
        case owl.DataCardinality(number, prop, data_range):
            return sort_key(prop), number, sort_key(data_range or owl.ANY_LITERAL)
        case owl.AnnotationAssertion():
            return map(sort_key, (value.subject, value.property, value.value))
        case owl.ClassAssertion():
            return map(sort_key, (value.individual, value.class_expression))
        case owl.Assertion(source=source, property=prop, target=target):  # type: ignore[misc]
            return map(sort_key, (source, prop, target))
        case owl.InverseObjectProperties():
            return (_set_key((value.first, value.second)),)
        case owl.HasKey():
            return sort_key(value.class_expression), _set_key((*value.object_properties, *value.data_properties))
        case owl.BuiltInAtom(built_in, arguments):
            return tuple(map(_argument_key, arguments)), iri_key(built_in)
        case owl.SameIndividualAtom(first, second) | owl.DifferentIndividualsAtom(first, second):
            return map(_argument_key, (first, second))
        case owl.Atom():
            predicate, *rest = (getattr(value, name) for name in value.__struct_fields__)
            return *map(_argument_key, rest), sort_key(predicate)
    return [_field_key(name, getattr(value, name)) for name in value.__struct_fields__ if name != "annotations"]


def _field_key(name: str, content: Any) -> Key:
    if not isinstance(content, tuple):
        return sort_key(content)
    return _set_key(content) if name in _SETS else tuple(map(sort_key, content))


def _set_key(values: Iterable[owl.Value]) -> Key:
    return tuple(sorted(set(map(sort_key, values))))


def _argument_key(argument: owl.Value) -> Key:
    if isinstance(argument, owl.Variable):
        return sort_key(argument)
    return _LITERAL_ARGUMENT if isinstance(argument, owl.Literal) else _INDIVIDUAL_ARGUMENT, sort_key(argument)


def _text_key(text: str) -> bytes:
    """Java compares texts by their units of UTF-16."""
    return text.encode("utf-16-be", "surrogatepass")


def with_sorted_operands(value: V) -> V:
    """The same value, with its operands and annotations in the order in which they are written."""

    def sort(part: owl.Value) -> owl.Value:
        lists = {name: getattr(part, name) for name in part.__struct_fields__ if name in _SETS}
        return replace(part, **{name: tuple(sorted(items, key=sort_key)) for name, items in lists.items()})

    return owl.rewrite(value, sort)


def described(axiom: owl.Axiom) -> list[owl.Entity]:
    """The entities among whose own axioms this one counts, in order. It has none for an annotation of an IRI."""
    subjects: Iterable[object]
    match axiom:
        case owl.Declaration() | owl.AnnotationAssertion() | owl.HasKey() | owl.DLSafeRule():
            subjects = ()
        case owl.InverseObjectProperties():
            subjects = axiom.first, axiom.second
        case owl.ClassAssertion():
            subjects = (axiom.individual,)
        case _:
            first = getattr(axiom, "source", None) or getattr(axiom, axiom.__struct_fields__[0])
            subjects = first if isinstance(first, tuple) else (first,)
    return sorted({each for each in subjects if isinstance(each, owl.Entity)}, key=sort_key)


def owner(axiom: owl.Axiom) -> owl.Entity | None:
    """The entity under whose heading it stands in functional syntax; None for one that comes after all headings."""
    if isinstance(axiom, owl.DifferentIndividuals):
        return None
    if isinstance(axiom, owl.DisjointClasses) and len(set(axiom.operands)) > 2:
        return None
    return next(iter(described(axiom)), None)


def shown_label(labels: Iterable[owl.Literal]) -> str | None:
    """The one of a term's labels that a comment shows."""
    first = min(labels, key=sort_key, default=None)
    return None if first is None else first.lexical
