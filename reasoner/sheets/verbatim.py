"""A table in text as it is spelled, so that a cell can change while every other byte stays."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reasoner.sheets.formulas import unguarded
from reasoner.sheets.tables import trimmed
from reasoner.syntax.decoding import as_utf8, encoding_of

_QUOTED = r'"[^"]*(?:""[^"]*)*"'
_IN_QUOTES = re.compile(_QUOTED)


class VerbatimRow(NamedTuple):
    """`cells` have their quotes and spaces. `end` is the line break, if there is one."""

    cells: tuple[str, ...]
    end: str


def verbatim_text(data: bytes, source: str) -> tuple[str, str]:
    """The text, from which `bytes_of` gives the data again, and its encoding."""
    encoding = encoding_of(data, source)
    return data.decode(encoding, "surrogateescape"), encoding


def bytes_of(text: str, encoding: str) -> bytes:
    return text.encode(encoding, "surrogateescape")


def plain(text: str) -> str:
    """Verbatim text as the readers of files see it."""
    return text if text.isascii() and "\r" not in text else as_utf8(bytes_of(text, "utf-8"), "", []).decode()


def verbatim_rows(text: str, separator: str) -> Iterator[VerbatimRow]:
    sign = re.escape(separator)
    space, end = rf"(?:[^\S\r\n{sign}]|\ufeff)*", rf"{sign}|\r\n|\r|\n|\Z"
    cells: list[str] = []
    for match in re.finditer(rf"({space}{_QUOTED}{space}(?={end})|[^\r\n{sign}]*)({end})", text):
        cells.append(match[1])
        if match[2] != separator:
            if match[2] or cells != [""]:
                yield VerbatimRow(tuple(cells), match[2])
            cells = []


def cell_value(cell: str) -> str:
    text = trimmed(plain(cell))
    return trimmed(unguarded(text[1:-1].replace('""', '"') if _IN_QUOTES.fullmatch(text) else text))


def spelled_cell(value: str, separator: str) -> str:
    """No formula is guarded against, since the programs that read a project's sources would keep the guard."""
    needs_quotes = any(sign in value for sign in (separator, '"', "\n", "\r"))
    return '"' + value.replace('"', '""') + '"' if needs_quotes else value
