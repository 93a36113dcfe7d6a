"""Differences for people to read: lines by label, in sections, as text or as Markdown."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from packages_app.content.lines import Identifier, Imports, Line, Prefix
from packages_app.content.patterns.lines import PatternHead, PatternRow, PatternText, line_in_words
from packages_app.subjects import PACKAGE_PAGE
from reasoner import owl
from reasoner.syntax.functional.stored import escape
from reasoner.syntax.manchester import render_text
from reasoner.syntax.names import Names, compact

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class TextSection(NamedTuple):
    """Only `lines` hold text from the files. Each begins with a sign, as in a patch."""

    heading: str
    lines: Sequence[str] = ()


class Wording:
    def __init__(self, names: Names) -> None:
        self._names = names

    def line(self, line: Line | owl.Value) -> str:
        match line:
            case Identifier(iri, version):
                return f"Ontology: <{iri}>" + (f" <{version}>" if version else "")
            case Imports(iri):
                return f"Import: <{iri}>"
            case Prefix(prefix, namespace):
                return f"Prefix: {prefix}: <{namespace}>"
            case PatternText() | PatternHead() | PatternRow():
                return " ".join(line_in_words(line))
        notes = ", ".join(sorted(map(self.line, getattr(line, "annotations", ()))))
        return render_text(line, self._names) + (f" [{notes}]" if notes else "")

    def subject(self, iri: str) -> str:
        if iri == PACKAGE_PAGE:
            return "the ontology"
        term, name = self._names.describe([iri]).get(iri), compact(iri, self._names.prefixes) or f"<{iri}>"
        return f"{escape(term.label)} ({name})" if term and term.label else name

    def signed(self, sign: str, lines: Iterable[Line | owl.Value]) -> list[str]:
        return sorted(f"{sign} {self.line(line)}" for line in lines)


def as_text(sections: Iterable[TextSection]) -> str:
    return "\n".join("".join(f"{line}\n" for line in (heading, *map(_tame, lines))) for heading, lines in sections)


def as_markdown(sections: Iterable[TextSection]) -> str:
    """Text from the files stands only in fenced blocks, which no line that begins with a sign can close."""
    parts = []
    for heading, lines in sections:
        parts += [f"### {heading}\n", *(["\n".join(["```diff", *map(_tame, lines), "```\n"])] if lines else [])]
    return "\n".join(parts)


def _tame(line: str) -> str:
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04X}", line)
