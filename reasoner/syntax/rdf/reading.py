"""From RDF to an ontology, in two steps, so that imports can be read in between."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax.formats import Format
from reasoner.syntax.misspellings import note_misspellings
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Graph, Term, mended_iri
from reasoner.syntax.rdf.read_ontology import OntologyReader, Survey
from reasoner.syntax.rdf.unread import unread_logic

if TYPE_CHECKING:
    import rdflib


def parse(data: bytes, format: Format, source: str, base: str, notes: Notes) -> Survey:
    if format is Format.RDF_XML:
        from reasoner.syntax.rdf.parse_xml import parse_xml

        return Survey(parse_xml(data, source, base, notes))
    from reasoner.syntax.rdf.parse_text import parse_text

    return Survey(parse_text(data, format, source, base, notes))


def survey_rdflib(triples: "rdflib.Graph", notes: Notes) -> Survey:
    import rdflib

    graph = Graph()

    def term(value: object) -> Term:
        if isinstance(value, rdflib.BNode):
            return graph.blank(str(value))
        if isinstance(value, rdflib.URIRef):
            return mended_iri(str(value), notes)
        if not isinstance(value, rdflib.Literal):
            raise InputError(f"the graph holds {value!r}, which is no IRI, blank node or literal")
        if value.language:
            return Literal.tagged(str(value), value.language)
        return Literal(str(value), str(value.datatype or XSD_STRING))

    # A graph yields its triples in the order of their hashes.
    for subject, predicate, value in sorted(triples.triples((None, None, None)), key=repr):
        node, name = term(subject), term(predicate)
        if isinstance(node, Literal) or not isinstance(name, str):
            raise InputError(f"the graph holds a triple that RDF doesn't allow: {subject!r} {predicate!r} {value!r}")
        graph.edges[node].append((name, term(value)))
    graph.prefixes = {prefix: str(namespace) for prefix, namespace in sorted(triples.namespaces())}
    return Survey(graph)


def to_ontology(
    survey: Survey,
    source: str,
    notes: Notes,
    declared: Iterable[owl.Entity] = (),
    *,
    logical_only: bool = False,
    as_conclusion: bool = False,
) -> owl.Ontology:
    note_misspellings(survey.graph.names(), notes)
    reader = OntologyReader(survey, source, notes, declared, logical_only=logical_only, as_conclusion=as_conclusion)
    ontology = reader.ontology()
    if reader.read.made_anonymous and not logical_only:
        from reasoner.syntax.rdf.blanks import name_blanks_by_content

        name_blanks_by_content(ontology, reader.read.blank_prefix)
    for triple in unread_logic(ontology.triples, reader.kinds.annotation_properties()):
        subject = f"<{triple.subject.iri}>" if isinstance(triple.subject, owl.IRI) else "a blank node"
        kind = "Triples in OWL's vocabulary that spell no axiom are kept, but take no part in reasoning"
        notes.add(kind, f"<{triple.predicate.iri}> of {subject}")
    return ontology
