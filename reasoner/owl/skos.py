"""The vocabulary of SKOS and SKOS-XL, and what a line says in it.

A file that declares none of SKOS's properties gives annotations, one that imports SKOS gives assertions about
individuals, and what fits neither stays a triple. `claim_of` reads all three alike.
"""

from collections.abc import Iterable
from typing import NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import RDF, RDF_TYPE, SKOS

XL = "http://www.w3.org/2008/05/skos-xl#"

CONCEPT, SCHEME, LABEL = SKOS + "Concept", SKOS + "ConceptScheme", XL + "Label"
COLLECTION, ORDERED_COLLECTION = SKOS + "Collection", SKOS + "OrderedCollection"
TYPES = (CONCEPT, SCHEME, COLLECTION, ORDERED_COLLECTION, LABEL)

BROADER, NARROWER, RELATED = SKOS + "broader", SKOS + "narrower", SKOS + "related"
BROADER_TRANSITIVE, NARROWER_TRANSITIVE = SKOS + "broaderTransitive", SKOS + "narrowerTransitive"
IN_SCHEME, TOP_CONCEPT_OF, HAS_TOP_CONCEPT = SKOS + "inScheme", SKOS + "topConceptOf", SKOS + "hasTopConcept"
MEMBER, MEMBER_LIST = SKOS + "member", SKOS + "memberList"
MATCHES = tuple(f"{SKOS}{how}Match" for how in ("exact", "close", "broad", "narrow", "related"))
EXACT_MATCH, CLOSE_MATCH, BROAD_MATCH, NARROW_MATCH, RELATED_MATCH = MATCHES

PREF_LABEL, ALT_LABEL, HIDDEN_LABEL = LABELS = (SKOS + "prefLabel", SKOS + "altLabel", SKOS + "hiddenLabel")
LITERAL_FORM, DEFINITION, NOTATION = XL + "literalForm", SKOS + "definition", SKOS + "notation"
NOTES = tuple(SKOS + name for name in ("scopeNote", "example", "note", "historyNote", "editorialNote", "changeNote"))
XL_OF = {name: XL + name.removeprefix(SKOS) for name in LABELS}
PLAIN_OF = {xl: plain for plain, xl in XL_OF.items()}

_PAIRS = {
    BROADER: NARROWER,
    BROADER_TRANSITIVE: NARROWER_TRANSITIVE,
    TOP_CONCEPT_OF: HAS_TOP_CONCEPT,
    BROAD_MATCH: NARROW_MATCH,
}
# A symmetric property is its own inverse.
INVERSE = _PAIRS | {down: up for up, down in _PAIRS.items()}
INVERSE |= {name: name for name in (RELATED, EXACT_MATCH, CLOSE_MATCH, RELATED_MATCH)}

FIRST, REST, NIL = RDF + "first", RDF + "rest", owl.IRI(RDF + "nil")

Resource = owl.IRI | owl.AnonymousIndividual


class Claim(NamedTuple):
    subject: Resource
    property: str
    value: Resource | owl.Literal

    def turned(self) -> "Claim":
        """The same said from its other end, by the inverse property."""
        assert not isinstance(self.value, owl.Literal)
        return Claim(self.value, INVERSE[self.property], self.subject)

    def as_annotation(self, sources: tuple[owl.Annotation, ...] = ()) -> owl.AnnotationAssertion:
        name = owl.AnnotationProperty(self.property)
        return owl.AnnotationAssertion(name, self.subject, self.value, annotations=sources)


def claim_of(line: object) -> Claim | None:
    """None for a line that is no single statement by a named property."""
    match line:
        case owl.AnnotationAssertion(name, subject, value):
            return Claim(subject, name.iri, value)
        case owl.ObjectPropertyAssertion(owl.ObjectProperty(iri), source, target):
            return Claim(_resource(source), iri, _resource(target))
        case owl.DataPropertyAssertion(name, source, text):
            return Claim(_resource(source), name.iri, text)
        case owl.ClassAssertion(owl.Class(iri), individual):
            return Claim(_resource(individual), RDF_TYPE, owl.IRI(iri))
        case owl.Triple(subject, predicate, value):
            return Claim(subject, predicate.iri, value)
    return None


def claims_of(lines: Iterable[object]) -> list[Claim]:
    return [claim for claim in map(claim_of, lines) if claim]


def _resource(individual: owl.NamedIndividual | owl.AnonymousIndividual) -> Resource:
    return owl.IRI(individual.iri) if isinstance(individual, owl.NamedIndividual) else individual


def is_skos(iri: str) -> bool:
    return iri.startswith((SKOS, XL))


def type_given(line: object) -> str | None:
    """The class of SKOS that the line puts a named subject in."""
    match claim_of(line):
        case (owl.IRI(), name, owl.IRI(iri)) if name == RDF_TYPE and iri in TYPES:
            return iri
    return None


def plain_labels(subject: str, claims: Iterable[Claim]) -> list[Claim]:
    """The subject's SKOS-XL labels as the plain ones that follow from them (S55 to S57)."""
    me, claims = owl.IRI(subject), list(claims)
    forms: dict[object, list[owl.Literal]] = {}
    for label, name, text in claims:
        if name == LITERAL_FORM and isinstance(text, owl.Literal):
            forms.setdefault(label, []).append(text)
    return [
        Claim(me, PLAIN_OF[name], text)
        for owner, name, label in (claims if forms else ())
        if name in PLAIN_OF and owner == me
        for text in forms.get(label, ())
    ]


def list_cells(subject: str, claims: Iterable[Claim]) -> list[tuple[Resource, str | None]]:
    """The cells of an ordered collection's list, each with its member if it names one. A loop ends the list."""
    me, values = owl.IRI(subject), {(claim.subject, claim.property): claim.value for claim in claims}
    cells: dict[Resource, str | None] = {}
    cell = values.get((me, MEMBER_LIST))
    while isinstance(cell, Resource) and cell != NIL and cell not in cells:
        cells[cell] = getattr(values.get((cell, FIRST)), "iri", None)
        cell = values.get((cell, REST))
    return list(cells.items())


def listed_members(subject: str, claims: Iterable[Claim]) -> list[str]:
    return [member for _, member in list_cells(subject, claims) if member]
