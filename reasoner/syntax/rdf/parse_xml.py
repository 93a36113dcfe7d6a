"""RDF/XML (W3C RDF 1.1 XML Syntax), in one pass of expat.

Oxigraph's reader gives no positions, and stops at CDATA sections, nested entities and attributes without `rdf:`.
"""

from typing import Any

from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF, RDF_LANG_STRING, XSD_STRING
from reasoner.regex import regex
from reasoner.syntax import bounds
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Graph, Node, Term, has_scheme, mended_iri, mended_language, resolve
from reasoner.syntax.rdf.xml_literal import XmlLiteral
from reasoner.syntax.rdf_terms import FIRST, NIL, REST, TYPE
from reasoner.syntax.safe_xml import SafeXml

_XML = "http://www.w3.org/XML/1998/namespace "
_LANG, _BASE = _XML + "lang", _XML + "base"
_ABOUT, _ID, _NODE_ID, _RESOURCE, _DATATYPE, _PARSE_TYPE = (
    f"{RDF} {name}" for name in ("about", "ID", "nodeID", "resource", "datatype", "parseType")
)
_DESCRIPTION, _ITEM = RDF + "Description", RDF + "li"
_WITHOUT_PREFIX = {name: f"{RDF} {name}" for name in ("about", "ID", "nodeID", "resource", "datatype", "parseType")}
_WITHOUT_PREFIX["type"] = f"{RDF} type"
_SYNTAX = {RDF + name for name in ("RDF", *_WITHOUT_PREFIX, "aboutEach", "aboutEachPrefix", "bagID")} - {TYPE}
_NO_PLAIN_PROPERTY = _SYNTAX | {_ITEM, _DESCRIPTION}
_NAME = regex(r"[^\W\d][\w.\-\u00b7\u0300-\u036f\u203f\u2040]*")

# What an open element expects inside. Its frame is [expects, base, language, node, predicate, datatype, ID, members].
# A node's frame has the count of its rdf:li elements in place of a predicate.
_NODES, _PROPERTIES, _VALUE, _NOTHING, _MEMBERS = range(5)


def parse_xml(data: bytes, source: str, base: str, notes: Notes) -> Graph:
    reader = _Reader(source, base, notes)
    reader.xml.parse(data)
    return reader.graph


class _Reader:
    def __init__(self, source: str, base: str, notes: Notes) -> None:
        self.graph = Graph()
        self.edges = self.graph.edges
        self.notes = notes
        self.location = base
        self.stack: list[list[Any]] = [[_NODES, base, "", None]]
        self.text: list[str] = []
        self.names: dict[str, str] = {}
        self.absolute: dict[str, str] = {}
        self.languages = {"": ""}
        self.ids: set[str] = set()
        self.namespaces: list[tuple[str, str]] = []
        self.xml = SafeXml(source)
        self.xml.parser.StartNamespaceDeclHandler = self.open_prefix
        self.xml.parser.EndNamespaceDeclHandler = lambda prefix: self.namespaces.pop()
        self.listen()

    def listen(self) -> None:
        self.xml.parser.StartElementHandler = self.start
        self.xml.parser.EndElementHandler = self.end
        self.xml.parser.CharacterDataHandler = self.text.append

    def open_prefix(self, prefix: str | None, namespace: str | None) -> None:
        self.namespaces.append((prefix or "", namespace or ""))
        if namespace and prefix != "xml" and has_scheme(namespace) and " " not in namespace:
            self.graph.prefixes.setdefault(prefix or "", namespace)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self.stack[-1]
        expects, base, language = parent[0], parent[1], parent[2]
        if text := self.text:
            if not "".join(text).isspace():
                self.note_stray_text()
            text.clear()
        iri = self.names.get(name) or self.expand(name)
        if attributes:
            if _LANG in attributes:
                language = self.language(attributes.pop(_LANG))
            if _BASE in attributes:
                base = resolve(base, attributes.pop(_BASE).strip())
        if expects != _PROPERTIES:
            self.start_node(parent, iri, attributes, base, language)
        elif iri in _NO_PLAIN_PROPERTY:
            self.start_property(parent[3], iri, attributes, base, language)
        elif not attributes:
            self.stack.append([_VALUE, base, language, parent[3], iri, None, None])
        elif len(attributes) == 1 and _RESOURCE in attributes:
            value = attributes[_RESOURCE]
            self.edges[parent[3]].append((iri, self.absolute.get(value) or self.iri(value, base)))
            self.stack.append(_CLOSED)
        elif len(attributes) == 1 and _DATATYPE in attributes:
            value = attributes[_DATATYPE]
            datatype = self.absolute.get(value) or self.iri(value, base)
            self.stack.append([_VALUE, base, language, parent[3], iri, datatype, None])
        else:
            self.start_property(parent[3], iri, attributes, base, language)

    def start_node(self, parent: list[Any], iri: str, attributes: dict[str, str], base: str, language: str) -> None:
        if iri in _SYNTAX or iri == _ITEM:
            if iri == RDF + "RDF" and len(self.stack) == 1:
                self.stack.append([_NODES, base, language, None])
                return
            raise self.xml.error(f"rdf:{iri.removeprefix(RDF)} can't be the name of an element here")
        if len(self.stack) > bounds.MAX_XML_NESTING:
            raise self.xml.error(f"elements nest deeper than the limit of {bounds.MAX_XML_NESTING:,}")
        node: Node
        if not attributes:
            node = self.graph.new_blank()
        elif len(attributes) == 1 and _ABOUT in attributes:
            value = attributes.pop(_ABOUT)
            node = self.absolute.get(value) or self.iri(value, base)
        else:
            attributes = self.prefixed(attributes)
            node = self.node(attributes, base, _ABOUT, _ID, _NODE_ID)
        expects = parent[0]
        if expects == _VALUE:
            self.state(parent[3], parent[4], node, parent[6])
            parent[0] = _NOTHING
        elif expects == _MEMBERS:
            parent[7].append(node)
        elif expects == _NOTHING:
            raise self.xml.error("the property around this element already has a value. Give each its own property")
        if iri != _DESCRIPTION:
            self.edges[node].append((TYPE, iri))
        if attributes:
            self.describe(node, attributes, base, language)
        self.stack.append([_PROPERTIES, base, language, node, 0])

    def start_property(self, subject: Node, iri: str, attributes: dict[str, str], base: str, language: str) -> None:
        if iri == _ITEM:
            self.stack[-1][4] += 1
            iri = f"{RDF}_{self.stack[-1][4]}"
        elif iri in _SYNTAX or iri == _DESCRIPTION:
            raise self.xml.error(f"rdf:{iri.removeprefix(RDF)} stands where a property is expected")
        attributes = self.prefixed(attributes)
        name = self.identified(attributes.pop(_ID), base) if _ID in attributes else None
        datatype = self.iri(attributes.pop(_DATATYPE), base) if _DATATYPE in attributes else None
        parse_type = attributes.pop(_PARSE_TYPE, None)
        if parse_type is not None and attributes:
            raise self.xml.error("rdf:parseType can't be combined with rdf:resource, rdf:nodeID or property attributes")
        if parse_type == "Resource":
            blank = self.graph.new_blank()
            self.state(subject, iri, blank, name)
            self.stack.append([_PROPERTIES, base, language, blank, 0])
        elif parse_type in ("Collection", "daml:collection"):
            self.stack.append([_MEMBERS, base, language, subject, iri, None, name, []])
        elif parse_type is not None:

            def finish(text: str) -> None:
                self.state(subject, iri, Literal(text, RDF + "XMLLiteral"), name)
                self.listen()

            XmlLiteral(self.xml.parser, self.namespaces, finish)
        elif attributes:
            node = self.node(attributes, base, _RESOURCE, _NODE_ID)
            self.state(subject, iri, node, name)
            self.describe(node, attributes, base, language)
            self.stack.append(_CLOSED)
        else:
            self.stack.append([_VALUE, base, language, subject, iri, datatype, name])

    def end(self, name: str) -> None:
        frame = self.stack.pop()
        if frame[0] == _VALUE:
            _, _, language, subject, predicate, datatype, statement = frame
            text = "".join(self.text)
            if language and (datatype is None or datatype == RDF_LANG_STRING):
                value = Literal(text, RDF_LANG_STRING, language)
            else:
                value = Literal(text, datatype or XSD_STRING)
            self.state(subject, predicate, value, statement)
            self.text.clear()
            return
        if pieces := self.text:
            if not "".join(pieces).isspace():
                self.note_stray_text()
            pieces.clear()
        if frame[0] == _MEMBERS:
            rest: Node = NIL
            for member in reversed(frame[7]):
                cell = self.graph.new_blank()
                self.edges[cell] = [(FIRST, member), (REST, rest)]
                rest = cell
            self.state(frame[3], frame[4], rest, frame[6])

    def note_stray_text(self) -> None:
        self.note("Text that is no property's value was left out", repr("".join(self.text).strip()[:60]))

    def state(self, subject: Node, predicate: str, value: Term, name: str | None) -> None:
        self.edges[subject].append((predicate, value))
        if name is not None:
            self.edges[name] += [
                (TYPE, RDF + "Statement"),
                (RDF + "subject", subject),
                (RDF + "predicate", predicate),
                (RDF + "object", value),
            ]

    def node(self, attributes: dict[str, str], base: str, *ways: str) -> Node:
        """Takes the attribute that names the node out of `attributes`."""
        given = [way for way in ways if way in attributes]
        if not given:
            return self.graph.new_blank()
        if len(given) > 1:
            raise self.xml.error(" and ".join(f"rdf:{way.split()[1]}" for way in given) + " can't be combined")
        value = attributes.pop(given[0])
        if given[0] == _NODE_ID:
            if not _NAME.fullmatch(value):
                self.note("An rdf:nodeID that is not an XML name was accepted", repr(value))
            return self.graph.blank(value)
        return self.identified(value, base) if given[0] == _ID else self.iri(value, base)

    def describe(self, node: Node, attributes: dict[str, str], base: str, language: str) -> None:
        for name, value in attributes.items():
            iri = self.names.get(name) or self.expand(name)
            if iri == RDF + "bagID":
                self.note("The obsolete rdf:bagID was left out", repr(value))
            elif iri in _NO_PLAIN_PROPERTY:
                raise self.xml.error(f"rdf:{iri.removeprefix(RDF)} can't be an attribute of this element")
            else:
                self.edges[node].append(
                    (iri, self.iri(value, base) if iri == TYPE else Literal.tagged(value, language))
                )

    def prefixed(self, attributes: dict[str, str]) -> dict[str, str]:
        kept = {}
        for name, value in attributes.items():
            if " " in name or name in _WITHOUT_PREFIX:
                if not name.startswith(_XML):
                    kept[_WITHOUT_PREFIX.get(name, name)] = value
            elif not name.lower().startswith("xml"):
                self.note("An attribute without a namespace was left out", f"{name}={value!r}")
        return kept

    def identified(self, name: str, base: str) -> str:
        iri = self.iri("#" + name, base)
        if not _NAME.fullmatch(name):
            self.note("An rdf:ID that is not an XML name was accepted", repr(name))
        if iri in self.ids:
            self.note("An rdf:ID that is given twice was read as one term", repr(name))
        self.ids.add(iri)
        return iri

    def expand(self, name: str) -> str:
        namespace, _, local = name.rpartition(" ")
        if not namespace:
            raise self.xml.error(f"<{local}> is in no namespace. Give it a prefix, or declare a default xmlns")
        iri = self.names[name] = self.iri(namespace + local, self.stack[-1][1])
        return iri

    def iri(self, reference: str, base: str) -> str:
        if has_scheme(reference):
            return self.absolute.setdefault(reference, mended_iri(reference, self.notes))
        iri = resolve(base, mended_iri(reference, self.notes))
        if base == self.location and not has_scheme(reference.strip()):
            self.note("Relative IRIs were completed with the file's own name, as it has no xml:base", f"<{iri}>")
        return self.absolute.get(iri) or self.absolute.setdefault(iri, mended_iri(iri, self.notes))

    def language(self, tag: str) -> str:
        if tag not in self.languages:
            self.languages[tag] = mended_language(tag, self.notes, f" on line {self.xml.line}")
        return self.languages[tag]

    def note(self, kind: str, case: str) -> None:
        self.notes.add(kind, f"{case} on line {self.xml.line}")


_CLOSED: list[Any] = [_NOTHING, "", ""]
