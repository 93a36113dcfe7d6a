"""Small RDF documents for tests, and Oxigraph as an independent judge of what a file says."""

import pyoxigraph as ox

from reasoner import owl, syntax
from reasoner.syntax import Format

PREFIXES = {
    "": "http://example.org/f#",
    **owl.vocabulary.STANDARD_PREFIXES,
    "swrl": "http://www.w3.org/2003/11/swrl#",
    "swrlb": "http://www.w3.org/2003/11/swrlb#",
}
TURTLE_HEAD = "".join(f"@prefix {prefix}: <{iri}> . " for prefix, iri in PREFIXES.items())
SYNTAXES = {
    Format.RDF_XML: ox.RdfFormat.RDF_XML,
    Format.TURTLE: ox.RdfFormat.TURTLE,
    Format.N_TRIPLES: ox.RdfFormat.N_TRIPLES,
    Format.JSON_LD: ox.RdfFormat.JSON_LD,
}


def turtle(body):
    return (TURTLE_HEAD + body).encode()


def rdf_xml(body, doctype=""):
    namespaces = "".join(f' xmlns{":" * bool(prefix)}{prefix}="{iri}"' for prefix, iri in PREFIXES.items())
    return f'{doctype}<rdf:RDF xml:base="http://example.org/f"{namespaces}>\n{body}</rdf:RDF>'.encode()


def from_turtle(body, **options):
    return syntax.read_bytes(turtle(body), "test.ttl", **options)


def from_functional(body):
    head = "".join(f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items())
    return syntax.read_bytes(f"{head} Ontology({body})".encode(), "test.ofn").ontology


def graph(data, format=Format.TURTLE, base=None):
    """The triples, equal for two files that differ only in the labels of blank nodes."""
    dataset = ox.Dataset(ox.parse(data, SYNTAXES[format], base_iri=base))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return {str(quad) for quad in dataset}


def exported(ontology, format=Format.N_TRIPLES):
    return graph(syntax.write(ontology, format), format)
