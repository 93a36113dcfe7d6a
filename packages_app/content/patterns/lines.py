"""The lines of a pattern's page. They are no part of an ontology, so no file of OWL has them.

Their texts are verbatim. Each lists the terms that its text names, by which it is hidden and follows renames.
"""

import json
import re
from collections.abc import Mapping

import msgspec
from msgspec.structs import replace

from reasoner import owl
from reasoner.sheets.verbatim import cell_value, plain
from reasoner.syntax.names import compact

# The column of a name that stands in a text, or in no cell.
NO_COLUMN = -1
START = "Pattern("

_OBO_ID = re.compile(r"[A-Za-z][A-Za-z0-9]*:[0-9]+")


class Spelling(owl.Value, array_like=True):
    """How a line writes a term. Columns count from 0."""

    column: int
    text: str
    term: owl.IRI


class FillerText(owl.Value, array_like=True):
    """A label or a synonym that a filler had when the row's axioms were made, which tells what they were."""

    term: owl.IRI
    property: str
    text: str


class PatternText(owl.Value, tag="text", omit_defaults=True):
    """The YAML."""

    text: str
    named: tuple[Spelling, ...] = ()
    encoding: str = "utf-8"


class PatternHead(owl.Value, tag="head", omit_defaults=True):
    """All that is above the rows. It ends with the headings, or with a template's strings below them.

    `is_widened`: the wiki has added a column, so the file's rows are filled out.
    """

    text: str
    separator: str = "\t"
    is_template: bool = False
    named: tuple[Spelling, ...] = ()
    encoding: str = "utf-8"
    is_widened: bool = False


class PatternRow(owl.Value, tag="row", omit_defaults=True):
    """`key` stays when the row is edited. An empty row or a comment has no `term`. `labels_it`: it makes a label."""

    key: str
    position: float
    # `owl.identity` keeps the order of a field of this name.
    parts: tuple[str, ...]
    end: str = "\n"
    term: owl.IRI | None = None
    labels_it: bool = False
    named: tuple[Spelling, ...] = ()
    texts: tuple[FillerText, ...] = ()

    def cell(self, column: int) -> str:
        return cell_value(self.parts[column]) if column < len(self.parts) else ""


PatternLine = PatternText | PatternHead | PatternRow


def write_pattern_line(line: PatternLine) -> str:
    # The standard library's JSON holds the lone surrogates that stand for bytes outside the file's encoding.
    return f"{START}{json.dumps(msgspec.to_builtins(line), separators=(',', ':'))})"


def read_pattern_line(text: str) -> PatternLine:
    line: PatternLine = msgspec.convert(json.loads(text[len(START) : -1]), PatternLine)
    return line


def id_in_files(iri: str) -> str:
    """An OBO ID or the whole IRI, since the tools that read a table don't know the ontology's prefixes."""
    short = compact(iri, {}) or ""
    return short if _OBO_ID.fullmatch(short) else iri


def name_pattern(text: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w:/#-]){re.escape(text)}(?![\w:/#-])")


def respelled(line: PatternLine, names: Mapping[str, str]) -> PatternLine:
    """With the IDs of the new terms where it had names of the old. The IRIs beside its text are left."""
    named = []
    for each in line.named:
        if each.term.iri in names and each.text:
            new = id_in_files(names[each.term.iri])
            if each.text.startswith(("<", "'")) and not _OBO_ID.fullmatch(new):
                new = f"<{new}>"
            line = _with_name(line, each, new)
            each = replace(each, text=new)
        named.append(each)
    return replace(line, named=tuple(named))


def _with_name(line: PatternLine, old: Spelling, new: str) -> PatternLine:
    def changed(text: str) -> str:
        return name_pattern(old.text).sub(lambda _: new, text)

    if isinstance(line, PatternRow):
        return replace(line, parts=tuple(changed(c) if at == old.column else c for at, c in enumerate(line.parts)))
    return replace(line, text=changed(line.text))


def line_in_words(line: PatternLine) -> tuple[str, str]:
    """What kind of line it is, and its text."""
    if isinstance(line, PatternRow):
        return "Row:", " · ".join(filter(None, map(cell_value, line.parts)))
    if isinstance(line, PatternHead):
        return "Columns:", " · ".join(filter(None, map(cell_value, re.split(f"[{line.separator}\n]", line.text))))
    return "Pattern:", plain(line.text).strip()
