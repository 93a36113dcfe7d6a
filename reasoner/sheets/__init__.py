"""Spreadsheets in and out: CSV, TSV and xlsx, with columns described by ROBOT's template strings."""

from reasoner.sheets.building import Built, build
from reasoner.sheets.layout import Column, Sheet, read_sheet
from reasoner.sheets.tables import SheetError
from reasoner.sheets.tabulating import tabulate
from reasoner.sheets.updating import Update, update
from reasoner.sheets.writing import TableFormat, write_table

__all__ = [
    "Built",
    "Column",
    "Sheet",
    "SheetError",
    "TableFormat",
    "Update",
    "build",
    "read_sheet",
    "tabulate",
    "update",
    "write_table",
]
