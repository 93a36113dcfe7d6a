"""Short ways to write literals and data ranges."""

from reasoner.datatypes import value_set
from reasoner.owl import Datatype, DatatypeRestriction, FacetRestriction, Literal
from reasoner.owl.vocabulary import OWL, RDF, RDFS, XSD

NAMESPACES = {"real": OWL, "rational": OWL, "Literal": RDFS} | dict.fromkeys(
    ["PlainLiteral", "langString", "XMLLiteral", "langRange"], RDF
)


def iri(name):
    return NAMESPACES.get(name, XSD) + name


def literal(lexical, datatype=None):
    return Literal(str(lexical), iri(datatype or ("integer" if isinstance(lexical, int) else "string")))


def datatype(name, **facets):
    restrictions = tuple(
        FacetRestriction(iri(facet), value if isinstance(value, Literal) else literal(value))
        for facet, value in facets.items()
    )
    return DatatypeRestriction(Datatype(iri(name)), restrictions) if facets else Datatype(iri(name))


def values(name, **facets):
    return value_set(datatype(name, **facets), {})
