"""An axiom that a stanza can't hold exactly goes into `owl-axioms`, and a plainer copy of it into the stanza.

So OBO tools still see a name whose language tag OBO has no place for, and reading the file gives the axiom back, once.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax.obo.vocabulary import property_of

SYNONYM_TYPE = owl.AnnotationProperty(property_of("has_synonym_type"))


def plain(axiom: owl.Axiom) -> owl.Axiom:
    """Without a language tag, and without annotations that can't be qualifiers."""
    kept = tuple(filter(_fits_in_a_clause, axiom.annotations))
    if kept != axiom.annotations:
        axiom = replace(axiom, annotations=kept)
    if isinstance(axiom, owl.AnnotationAssertion) and isinstance(axiom.value, owl.Literal) and axiom.value.language:
        return replace(axiom, value=owl.Literal(axiom.value.lexical.strip()))
    return axiom


def _fits_in_a_clause(annotation: owl.Annotation) -> bool:
    value = annotation.value
    if isinstance(value, owl.Literal):
        return value.datatype == XSD_STRING and not annotation.annotations
    return annotation.property == SYNONYM_TYPE and not annotation.annotations


def plain_copies(axioms: Iterable[owl.Axiom], embedded: Iterable[owl.Axiom]) -> set[owl.Axiom]:
    """Those of the axioms that are the plain form of an embedded one."""
    forms = [form for axiom in embedded if (form := plain(axiom)) is not axiom]
    if not forms:
        return set()
    outlines, identities = set(map(_outline, forms)), set(map(owl.identity, forms))
    return {axiom for axiom in axioms if _outline(axiom) in outlines and owl.identity(axiom) in identities}


def _outline(axiom: owl.Axiom) -> object:
    """Quick to compute, and equal for axioms of equal identity."""
    return axiom.value if isinstance(axiom, owl.AnnotationAssertion) else type(axiom)
