"""Turtle, TriG, N-Triples, N-Quads and JSON-LD, through Oxigraph's parsers."""

import re
from contextlib import suppress
from typing import Any

import pyoxigraph as ox

from reasoner.errors import InputError
from reasoner.owl import Literal
from reasoner.regex import regex
from reasoner.syntax import bounds
from reasoner.syntax.detection import NotAnOntology
from reasoner.syntax.formats import Format
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Graph, Term, escaped_iri, has_scheme, mended_iri, mended_language

_POSITION = regex(r"^Parser error (?:at|between) line \d+[^:]*: ")
_JSON_STRING = regex(rb'"(?>(?:[^"\\]++|\\.)*)"?', re.DOTALL)
_KEYWORD = regex(rb'"@(?:context|id|graph)"|\A\s*\[\s*\]')
_NODE = rb"(?:<[^<>\n]*+>|_:\S++)[ \t]*+"
_TEXT = rb'"(?>(?:[^"\\\n]++|\\.)*)"(?>(?:@[\w-]++|\^\^<[^<>\n]*+>)?)[ \t]*+'
_QUAD = regex(rb"^%b{2}(?:%b|%b)%b\." % (b"(?:%b)" % _NODE, _NODE, _TEXT, _NODE), re.MULTILINE)
_REMOTE = regex(rb'"@(?:context|import)"\s*:\s*(?:\[\s*)?"([^"]*)"')


def parse_text(data: bytes, format: Format, source: str, base: str, notes: Notes) -> Graph:
    if format is Format.JSON_LD:
        _check_nesting(data, source)
        return _parse_leniently(data, ox.RdfFormat.JSON_LD, source, base, notes)
    # N-Quads includes N-Triples.
    if format.without_graphs is Format.N_TRIPLES:
        try:
            return _parse(data, ox.RdfFormat.N_QUADS, source, base, notes, lenient=False)
        except SyntaxError as error:
            if _QUAD.search(data):
                notes.add("The file is not strictly valid N-Quads, and was read leniently", _fault(error))
                return _parse_leniently(data, ox.RdfFormat.N_QUADS, source, base, notes)
            if Format.named_by(source) is format:
                notes.add(f"The file is not {format.label}, and was read as Turtle", _fault(error))
    with suppress(SyntaxError):
        return _parse(data, ox.RdfFormat.TURTLE, source, base, notes, lenient=False)
    try:
        graph = _parse(data, ox.RdfFormat.TRIG, source, base, notes, lenient=False)
        if Format.named_by(source) is Format.TURTLE:
            notes.add("The file is not Turtle, and was read as TriG", "it has graphs in braces")
        return graph
    except SyntaxError as error:
        if _QUAD.search(data):
            return parse_text(data, Format.N_QUADS, source, base, notes)
        name = "TriG" if format is Format.TRIG else "Turtle"
        notes.add(f"The file is not strictly valid {name}, and was read leniently", _fault(error))
    return _parse_leniently(data, ox.RdfFormat.TRIG, source, base, notes)


def _parse_leniently(data: bytes, syntax: ox.RdfFormat, source: str, base: str, notes: Notes) -> Graph:
    try:
        return _parse(data, syntax, source, base, notes, lenient=True)
    except SyntaxError as error:
        if "LoadDocumentCallback" in error.msg:
            remote = _REMOTE.search(data)
            address = f" at {remote[1].decode()}" if remote else ""
            cause = f'the JSON-LD context{address} is remote, and is never fetched. Paste it in as "@context"'
            line = data.count(b"\n", 0, remote.start() if remote else 0) + 1
            raise InputError(cause, source=source, line=line) from None
        raise InputError(_POSITION.sub("", error.msg), source=source, line=error.lineno, column=error.offset) from None


def _fault(error: SyntaxError) -> str:
    return f"line {error.lineno}, {_POSITION.sub('', error.msg)}"


def _parse(data: bytes, syntax: ox.RdfFormat, source: str, base: str, notes: Notes, *, lenient: bool) -> Graph:
    graph = Graph()
    edges = graph.edges
    iris: dict[str, str] = {}
    base = escaped_iri(base)

    def iri(text: str) -> str:
        mended = iris[text] = mended_iri(text, notes) if lenient else text
        return mended

    def term(value: Any) -> Term:
        kind = type(value)
        if kind is ox.NamedNode:
            text = value.value
            return iris.get(text) or iri(text)
        if kind is ox.BlankNode:
            return graph.blank(value.value)
        if kind is not ox.Literal:
            raise InputError(f"triples inside triples (RDF 1.2) have no place in OWL: {value}", source=source)
        if language := value.language:
            if value.direction:
                notes.add("The writing direction of a literal was left out", str(value))
            return Literal.tagged(value.value, mended_language(language, notes) if lenient else language)
        text = value.datatype.value
        return Literal(value.value, iris.get(text) or iri(text))

    graph_names: dict[object, None] = {}
    is_json = syntax == ox.RdfFormat.JSON_LD
    try:
        quads = ox.parse(data, syntax, base_iri=base, lenient=lenient)
        for quad in quads:
            predicate = quad.predicate.value
            if is_json and not has_scheme(predicate):
                notes.add("Keys that the @context doesn't define were left out", repr(predicate))
                continue
            if type(name := quad.graph_name) is not ox.DefaultGraph:
                graph_names[name] = None
            edges[term(quad.subject)].append((iris.get(predicate) or iri(predicate), term(quad.object)))  # type: ignore[index]
    except (ValueError, MemoryError, OSError) as error:
        raise InputError(str(error), source=source) from None
    if is_json and not edges and not _KEYWORD.search(data):
        raise NotAnOntology('this JSON is not JSON-LD: it has no "@context" or "@id"', source=source, line=1)
    for graph_name in graph_names:
        shown = str(graph_name) if type(graph_name) is ox.NamedNode else "one without a name"
        notes.add("Triples of named graphs were merged into one graph", shown)
    if not edges:
        notes.add("The file is empty", "it has no triples")
    if base.startswith("file:") and b"file:///" not in data:
        for relative in (text for text in iris if text.startswith("file:///")):
            notes.add("Relative IRIs were completed with the file's own name, as it has no base", f"<{relative}>")
    graph.prefixes = {prefix: escaped_iri(namespace) for prefix, namespace in sorted(quads.prefixes.items())}
    return graph


def _check_nesting(data: bytes, source: str) -> None:
    depth = 0
    for bracket in re.sub(rb"[^\[\]{}]+", b"", _JSON_STRING.sub(b"", data)):
        depth += 1 if bracket in b"[{" else -1
        if depth > bounds.MAX_JSON_NESTING:
            raise InputError(f"the JSON nests deeper than the limit of {bounds.MAX_JSON_NESTING}", source=source)
