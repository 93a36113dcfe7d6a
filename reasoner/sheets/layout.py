"""Finds the table in a file: its separator, its headings, its template row and its rows of terms."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from reasoner.sheets import delimited, tables
from reasoner.sheets.headings import Meaning, meaning_of
from reasoner.sheets.tables import SheetError, TableRow, tidied
from reasoner.sheets.templates import is_template
from reasoner.sheets.workbook import read_workbook
from reasoner.syntax import decoding

_ROWS_SEARCHED = 40
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Column(NamedTuple):
    number: int
    heading: str
    template: str = ""

    @property
    def letters(self) -> str:
        return tables.letters(self.number)


@dataclass
class Sheet:
    """`name` is that of a workbook's sheet, and `names` those of all its sheets."""

    source: str
    columns: list[Column]
    rows: list[TableRow]
    heading_row: int
    template_row: int | None
    notes: list[str]
    name: str = ""
    names: list[str] = field(default_factory=list)


def read_sheet(
    data: bytes, source: str, *, name: str | None = None, heading_row: int | None = None, headings: Collection[str] = ()
) -> Sheet:
    """The kind of file is told from its content. `name` and `heading_row` overrule what would be guessed.

    If some `headings` are expected, they alone tell the separator and the heading row, and there is no template row.
    """
    if len(data) > tables.MAX_FILE_BYTES:
        raise decoding.too_large(source, "the file is", tables.MAX_FILE_BYTES)
    data = decoding.gunzipped(data, source, tables.MAX_UNPACKED_BYTES)
    if data.startswith(_OLD_EXCEL):
        raise SheetError("this is an old Excel file, or one with a password. Save it as plain xlsx or CSV", source)
    notes: list[str] = []
    if not decoding.is_zip(data):
        rows = _text_rows(decoding.as_utf8(data, source, notes).decode(), source, headings)
        return _laid_out(rows, source, heading_row, notes, headings)
    rows, name, names = read_workbook(data, source, name)
    if len(names) > 1:
        notes.append(f"Only the sheet '{name}' was read.")
    width = max((len(row.cells) for row in rows), default=0)
    rows = [TableRow(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    sheet = _laid_out(rows, source, heading_row, notes, headings)
    sheet.name, sheet.names = name, names
    return sheet


def _text_rows(text: str, source: str, expected: Collection[str]) -> list[TableRow]:
    if "\0" in text:
        raise SheetError("this isn't a CSV, TSV or xlsx file", source)
    separator, text = delimited.declared_separator(text.replace("\r\n", "\n").replace("\r", "\n"))
    if separator is None:
        candidates = (delimited.NO_SEPARATOR, *delimited.SEPARATORS)
        separator = max(candidates, key=lambda candidate: _fit(text[:1_000_000], candidate, expected))
    return list(tidied(delimited.split(text, separator, source), source))


def _fit(text: str, separator: str, expected: Collection[str]) -> tuple[int, float]:
    """How much like a table the start of the text looks with this separator."""
    rows: list[TableRow] = []
    # The rows up to a mistake still tell, and reading with the best separator reports it.
    with suppress(SheetError):
        rows.extend(islice(tidied(delimited.split(text, separator, ""), ""), _ROWS_SEARCHED))
    if not rows:
        return -1, 0
    if expected:
        return max(_among(row, expected) for row in rows), len(rows[0].cells)
    heading, template = _find_headings(rows)
    width, below = len(rows[heading].cells), rows[heading:]
    understood = _recognised(rows[heading]) + (0 if template is None else len(rows[template].filled))
    if separator == delimited.NO_SEPARATOR:
        return understood, 0.5
    return understood, sum(len(row.cells) == width for row in below) / len(below) * (width > 1) * (len(below) > 1)


def _among(row: TableRow, expected: Collection[str]) -> int:
    return len({cell for cell in row.cells if cell in expected})


def _recognised(row: TableRow) -> int:
    return len({meaning_of(cell) for cell in row.filled} - {Meaning.NOTHING})


def _find_headings(rows: Sequence[TableRow]) -> tuple[int, int | None]:
    """The indexes of the row of headings and of the template row. They may be the same row."""
    top = rows[:_ROWS_SEARCHED]
    widest = max(len(row.filled) for row in top)
    for index, row in enumerate(top):
        if (
            index + 1 < len(top)
            and _has_templates(top[index + 1], 0.5, row)
            and 2 * len(row.filled) >= len(top[index + 1].filled)
        ):
            return index, index + 1
        if _has_templates(row, 1):
            return index, index
        if _recognised(row) >= 2:
            return index, None
    full = next(index for index, row in enumerate(top) if 3 * len(row.filled) > 2 * widest)
    named = (i for i, row in enumerate(top) if _recognised(row) and (i <= full or widest == 1))
    return next((index for index in named if 2 * len(top[index].filled) >= widest), full), None


def _has_templates(row: TableRow, share: float, above: TableRow | None = None) -> bool:
    """With a share under 1, a slip in one template doesn't turn the whole row into a term."""
    cells = row.filled
    if above and cells != above.filled:
        pairs = zip(above.cells, row.cells, strict=False)
        if any(cell == "ID" and meaning_of(heading) is Meaning.ID for heading, cell in pairs):
            return True
    count = sum(map(is_template, cells)) if {"ID", "LABEL", "A rdfs:label"}.intersection(cells) else 0
    return count == len(cells) or count > share * len(cells)


def _laid_out(
    rows: list[TableRow], source: str, heading_row: int | None, notes: list[str], expected: Collection[str]
) -> Sheet:
    if not rows:
        raise SheetError("the sheet is empty", source)
    if heading_row is None and expected:
        counts = [_among(row, expected) for row in rows[:_ROWS_SEARCHED]]
        heading, template = counts.index(max(counts)), None
    elif heading_row is None:
        heading, template = _find_headings(rows)
    else:
        heading = next((index for index, row in enumerate(rows) if row.number == heading_row), -1)
        if heading < 0:
            raise SheetError("this row is empty, so it has no headings", source, heading_row)
        template = (
            heading + 1
            if any(_has_templates(row, 0.5, rows[heading]) for row in rows[heading + 1 : heading + 2])
            else None
        )
    if heading and heading_row is None:
        notes.append(f"The headings were found in row {rows[heading].number}. What is above them was left out.")
    headings, templates = rows[heading], TableRow(0, []) if template is None else rows[template]
    repeated = (headings.filled, templates.filled)
    body = [row for row in rows[(template or heading) + 1 :] if row.filled not in repeated and not _is_comment(row)]
    width = max(len(headings.cells), len(templates.cells))
    for row in body:
        if extra := next((number for number, cell in enumerate(row.cells[width:], width + 1) if cell), None):
            cause = "this is beyond the last heading. Put text that holds the separator in double quotes"
            raise SheetError(cause, source, row.number, extra)
    columns = [Column(number, headings.cell(number), templates.cell(number)) for number in range(1, width + 1)]
    columns = [c for c in columns if c.heading or c.template or any(row.cell(c.number) for row in body)]
    return Sheet(source, columns, body, headings.number, templates.number or None, notes)


def _is_comment(row: TableRow) -> bool:
    return row.cells[0].startswith("# ") and len(row.filled) == 1
