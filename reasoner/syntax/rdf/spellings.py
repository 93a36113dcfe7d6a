"""Records of how a file spelled an axiom, where the standard mapping would give other triples between named things.

A spelling is kept among an ontology's triples, with a mark in front of its predicate. It says nothing itself, and
takes effect only while its axiom is there: deleting `A DisjointWith B` also ends `B owl:disjointWith A`.
"""

from reasoner import owl
from reasoner.owl.vocabulary import OWL, OWL_DEPRECATED
from reasoner.syntax import rdf_terms as t

_MARK = "urn:wikint:spelling:"
# The file has this triple as well as the standard one.
ALSO = _MARK + "also:"
# The file has this triple, from OWL 1, and not the standard one.
INSTEAD = _MARK + "instead:"
# The file has a group of two, such as an `owl:AllDifferent`, and not this triple.
GROUPED = _MARK + "grouped:"
# The file lacks this triple: it annotates a triple that it doesn't state, say.
OMITTED = _MARK + "omitted:"
# The file has this triple's mirror image as well.
MIRRORED = _MARK + "mirrored:"
# The axiom's expression is this blank node, which is kept because more is said of it, such as a comment.
THROUGH = _MARK + "through:"
# One node in an axiom of the subject has several restrictions. The value is the fingerprint of their intersection.
MERGED = _MARK + "merged:"
# The file doesn't state this parent, which is the sound part of a kept definition. The value is its fingerprint.
SALVAGED = _MARK + "salvaged:"

DEPRECATED_TYPES = (OWL + "DeprecatedClass", OWL + "DeprecatedProperty")


def is_spelling(triple: owl.Triple) -> bool:
    """Whether a kept triple only records how an axiom was spelled. Pages need not show it."""
    return triple.predicate.iri.startswith(_MARK)


def split(triple: owl.Triple) -> tuple[str, str]:
    """The mark and the real predicate of a spelling."""
    word, _, predicate = triple.predicate.iri.removeprefix(_MARK).partition(":")
    return f"{_MARK}{word}:", predicate


def owl_1_axiom(subject: object, predicate: str, value: object) -> owl.Axiom | None:
    """The axiom that OWL 1 spells with one triple between named things, and OWL 2 otherwise."""
    if not isinstance(subject, str) or not isinstance(value, str):
        return None
    if predicate == t.TYPE and value in DEPRECATED_TYPES:
        return owl.AnnotationAssertion(owl.AnnotationProperty(OWL_DEPRECATED), owl.IRI(subject), t.TRUE)
    if predicate == t.COMPLEMENT_OF:
        return owl.EquivalentClasses((owl.Class(subject), owl.ObjectComplementOf(owl.Class(value))))
    if predicate in t.BOOLEANS and value == t.NIL:
        return owl.EquivalentClasses((owl.Class(subject), t.OF_NO_OPERANDS[predicate]))
    return None
