"""What makes a shape ill-formed (SHACL, appendix B)."""

import re
from collections.abc import Iterator

from reasoner import owl
from reasoner.owl.vocabulary import RDF_LANG_STRING, XSD, XSD_STRING
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, TripleSource, is_blank, is_named, members, values
from reasoner.swrl.builtins.patterns import is_pattern
from reasoner.syntax.rdf_terms import TYPE

NODE_KINDS = sh.named("IRI Literal BlankNode BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral")
_ONCE = {
    *sh.COUNTS,
    *sh.RANGES,
    *sh.SWITCHES,
    *sh.named("path severity datatype nodeKind pattern flags languageIn in ignoredProperties qualifiedValueShape"),
}
_WITH_A_PATH = {*sh.named("minCount maxCount uniqueLang lessThan lessThanOrEquals")}
_IRIS = {*sh.COMPARISONS, *sh.named("class datatype severity targetClass targetSubjectsOf targetObjectsOf")}
# OWL's tools write numbers of things with these too.
_WHOLE = {XSD + name for name in ("integer", "nonNegativeInteger", "positiveInteger", "int", "long")}


def faults_of(graph: TripleSource, shape: str) -> Iterator[str]:
    """Those of its own triples. Its path and its queries are judged as they are read."""
    said: dict[str, list[RdfTerm]] = {}
    for _, predicate, value in graph.triples(shape, None, None):
        said.setdefault(predicate, []).append(value)
    types, has_path = said.get(TYPE, []), sh.PATH in said
    if has_path and sh.NODE_SHAPE in types:
        yield "a node shape can't have an sh:path"
    if not has_path and (sh.PROPERTY_SHAPE in types or graph.triples(None, sh.PROPERTY, shape)):
        yield "it names no property (sh:path)"
    for predicate, given in said.items():
        name = "sh:" + predicate.removeprefix(sh.SH)
        if predicate in _ONCE and len(given) > 1:
            yield f"it has more than one {name}"
        if predicate in _WITH_A_PATH and not has_path:
            yield f"{name} needs a property (sh:path) to apply to"
        for value in given if predicate.startswith(sh.SH) else ():
            if wanted := _wanted(graph, predicate, value):
                yield f"{name} must be {wanted}"
    for pattern in said.get(sh.SH + "pattern", ()):
        flags = "".join(map(text_of, said.get(sh.SH + "flags", ())))
        if not is_pattern(text_of(pattern), flags):
            yield "sh:pattern must be a regular expression, with flags from among s, m, i and x"


def _wanted(graph: TripleSource, predicate: str, value: RdfTerm) -> str:
    """What the value should have been, if it isn't that."""
    name = predicate.removeprefix(sh.SH)
    datatype = value.datatype if isinstance(value, owl.Literal) else ""
    if predicate in _IRIS and not is_named(value):
        return "an IRI"
    if predicate in sh.COUNTS and not (datatype in _WHOLE and re.fullmatch(r"\+?[0-9]{1,18}", text_of(value))):
        return "a whole number, 0 or more"
    if predicate in sh.SWITCHES and not (datatype == XSD + "boolean" and text_of(value) in ("true", "false", "0", "1")):
        return "true or false"
    if predicate in sh.RANGES and not datatype:
        return "a literal"
    if name in ("pattern", "flags") and datatype != XSD_STRING:
        return "a plain text"
    if name == "message" and datatype not in (XSD_STRING, RDF_LANG_STRING):
        return "a text"
    if name == "nodeKind" and value not in NODE_KINDS:
        return "one of " + ", ".join(kind.replace(sh.SH, "sh:") for kind in NODE_KINDS)
    if name == "targetNode" and is_blank(value):
        return "an IRI or a literal"
    if predicate in (*sh.TO_A_SHAPE, sh.SPARQL) and datatype:
        return "an IRI or a blank node"
    if predicate == sh.NODE and values(graph, value, sh.PATH):
        return "a node shape, which has no sh:path"
    if predicate in sh.TO_SHAPES or name in ("in", "languageIn", "ignoredProperties"):
        if (listed := members(graph, value)) is None:
            return "a list"
        if name == "languageIn" and any(getattr(each, "datatype", "") != XSD_STRING for each in listed):
            return "a list of texts"
        if name == "ignoredProperties" and not all(map(is_named, listed)):
            return "a list of IRIs"
        if predicate in sh.TO_SHAPES and not all(isinstance(each, str) for each in listed):
            return "a list of shapes"
    return ""


def text_of(term: RdfTerm) -> str:
    return term.lexical if isinstance(term, owl.Literal) else term
