"""Namespaces, and the IRIs that have a meaning of their own in OWL and in Wikint."""

OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
XSD = "http://www.w3.org/2001/XMLSchema#"
SWRL = "http://www.w3.org/2003/11/swrl#"
SWRLB = "http://www.w3.org/2003/11/swrlb#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
OBO = "http://purl.obolibrary.org/obo/"
OBO_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
WIKINT = "urn:wikint:vocab#"

STANDARD_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD}

OWL_THING = OWL + "Thing"
OWL_NOTHING = OWL + "Nothing"
OWL_TOP_OBJECT_PROPERTY = OWL + "topObjectProperty"
OWL_BOTTOM_OBJECT_PROPERTY = OWL + "bottomObjectProperty"
OWL_TOP_DATA_PROPERTY = OWL + "topDataProperty"
OWL_BOTTOM_DATA_PROPERTY = OWL + "bottomDataProperty"
OWL_DEPRECATED = OWL + "deprecated"
RDF_TYPE = RDF + "type"
RDF_LANG_STRING = RDF + "langString"
RDF_PLAIN_LITERAL = RDF + "PlainLiteral"
RDFS_LITERAL = RDFS + "Literal"
RDFS_LABEL = RDFS + "label"
RDFS_COMMENT = RDFS + "comment"
XSD_STRING = XSD + "string"
XSD_BOOLEAN = XSD + "boolean"
XSD_INTEGER = XSD + "integer"

WIKINT_ID = WIKINT + "id"
WIKINT_STRONGER_THAN = WIKINT + "strongerThan"
# The start of an axiom's IRI when it has no `wikint:id`.
WIKINT_AXIOM = "urn:wikint:axiom:"
# The start of names that the reasoner makes up. The space keeps them apart from any IRI in a document.
INTERNAL = "urn:wikint:internal "
WIKINT_VISIBILITY = WIKINT + "visibility"
# Its text names terms, as IRIs in angle brackets.
WIKINT_DOES = WIKINT + "does"

BUILT_IN_ANNOTATION_PROPERTIES = frozenset(
    [RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")]
    + [
        OWL + name
        for name in ("deprecated", "versionInfo", "priorVersion", "backwardCompatibleWith", "incompatibleWith")
    ]
)


def is_built_in(iri: str) -> bool:
    """Whether the IRI is in OWL's reserved vocabulary, which needs no declaration."""
    return iri.startswith((OWL, RDF, RDFS, XSD))
