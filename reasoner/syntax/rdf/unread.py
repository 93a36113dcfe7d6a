"""Kept triples that were meant as logic. Reasoning without them is incomplete."""

from collections.abc import Iterable

from reasoner import owl
from reasoner.owl.vocabulary import BUILT_IN_ANNOTATION_PROPERTIES, OWL, OWL_NOTHING, OWL_THING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.misspellings import meant_by
from reasoner.syntax.rdf.kinds import ANNOTATION, PROPERTY, kinds_of
from reasoner.syntax.rdf.spellings import is_spelling

_HARMLESS = {t.IMPORTS, t.VERSION_IRI, t.SOURCE, t.PROPERTY, t.TARGET}
_LOGICAL_OUTSIDE_OWL = {t.TYPE, *t.AXIOM_PREDICATES}
_GROUP_PARTS = {t.MEMBERS, t.DISTINCT_MEMBERS}


def unread_logic(triples: Iterable[owl.Triple], annotation_properties: Iterable[str] = ()) -> list[owl.Triple]:
    """The triples that state something in OWL's logical vocabulary and yet are no axiom, one for each statement.

    `Half rdfs:subClassOf [a restriction without a filler]` is one. A list, an `rdf:Property`, an expression that
    nothing uses, and what is said of one of `annotation_properties` are not.
    """
    triples = [triple for triple in triples if not is_spelling(triple)]
    annotating = set(map(owl.IRI, annotation_properties))
    # A group of one member, or none, says nothing.
    short = {triple.subject for triple in triples if triple.predicate.iri == t.REST and triple.object == owl.IRI(t.NIL)}
    short.add(owl.IRI(t.NIL))
    return [
        triple
        for triple in triples
        if triple.subject not in annotating
        and (triple.object not in short if triple.predicate.iri in _GROUP_PARTS else _is_logical(triple))
    ]


def only_annotating(declared: Iterable[owl.Entity]) -> list[str]:
    """The IRIs that are declared as annotation properties, and as no other property."""
    return [iri for iri, bits in kinds_of(declared).items() if bits & PROPERTY == ANNOTATION]


def _is_logical(triple: owl.Triple) -> bool:
    predicate, value = triple.predicate.iri, triple.object
    if predicate == t.TYPE:
        if not isinstance(value, owl.IRI):
            return isinstance(value, owl.AnonymousIndividual)
        kind = meant_by(value.iri) or value.iri
        return kind in t.CHARACTERISTICS or kind in (t.RULE, t.NEGATIVE_ASSERTION, OWL_THING, OWL_NOTHING)
    if meant := meant_by(predicate):
        return meant not in BUILT_IN_ANNOTATION_PROPERTIES and (meant.startswith(OWL) or meant in _LOGICAL_OUTSIDE_OWL)
    if predicate == t.INVERSE_OF or predicate in t.PARTS:
        return isinstance(triple.subject, owl.IRI) and predicate.startswith(OWL)
    if predicate in t.AXIOM_PREDICATES:
        return True
    return (
        predicate.startswith(OWL)
        and predicate not in _HARMLESS
        and predicate not in t.AXIOM_NODES[t.NEGATIVE_ASSERTION]
        and predicate not in BUILT_IN_ANNOTATION_PROPERTIES
    )
