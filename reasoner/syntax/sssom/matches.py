"""What a mapping says, and the annotation assertion that holds it.

As in SSSOM's OWL form, it is `subject predicate object`, annotated with the other columns. That triple would be false
for a denied mapping or one that lacks a term, and logic for a predicate such as owl:equivalentClass. Those have
`wikint:mapping` for their property, and their predicate among the annotations. One whose subject is no term is turned
round with `wikint:mappingFrom`, so that it is about the term that it has.
"""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, OWL, RDFS, SKOS, WIKINT
from reasoner.syntax.sssom.slots import SEMAPV, SSSOM

NO_TERM_FOUND = SSSOM + "NoTermFound"
# The end of a literal mapping that has only a label.
NO_ID = WIKINT + "literal"
JUSTIFICATION, PREDICATE, MODIFIER = (
    SSSOM + name for name in ("mapping_justification", "predicate_id", "predicate_modifier")
)
SKOS_MATCHES = [f"{SKOS}{kind}Match" for kind in ("exact", "close", "broad", "narrow", "related")]
EXACT = (SKOS + "exactMatch", OWL + "equivalentClass")
_FORWARDS, _BACKWARDS = WIKINT + "mapping", WIKINT + "mappingFrom"
_ANNOTATING = {*SKOS_MATCHES, SKOS + "mappingRelation", OBO_IN_OWL + "hasDbXref", RDFS + "seeAlso"}


class TermMatch(NamedTuple):
    subject: str
    predicate: str
    object: str
    is_denied: bool = False

    @property
    def terms(self) -> list[str]:
        return [end for end in (self.subject, self.object) if end not in (NO_TERM_FOUND, NO_ID)]

    @property
    def holds(self) -> bool:
        """Whether it says that the predicate holds between two terms."""
        return not self.is_denied and len(self.terms) == 2

    def as_axiom(self, notes: Iterable[owl.Annotation]) -> owl.AnnotationAssertion:
        """`notes` are the other columns, with the modifier."""
        name, subject, value = self.predicate, self.subject, self.object
        if not (self.holds and (name in _ANNOTATING or name.startswith(SEMAPV))):
            notes = [owl.Annotation(owl.AnnotationProperty(PREDICATE), owl.IRI(name)), *notes]
            name, subject, value = (
                (_FORWARDS, subject, value) if subject in self.terms else (_BACKWARDS, value, subject)
            )
        return owl.AnnotationAssertion(
            owl.AnnotationProperty(name), owl.IRI(subject), owl.IRI(value), annotations=tuple(notes)
        )


def match_in(line: object) -> TermMatch | None:
    """For an assertion between two IRIs that has a justification, or whose property is one of SKOS's matches."""
    if not isinstance(line, owl.AnnotationAssertion):
        return None
    if not (isinstance(line.subject, owl.IRI) and isinstance(line.value, owl.IRI)):
        return None
    notes = {note.property.iri: note.value for note in line.annotations}
    name, subject, value = line.property.iri, line.subject.iri, line.value.iri
    if JUSTIFICATION not in notes and name not in SKOS_MATCHES:
        return None
    if name == _BACKWARDS:
        subject, value = value, subject
    if name in (_FORWARDS, _BACKWARDS):
        if not isinstance(predicate := notes.get(PREDICATE), owl.IRI):
            return None
        name = predicate.iri
    return TermMatch(subject, name, value, MODIFIER in notes)


def relabelled(row: owl.AnnotationAssertion, term: str, label: str) -> owl.AnnotationAssertion:
    """With another label for a term at its ends, where it gives one."""
    match = match_in(row)
    sides = {f"{SSSOM}{side}_label" for side in ("subject", "object") if getattr(match, side, None) == term}
    notes = (replace(n, value=owl.Literal(label)) if n.property.iri in sides else n for n in row.annotations)
    return replace(row, annotations=tuple(notes))


def is_sssom_row(line: object) -> bool:
    """Two rows that differ only in their annotations are two mappings, and not one with two sources."""
    return match_in(line) is not None and any(n.property.iri == JUSTIFICATION for n in getattr(line, "annotations", ()))
