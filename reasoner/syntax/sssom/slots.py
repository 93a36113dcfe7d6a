"""The standard columns and header entries of SSSOM 1.0 and 1.1, which it calls slots."""

from enum import Enum, auto
from typing import NamedTuple

from reasoner.owl.vocabulary import OWL, RDF, RDFS, SKOS, XSD

SSSOM = "https://w3id.org/sssom/"
SEMAPV = "https://w3id.org/semapv/vocab/"
LINKML = "https://w3id.org/linkml/"
# The standard's namespace for a slot that nothing defines.
UNDEFINED = "http://sssom.invalid/"
BUILT_IN_PREFIXES = {
    "owl": OWL,
    "rdf": RDF,
    "rdfs": RDFS,
    "semapv": SEMAPV,
    "skos": SKOS,
    "sssom": SSSOM,
    "xsd": XSD,
    "linkml": LINKML,
}
_DCTERMS, _PAV = "http://purl.org/dc/terms/", "http://purl.org/pav/"
_PROPERTIES = {
    "mapping_set_version": OWL + "versionInfo",
    "mapping_set_title": _DCTERMS + "title",
    "mapping_set_description": _DCTERMS + "description",
    "mapping_set_source": "http://www.w3.org/ns/prov#wasDerivedFrom",
    "creator_id": _DCTERMS + "creator",
    "author_id": _PAV + "authoredBy",
    "license": _DCTERMS + "license",
    "mapping_date": _PAV + "authoredOn",
    "publication_date": _DCTERMS + "created",
    "see_also": RDFS + "seeAlso",
    "comment": RDFS + "comment",
}


class SlotType(Enum):
    TEXT = auto()
    CURIE = auto()
    ADDRESS = auto()
    NUMBER = auto()
    DATE = auto()


class SssomSlot(NamedTuple):
    name: str
    property: str
    type: SlotType = SlotType.TEXT
    is_list: bool = False
    datatype: str = XSD + "string"


def _slots(listed: str) -> dict[str, SssomSlot]:
    """`:` marks a CURIE, `/` an address, `#` a number and `@` a date; `*` a list."""
    types = {":": SlotType.CURIE, "/": SlotType.ADDRESS, "#": SlotType.NUMBER, "@": SlotType.DATE}
    datatypes = {"#": XSD + "double", "@": XSD + "date"}
    found = {}
    for word in listed.split():
        mark, name = word[0], word.strip(":/#@*")
        facts = types.get(mark, SlotType.TEXT), word.endswith("*"), datatypes.get(mark, XSD + "string")
        found[name] = SssomSlot(name, _PROPERTIES.get(name, SSSOM + name), *facts)
    return found


# Each in the order in which they are written.
COLUMNS = _slots(
    """:record_id :subject_id subject_label subject_category :predicate_id predicate_label predicate_modifier
    :object_id object_label object_category :mapping_justification :author_id* author_label* :reviewer_id*
    reviewer_label* :creator_id* creator_label* /license subject_type :subject_source subject_source_version
    object_type :object_source object_source_version predicate_type /mapping_provider :mapping_source
    mapping_cardinality cardinality_scope* mapping_tool :mapping_tool_id mapping_tool_version @mapping_date
    @publication_date @review_date #confidence #reviewer_agreement :curation_rule* curation_rule_text*
    :subject_match_field* :object_match_field* match_string* :subject_preprocessing* :object_preprocessing*
    #similarity_score similarity_measure /see_also* :issue_tracker_item other comment"""
)
_OF_A_SET = _slots(
    """sssom_version /mapping_set_id mapping_set_version /mapping_set_source* mapping_set_title
    mapping_set_description #mapping_set_confidence /issue_tracker"""
)
SLOTS = _OF_A_SET | COLUMNS
ENDS = ("subject_id", "predicate_id", "object_id")
REQUIRED = (*ENDS, "mapping_justification")
# In the header, these hold for every row, unless any row has a value of its own.
PROPAGATED = frozenset(
    [f"{side}_{name}" for side in ("subject", "object") for name in ("match_field", "preprocessing", "source", "type")]
    + ["subject_source_version", "object_source_version", "predicate_type", "similarity_measure", "cardinality_scope"]
    + [f"mapping_{name}" for name in ("date", "provider", "tool", "tool_id", "tool_version")]
    + ["curation_rule", "curation_rule_text"]
)
ADDED_IN_1_1 = frozenset(["record_id", "cardinality_scope", "mapping_tool_id", "review_date", "reviewer_agreement"])

# What came before version 1.0: columns with other names, and columns whose values stand for those of others.
FORMER_NAMES = {"semantic_similarity_score": "similarity_score", "semantic_similarity_measure": "similarity_measure"}
FORMER_VALUES = {
    "match_type": (
        ["mapping_justification"],
        {
            "Lexical": "semapv:LexicalMatching",
            "Logical": "semapv:LogicalMatching",
            "HumanCurated": "semapv:ManualMappingCuration",
            "Complex": "semapv:CompositeMatching",
            "Unspecified": "semapv:UnspecifiedMatching",
            "SemanticSimilarity": "semapv:SemanticSimilarityThresholdMatching",
        },
    ),
    "match_term_type": (
        ["subject_type", "object_type"],
        {
            "ConceptMatch": "skos concept",
            "ClassMatch": "owl class",
            "ObjectPropertyMatch": "owl object property",
            "IndividualMatch": "owl named individual",
            "DataPropertyMatch": "owl data property",
            "TermMatch": "rdfs literal",
        },
    ),
}
