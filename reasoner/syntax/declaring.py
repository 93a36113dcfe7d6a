"""Declarations that an RDF file needs, though the ontology doesn't have them.

In RDF, the OWL API (and so Protégé) silently drops an axiom's annotation unless its property is declared.
"""

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import WIKINT, is_built_in
from reasoner.syntax.formats import Format
from reasoner.syntax.rdf_terms import NODE


def declared_for(ontology: owl.Ontology, format: Format, *, from_rdf: bool = False) -> owl.Ontology:
    """What came `from_rdf` goes out with just the triples that it had, so only Wikint's own properties are added."""
    if not format.is_rdf:
        return ontology
    used = set()
    pending = [annotation for axiom in ontology.axioms for annotation in axiom.annotations]
    while pending:
        annotation = pending.pop()
        used.add(annotation.property.iri)
        pending += annotation.annotations
    used -= {NODE, *(axiom.entity.iri for axiom in ontology.axioms if type(axiom) is owl.Declaration)}
    needed = sorted(iri for iri in used if iri.startswith(WIKINT) or not (from_rdf or is_built_in(iri)))
    return replace(ontology, axioms=[*ontology.axioms, *(owl.Declaration(owl.AnnotationProperty(i)) for i in needed)])
