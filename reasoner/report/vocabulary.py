"""The annotation properties that the OBO Foundry's rules are about."""

from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, RDFS_LABEL

DC, DCTERMS = "http://purl.org/dc/elements/1.1/", "http://purl.org/dc/terms/"
DEFINITION, ELUCIDATION, REPLACED_BY = OBO + "IAO_0000115", OBO + "IAO_0000600", OBO + "IAO_0100001"
DEFINITIONS = (DEFINITION, ELUCIDATION)
EXACT_SYNONYMS = (OBO_IN_OWL + "hasExactSynonym", OBO + "IAO_0000118")
SYNONYMS = (*EXACT_SYNONYMS, *(f"{OBO_IN_OWL}has{scope}Synonym" for scope in ("Broad", "Narrow", "Related")))
ABBREVIATIONS = (OBO + "OMO_0003000", OBO + "OMO_0003012")
XREF, IN_SUBSET, SYNONYM_TYPE = OBO_IN_OWL + "hasDbXref", OBO_IN_OWL + "inSubset", OBO_IN_OWL + "hasSynonymType"
SUBSETS, SYNONYM_TYPES = OBO_IN_OWL + "SubsetProperty", OBO_IN_OWL + "SynonymTypeProperty"
OBSOLETE_CLASS, IS_INFERRED = OBO_IN_OWL + "ObsoleteClass", OBO_IN_OWL + "is_inferred"
# Those whose texts are compared between terms.
COMPARED = frozenset([RDFS_LABEL, *DEFINITIONS, *SYNONYMS])
