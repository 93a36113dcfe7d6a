"""Reads an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from reasoner.errors import InputError
from reasoner.sheets.tables import MAX_UNPACKED_BYTES, UNCALCULATED, SheetError, TableRow, tidied
from reasoner.syntax.decoding import too_large

# A file gives the places of its cells, so a few of them far apart stand for any number of empty ones.
_MAX_CELLS = 25_000_000
_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_CONTROL_CODE = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_ZEROS = re.compile(r"0{2,}")


def read_workbook(data: bytes, source: str, wanted: str | None) -> tuple[list[TableRow], str, list[str]]:
    """The rows and name of the wanted sheet, or else of the first that has a table; and the names of all sheets."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _read(data, source, wanted)
    except (InputError, MemoryError):
        raise
    # What openpyxl raises on a damaged file is whatever its zip, XML and number parsers do.
    except Exception:
        raise SheetError(
            "this isn't an xlsx workbook, or it is damaged. Save it again as xlsx or CSV", source
        ) from None


def _read(data: bytes, source: str, wanted: str | None) -> tuple[list[TableRow], str, list[str]]:
    from openpyxl import load_workbook

    has_formulas = _inspect(data, source)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None and wanted not in names:
        raise SheetError(f"no sheet is called '{wanted}'. There are: {', '.join(names)}", source)
    found: list[tuple[list[TableRow], str]] = []
    cells_read = [0]
    for name in names if wanted is None else [wanted]:
        rows = list(tidied(_rows(book[name], formulas and formulas[name], source, cells_read), source))
        # A sheet of notes often comes before the table.
        if sum(len(row.filled) > 1 for row in rows) > 1:
            return rows, name, names
        found.append((rows, name))
    rows, name = max(found, key=lambda sheet: len(sheet[0]))
    return rows, name, names


def _inspect(data: bytes, source: str) -> bool:
    """Refuses what would unpack or expand beyond the limits, and says whether there are formulas."""
    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise too_large(source, "unpacks to", MAX_UNPACKED_BYTES)
        for part in parts:
            with archive.open(part) as file:
                content = file.read(part.file_size).replace(b"\0", b"")
            if b"<!ENTITY" in content:
                raise SheetError("the workbook defines XML entities, which no spreadsheet program does", source)
            has_formulas = has_formulas or _FORMULA.search(content) is not None
    return has_formulas


def _rows(sheet: Any, formulas: Any, source: str, cells_read: list[int]) -> Iterator[tuple[int, list[str]]]:
    # Some programs state the size of a sheet wrongly.
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()
    written = formulas.iter_rows() if formulas else repeat(())
    for number, (cells, as_written) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        cells_read[0] += len(cells) + 1
        if cells_read[0] > _MAX_CELLS or number > _LAST_ROW:
            raise SheetError("the sheet has too many empty cells. Copy the table to a new workbook", source, number)
        texts = ["" if cell.value is None else _text(cell) for cell in cells]
        for index, cell in enumerate(as_written):
            # A formula whose result is empty text has the type "str".
            if cell.data_type == "f" and cells[index].value is None and cells[index].data_type == "n":
                texts[index] = UNCALCULATED
        yield number, texts


def _text(cell: Any) -> str:
    value = cell.value
    match value:
        case str():
            return _CONTROL_CODE.sub(lambda code: chr(int(code[1], 16)), value).replace("\r\n", "\n")
        case bool():
            return str(value).lower()
        case int() | float():
            # Spreadsheets keep 15 digits, and show an ID such as 0000540 through a format.
            text = str(value) if isinstance(value, int) else f"{value:.15g}"
            return text.zfill(len(cell.number_format)) if _ZEROS.fullmatch(cell.number_format) else text
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
        case datetime.date() | datetime.time():
            return value.isoformat()
    return str(value)
