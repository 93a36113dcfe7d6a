"""The text of an SSSOM/TSV file, taken apart into its header and its rows, each with its place."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.errors import InputError
from reasoner.places import excerpt
from reasoner.syntax.sssom.header import read_header
from reasoner.syntax.sssom.schema import Cells, SlotError
from reasoner.syntax.sssom.slots import FORMER_NAMES, FORMER_VALUES, REQUIRED, SLOTS

_QUOTED = re.compile(r'"[^"]*(?:""[^"]*)*"')
_CELL = re.compile(rf"({_QUOTED.pattern} *|[^\t\n]*?)(\t|\r?\n|\Z)")
# A spreadsheet would run these. An apostrophe before one makes it text.
_FORMULA = re.compile(r"'*[=+@-](?![0-9.]*\Z)")


class TsvRow(NamedTuple):
    """`raw` are its cells as they are spelled. It ends before `end`, and its line break before `next`."""

    line: int
    start: int
    end: int
    next: int
    raw: list[str]


def text_of(raw: str) -> str:
    text = raw.strip()
    if raw.startswith('"') and _QUOTED.fullmatch(text):
        text = text[1:-1].replace('""', '"').strip()
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def spelled(text: str) -> str:
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search('["\t\r\n]', text) else text


class SssomTable:
    """`yaml` are the lines of the header without their `#`, and `starts` has where each begins and the last ends."""

    def __init__(self, text: str, source: str, notes: list[str]) -> None:
        self.text, self.source = text, source
        self.yaml: list[str] = []
        self.starts = [0]
        while (line := text[self.starts[-1] : self._after_line(self.starts[-1])]) and _is_of_header(line):
            # A spreadsheet pads the line with empty cells, and quotes it if it has a comma.
            self.yaml.append((text_of(line) if line.startswith('"') else line.rstrip())[1:])
            self.starts.append(self.starts[-1] + len(line))
        self.schema = read_header("\n".join(self.yaml), source, notes)
        self._rows = self._split(self.starts[-1], len(self.starts))
        heading = next(self._rows, None)
        if heading is None:
            raise self._error("the row of column names is missing", len(self.starts))
        self.heading = heading
        names = list(map(text_of, heading.raw))
        self.columns = [FORMER_NAMES[n] if n in FORMER_NAMES and FORMER_NAMES[n] not in names else n for n in names]
        self._check_columns()

    def _after_line(self, start: int) -> int:
        return self.text.find("\n", start) + 1 or len(self.text)

    def _error(self, cause: str, line: int, column: int | None = None) -> InputError:
        return InputError(cause, source=self.source, line=line, column=column)

    def _check_columns(self) -> None:
        columns, line = self.columns, self.heading.line
        if not any(columns[1:]) and "predicate_id" in columns[0]:
            raise self._error("SSSOM has tabs between its columns. Save the file as tab-separated text", line)
        seen = set()
        for place, name in enumerate(columns, 1):
            if name and name in seen:
                raise self._error(f"two columns are called {excerpt(name)}", line, place)
            if name not in SLOTS and (meant := re.sub("[ -]", "_", name.lower())) in SLOTS:
                raise self._error(f"the column {excerpt(name)} must be spelled '{meant}'", line, place)
            seen.add(name)
        seen |= {f"{side}_id" for side in ("subject", "object") if f"{side}_label" in seen}
        seen |= {"mapping_justification"} if "match_type" in seen else set()
        if lacking := [name for name in REQUIRED if name not in seen]:
            raise self._error(f"this should be the row of column names, but it lacks {', '.join(lacking)}", line)

    def _split(self, start: int, line: int) -> Iterator[TsvRow]:
        text = self.text
        while start < len(text):
            after = self._after_line(start)
            content = text[start:after].removesuffix("\n").removesuffix("\r")
            if '"' in content:
                row = self._with_quotes(start, line)
            else:
                row = TsvRow(line, start, start + len(content), after, content.split("\t"))
            if content.strip():
                yield row
            start, line = row.next, line + text.count("\n", start, row.next)

    def _with_quotes(self, start: int, line: int) -> TsvRow:
        raw: list[str] = []
        for cell in _CELL.finditer(self.text, start):
            if cell[1].startswith('"') and cell[1].count('"') % 2:
                cause = 'a double quote opens this cell and none closes it. Inside such a cell, write " as ""'
                raise self._error(cause, line, len(raw) + 1)
            raw.append(cell[1])
            if cell[2] != "\t":
                break
        return TsvRow(line, start, cell.end(1), cell.end(), raw)

    def rows(self) -> Iterator[tuple[TsvRow, Cells, owl.AnnotationAssertion]]:
        """It can be called once."""
        for row in self._rows:
            try:
                cells = self._cells(row)
                yield row, cells, self.schema.axiom(cells, f", line {row.line}")
            except SlotError as error:
                column = self.columns.index(error.slot) + 1 if error.slot in self.columns else None
                raise self._error(error.cause, row.line, column) from None

    def _cells(self, row: TsvRow) -> Cells:
        cells = {}
        for place, raw in enumerate(row.raw):
            if raw and (text := text_of(raw)):
                if place >= len(self.columns) or not self.columns[place]:
                    raise self._error(f"{excerpt(text)} is in a column that has no name", row.line, place + 1)
                cells[self.columns[place]] = text
        for former, (names, values) in FORMER_VALUES.items():
            if (value := cells.pop(former, None)) and cells.keys().isdisjoint(names):
                if value not in values:
                    raise SlotError(former, f"must be one of {', '.join(values)}, and not {excerpt(value)}")
                cells |= dict.fromkeys(names, values[value])
        return cells


def _is_of_header(line: str) -> bool:
    return line.startswith(("#", '"#')) or not line.strip()


def row_text(cells: Cells, columns: Sequence[str]) -> str:
    return "\t".join(spelled(cells.get(name, "")) for name in columns)
