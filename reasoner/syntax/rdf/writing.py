"""An ontology in any of the RDF syntaxes."""

from collections.abc import Iterator

from reasoner import owl
from reasoner.syntax.formats import Format
from reasoner.syntax.rdf.lines import write_n_triples
from reasoner.syntax.rdf.outline import outline
from reasoner.syntax.rdf.write_json import write_json
from reasoner.syntax.rdf.write_turtle import write_turtle
from reasoner.syntax.rdf.write_xml import write_xml


def write(ontology: owl.Ontology, format: Format, losses: list[str]) -> bytes:
    blocks, format = outline(ontology), format.without_graphs
    if format is Format.RDF_XML:
        return b"".join(write_xml(blocks, ontology.prefixes, losses))
    pieces: Iterator[str]
    if format is Format.N_TRIPLES:
        pieces = write_n_triples(blocks)
    else:
        pieces = (write_turtle if format is Format.TURTLE else write_json)(blocks, ontology.prefixes)
    return b"".join([piece.encode("utf-8", "replace") for piece in pieces])
