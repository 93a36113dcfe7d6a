"""The annotation properties and axioms that OBO's tags stand for (OBO 1.4, sections 5.3 and 5.8)."""

from reasoner import owl
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, OWL_DEPRECATED, RDFS_COMMENT, RDFS_LABEL, XSD_BOOLEAN

_NAMED_AS_THEIR_TAG = (
    "shorthand",
    "consider",
    "logical-definition-view-relation",
    "treat-xrefs-as-is_a",
    "treat-xrefs-as-has-subclass",
    "treat-xrefs-as-relationship",
    "treat-xrefs-as-genus-differentia",
    "treat-xrefs-as-reverse-genus-differentia",
    "treat-xrefs-as-equivalent",
)

# For each tag, its property and the label that reading gives the property.
TAG_PROPERTIES: dict[str, tuple[str, str]] = {
    "name": (RDFS_LABEL, ""),
    "comment": (RDFS_COMMENT, ""),
    "is_obsolete": (OWL_DEPRECATED, ""),
    "def": (OBO + "IAO_0000115", "definition"),
    "expand_expression_to": (OBO + "IAO_0000424", "expand expression to"),
    "expand_assertion_to": (OBO + "IAO_0000425", "expand assertion to"),
    "is_anti_symmetric": (OBO + "IAO_0000427", "antisymmetric property"),
    "replaced_by": (OBO + "IAO_0100001", "term replaced by"),
    "format-version": (OBO_IN_OWL + "hasOBOFormatVersion", "has_obo_format_version"),
    "namespace": (OBO_IN_OWL + "hasOBONamespace", "has_obo_namespace"),
    "xref": (OBO_IN_OWL + "hasDbXref", "database_cross_reference"),
    "alt_id": (OBO_IN_OWL + "hasAlternativeId", "has_alternative_id"),
    "subset": (OBO_IN_OWL + "inSubset", "in_subset"),
    "scope": (OBO_IN_OWL + "hasScope", "has_scope"),
    "BROAD": (OBO_IN_OWL + "hasBroadSynonym", "has_broad_synonym"),
    "NARROW": (OBO_IN_OWL + "hasNarrowSynonym", "has_narrow_synonym"),
    "EXACT": (OBO_IN_OWL + "hasExactSynonym", "has_exact_synonym"),
    "RELATED": (OBO_IN_OWL + "hasRelatedSynonym", "has_related_synonym"),
    "has_synonym_type": (OBO_IN_OWL + "hasSynonymType", "has_synonym_type"),
    "subsetdef": (OBO_IN_OWL + "SubsetProperty", "subset_property"),
    "synonymtypedef": (OBO_IN_OWL + "SynonymTypeProperty", "synonym_type_property"),
    "namespace-id-rule": (OBO_IN_OWL + "NamespaceIdRule", "namespace-id-rule"),
    **{tag: (OBO_IN_OWL + tag, tag) for tag in _NAMED_AS_THEIR_TAG},
}

SCOPES = ("EXACT", "NARROW", "BROAD", "RELATED")

CHARACTERISTICS: dict[str, type[owl.ObjectPropertyCharacteristic]] = {
    "is_reflexive": owl.ReflexiveObjectProperty,
    "is_symmetric": owl.SymmetricObjectProperty,
    "is_asymmetric": owl.AsymmetricObjectProperty,
    "is_transitive": owl.TransitiveObjectProperty,
    "is_functional": owl.FunctionalObjectProperty,
    "is_inverse_functional": owl.InverseFunctionalObjectProperty,
}

# These qualifiers shape the axiom. Any other annotates it.
LOGICAL_QUALIFIERS = frozenset(
    ["gci_relation", "gci_filler", "cardinality", "minCardinality", "maxCardinality", "all_some", "all_only"]
)

TRUE = owl.Literal("true", XSD_BOOLEAN)
FALSE = owl.Literal("false", XSD_BOOLEAN)
OBSOLESCENCE_REASON = OBO + "IAO_0000231"
TERMS_MERGED = owl.IRI(OBO + "IAO_0000227")
REVERSIBLE_CHAIN = OBO + "IAO_isReversiblePropertyChain"
VIEW_RELATION = "logical-definition-view-relation"


def property_of(tag: str) -> str:
    return TAG_PROPERTIES[tag][0] if tag in TAG_PROPERTIES else OBO_IN_OWL + tag
