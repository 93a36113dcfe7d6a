"""Rows of text, whichever kind of file they came from, and the limits on them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reasoner.errors import InputError
from reasoner.syntax.bounds import MEGABYTE

# docs/spreadsheets.md states each of these.
MAX_FILE_BYTES = 10 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_ROWS = 50_000
MAX_COLUMNS = 400
MAX_CELL_CHARACTERS = 200_000

# Stands for a formula that the file has no result for.
UNCALCULATED = "#UNCALCULATED!"
FORMULA_ERRORS = frozenset({"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"})

_INVISIBLE = "\ufeff\u200b"


class SheetError(InputError):
    """`line` is the row's number and `column` the column's, as a spreadsheet program counts them."""

    def __init__(
        self, cause: str, source: str = "", row: int | None = None, column: int | None = None, heading: str = ""
    ) -> None:
        super().__init__(cause, source=source, line=row, column=column)
        self.heading = heading

    @property
    def place(self) -> str:
        column = self.column and f"column {letters(self.column)}" + (f" ({self.heading[:60]})" if self.heading else "")
        return ", ".join(part for part in (self.line and f"row {self.line}", column) if part)

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.source, self.place) if part)
        where = where if self.source else where[:1].upper() + where[1:]
        return f"{where}: {self.cause}" if where else self.cause


class TableRow(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column - 1] if column <= len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def letters(column: int) -> str:
    """A for 1, AA for 27."""
    name = ""
    while column:
        column, rest = divmod(column - 1, 26)
        name = chr(ord("A") + rest) + name
    return name


def trimmed(cell: str) -> str:
    """Without stray spaces. Those after `SPLIT=` may be part of the separator."""
    text = cell.strip().strip(_INVISIBLE).strip()
    return text + cell[len(cell.rstrip()) :] if "SPLIT=" in text else text


def tidied(rows: Iterable[tuple[int, list[str]]], source: str) -> Iterator[TableRow]:
    """The rows that aren't empty, without stray spaces."""
    count = 0
    for number, cells in rows:
        row = TableRow(number, [cell and trimmed(cell) for cell in cells])
        if not any(row.cells):
            continue
        count += 1
        if count > MAX_ROWS:
            raise SheetError(f"the limit is {MAX_ROWS:,} rows. Split the sheet", source, number)
        if any(row.cells[MAX_COLUMNS:]):
            raise SheetError(f"the limit is {MAX_COLUMNS} columns", source, number)
        for column, cell in enumerate(row.cells, 1):
            if len(cell) > MAX_CELL_CHARACTERS:
                raise SheetError(f"the limit is {MAX_CELL_CHARACTERS:,} characters in a cell", source, number, column)
        yield TableRow(number, row.cells[:MAX_COLUMNS])
