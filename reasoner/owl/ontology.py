"""The content of one ontology document."""

import msgspec

from reasoner.owl.axioms import Axiom
from reasoner.owl.entities import IRI, Annotation, AnnotationSubject, AnnotationValue, Value

# Code may recurse over an expression, because every reader refuses deeper ones.
MAX_NESTING = 128


class Triple(Value):
    """An RDF triple that is no part of any OWL axiom. It is kept and written out again."""

    subject: AnnotationSubject
    predicate: IRI
    object: AnnotationValue


class Ontology(msgspec.Struct, kw_only=True):
    """`prefixes` maps a prefix without its colon ("" for the default) to a namespace."""

    iri: str | None = None
    version_iri: str | None = None
    imports: list[str] = []
    annotations: list[Annotation] = []
    axioms: list[Axiom] = []
    triples: list[Triple] = []
    prefixes: dict[str, str] = {}
