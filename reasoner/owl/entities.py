"""Entities, literals and annotations (OWL 2 structural specification, sections 5 and 10)."""

from __future__ import annotations

from typing import dataclass_transform

import msgspec

from reasoner.owl.vocabulary import RDF_LANG_STRING, XSD_STRING


@dataclass_transform(frozen_default=True, field_specifiers=(msgspec.field,))
class Value(msgspec.Struct, frozen=True, gc=False, cache_hash=True):
    """An immutable piece of an ontology. `==` compares operands in order; `identity` doesn't."""


class IRI(Value):
    """A name of no particular kind: the subject or value of an annotation, or part of a triple."""

    iri: str


class Entity(Value):
    iri: str


class Class(Entity):
    pass


class Datatype(Entity):
    pass


class ObjectProperty(Entity):
    pass


class DataProperty(Entity):
    pass


class AnnotationProperty(Entity):
    pass


class NamedIndividual(Entity):
    pass


class AnonymousIndividual(Value):
    """A blank node. `node_id` has no `_:` and means something only within one document."""

    node_id: str


class Literal(Value):
    """A literal as it was spelled. One with a language has the datatype rdf:langString."""

    lexical: str
    datatype: str = XSD_STRING
    language: str = ""

    @classmethod
    def tagged(cls, lexical: str, language: str) -> Literal:
        return cls(lexical, RDF_LANG_STRING, language.lower()) if language else cls(lexical)


Individual = NamedIndividual | AnonymousIndividual
AnnotationSubject = IRI | AnonymousIndividual
AnnotationValue = IRI | AnonymousIndividual | Literal


class Annotation(Value):
    property: AnnotationProperty
    value: AnnotationValue
    annotations: tuple[Annotation, ...] = ()
