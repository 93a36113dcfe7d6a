"""Where a Turtle file has its statements, and the tree of one."""

import re
from dataclasses import dataclass, field

from reasoner.layout.patchers import CannotPatch
from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.tree import Arc, Block, Role, SubjectNode
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD, XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.graph import escaped_iri, resolve

_BLANKS = r"\s*(?:#[^\n]*\s*)*"
_STRING = "|".join(
    rf"{q * 3}[^{q}\\]*(?:(?:\\[\s\S]|{q}(?!{q * 2}))[^{q}\\]*)*{q * 3}|{q}[^{q}\\]*(?:\\.[^{q}\\]*)*{q}" for q in "\"'"
)
_IRI = r"<[^<>]*>"
_LETTER = r"""[^\s.,;()\[\]{}<>"'#\\^]|\\."""
_NAME = rf"(?:{_LETTER})(?:{_LETTER}|\.+(?={_LETTER}))*"
_NUMBER = r"[+-]?(?:\d+\.\d*[eE][+-]?\d+|\d*\.?\d+(?:[eE][+-]?\d+)?)"
_IN_NAME = r"""[^\s,;()\[\]{}<>"'#@]"""
_TRAIL = r"(?:[ \t]*#[^\r\n]*)?"
_DIRECTIVE = rf"(?i:@?prefix(?=[\s:]){_BLANKS}([^\s:]*):|@?base){_BLANKS}<([^<>]*)>(?:\s*\.)?{_TRAIL}"
# A dot ends a statement unless it is inside a name or a number. The match can't fail, so it never backtracks.
_TRIPLES = (
    rf"""(?:[^"'<#.\\]+|{_IRI}|{_STRING}|#[^\n]*|\\.|\.(?=\d)|(?<={_IN_NAME})\.(?=\.*(?!\.){_IN_NAME}))*(\.?){_TRAIL}"""
)
_STATEMENT = re.compile(rf"{_BLANKS}(?:({_DIRECTIVE})|({_TRIPLES}))")
_TERM = re.compile(
    rf"(?P<iri>{_IRI})|(?P<text>{_STRING})(?:\s*@(?P<language>[\w-]+)|\s*\^\^\s*(?P<datatype>{_IRI}|{_NAME}))?"
    rf"|(?P<number>{_NUMBER})|(?P<name>(?:true|false)(?![\w:-]|\.\w)|{_NAME})"
)
_HEAD = re.compile(rf"({_IRI}|{_NAME})\s*(?:({_IRI}|{_NAME})\s*({_IRI}|{_NAME})?)?")
_SKIP = re.compile(_BLANKS)
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))")
_ESCAPED = dict(zip("tbnrf", "\t\b\n\r\f", strict=True))


@dataclass(eq=False)
class TurtleScope:
    base: str
    prefixes: dict[str, str] = field(default_factory=dict)

    def expand(self, name: str) -> str:
        if name[0] == "<":
            return resolve(self.base, escaped_iri(_unescaped(name[1:-1]).strip()))
        if name == "a" or name.startswith("_:"):
            return t.TYPE if name == "a" else name
        prefix, _, local = name.partition(":")
        if prefix not in self.prefixes:
            raise CannotPatch
        return self.prefixes[prefix] + local.replace("\\", "")


class TurtleDocument(RdfDocument):
    label_pattern = re.compile(rf"_:({_NAME})")
    banner_pattern = re.compile(r"#{65}\r?\n(?:#\r?\n)?# +([A-Z][A-Za-z ]+)\r?\n(?:#\r?\n)?#{65}")
    caption_pattern = re.compile(r"### +(\S+:\S+)\s*\Z")
    trailing_pattern = re.compile(r"[ \t]*#[^\n]*")
    scope: TurtleScope

    def _scan(self) -> None:
        text, place, scope = self.text, 0, TurtleScope(self.base)
        self.prefix_of: dict[Block, str] = {}
        # The scope of the first triples and each later one.
        self.scopes: list[TurtleScope] = []
        self._found(Role.OPENING, scope, 0, 0)
        while (match := _STATEMENT.match(text, place)) and (match[1] or match[5]):
            place = match.end()
            if match[1]:
                scope = self._directive(match, scope)
                continue
            if not self.scopes or self.scopes[-1] is not scope:
                self.scopes.append(scope)
            self._found(Role.TRIPLES, scope, match.start(4), place)
        if not match or match[4] or match.end() < len(text):
            raise CannotPatch
        self._found(Role.CLOSING, scope, len(text), len(text))
        if scope not in self.scopes:
            self.scopes.append(scope)
        lasting = set.intersection(*(set(each.prefixes.items()) for each in self.scopes))
        self.scope = TurtleScope(
            scope.base if all(each.base == scope.base for each in self.scopes) else "", dict(lasting)
        )

    def _directive(self, match: re.Match[str], scope: TurtleScope) -> TurtleScope:
        prefix, iri = match[2], scope.expand(f"<{match[3]}>")
        self.directives.append(block := self._found(Role.DIRECTIVE, scope, *match.span(1)))
        if prefix is None:
            self._add_base(iri)
            return TurtleScope(iri, dict(scope.prefixes))
        self.prefix_of[block] = prefix
        self.abbreviations.add((prefix, iri))
        return TurtleScope(scope.base, scope.prefixes | {prefix: iri})

    def head_of(self, block: Block) -> tuple[str | None, str | None]:
        match = _HEAD.match(self.text, block.start)
        if match is None or match[1].startswith("_:"):
            return None, None
        expand = block.scope.expand
        return expand(match[1]), expand(match[3]) if match[3] and expand(match[2]) == t.TYPE else None

    def _parse(self, block: Block) -> SubjectNode:
        return _Parser(self, block).statement()


class _Parser:
    def __init__(self, document: TurtleDocument, block: Block) -> None:
        self.document, self.block, self.scope = document, block, block.scope
        self.text, self.place = document.text[block.start : block.end], 0

    def statement(self) -> SubjectNode:
        subject, spelling = self._value()
        if isinstance(subject, Literal):
            raise CannotPatch
        if isinstance(subject, str):
            node = SubjectNode(subject, self.block, self.scope, spelling)
        elif not subject.arcs:
            node = SubjectNode(subject.name, self.block, self.scope, subject.text())
        elif self._peek(self.place) == ".":
            subject.tail += self.text[self.place :]
            return subject
        else:
            node = SubjectNode(subject.name, self.block, self.scope, inner=subject)
        self._properties(node, ".")
        node.tail += self.text[self.place :]
        return node

    def _skipped(self, place: int) -> int:
        return _SKIP.match(self.text, place).end()  # type: ignore[union-attr]

    def _peek(self, place: int) -> str:
        place = self._skipped(place)
        return self.text[place : place + 1]

    def _properties(self, node: SubjectNode, closer: str) -> None:
        text, predicate = self.text, t.FIRST
        while True:
            start = self.place
            place = self._skipped(start)
            continues = node.is_list or text.startswith(",", place)
            while text.startswith((",", ";"), place):
                place = self._skipped(place + 1)
            if text.startswith(closer, place):
                self.place = place + 1
                node.tail = text[start : self.place]
                return
            self.place = place
            if not continues:
                predicate = str(self._value()[0])
                self.place = self._skipped(self.place)
            opening = text[place : self.place]
            value, spelling = self._value()
            node.arcs.append(arc := Arc(node, predicate, value, text[start:place], opening, spelling))
            if isinstance(value, SubjectNode):
                value.parent = arc

    def _value(self) -> tuple[str | Literal | SubjectNode, str]:
        start = self.place
        if self.text.startswith(("[", "("), start):
            opener = self.text[start]
            node = SubjectNode(self.document.unlabelled(), self.block, self.scope, opener, is_list=opener == "(")
            self.place += 1
            self._properties(node, ")" if node.is_list else "]")
            return (t.NIL, node.text()) if node.is_list and not node.arcs else (node, "")
        match = _TERM.match(self.text, start)
        if match is None:
            raise CannotPatch
        self.place = match.end()
        return self._term(match), match[0]

    def _term(self, match: re.Match[str]) -> str | Literal:
        if quoted := match["text"]:
            width = 3 if quoted[:3] in ('"""', "'''") else 1
            lexical = _unescaped(quoted[width:-width])
            if match["language"]:
                return Literal.tagged(lexical, match["language"].replace("_", "-"))
            return Literal(lexical, self.scope.expand(match["datatype"]) if match["datatype"] else XSD_STRING)
        if number := match["number"]:
            return Literal(
                number, XSD + ("double" if "e" in number.lower() else "decimal" if "." in number else "integer")
            )
        return Literal(match[0], XSD + "boolean") if match[0] in ("true", "false") else str(self.scope.expand(match[0]))


def _unescaped(text: str) -> str:
    if "\\" not in text:
        return text
    return _ESCAPE.sub(lambda m: _ESCAPED.get(m[3], m[3]) if m[3] else chr(min(int(m[1] or m[2], 16), 0x10FFFF)), text)
