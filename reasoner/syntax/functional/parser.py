"""Values from tokens. Tokens are plain strings, and a position is worked out only for an error."""

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from itertools import islice
from operator import length_hint
from typing import Any, TypeVar

from reasoner.owl import MAX_NESTING, Annotation, AnonymousIndividual, FacetRestriction, Literal
from reasoner.places import error_at, excerpt
from reasoner.regex import regex
from reasoner.syntax.functional.grammar import CONSTRUCTORS, NAMED, TAKES_BLANK_NODES, TAKES_LITERALS, Arity, Slot, Sort

T = TypeVar("T")
Next = Callable[[], str]

END = ""
MAX_DIGITS = 1000

_STRING = r'"[^"\\]*+(?>(?:\\.[^"\\]*+)*)"'
_IRI = r"<[^>\r\n]*+>"
_WORD = r'(?>(?:[^ \t\r\n()<>"=@^\\]++|\\.)+)'
# A quote or an angle bracket that is never closed takes the rest of the text, so that nothing is scanned twice.
_TOKEN = regex(
    rf"\s*+(?>(?:#[^\r\n]*+\s*+)*)({_IRI}|[()]|{_STRING}(?:\s*+@{_WORD}|\s*+\^\^\s*+(?:{_IRI}|{_WORD}))?"
    rf'|{_WORD}|["<].*|.|\Z)',
    re.DOTALL,
)
_LITERAL = regex(rf"({_STRING})\s*(?:@(.+)|\^\^\s*(.+))?", re.DOTALL)

_KEYWORDS = {
    sort: {kind.__name__: (kind, slots) for kind, slots in CONSTRUCTORS.get(sort, {}).items()} for sort in Sort
}
_NESTING_SORTS = frozenset({Sort.CLASS_EXPRESSION, Sort.DATA_RANGE})
_ONE, _OPTIONAL, _MANY = Arity.ONE, Arity.OPTIONAL, Arity.MANY
_AXIOM, _ANNOTATION_PROPERTY, _VALUE = Sort.AXIOM, Sort.ANNOTATION_PROPERTY, Sort.VALUE


class Unexpected(Exception):
    """The token that was read last is wrong. The message says why."""


def expected(what: str, token: str) -> Unexpected:
    if token == END:
        return Unexpected(f"expected {what}, but the text ends here")
    if token[0] == '"' and not _LITERAL.fullmatch(token):
        return Unexpected("this double quote is never closed")
    if token[0] == "<" and not re.fullmatch(_IRI, token):
        return Unexpected("this IRI has no closing '>' on its line")
    return Unexpected(f"expected {what}, but found {excerpt(token)}")


def require(wanted: str, token: str) -> None:
    if token != wanted:
        raise expected(f"'{wanted}'", token)


def parse(text: str, rule: Callable[[Next], T], source: str = "") -> T:
    """Applies a rule, which must use up the text."""
    tokens = _TOKEN.findall(text)
    stream: Iterator[str] = iter(tokens)
    try:
        result = rule(stream.__next__)
        if (token := next(stream, END)) != END:
            raise expected("nothing more", token)
    except Unexpected as problem:
        index = len(tokens) - length_hint(stream) - 1
        offset = next(islice(_TOKEN.finditer(text), index, None)).start(1)
        raise error_at(text, offset, str(problem), source) from None
    return result


class Parser:
    """Subclasses say how names and text are spelled."""

    allows_empty_lists = False

    def __init__(self) -> None:
        self.known: dict[Sort, dict[str, Any]] = {sort: {} for sort in Sort}

    def iri(self, token: str) -> str | None:
        raise NotImplementedError

    def unescape(self, text: str) -> str:
        raise NotImplementedError

    def tagged(self, lexical: str, language: str) -> Literal:
        raise NotImplementedError

    def value(self, sort: Sort, token: str, take: Next, depth: int = 0) -> Any:
        """The value that starts with `token`."""
        constructor = _KEYWORDS[sort].get(token)
        if constructor is None:
            return self.known[sort].get(token) or self.leaf(sort, token, take)
        if sort in _NESTING_SORTS:
            depth = _deeper(depth)
        if (token := take()) != "(":
            raise expected("'('", token)
        token = take()
        annotations: tuple[Annotation, ...] = ()
        if token == "Annotation" and sort is _AXIOM:
            annotations, token = self.annotations(token, take)
        kind, slots = constructor
        known = self.known
        fields = []
        for slot in slots:
            inner, arity, _, _ = slot
            if arity is _ONE or (arity is _OPTIONAL and token != ")"):
                fields.append(known[inner].get(token) or self.value(inner, token, take, depth))
                token = take()
            elif arity is _MANY:
                if token == ")" and not self.allows_empty_lists:
                    raise expected(inner, token)
                fields.append(self._list(inner, token, take, depth))
                token = ")"
            elif arity is not _OPTIONAL:
                fields.append(self._group(slot, token, take, depth))
                token = take()
        if token != ")":
            raise expected(f"')' to close {kind.__name__}", token)
        build: Callable[..., Any] = kind
        return build(*fields, annotations=annotations) if annotations else build(*fields)

    def annotations(self, token: str, take: Next, depth: int = 0) -> tuple[tuple[Annotation, ...], str]:
        """The annotations from `token` on, and the token after them."""
        found = []
        while token == "Annotation":
            found.append(self.annotation(take, depth))
            token = take()
        return tuple(found), token

    def annotation(self, take: Next, depth: int = 0) -> Annotation:
        depth = _deeper(depth)
        require("(", take())
        token = take()
        nested: tuple[Annotation, ...] = ()
        if token == "Annotation":
            nested, token = self.annotations(token, take, depth)
        annotation = Annotation(self.value(_ANNOTATION_PROPERTY, token, take), self.value(_VALUE, take(), take), nested)
        require(")", take())
        return annotation

    def _list(self, sort: Sort, token: str, take: Next, depth: int) -> tuple[Any, ...]:
        items = []
        while token != ")":
            items.append(self.value(sort, token, take, depth))
            token = take()
        return tuple(items)

    def _group(self, slot: Slot, token: str, take: Next, depth: int) -> tuple[Any, ...]:
        if slot.keyword:
            require(slot.keyword, token)
            token = take()
        require("(", token)
        return self._list(slot.sort, take(), take, depth)

    def leaf(self, sort: Sort, token: str, take: Next) -> Any:
        if token[:1] == '"':
            if sort in TAKES_LITERALS:
                return self._literal(token)
        elif token[:2] == "_:":
            if sort in TAKES_BLANK_NODES:
                return AnonymousIndividual(self.unescape(token[2:]))
        elif sort in NAMED:
            if (iri := self.iri(token)) is not None:
                named = self.known[sort][token] = NAMED[sort](iri)
                return named
        elif sort is Sort.NUMBER:
            if token.isascii() and token.isdigit() and len(token) <= MAX_DIGITS:
                return int(token)
        elif sort is Sort.FACET and (iri := self.iri(token)) is not None:
            return FacetRestriction(iri, self.value(Sort.LITERAL, take(), take))
        close = get_close_matches(token[:60], _KEYWORDS[sort], 1, 0.8)
        problem = expected(sort, token)
        raise Unexpected(f"{problem}. Did you mean '{close[0]}'?") if close else problem

    def _literal(self, token: str) -> Literal:
        parts = _LITERAL.fullmatch(token)
        if parts is None:
            raise expected(Sort.LITERAL, token)
        quoted, language, datatype = parts.groups()
        lexical = self.unescape(quoted[1:-1]) if "\\" in quoted else quoted[1:-1]
        if language:
            return self.tagged(lexical, language)
        if datatype:
            return Literal(lexical, self.value(Sort.NAME, datatype, iter([END]).__next__))
        return Literal(lexical)


def _deeper(depth: int) -> int:
    if depth >= MAX_NESTING:
        raise Unexpected(f"this is nested more than {MAX_NESTING} levels deep, which is the limit")
    return depth + 1
