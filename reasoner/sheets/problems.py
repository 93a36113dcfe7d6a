"""Gathers what is wrong with a sheet, so that all of it can be mended at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from reasoner.errors import InputError
from reasoner.sheets.cells import Lacking
from reasoner.sheets.layout import Column
from reasoner.sheets.tables import SheetError, TableRow


class Problems:
    """A cause that recurs in a column is listed once, at its first row. `lacking` are names that no term has."""

    def __init__(self, source: str) -> None:
        self.lacking: dict[str, None] = {}
        self.notes: list[str] = []
        self._source = source
        self._found: dict[tuple[str, Column | None], tuple[int | None, int]] = {}

    def add(self, error: InputError, row: int | None = None, column: Column | None = None) -> None:
        if isinstance(error, Lacking):
            self.lacking.update(dict.fromkeys(error.names))
        first, count = self._found.get((error.cause, column), (row, 0))
        self._found[error.cause, column] = first, count + 1

    @contextmanager
    def at(self, row: TableRow, column: Column | None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error, row.number, column)

    def errors(self) -> list[SheetError]:
        errors = []
        for (cause, column), (row, count) in self._found.items():
            more = f" (and {count - 1:,} more like it in this column)" if count > 1 else ""
            errors.append(SheetError(cause + more, self._source, row, *column[:2] if column else ()))
        return sorted(errors, key=lambda error: (error.line or 0, error.column or 0))
