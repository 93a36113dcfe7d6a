"""Telling a file's format from its content, since `.owl` may be any of them."""

import re

import msgspec

from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL, RDF
from reasoner.regex import regex
from reasoner.syntax.formats import Format

_COMMENTS = regex(rb"(?>(?:\s+|[#!][^\n]*+)*)")
_XML = regex(rb"<\?[A-Za-z]|<!--|<!DOCTYPE|<[^\s<>/#\"]+\s+[^\s<>=\"]+\s*=\s*[\"']|<(?i:html|rdf:RDF|Ontology|RuleML)>")
_FUNCTIONAL = regex(rb"(?:Prefix|Ontology)(?>(?:\s|#[^\n]*+)*)\(")
_MANCHESTER = regex(
    rb"(?:Prefix|Namespace|Ontology|Import|Class|Individual|Datatype|Rule|(?:Object|Data|Annotation)Property"
    rb"|(?:Equivalent|Disjoint)(?:Classes|Properties)|SameIndividual|DifferentIndividuals|Annotations):(?:[\s<]|$)"
)
_OBO = regex(rb"\[(?:Term|Typedef|Instance)\]|format-version:|[a-z][\w-]*:[ \t]")
_OBO_SIGNS = regex(rb"^[ \t]*(?:\[(?:Term|Typedef|Instance)\]|format-version:|ontology:)", re.MULTILINE)
_GRAPH = regex(rb"\{\s*(?:[<\[#]|_:)|(?i:graph)\s*[<\[_]")
_JSON = regex(rb"\{|\[\s*(?:\{|\]\s*$)")
_GRAPHS_KEY = regex(rb'"graphs"\s*:')
_JSON_LD_KEY = regex(rb'"@[a-z]+"\s*:')
_TURTLE = regex(rb"@prefix|@base|(?i:prefix|base|version)\s|[<\[(]|_:|[^\s:]*:")
_N_TRIPLES = regex(rb"(?:<[^>\n]*>|_:\S+)[ \t]*<[^>\n]*>[^\n]*\.[ \t\r]*(?:#[^\n]*)?(?:\n|$)")
_HEADER_LINE = regex(rb'"?#.*\n|\s*\n')
_COLUMN_NAMES = regex(rb'(?:[\w" -]*[\t,;])*"?predicate_id"?[\t,;\r\n]')
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"BZh": "a bzip2 archive. Unpack it, or use gzip or zip",
    b"\xfd7zXZ": "an xz archive. Unpack it, or use gzip or zip",
    b"7z\xbc\xaf": "a 7z archive. Unpack it, or use gzip or zip",
    b"version https://git-lfs": "a Git LFS pointer. Run `git lfs pull` to get the file itself",
}


class NotAnOntology(InputError):
    """The file is of some other kind, rather than a faulty ontology."""


def refuse_other_files(data: bytes, source: str) -> None:
    for start, what in _OTHER_FILES.items():
        if data.startswith(start):
            raise NotAnOntology(f"this is not an ontology but {what}", source=source)
    if data[257:262] == b"ustar":
        raise NotAnOntology("this is a tar archive. Unpack it, or use zip", source=source)


def detect(data: bytes, source: str) -> Format:
    """The format of UTF-8 text. The name counts only when the content leaves the question open."""
    named = Format.named_by(source)
    format = _by_content(data, source, named and named.without_graphs)
    return named if named and named.without_graphs is format else format


def _by_content(data: bytes, source: str, named: Format | None) -> Format:
    start = _COMMENTS.match(data).end()  # type: ignore[union-attr]
    if _is_mapping_table(data):
        return Format.SSSOM
    if start == len(data):
        if named in (Format.TURTLE, Format.N_TRIPLES) or (named is Format.SSSOM and data.strip()):
            return named
        raise NotAnOntology("the file is empty", source=source, line=1)
    if _XML.match(data, start):
        return _xml_format(data, source)
    if _FUNCTIONAL.match(data, start):
        return Format.FUNCTIONAL
    if _MANCHESTER.match(data, start):
        return Format.MANCHESTER
    if _OBO.match(data, start) and (named is Format.OBO or _OBO_SIGNS.search(data)):
        return Format.OBO
    if _GRAPH.match(data, start) and named is not Format.JSON_LD:
        return Format.TURTLE
    if _JSON.match(data, start):
        return Format.OBO_GRAPHS if _is_obo_graphs(data, start) else Format.JSON_LD
    if _N_TRIPLES.match(data, start) and named is not Format.TURTLE:
        return Format.N_TRIPLES
    if named is not None and named is not Format.RDF_XML:
        is_turtle = data.startswith((b"@prefix", b"@base"), start) and named is not Format.N_TRIPLES
        return Format.TURTLE if is_turtle else named
    if _TURTLE.match(data, start):
        return Format.TURTLE
    labels = ", ".join(format.label for format in Format)
    line = data.count(b"\n", 0, start) + 1
    raise NotAnOntology(f"this doesn't start like any format that Wikint reads ({labels})", source=source, line=line)


def _is_mapping_table(data: bytes) -> bool:
    start = 0
    while line := _HEADER_LINE.match(data, start):
        start = line.end()
    return bool(_COLUMN_NAMES.match(data, start, start + 10_000))


def _is_obo_graphs(data: bytes, start: int) -> bool:
    """It has `graphs` at the top. It may have a context for its prefixes, but none that gives that key a meaning."""
    if not _GRAPHS_KEY.search(data):
        return False
    try:
        top = msgspec.json.decode(memoryview(data)[start:], type=dict[str, msgspec.Raw])
    except (msgspec.DecodeError, RecursionError):
        return not _JSON_LD_KEY.search(data)
    context = bytes(top.pop("@context", b""))
    is_linked_data = any(key.startswith("@") for key in top) or b'"graphs"' in context or b'"@vocab"' in context
    return "graphs" in top and not is_linked_data


class _Root(Exception):
    pass


def is_rule_markup(data: bytes, source: str) -> bool:
    """Whether XML is RuleML or SWRL's own syntax. Both are read, and then count as OWL/XML."""
    namespace, local, _ = _root(data, source)
    return local == "RuleML" or (local == "Ontology" and namespace.rstrip("#").endswith("/swrlx"))


def _root(data: bytes, source: str) -> tuple[str, str, dict[str, str]]:
    from reasoner.syntax.safe_xml import SafeXml

    def stop(name: str, attributes: dict[str, str]) -> None:
        raise _Root(name, attributes)

    xml = SafeXml(source)
    xml.parser.StartElementHandler = stop
    try:
        xml.parse(data)
    except _Root as root:
        name, attributes = root.args
    namespace, _, local = name.rpartition(" ")
    return namespace, local, attributes


def _xml_format(data: bytes, source: str) -> Format:
    namespace, local, attributes = _root(data, source)
    if is_rule_markup(data, source):
        return Format.OWL_XML
    if local == "Ontology" and namespace in (OWL, "") and not any(key.startswith(RDF) for key in attributes):
        return Format.OWL_XML
    if local.lower() == "html":
        raise NotAnOntology("this is a web page, not an ontology. Download the raw file", source=source, line=1)
    if namespace in (RDF, OWL) or RDF.encode() in data or (namespace and source.lower().endswith(".rdf")):
        return Format.RDF_XML
    cause = f"this XML is neither RDF/XML nor OWL/XML: its outermost element is <{local}>"
    raise NotAnOntology(cause, source=source, line=1)
