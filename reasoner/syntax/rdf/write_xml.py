"""RDF/XML in the layout that ontology editors write: typed elements, nested expressions, full IRIs."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from reasoner.owl import Literal
from reasoner.owl.vocabulary import OWL, RDF, RDFS, XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.outline import SubjectBlock, blank_label
from reasoner.syntax.rdf.prefixes import made_up_prefix, usable_prefixes
from reasoner.syntax.rdf.write_expressions import Item, Property, fingerprint

# Only the name characters on which XML 1.0's fourth and fifth editions agree: most parsers know just the fourth.
_START = (
    "A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u0131\u0134-\u013e\u0141-\u0148\u014a-\u017e\u0391-\u03a1\u03a3-\u03ce"
    "\u0401-\u040c\u040e-\u044f\u0451-\u045c\u05d0-\u05ea\u0621-\u063a\u0641-\u064a\u3041-\u3094\u30a1-\u30fa"
    "\u4e00-\u9fa5\uac00-\ud7a3"
)
_REVERSED_LOCAL = re.compile(f"[{_START}0-9.\u00b7\u30fc-]*[{_START}]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPECIAL = re.compile(f"[&<>\r]|{_NOT_XML.pattern}")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_SYNTAX = "RDF Description about ID nodeID resource datatype parseType li aboutEach aboutEachPrefix bagID"
_RESERVED = {RDF + name for name in _SYNTAX.split()}
_ELEMENT_TYPES = {
    *(t.DECLARATIONS.keys() | t.AXIOM_NODES.keys() | t.ATOMS.keys()),
    *(t.ONTOLOGY, t.RESTRICTION, t.VARIABLE, RDFS + "Class", RDF + "Property", OWL + "DataRange"),
}
_MAX_NESTED_CELLS = 12
_STEP = "    "


def write_xml(blocks: Iterable[SubjectBlock], prefixes: Mapping[str, str], losses: list[str]) -> Iterator[bytes]:
    writer = _Writer(usable_prefixes(prefixes))
    # The opening tag comes first, but only the body shows which namespaces it must declare.
    body = [writer.block(block).encode() for block in blocks]
    losses += [
        f"RDF/XML can't use <{iri}> as a property, as it doesn't end in an XML name. Its values are left out."
        for iri in sorted(writer.nameless)
    ]
    if writer.altered:
        losses.append(
            f"XML can't hold the control characters in {len(writer.altered):,} of the texts. Each becomes U+FFFD."
        )
    declarations = "".join(
        f'\n     xmlns{":" if prefix else ""}{prefix}="{writer.attribute(namespace)}"'
        for prefix, namespace in sorted(writer.namespaces.items())
    )
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'.encode()
    yield from body
    yield b"\n</rdf:RDF>\n"


def _split(iri: str) -> tuple[str, str] | None:
    iri = escaped_iri(iri)
    match = _REVERSED_LOCAL.match(iri[::-1])
    if match is None or match.end() == len(iri) or iri in _RESERVED:
        return None
    namespace = iri[: -match.end()]
    return None if namespace == "http://www.w3.org/2000/xmlns/" else (namespace, iri[-match.end() :])


class _Writer:
    def __init__(self, prefixes: dict[str, str]) -> None:
        self.namespaces = prefixes
        self.prefixes = {namespace: prefix for prefix, namespace in prefixes.items()} | {RDF: "rdf"}
        self.tag = cache(self._tag)
        self.attribute = cache(lambda iri: self._text(escaped_iri(iri)))
        self.nameless: set[str] = set()
        self.altered: set[str] = set()
        self.lines: list[str] = []
        self.later: list[SubjectBlock] = []
        self.lists: Counter[str] = Counter()

    def block(self, block: SubjectBlock) -> str:
        self.lines.clear()
        self.later = [block]
        for subject, properties in self.later:
            self.lines.append("\n")
            self._node(subject, properties, _STEP)
        return "".join(self.lines)

    def _text(self, text: str) -> str:
        if not _SPECIAL.search(text):
            return text
        if _NOT_XML.search(text):
            self.altered.add(text)
        return _SPECIAL.sub(lambda match: _ENTITIES.get(match[0], "\ufffd"), text)

    def _tag(self, iri: str) -> str | None:
        parts = _split(iri)
        if parts is None:
            self.nameless.add(iri)
            return None
        namespace, local = parts
        if namespace not in self.prefixes:
            prefix = made_up_prefix(namespace)
            while prefix in self.namespaces:
                prefix += "_"
            self.prefixes[namespace], self.namespaces[prefix] = prefix, namespace
        return f"{self.prefixes[namespace]}:{local}".removeprefix(":")

    def _reference(self, name: str, attribute: str) -> str:
        if name.startswith("_:"):
            return f' rdf:nodeID="{blank_label(name)}"'
        return f' rdf:{attribute}="{self.attribute(name)}"'

    def _node(self, subject: str | None, properties: list[Property], indent: str) -> None:
        tag: str | None = "rdf:Description"
        for place, (predicate, value) in enumerate(properties):
            if predicate != t.TYPE:
                break
            if isinstance(value, str) and value in _ELEMENT_TYPES:
                tag, properties = self.tag(value), properties[:place] + properties[place + 1 :]
                break
        opening = f"{indent}<{tag}{'' if subject is None else self._reference(subject, 'about')}"
        if not properties:
            self.lines.append(f"{opening}/>\n")
            return
        self.lines.append(f"{opening}>\n")
        for predicate, value in properties:
            if name := self.tag(predicate):
                self._property(name, value, indent + _STEP)
        self.lines.append(f"{indent}</{tag}>\n")

    def _property(self, tag: str, value: Item, indent: str) -> None:
        if isinstance(value, str):
            self.lines.append(f"{indent}<{tag}{self._reference(value, 'resource')}/>\n")
        elif isinstance(value, Literal):
            kind = "" if value.datatype == XSD_STRING else f' rdf:datatype="{self.attribute(value.datatype)}"'
            kind = f' xml:lang="{self.attribute(value.language)}"' if value.language else kind
            self.lines.append(f"{indent}<{tag}{kind}>{self._text(value.lexical)}</{tag}>\n")
        elif isinstance(value, list):
            self.lines.append(f"{indent}<{tag}>\n")
            self._node(None, value, indent + _STEP)
            self.lines.append(f"{indent}</{tag}>\n")
        elif any(isinstance(member, Literal | tuple) for member in value):
            self._property(tag, self._cells(value), indent)
        else:
            self.lines.append(f'{indent}<{tag} rdf:parseType="Collection">\n')
            for member in value:
                subject, properties = (member, []) if isinstance(member, str) else (None, member)
                self._node(subject, properties, indent + _STEP)  # type: ignore[arg-type]
            self.lines.append(f"{indent}</{tag}>\n")

    def _cells(self, members: tuple[Item, ...]) -> Item:
        """A collection can't hold literals, so such a list is spelled cell by cell."""
        rest: Item = t.NIL
        if len(members) <= _MAX_NESTED_CELLS:
            for member in reversed(members):
                rest = [(t.FIRST, member), (t.REST, rest)]
            return rest
        stem = fingerprint(members)
        self.lists[stem] += 1
        cells = [f"_:l{stem}n{self.lists[stem]}n{place}" for place in range(len(members))]
        for cell, member, rest in zip(cells, members, [*cells[1:], t.NIL], strict=True):
            self.later.append(SubjectBlock(cell, [(t.FIRST, member), (t.REST, rest)]))
        return cells[0]
