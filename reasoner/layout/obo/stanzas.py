"""Where the header, the stanzas and their lines lie in an OBO file."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from reasoner.layout.splices import Span
from reasoner.syntax.obo.clauses import Clause, MalformedLine, parse_in_header, parse_in_stanza, unescape

HEADER, TERM, TYPEDEF, INSTANCE = "", "term", "typedef", "instance"

_HEADING = re.compile(r"^[ \t]*\[([^\]\n]*)\][ \t\r]*(?:![^\n]*)?$", re.MULTILINE)
_ID = re.compile(r"\n[ \t]*id[ \t]*:[ \t]*((?:[^\s\\!{]|\\.)+)", re.IGNORECASE)
_ALT_ID = re.compile(r"\n[ \t]*alt_id[ \t]*:[ \t]*([^\s!{]+)")
# A backslash at the end of a line continues it, unless a tag or a heading follows.
_LINE = re.compile(
    r"^[ \t]*([^\s!\[:][^:\n]*):[ \t]*(.*(?:(?<=[^\\]\\)\n(?![\w-]+:|\[).+)*)(?:\n|\Z)",
    re.MULTILINE,
)
_COMMENTS_ABOVE_NEXT = re.compile(r"\n[ \t\r]*(?=\n)(?:\n[ \t\r]*(?:![^\n]*)?)*\Z")


class Stanza(NamedTuple):
    """It runs up to the next heading. The header is one too."""

    kind: str
    name: str
    start: int
    end: int


class TagLine(NamedTuple):
    """Its span includes its line end."""

    span: Span
    clause: Clause


class OboText:
    def __init__(self, text: str) -> None:
        self.text = text
        headings = list(_HEADING.finditer(text))
        starts = [*(found.start() for found in headings), len(text)]
        self.header = Stanza(HEADER, "", 0, starts[0])
        self.stanzas = [
            Stanza(heading[1].strip().lower(), unescape(found[1]), heading.start(), end)
            for heading, end in zip(headings, starts[1:], strict=True)
            if (found := _ID.search(text, heading.end(), end))
        ]

    def of_kind(self, kind: str) -> list[Stanza]:
        return self._by_kind.get(kind, [])

    @cached_property
    def _by_kind(self) -> dict[str, list[Stanza]]:
        found = defaultdict(list)
        for stanza in self.stanzas:
            found[stanza.kind].append(stanza)
        return found

    def alternative_ids(self, stanza: Stanza) -> list[str]:
        return _ALT_ID.findall(self.text, stanza.start, stanza.end)

    def lines(self, stanza: Stanza) -> list[TagLine]:
        parse = parse_in_header if stanza.kind == HEADER else parse_in_stanza
        lines = []
        for found in _LINE.finditer(self.text, stanza.start, stanza.end):
            try:
                clause = parse(found[1].strip(), found[2].replace("\\\n", "").rstrip("\r"), _ignore)
            except MalformedLine:
                continue
            lines.append(TagLine(Span(*found.span()), clause))
        return lines

    def end_of_text(self, stanza: Stanza) -> int:
        """Before the blank lines that follow it, and before the comments below those, which are the next stanza's."""
        found = _COMMENTS_ABOVE_NEXT.search(self.text, stanza.start, stanza.end)
        return found.start() + 1 if found else stanza.end


def _ignore(remark: str) -> None:
    """The import has told of the file's small mistakes."""
