"""A pattern's page as a whole: its YAML and its table, from and to the bytes of their files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import Self
from urllib.parse import quote, unquote

from msgspec.structs import replace

from packages_app.content.lines import Line
from packages_app.content.patterns.lines import PatternHead, PatternLine, PatternRow, PatternText
from packages_app.subjects import PATTERN_PAGES
from reasoner.sheets import Column, Sheet, SheetError
from reasoner.sheets.delimited import SEPARATORS
from reasoner.sheets.tables import FORMULA_ERRORS, TableRow
from reasoner.sheets.verbatim import (
    VerbatimRow,
    bytes_of,
    cell_value,
    spelled_cell,
    verbatim_rows,
    verbatim_text,
)

# The end of an IRI is a name in scripts, where a pattern mustn't be taken for the term that it is called after.
_ENDING = ".pattern"


def subject_for(name: str) -> str:
    return PATTERN_PAGES + quote(name, safe="") + _ENDING


def name_in(subject: str) -> str:
    return unquote(subject.removeprefix(PATTERN_PAGES).removesuffix(_ENDING))


@dataclass(frozen=True)
class PatternTable:
    """A ROBOT template has no `text`, and a pattern that came without a table has no `head`."""

    name: str
    text: PatternText | None = None
    head: PatternHead | None = None
    rows: Sequence[PatternRow] = ()

    @classmethod
    def of(cls, name: str, lines: Iterable[Line]) -> Self:
        lines = list(lines)
        text = next((line for line in lines if isinstance(line, PatternText)), None)
        head = next((line for line in lines if isinstance(line, PatternHead)), None)
        rows: dict[str, PatternRow] = {}
        for row in sorted((line for line in lines if isinstance(line, PatternRow)), key=_place):
            # A proposal may have kept its version of a row beside another's.
            while row.key in rows:
                row = replace(row, key=row.key + "b")
            rows[row.key] = row
        return cls(name, text, head, list(rows.values()))

    @property
    def subject(self) -> str:
        return subject_for(self.name)

    @property
    def is_template(self) -> bool:
        return self.head is not None and self.head.is_template

    @property
    def exists(self) -> bool:
        return self.text is not None or self.is_template

    @property
    def lines(self) -> list[PatternLine]:
        lines: list[PatternLine | None] = [self.text, self.head, *self.rows]
        return [line for line in lines if line]

    @cached_property
    def by_key(self) -> dict[str, PatternRow]:
        return {row.key: row for row in self.rows}

    @cached_property
    def _above(self) -> list[VerbatimRow]:
        return list(verbatim_rows(self.head.text, self.head.separator)) if self.head else []

    @cached_property
    def headings(self) -> list[str]:
        last = self._above[-2:] if self.is_template else self._above[-1:]
        return list(map(cell_value, last[0].cells)) if last else []

    @cached_property
    def columns(self) -> list[Column]:
        strings = list(map(cell_value, self._above[-1].cells)) if self.is_template else []
        headings, strings_row = TableRow(0, self.headings), TableRow(0, strings)
        numbers = range(1, max(len(self.headings), len(strings)) + 1)
        return [Column(number, headings.cell(number), strings_row.cell(number)) for number in numbers]

    @cached_property
    def places(self) -> dict[str, int]:
        """Each column's place from 0, by its heading. One whose heading is empty or comes again goes by its letters."""
        last = {column.heading: column for column in self.columns}
        return {
            column.heading if column.heading and last[column.heading] == column else column.letters: column.number - 1
            for column in self.columns
        }

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each row's number in the file, by its key."""
        return {row.key: number for number, row in enumerate(self.rows, len(self._above) + 1)}

    @property
    def last_number(self) -> int:
        return len(self._above) + len(self.rows)

    def values(self, row: PatternRow) -> dict[str, str]:
        return {heading: row.cell(place) for heading, place in self.places.items()}

    def sheet(self, source: str, rows: Iterable[PatternRow] = ()) -> Sheet:
        body = [TableRow(self.numbers[row.key], list(map(cell_value, row.parts))) for row in rows]
        last = len(self._above)
        return Sheet(source, self.columns, body, last - self.is_template, last if self.is_template else None, [])

    def with_columns(self, headings: Sequence[str]) -> Self:
        """With those that it lacks at the end. Rows are filled out only in the file, as some may be hidden here."""
        if not (new := [heading for heading in dict.fromkeys(headings) if heading not in self.places]):
            return self
        head = self.head or PatternHead("")
        added = head.separator.join(spelled_cell(heading, head.separator) for heading in new)
        end = self._above[-1].end if self.head else "\n"
        text = (head.text.removesuffix(end) + head.separator if self.head else "") + added + end
        return type(self)(self.name, self.text, replace(head, text=text, is_widened=bool(self.head)), self.rows)

    def with_text(self, text: PatternText | None) -> Self:
        return type(self)(self.name, text, self.head, self.rows)

    def with_rows(self, rows: Iterable[PatternRow]) -> Self:
        return type(self)(self.name, self.text, self.head, sorted(rows, key=_place))

    def edited(self, row: PatternRow, values: Mapping[str, str]) -> PatternRow:
        assert self.head
        parts = list(row.parts)
        for heading, value in values.items():
            if row.cell(place := self.places[heading]) != value:
                parts += [""] * (place + 1 - len(parts))
                parts[place] = spelled_cell(value, self.head.separator)
        return replace(row, parts=tuple(parts))

    def new_row(self, position: float, values: Mapping[str, str]) -> PatternRow:
        row = self.edited(PatternRow("", position, ("",) * len(self.columns), self._line_end), values)
        return replace(row, key=key_for(position, row.parts))

    @property
    def _line_end(self) -> str:
        return next((row.end for row in self._above if row.end), "\n")

    def _filled_out(self, row: PatternRow) -> tuple[str, ...]:
        """A blank line, or a comment without cells, stays as it is."""
        if not (self.head and self.head.is_widened) or (len(row.parts) < 2 and is_remark(row)):
            return row.parts
        return row.parts + ("",) * (len(self.columns) - len(row.parts))

    def text_file(self) -> bytes | None:
        return bytes_of(self.text.text, self.text.encoding) if self.text else None

    def table_file(self) -> bytes | None:
        if self.head is None:
            return None
        rows = [*self._above, *(VerbatimRow(self._filled_out(row), row.end) for row in self.rows)]
        ends = [row.end or self._line_end for row in rows[:-1]] + [rows[-1].end]
        text = "".join(self.head.separator.join(row.cells) + end for row, end in zip(rows, ends, strict=True))
        return bytes_of(text, self.head.encoding)


def _place(row: PatternRow) -> tuple[float, str, tuple[str, ...]]:
    return row.position, row.key, row.parts


def key_for(position: float, parts: Sequence[str]) -> str:
    """Two people who add different rows at one place get different keys."""
    return blake2b(ascii((float(position), tuple(parts))).encode(), digest_size=5).hexdigest()


def is_remark(row: PatternRow) -> bool:
    """An empty row or a comment, which makes nothing."""
    first = row.cell(0)
    return not any(map(cell_value, row.parts)) or (first.startswith("#") and first not in FORMULA_ERRORS)


def taken_apart(data: bytes, sheet: Sheet) -> tuple[PatternHead, list[PatternRow]]:
    """The lines of a table in text, in which `read_sheet` found this sheet."""
    text, encoding = verbatim_text(data, sheet.source)
    is_template = sheet.template_row is not None
    wanted = [each for column in sheet.columns if (each := column.template if is_template else column.heading)]
    for separator in SEPARATORS:
        rows = list(verbatim_rows(text, separator))
        for count, row in enumerate(rows[: (sheet.template_row or sheet.heading_row) + 1], 1):
            if list(filter(None, map(cell_value, row.cells))) == wanted and count >= (sheet.template_row or 0):
                above = "".join(separator.join(each.cells) + each.end for each in rows[:count])
                below = [
                    PatternRow(key_for(at, each.cells), float(at), *each) for at, each in enumerate(rows[count:], 1)
                ]
                return PatternHead(above, separator, is_template, encoding=encoding), below
    raise SheetError("a table that is a source must be TSV or CSV", sheet.source)
