"""Writes a table in which every cell is text, whatever it starts with."""

import csv
import io
import re
from collections.abc import Sequence
from enum import StrEnum
from typing import Any

from reasoner.sheets.formulas import guarded
from reasoner.sheets.tables import SheetError, letters

_MOST_IN_AN_XLSX_CELL = 32_767
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_NOT_IN_XML = re.compile(r"[\ud800-\udfff\ufffe\uffff]")
_WIDTHS = range(10, 61)


class TableFormat(StrEnum):
    """The values are the endings of files."""

    XLSX = "xlsx"
    CSV = "csv"
    TSV = "tsv"

    @property
    def media_type(self) -> str:
        return {
            "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            "csv": "text/csv; charset=utf-8",
            "tsv": "text/tab-separated-values; charset=utf-8",
        }[self]


def write_table(rows: Sequence[Sequence[str]], format: TableFormat, heading_rows: int = 1) -> bytes:
    if format is TableFormat.XLSX:
        return _workbook(rows, heading_rows)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if format is TableFormat.CSV else "\t")
    writer.writerows([guarded(cell.replace("\0", "\ufffd")) for cell in row] for row in rows)
    # Without the mark, Excel reads UTF-8 as the computer's own code page.
    return text.getvalue().encode("utf-8-sig", "replace")


def _workbook(rows: Sequence[Sequence[str]], heading_rows: int) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    for number, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            if len(text) + 6 * len(_CONTROL.findall(text)) > _MOST_IN_AN_XLSX_CELL:
                cause = f"a cell of a workbook holds at most {_MOST_IN_AN_XLSX_CELL:,} characters. Choose CSV"
                raise SheetError(cause, "", number, column)
    book = Workbook(write_only=True)
    sheet: Any = book.create_sheet("Terms")
    sheet.freeze_panes = f"A{heading_rows + 1}"
    for column, texts in enumerate(zip(*rows[heading_rows - 1 : 100], strict=False), 1):
        longest = max(map(len, texts)) + 2
        sheet.column_dimensions[letters(column)].width = min(max(longest, _WIDTHS[0]), _WIDTHS[-1])

    def cell(text: str, is_heading: bool) -> Any:
        safe = _CONTROL.sub(lambda control: f"_x{ord(control[0]):04X}_", _NOT_IN_XML.sub("\ufffd", text))
        made: Any = WriteOnlyCell(sheet, safe)
        made.data_type = "s"
        if guarded(text[:20]).startswith("'"):
            # Keeps it text when someone edits the cell, too.
            made.quotePrefix = True
        if is_heading:
            made.font = Font(bold=True)
        return made

    for number, row in enumerate(rows):
        sheet.append([cell(text, number < heading_rows) if text else None for text in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
