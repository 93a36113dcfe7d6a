"""The plain words in which terms and axioms are shown, on the site and in static pages."""

from functools import cache

from packages_app.content.languages.translations import TRANSLATION_OF
from packages_app.content.relation_names import RELATION_NAMES
from packages_app.content.thesauri import OF_SKOS
from packages_app.models import Kind
from packages_app.reading.terms.terms import Term
from reasoner.owl import Axiom, Class, ObjectComplementOf, ObjectIntersectionOf, ObjectOneOf, ObjectUnionOf, SubClassOf
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, RDFS, SKOS

RESTRICTIONS = "restrictions"
OTHER = ""

# Plain words for the sections of a Manchester frame, in the order in which they are shown.
HEADINGS = {
    "EquivalentTo": "Is exactly",
    "SubClassOf": "Is a kind of",
    RESTRICTIONS: "Is something that",
    "SubPropertyOf": "Is a special case of",
    "Types": "Is a",
    "Facts": "Facts",
    "DisjointUnionOf": "Divides into",
    "DisjointWith": "Never overlaps",
    "Domain": "Said of",
    "Range": "Points to",
    "InverseOf": "Is the reverse of",
    "Characteristics": "Is",
    "SubPropertyChain": "Follows from",
    "HasKey": "Is identified by",
    "Constraint": "Is exactly what has",
    "Values": "Stands for",
    "SameAs": "Is the same as",
    "DifferentFrom": "Is not",
    OTHER: "Other statements",
}
_READS_AS_A_NOUN = (Class, ObjectUnionOf, ObjectIntersectionOf, ObjectComplementOf, ObjectOneOf)
KIND_NAMES = {
    Kind.CLASS: "class",
    Kind.OBJECT_PROPERTY: "object property",
    Kind.DATA_PROPERTY: "data property",
    Kind.ANNOTATION_PROPERTY: "annotation property",
    Kind.INDIVIDUAL: "individual",
    Kind.DATATYPE: "datatype",
    Kind.CONCEPT: "concept",
    Kind.SCHEME: "concept scheme",
    Kind.COLLECTION: "collection",
    Kind.ORDERED_COLLECTION: "ordered collection",
    Kind.LABEL: "label",
}
# Files often use these without giving them labels.
_PLAIN_WORDS = {
    **RELATION_NAMES,
    OBO + "IAO_0000115": "definition",
    OBO + "IAO_0100001": "replaced by",
    OBO_IN_OWL + "hasDbXref": "cross-reference",
    OBO_IN_OWL + "hasAlternativeId": "alternative ID",
    OBO_IN_OWL + "hasOBONamespace": "OBO namespace",
    OBO_IN_OWL + "inSubset": "in subset",
    TRANSLATION_OF: "checked against",
    RDFS + "seeAlso": "see also",
    RDFS + "isDefinedBy": "defined by",
    SKOS + "prefLabel": "preferred label",
    SKOS + "altLabel": "alternative label",
    SKOS + "hiddenLabel": "hidden label",
    **{f"{SKOS}{sort}Note": f"{sort} note" for sort in ("scope", "history", "editorial", "change")},
} | {f"{OBO_IN_OWL}has{scope}Synonym": f"{scope.lower()} synonym" for scope in ("Exact", "Broad", "Narrow", "Related")}


@cache
def kind_names(kinds: Kind) -> str:
    if kinds & OF_SKOS:
        kinds &= ~(Kind.INDIVIDUAL | (Kind.COLLECTION if Kind.ORDERED_COLLECTION in kinds else Kind(0)))
    return ", ".join(name for kind, name in KIND_NAMES.items() if kind & kinds)


def shown_name(term: Term) -> str:
    if term.labelled:
        return term.shown
    is_obo_id = term.label == term.compact_id.replace(":", "_")
    return _PLAIN_WORDS.get(term.iri, term.compact_id if is_obo_id else term.label)


def section_of(keyword: str, axiom: Axiom) -> str:
    """The key in `HEADINGS` for an axiom that a Manchester frame has under the keyword."""
    if keyword == "SubClassOf" and isinstance(axiom, SubClassOf) and not isinstance(axiom.sup, _READS_AS_A_NOUN):
        return RESTRICTIONS
    return keyword
