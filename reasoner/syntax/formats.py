"""The syntaxes that Wikint reads and writes."""

import os
from enum import StrEnum

from reasoner.errors import InputError


class Format(StrEnum):
    RDF_XML = "rdfxml"
    TURTLE = "turtle"
    N_TRIPLES = "ntriples"
    JSON_LD = "jsonld"
    OWL_XML = "owlxml"
    FUNCTIONAL = "functional"
    MANCHESTER = "manchester"
    OBO = "obo"
    TRIG = "trig"
    N_QUADS = "nquads"
    OBO_GRAPHS = "obographs"
    SSSOM = "sssom"

    @property
    def label(self) -> str:
        return _FACTS[self][0]

    @property
    def media_type(self) -> str:
        return _FACTS[self][1]

    @property
    def endings(self) -> tuple[str, ...]:
        return _FACTS[self][2]

    @property
    def ending(self) -> str:
        return self.endings[0]

    @property
    def is_rdf(self) -> bool:
        return self.without_graphs in (Format.RDF_XML, Format.TURTLE, Format.N_TRIPLES, Format.JSON_LD)

    @property
    def without_graphs(self) -> "Format":
        """Named graphs are merged on reading, so TriG is written as Turtle and N-Quads as N-Triples."""
        return {Format.TRIG: Format.TURTLE, Format.N_QUADS: Format.N_TRIPLES}.get(self, self)

    @classmethod
    def with_own_ending(cls) -> "list[Format]":
        """Those for any ontology that a file name or a media type can ask for. `.json` is JSON-LD, not OBO Graphs."""
        return [format for format in cls if cls.named_by(f"file{format.ending}") is format is not cls.SSSOM]

    @classmethod
    def named_by(cls, name: str | os.PathLike[str]) -> "Format | None":
        """The format that a file name's ending suggests, looking past `.gz`."""
        file = os.path.basename(os.path.normpath(name)).lower().removesuffix(".gz")
        return next((format for format in cls if file[1:].endswith(format.endings)), None)

    @classmethod
    def for_writing(cls, name: str | os.PathLike[str]) -> "Format":
        format = cls.named_by(name)
        if format is None:
            endings = ", ".join(f"{format.ending} ({format.label})" for format in (*cls.with_own_ending(), cls.SSSOM))
            raise InputError(f"the ending doesn't name a format. Use one of {endings}", source=str(name))
        return format


_FACTS = {
    Format.RDF_XML: ("RDF/XML", "application/rdf+xml", (".owl", ".rdf", ".rdfs", ".xml")),
    Format.TURTLE: ("Turtle", "text/turtle", (".ttl",)),
    Format.N_TRIPLES: ("N-Triples", "application/n-triples", (".nt",)),
    Format.JSON_LD: ("JSON-LD", "application/ld+json", (".jsonld", ".json")),
    Format.OWL_XML: ("OWL/XML", "application/owl+xml", (".owx",)),
    Format.FUNCTIONAL: ("functional syntax", "text/owl-functional", (".ofn",)),
    Format.MANCHESTER: ("Manchester syntax", "text/owl-manchester", (".omn",)),
    Format.OBO: ("OBO", "text/obo", (".obo",)),
    Format.TRIG: ("TriG", "application/trig", (".trig",)),
    Format.N_QUADS: ("N-Quads", "application/n-quads", (".nq", ".nquads")),
    Format.OBO_GRAPHS: ("OBO Graphs JSON", "application/json", (".json",)),
    Format.SSSOM: ("SSSOM mappings", "text/tab-separated-values", (".sssom.tsv",)),
}
