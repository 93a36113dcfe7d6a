"""From an element's children, already read, to its value. Elements take what the functional syntax's keywords take."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from reasoner import owl
from reasoner.syntax.functional.grammar import SLOTS, Arity, Slot, Sort

Builder = Callable[[list[Any]], object]


class MalformedElement(Exception):
    """What is wrong with the element being read. The reader adds the place."""


class RulePart(owl.Value):
    keyword: str
    atoms: tuple[owl.Atom, ...]


_INDIVIDUAL = get_args(owl.Individual)
_ROLE = get_args(owl.ObjectPropertyExpression)
_KINDS: dict[Sort, tuple[type, ...]] = {
    Sort.ENTITY: (owl.Entity,),
    Sort.CLASS: (owl.Class,),
    Sort.CLASS_EXPRESSION: get_args(owl.ClassExpression),
    Sort.OBJECT_PROPERTY: (owl.ObjectProperty,),
    Sort.ROLE: _ROLE,
    Sort.ROLE_OR_CHAIN: (*_ROLE, owl.ObjectPropertyChain),
    Sort.DATA_PROPERTY: (owl.DataProperty,),
    Sort.ANNOTATION_PROPERTY: (owl.AnnotationProperty,),
    Sort.DATATYPE: (owl.Datatype,),
    Sort.DATA_RANGE: get_args(owl.DataRange),
    Sort.INDIVIDUAL: _INDIVIDUAL,
    Sort.LITERAL: (owl.Literal,),
    Sort.FACET: (owl.FacetRestriction,),
    Sort.NUMBER: (int,),
    Sort.IRI: (owl.IRI,),
    Sort.NAME: (str,),
    Sort.SUBJECT: get_args(owl.AnnotationSubject),
    Sort.VALUE: get_args(owl.AnnotationValue),
    Sort.ATOM: (owl.Atom,),
    Sort.INDIVIDUAL_ARGUMENT: (owl.Variable, *_INDIVIDUAL),
    Sort.DATA_ARGUMENT: (owl.Variable, owl.Literal),
}
_IN_WORDS = {
    Sort.ENTITY: "a class, property, individual or datatype",
    Sort.CLASS: "a <Class>",
    Sort.OBJECT_PROPERTY: "an <ObjectProperty>",
    Sort.DATATYPE: "a <Datatype>",
    Sort.LITERAL: "a <Literal>",
}


def element_name(value: object) -> str:
    return value.keyword if isinstance(value, RulePart) else type(value).__name__


def _arguments(slots: tuple[Slot, ...], children: list[Any]) -> list[Any]:
    arguments: list[Any] = []
    position = 0
    for sort, arity, _, _ in slots:
        kinds, start = _KINDS[sort], position
        limit = min(start + 1, len(children)) if arity in (Arity.ONE, Arity.OPTIONAL) else len(children)
        while position < limit and isinstance(children[position], kinds):
            position += 1
        if position == start and arity in (Arity.ONE, Arity.MANY):
            wanted = _IN_WORDS.get(sort, sort)
            if position == len(children):
                raise MalformedElement(f"lacks {wanted}")
            raise MalformedElement(f"needs {wanted} where it has <{element_name(children[position])}>")
        arguments += (
            [tuple(children[start:position])] if arity in (Arity.MANY, Arity.GROUP) else children[start:position]
        )
    if position < len(children):
        raise MalformedElement(f"has no place for <{element_name(children[position])}>")
    return arguments


def _builder(make: Callable[..., object], slots: tuple[Slot, ...]) -> Builder:
    def build(children: list[Any]) -> object:
        return make(*_arguments(slots, children))

    if len(slots) != 2 or any(slot.arity is not Arity.ONE for slot in slots):
        return build
    first, second = (_KINDS[slot.sort] for slot in slots)

    # Subclass axioms and restrictions are most of a large file.
    def build_pair(children: list[Any]) -> object:
        if len(children) == 2 and isinstance(children[0], first) and isinstance(children[1], second):
            return make(*children)
        return build(children)

    return build_pair


def _annotated(make: Callable[..., object], slots: tuple[Slot, ...]) -> Builder:
    plain = _builder(make, slots)

    def build(children: list[Any]) -> object:
        if owl.Annotation not in map(type, children):
            return plain(children)
        annotations, rest = _split_annotations(children)
        return make(*_arguments(slots, rest), annotations=annotations)

    return build


def _split_annotations(children: list[Any]) -> tuple[tuple[owl.Annotation, ...], list[Any]]:
    return (
        tuple(child for child in children if isinstance(child, owl.Annotation)),
        [child for child in children if not isinstance(child, owl.Annotation)],
    )


def _rule(children: list[Any]) -> owl.DLSafeRule:
    annotations, parts = _split_annotations(children)
    atoms: dict[str, tuple[owl.Atom, ...]] = {"Body": (), "Head": ()}
    for part in parts:
        if not isinstance(part, RulePart):
            raise MalformedElement(f"has no place for <{element_name(part)}>")
        atoms[part.keyword] += part.atoms
    return owl.DLSafeRule(atoms["Body"], atoms["Head"], annotations=annotations)


def _key(children: list[Any]) -> object:
    """The two kinds of property may come in any order."""
    return _ordered_key(sorted(children, key=lambda child: isinstance(child, owl.DataProperty)))


def _entity_annotations(children: list[Any]) -> list[owl.Axiom]:
    """The 2008 draft's form: annotations of the axiom, the entity, then annotations of the entity."""
    annotations, rest = _split_annotations(children)
    (entity,) = _arguments((Slot(Sort.ENTITY),), rest)
    position = children.index(entity)
    subject, own = owl.IRI(entity.iri), annotations[:position]
    return [owl.AnnotationAssertion(a.property, subject, a.value, annotations=own) for a in annotations[position:]]


_ordered_key = _annotated(owl.HasKey, SLOTS[owl.HasKey])

BUILDERS: dict[str, Builder] = {
    **{
        kind.__name__: (_annotated if issubclass(kind, owl.Axiom) else _builder)(kind, slots)
        for kind, slots in SLOTS.items()
        if not issubclass(kind, owl.Entity | owl.Variable)
    },
    **{part: _builder(partial(RulePart, part), (Slot(Sort.ATOM, Arity.GROUP),)) for part in ("Body", "Head")},
    "Annotation": _annotated(owl.Annotation, (Slot(Sort.ANNOTATION_PROPERTY), Slot(Sort.VALUE))),
    "FacetRestriction": _builder(owl.FacetRestriction, (Slot(Sort.NAME), Slot(Sort.LITERAL))),
    "DLSafeRule": _rule,
    "HasKey": _key,
    "EntityAnnotation": _entity_annotations,
}

# Spellings from the drafts of OWL 2, which Protégé 4.0 wrote.
OLDER_NAMES = {
    "OWLClass": "Class",
    "Individual": "NamedIndividual",
    "Constant": "Literal",
    "Imports": "Import",
    "InverseObjectProperty": "ObjectInverseOf",
    "ObjectExistsSelf": "ObjectHasSelf",
    "SubObjectPropertyChain": "ObjectPropertyChain",
    "PropertyChain": "ObjectPropertyChain",
    "SameIndividuals": "SameIndividual",
    "DatatypeFacetRestriction": "FacetRestriction",
}
