"""The forms in which a result can be had."""

from enum import StrEnum


class ResultFormat(StrEnum):
    """Each value is the media type."""

    JSON = "application/sparql-results+json"
    XML = "application/sparql-results+xml"
    CSV = "text/csv"
    TSV = "text/tab-separated-values"
    TURTLE = "text/turtle"
    N_TRIPLES = "application/n-triples"
    RDF_XML = "application/rdf+xml"
    JSON_LD = "application/ld+json"


# The first of each is the default.
FOR_ROWS = (ResultFormat.JSON, ResultFormat.XML, ResultFormat.CSV, ResultFormat.TSV)
FOR_TRIPLES = (ResultFormat.TURTLE, ResultFormat.N_TRIPLES, ResultFormat.RDF_XML, ResultFormat.JSON_LD)

# For each short name: the format of rows, and that of triples.
BY_NAME: dict[str, tuple[ResultFormat | None, ResultFormat | None]] = {
    "json": (ResultFormat.JSON, ResultFormat.JSON_LD),
    "xml": (ResultFormat.XML, ResultFormat.RDF_XML),
    "csv": (ResultFormat.CSV, None),
    "tsv": (ResultFormat.TSV, None),
    "turtle": (None, ResultFormat.TURTLE),
    "n-triples": (None, ResultFormat.N_TRIPLES),
}
