"""The vocabularies in which everybody annotates terms. Packages declare their properties, but don't own them."""

from packages_app.content.conventions import DC, DCTERMS
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, SKOS, WIKINT, is_built_in
from reasoner.shapes.vocabulary import SH

_NAMESPACES = (
    DC,
    DCTERMS,
    SKOS,
    OBO_IN_OWL,
    WIKINT,
    SH,
    OBO + "OMO_",
    "http://xmlns.com/foaf/0.1/",
    "http://www.w3.org/ns/prov#",
    "http://purl.org/pav/",
    "http://purl.org/vocab/vann/",
    "http://creativecommons.org/ns#",
    "http://schema.org/",
    "https://schema.org/",
)
# IAO is also an ontology with terms of its own. These are its editors' notes, definitions, sources and replacements.
_FROM_IAO = {f"{OBO}IAO_{number:07}" for number in (*range(111, 120), 231, 232, 233, 412, 424, 600, 601, 602, 100001)}


def is_common_vocabulary(iri: str) -> bool:
    return is_built_in(iri) or iri.startswith(_NAMESPACES) or iri in _FROM_IAO
