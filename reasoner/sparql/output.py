"""The last touches to a result's bytes."""

import re
from collections.abc import Sequence

import msgspec

from reasoner.sparql.formats import ResultFormat
from reasoner.sparql.literals import MARK

_XML = (ResultFormat.XML, ResultFormat.RDF_XML)
# XML 1.0 has no way to write these, not even as references.
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


def finished(body: bytes, format: ResultFormat) -> bytes:
    body = body.replace(MARK.encode(), b"")
    return _fit_for_xml(body) if format in _XML else body


def with_warnings(body: bytes, format: ResultFormat, warnings: Sequence[str]) -> bytes:
    """In the place that readers of the format pass over. CSV, TSV and JSON-LD have none."""
    if not warnings:
        return body
    lines = [f"Incomplete: {' '.join(warning.split())}" for warning in warnings]
    if format is ResultFormat.JSON:
        return b'{"warnings":' + msgspec.json.encode(lines) + b"," + body.lstrip()[1:]
    if format in _XML:
        return body + _fit_for_xml("".join(f"\n<!-- {re.sub('-(?=-)', '- ', line)} -->" for line in lines).encode())
    if format in (ResultFormat.TURTLE, ResultFormat.N_TRIPLES):
        return "".join(f"# {line}\n" for line in lines).encode() + body
    return body


def _fit_for_xml(body: bytes) -> bytes:
    # A reader would turn a bare carriage return into a line feed.
    return _NOT_IN_XML.sub("\ufffd".encode(), body).replace(b"\r", b"&#13;")
