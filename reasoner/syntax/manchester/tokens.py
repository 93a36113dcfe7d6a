"""Splits Manchester syntax into tokens. They are plain strings, and their first character tells their kind."""

import re
from bisect import bisect_right
from functools import cached_property

from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD, XSD_BOOLEAN, XSD_INTEGER
from reasoner.regex import regex
from reasoner.syntax.manchester.keywords import HEADINGS, RESERVED

END = ""

_STRING = r'"[^"\\]*+(?>(?:\\.[^"\\]*+)*)"'
# Before a space or a value, `<` is a facet.
_IRI = r'<(?![\s="]|[+-]?\.?\d)[^<>\r\n]*+>'
_WORD = r"""(?![#'])(?>(?:[^\s()\[\]{},<>"^\\-]++|-(?!>)|\\\S)+)"""
# A quote that more of a word follows is an apostrophe: 'Crohn's disease'.
_QUOTED = r"""'(?>(?:[^'\\\r\n]++|\\[^\r\n]|'(?![\s()\[\]{},^]|->|\Z))*)'"""


def _pattern(headings: str) -> re.Pattern[str]:
    # A quote that is never closed takes the rest of the text, so that nothing is scanned twice.
    return regex(
        rf"\s*+(?>(?:#[^\r\n]*+\s*+)*)({headings}{_IRI}|\?{_IRI}|{_STRING}(?:@{_WORD})?|{_QUOTED}|{_WORD}"
        r"""|\^\^|->|[<>]=|["'].*|.|\Z)""",
        re.DOTALL,
    )


_IN_FILES = _pattern("")
_AS_TYPED = _pattern("".join(f"{heading}|" for heading in sorted(HEADINGS)))

STRING = regex(rf"({_STRING})(?:@(.+))?", re.DOTALL)
QUOTED = regex(_QUOTED)
WORD = regex(_WORD)
_PLAIN_NAME = regex(r"[^\W\d](?:[\w.-]*\w)?")
_BARE_LITERAL = regex(
    r"(?P<integer>[+-]?[0-9]+)|(?P<decimal>[+-]?[0-9]*\.[0-9]+)|(?P<boolean>true|false)"
    r"|(?P<float>[+-]?(?:[0-9]*\.)?[0-9]+(?:[eE][+-]?[0-9]+)?|-?INF|NaN)[fF]"
    r"|(?P<double>[+-]?(?:[0-9]*\.)?[0-9]+[eE][+-]?[0-9]+)"
)
_BARE_TYPES = {"integer": XSD_INTEGER, "boolean": XSD_BOOLEAN} | {n: XSD + n for n in ("decimal", "float", "double")}
EXACT_NUMBERS = (XSD_INTEGER, XSD + "decimal")
FLOATING_POINT = (XSD + "float", XSD + "double")


def bare_literal(token: str) -> tuple[str, str] | None:
    """The spelling and datatype of a number or truth value that is written without quotes."""
    match = _BARE_LITERAL.fullmatch(token)
    return (match[match.lastgroup], _BARE_TYPES[match.lastgroup]) if match and match.lastgroup else None


def is_literal(token: str) -> bool:
    return token[:1] == '"' or _BARE_LITERAL.fullmatch(token) is not None


def is_name(token: str) -> bool:
    """Whether the token has the form of a name. Keywords without a colon do."""
    first = token[:1]
    if first == "<":
        return len(token) > 1 and token[-1] == ">"
    if first == "'":
        return QUOTED.fullmatch(token) is not None
    return first not in '"?()[]{},>^\\' and token not in HEADINGS and token != "->" and token[:2] != "_:"


def needs_quotes(name: str) -> bool:
    return not _PLAIN_NAME.fullmatch(name) or name.lower() in RESERVED or is_literal(name)


class Tokens:
    """The tokens of a text, and how far reading has come."""

    def __init__(self, text: str, source: str = "", *, in_file: bool = False) -> None:
        self.text = text
        self.source = source
        self.in_file = in_file
        self._pattern = _IN_FILES if in_file else _AS_TYPED
        self.all: list[str] = [*self._pattern.findall(text), *[END] * 8]
        self.at = 0

    def peek(self, ahead: int = 0) -> str:
        return self.all[self.at + ahead]

    def take(self) -> str:
        self.at += 1
        return self.all[self.at - 1]

    def accept(self, *words: str) -> bool:
        """Takes the next token if it is one of these, whatever its case."""
        found = self.all[self.at].lower() in words
        self.at += found
        return found

    def place(self, index: int) -> tuple[int, int]:
        """The line and column of a token. The end of the text is just after its last token."""
        offset = self.start_of(index)
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def start_of(self, index: int) -> int:
        """Where a token lies in the text."""
        starts, end = self._offsets
        return starts[index] if index < len(starts) else end

    def error(self, cause: str, index: int | None = None) -> InputError:
        line, column = self.place(self.at if index is None else index)
        return InputError(cause, source=self.source, line=line, column=column)

    @cached_property
    def _offsets(self) -> tuple[list[int], int]:
        starts, end = [], 0
        for match in self._pattern.finditer(self.text):
            if match[1]:
                starts.append(match.start(1))
                end = match.end()
        return starts, end

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(r"\r\n?|\n", self.text))]
