"""Reads CSV and its relatives.

The standard library's reader either refuses a space after a closing quote, or lets a quote that is never closed swallow
the rest of the file. People's files have the first, and the second must be an error with its place.
"""

import re
from collections.abc import Iterator

from reasoner.sheets.formulas import unguarded
from reasoner.sheets.tables import MAX_COLUMNS, SheetError

SEPARATORS = ("\t", ",", ";", "|")
# For a list of one column, whose text may hold any of the others.
NO_SEPARATOR = "\x1f"

_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_MOST_EMPTY_CELLS = 16_384


def declared_separator(text: str) -> tuple[str | None, str]:
    """Excel takes a first line such as `sep=;` as an instruction, and doesn't show it."""
    match = _DECLARED.match(text)
    return (match[1], text[match.end() :]) if match else (None, text)


def split(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    end = re.escape(separator)
    space = rf"[^\S\n{end}]*+"
    field = re.compile(rf'(?:{space}"((?>(?:[^"]++|"")*))"{space}|([^\n{end}]*+))({end}|\n|\Z)')
    row = 1
    cells: list[str] = []
    for match in field.finditer(text):
        quoted, plain, after = match.groups()
        if plain and plain.lstrip()[:1] == '"' and plain.count('"') % 2:
            cause = 'a double quote opens this cell and none closes it. Inside such a cell, write " as ""'
            raise SheetError(cause, source, row, len(cells) + 1)
        cells.append(unguarded(plain if quoted is None else quoted.replace('""', '"')))
        if len(cells) > _MOST_EMPTY_CELLS:
            raise SheetError(f"the limit is {MAX_COLUMNS} columns", source, row)
        if after != separator:
            yield row, cells
            row, cells = row + 1, []
