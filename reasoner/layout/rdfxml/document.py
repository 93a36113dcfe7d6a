"""Where an RDF/XML file has its descriptions, and the tree of one. The file is known to be well-formed."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from xml.sax.saxutils import quoteattr

from reasoner.layout.patchers import CannotPatch
from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.tree import Arc, Block, Form, Role, SubjectNode
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF, RDF_LANG_STRING, XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import escaped_iri, mended_language, resolve
from reasoner.syntax.rdf.parse_xml import parse_xml

DESCRIPTION = RDF + "Description"
NAMING = (RDF + "about", RDF + "ID", RDF + "nodeID", RDF + "resource")
_QUOTED = r""""[^"]*"|'[^']*'"""
_REMARK = r"<!--[\s\S]*?-->|<\?[\s\S]*?\?>"
_GAP = rf"[^<]*(?:(?:{_REMARK})[^<]*)*"
_INSIDE_TAG = rf"""[^>"']*(?:(?:{_QUOTED})[^>"']*)*"""
TAG = re.compile(rf"<(/?)([^\s/>!?]+)({_INSIDE_TAG})>")
ATTRIBUTE = re.compile(rf"(\s+)([^\s=]+)\s*=\s*({_QUOTED})")
_SKIP = re.compile(_GAP)
_TEXT = re.compile(rf"[^<]*(?:(?:{_REMARK}|<!\[CDATA\[[\s\S]*?\]\]>)[^<]*)*")
_PROLOG = re.compile(
    rf"""{_GAP}(?:<!DOCTYPE(?:[^\[>"']|{_QUOTED})*(?:\[((?:{_REMARK}|{_QUOTED}|[^\]"'])*)\]\s*)?>{_GAP})?"""
)
_ENTITY = re.compile(rf"{_REMARK}|<!ENTITY\s+([^\s%]+)\s+({_QUOTED})")
_MARKUP = re.compile(rf"{_REMARK}|<!\[CDATA\[([\s\S]*?)\]\]>|&([^;]+);")
_PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_BARE = ("about", "ID", "nodeID", "resource", "datatype", "parseType", "type")


@dataclass(frozen=True, eq=False)
class XmlScope:
    base: str
    language: str
    namespaces: dict[str, str]

    def expand(self, name: str) -> str:
        prefix, _, local = name.rpartition(":")
        return self.namespaces.get(prefix, "") + local

    def attribute(self, name: str) -> str:
        """The IRI of an attribute, or nothing for one that says nothing in RDF."""
        if ":" not in name or name.startswith(("xml:", "xmlns:")):
            return RDF + name if name in _BARE else ""
        return self.expand(name)

    def iri(self, reference: str) -> str:
        return resolve(self.base, escaped_iri(reference.strip()))


class XmlDocument(RdfDocument):
    label_pattern = re.compile(r"""nodeID\s*=\s*["']([^"']*)""")
    banner_pattern = re.compile(r"<!--\s+/{60,}\s*//\s*// ([A-Z][A-Za-z ]+)\s+//\s*/{60,}\s*-->")
    caption_pattern = re.compile(r"<!-- (\S+:\S+) -->\s*\Z")
    trailing_pattern = re.compile(r"[ \t]*<!--[^\n]*?-->(?=[ \t\r]*\n)")
    scope: XmlScope

    def _scan(self) -> None:
        text = self.text
        prolog = _PROLOG.match(text)
        root = prolog and TAG.match(text, prolog.end())
        if not prolog or not root:
            raise CannotPatch
        self.entities = {m[1]: m[2][1:-1] for m in reversed(list(_ENTITY.finditer(prolog[1] or ""))) if m[1]}
        self.abbreviations |= {(name, self.unescaped(value)) for name, value in self.entities.items()}
        self.scope = scope = self.opened(root[0], XmlScope(self.base, "", {}))[0]
        if scope.expand(root[2]) != RDF + "RDF":
            raise CannotPatch
        for base in re.finditer(rf"xml:base\s*=\s*({_QUOTED})", text):
            self._add_base(resolve(self.base, self.unescaped(base[1][1:-1])))
        self.root_start, place = root.span()
        opening = self._found(Role.OPENING, scope, 0, place)
        if root[0].endswith("/>"):
            opening.text = text[: place - 2] + ">"
            closing = self._found(Role.CLOSING, scope, place, len(text))
            closing.lead = f"\n</{root[2]}>"
            self.touched |= {opening: None, closing: None}
            return
        while (tag := TAG.match(text, skipped(text, place))) and not tag[1]:
            place = _end_of(text, tag)
            self._found(Role.TRIPLES, scope, tag.start(), place)
        if tag is None:
            raise CannotPatch
        self._found(Role.CLOSING, scope, tag.start(), len(text))

    def unescaped(self, text: str) -> str:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        return _MARKUP.sub(self._unescape, text) if "&" in text or "<" in text else text

    def _unescape(self, match: re.Match[str]) -> str:
        name = match[2]
        if not name:
            return match[1] or ""
        if name[0] == "#":
            return chr(int(name[2:], 16) if name[1] == "x" else int(name[1:]))
        return _PREDEFINED.get(name) or self.unescaped(self.entities.get(name, ""))

    def opened(self, tag: str, scope: XmlScope) -> tuple[XmlScope, dict[str, str]]:
        """The scope inside a tag, and the values of its attributes by their IRIs."""
        if "=" not in tag:
            return scope, {}
        given = [(m[2], self.unescaped(re.sub(r"\r\n|[\t\n\r]", " ", m[3][1:-1]))) for m in ATTRIBUTE.finditer(tag)]
        for name, value in given if "xml" in tag else ():
            if name == "xml:lang":
                scope = replace(scope, language=mended_language(value, Notes()))
            elif name == "xml:base":
                scope = replace(scope, base=resolve(scope.base, value.strip()))
            elif name.partition(":")[0] == "xmlns":
                scope = replace(scope, namespaces=scope.namespaces | {name[6:]: value})
        return scope, {iri: value for name, value in given if (iri := scope.attribute(name))}

    def name_in(self, attributes: dict[str, str], scope: XmlScope) -> str | None:
        """Takes the attribute that names the node out of `attributes`."""
        for way in NAMING:
            if (value := attributes.pop(way, None)) is not None:
                return f"_:{value}" if way == RDF + "nodeID" else scope.iri("#" * (way == RDF + "ID") + value)
        return None

    def head_of(self, block: Block) -> tuple[str | None, str | None]:
        tag = _tag_at(self.text, block.start)
        scope, attributes = self.opened(tag[0], block.scope)
        name, kind = self.name_in(attributes, scope), scope.expand(tag[2])
        return None if name is None or name.startswith("_:") else name, None if kind == DESCRIPTION else kind

    def _parse(self, block: Block) -> SubjectNode:
        return _Parser(self, block).node(_tag_at(self.text, block.start), block.scope)


def skipped(text: str, place: int) -> int:
    return _SKIP.match(text, place).end()  # type: ignore[union-attr]


def _tag_at(text: str, place: int) -> re.Match[str]:
    if (tag := TAG.match(text, place)) is None:
        raise CannotPatch
    return tag


def _end_of(text: str, tag: re.Match[str]) -> int:
    """Where the element that begins with this tag ends."""
    name, place = tag[2], tag.end()
    if text[place - 2] == "/":
        return place
    close = text.find(f"</{name}>", place)
    inside = text[place:close]
    if close >= 0 and name not in inside and "<!" not in inside and "<?" not in inside:
        return close + len(name) + 3
    depth = 1
    for match in _tags_called(name).finditer(text, place):
        if match[1] is not None and not match[0].endswith("/>"):
            depth += -1 if match[1] else 1
            if depth == 0:
                return match.end()
    raise CannotPatch


@lru_cache(maxsize=256)
def _tags_called(name: str) -> re.Pattern[str]:
    skipped = r"!--[\s\S]*?-->|\?[\s\S]*?\?>|!\[CDATA\[[\s\S]*?\]\]>"
    return re.compile(rf"<(?:(/?){re.escape(name)}(?=[\s/>]){_INSIDE_TAG}>|{skipped})")


class _Parser:
    def __init__(self, document: XmlDocument, block: Block) -> None:
        self.document, self.block, self.text, self.place = document, block, document.text, block.start

    def node(self, tag: re.Match[str], scope: XmlScope) -> SubjectNode:
        scope, attributes = self.document.opened(tag[0], scope)
        node = self._described(tag, scope, attributes)
        if (kind := scope.expand(tag[2])) != DESCRIPTION:
            node.arcs.insert(0, Arc(node, t.TYPE, kind, form=Form.ELEMENT_NAME))
        self._children(node, tag)
        return node

    def _described(self, tag: re.Match[str], scope: XmlScope, attributes: dict[str, str]) -> SubjectNode:
        node = SubjectNode(
            self.document.name_in(attributes, scope) or self.document.unlabelled(), self.block, scope, tag[0]
        )
        for predicate, text in attributes.items():
            value = scope.iri(text) if predicate == t.TYPE else Literal.tagged(text, scope.language)
            node.arcs.append(Arc(node, predicate, value, form=Form.ATTRIBUTE))
        return node

    def _children(self, node: SubjectNode, opening: re.Match[str]) -> None:
        self.place, items = opening.end(), 0
        if opening[0].endswith("/>"):
            return
        while not (tag := _tag_at(self.text, skipped(self.text, self.place)))[1]:
            node.arcs.append(arc := Arc(node, t.FIRST, "", self.text[self.place : tag.start()]))
            if node.is_list:
                arc.value = self.node(tag, node.scope)
            else:
                self._property(arc, tag)
            if arc.predicate == RDF + "li":
                items += 1
                arc.predicate = f"{RDF}_{items}"
            if isinstance(arc.value, SubjectNode):
                arc.value.parent = arc
        node.tail, self.place = self.text[self.place : tag.end()], tag.end()

    def _property(self, arc: Arc, tag: re.Match[str]) -> None:
        text, document = self.text, self.document
        scope, attributes = document.opened(tag[0], arc.owner.scope)
        arc.predicate = scope.expand(tag[2])
        attributes.pop(RDF + "ID", None)
        datatype, parse_type = attributes.pop(RDF + "datatype", None), attributes.pop(RDF + "parseType", None)
        if parse_type in ("Resource", "Collection", "daml:collection"):
            node = arc.value = SubjectNode(
                document.unlabelled(), self.block, scope, tag[0], is_list=parse_type != "Resource"
            )
            self._children(node, tag)
            if node.is_list and not node.arcs:
                arc.value, arc.spelling = t.NIL, node.text()
        elif parse_type is not None:
            self.place = _end_of(text, tag)
            arc.spelling = text[tag.start() : self.place]
            arc.value = self._xml_literal(arc.spelling, arc.owner.scope)
        elif attributes:
            node = self._described(tag, scope, attributes)
            self.place = _end_of(text, tag)
            node.tail, node.is_closed = text[tag.end() : self.place], True
            arc.value, arc.spelling = (node, "") if node.arcs else (node.name, node.text())
        elif tag[0].endswith("/>"):
            arc.value, arc.spelling, self.place = _literal("", datatype, scope), tag[0], tag.end()
        elif (inner := _tag_at(text, _TEXT.match(text, tag.end()).end()))[1]:  # type: ignore[union-attr]
            arc.value = _literal(document.unescaped(text[tag.end() : inner.start()]), datatype, scope)
            arc.spelling, self.place = text[tag.start() : inner.end()], inner.end()
        else:
            arc.opening, arc.value = text[tag.start() : inner.start()], self.node(inner, scope)
            end = _tag_at(text, skipped(text, self.place)).end()
            arc.closing, self.place = text[self.place : end], end

    def _xml_literal(self, element: str, scope: XmlScope) -> Literal:
        """The reader gives such a value a canonical form."""
        declared = " ".join(f"xmlns{':' * bool(p)}{p}={quoteattr(iri)}" for p, iri in scope.namespaces.items())
        prolog = self.text[: self.document.root_start]
        whole = f'{prolog}<r_:Description xmlns:r_="{RDF}" {declared}>{element}</r_:Description>'
        edges = parse_xml(whole.encode(), "", scope.base, Notes()).edges
        return next(value for pairs in edges.values() for _, value in pairs if isinstance(value, Literal))


def _literal(text: str, datatype: str | None, scope: XmlScope) -> Literal:
    iri = None if datatype is None else scope.iri(datatype)
    if scope.language and iri in (None, RDF_LANG_STRING):
        return Literal.tagged(text, scope.language)
    return Literal(text, iri or XSD_STRING)
