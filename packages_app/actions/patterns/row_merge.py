"""Edits of rows, laid cell by cell onto a table that may have moved on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from packages_app.content.patterns.lines import PatternRow, id_in_files
from packages_app.content.patterns.tables import PatternTable
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Invalid
from packages_app.reading.patterns.making import PatternMaker, maker_of
from packages_app.reading.patterns.words import OntologyWords
from reasoner.errors import InputError
from reasoner.patterns.schema import DEFINED_CLASS
from reasoner.places import excerpt
from reasoner.sheets import SheetError, read_sheet
from reasoner.sheets.tables import MAX_CELL_CHARACTERS
from reasoner.syntax.manchester import read_name
from reasoner.syntax.names import closest

_NAMES_A_LOOK = 500


@dataclass(frozen=True)
class RowEdit:
    """Without a `key` it adds a row. `cells` are by heading; where an ID is wanted, a label will do."""

    key: str = ""
    cells: Mapping[str, str] = field(default_factory=dict)
    remove: bool = False


def laid_onto(
    base: PatternTable, now: PatternTable, edits: Sequence[RowEdit], words: OntologyWords
) -> tuple[PatternTable, list[str]]:
    """The table with the edits that were made to `base`, and the key of each edit's row."""
    if not edits:
        return now, []
    table = _with_columns(now, {heading for edit in edits for heading, cell in edit.cells.items() if cell}, words)
    cells, rows, keys, clashes = _CellReader(table, words), dict(table.by_key), [], []
    cells.look_up(edits)
    position, number = max((row.position for row in table.rows), default=0.0), table.last_number
    for edit in edits:
        if not edit.key:
            position, number = position + 1, number + 1
            row = table.new_row(position, cells.read(edit.cells, None, number))
            rows[row.key] = row
            keys.append(row.key)
            continue
        keys.append(edit.key)
        if (shown := base.by_key.get(edit.key)) is None:
            raise Invalid(f"{table.name} had no row with the key {excerpt(edit.key)} at that version.")
        was, present = base.values(shown), rows.get(edit.key)
        mine = cells.read(edit.cells, shown, base.numbers[edit.key], was)
        if present is None:
            clashes += [f"row {base.numbers[edit.key]} has been removed"] * (bool(mine) and not edit.remove)
            continue
        theirs = {heading: cell for heading, cell in table.values(present).items() if cell != was.get(heading, "")}
        where = f"row {table.numbers[edit.key]}"
        if edit.remove:
            clashes += [f"{where}, which you remove, has been edited"] * bool(theirs)
            del rows[edit.key]
            continue
        contested = [
            heading for heading in edit.cells if heading in mine and theirs.get(heading, mine[heading]) != mine[heading]
        ]
        clashes += [f"{where} has {excerpt(theirs[h])} in {h}, and you have {excerpt(mine[h])}" for h in contested]
        rows[edit.key] = table.edited(present, {h: cell for h, cell in mine.items() if h not in theirs})
    if clashes:
        raise EditConflict(f"Since you opened the table, {'; '.join(clashes[:10])}. Nothing was saved.")
    return table.with_rows(rows.values()), keys


def _with_columns(table: PatternTable, wanted: set[str], words: OntologyWords) -> PatternTable:
    """A column that the pattern reads is added when it is first filled."""
    maker = maker_of(table, words)
    if table.head is None and isinstance(maker, PatternMaker):
        table = table.with_columns(maker.usual_headings)
    known = {*table.places, *(maker.headings if isinstance(maker, PatternMaker) else ())}
    for heading in sorted(wanted - known):
        hint = f" Did you mean {excerpt(close[0])}?" if (close := closest(heading, known)) else ""
        raise Invalid(f"{table.name} has no column {excerpt(heading)}.{hint}")
    return table.with_columns(sorted(wanted))


class _CellReader:
    def __init__(self, table: PatternTable, words: OntologyWords) -> None:
        maker = maker_of(table, words)
        self._table, self._words = table, words
        self._maker = maker if isinstance(maker, PatternMaker) else None
        headings = {place: heading for heading, place in table.places.items()}
        self._headings = {name: headings[place] for name, place in self._maker.places.items()} if self._maker else {}
        self._naming = (
            {self._headings[name]: name for name in self._maker.choices if name in self._headings}
            if self._maker
            else {}
        )

    def look_up(self, edits: Sequence[RowEdit]) -> None:
        """All labels at once, since the names remember them."""
        typed = (cell for edit in edits for heading, cell in edit.cells.items() if heading in self._naming)
        names = sorted({storable(item).strip() for cell in typed for item in cell.split("|")})
        for start in range(0, len(names), _NAMES_A_LOOK):
            self._words.names.find(names[start : start + _NAMES_A_LOOK])

    def read(
        self, cells: Mapping[str, str], row: PatternRow | None, number: int, was: Mapping[str, str] | None = None
    ) -> dict[str, str]:
        """Those that differ from what they were."""
        was, read = was or {}, {}
        for heading, typed in cells.items():
            cell = storable(typed).replace("\r\n", "\n").strip()
            if cell == was.get(heading, "") or heading not in self._table.places:
                continue
            try:
                if len(cell) > MAX_CELL_CHARACTERS:
                    raise InputError(f"the limit is {MAX_CELL_CHARACTERS:,} characters in a cell")
                cell = self._ids(heading, cell, row) if heading in self._naming else cell
            except InputError as error:
                raise SheetError(
                    error.cause, self._table.name, number, self._table.places[heading] + 1, heading
                ) from None
            if cell != was.get(heading, ""):
                read[heading] = cell
        beside = (self._headings.get(f"{self._naming[heading]}_label") for heading in read if heading in self._naming)
        return dict.fromkeys(filter(None, beside), "") | read

    def _ids(self, heading: str, cell: str, row: PatternRow | None) -> str:
        assert self._maker
        name, background = self._naming[heading], self._maker.background
        is_list = name != DEFINED_CLASS and self._maker.pattern.variables[name].is_list
        spelled = (
            {each.term.iri: each.text for each in row.named if each.column == self._table.places[heading]}
            if row
            else {}
        )
        background.begin(row.named if row else ())
        items = filter(None, map(str.strip, cell.split("|") if is_list else [cell]))
        iris = [background.iri(item) or read_name(item, self._words.names) for item in items]
        return "|".join(spelled.get(iri) or id_in_files(iri) for iri in iris)


def edits_from_sheet(table: PatternTable, words: OntologyWords, data: bytes, source: str) -> list[RowEdit]:
    """A row edits the table's one row with its ID, or else is added. Empty cells of an edited row clear."""
    maker = maker_of(table, words)
    known = {*table.places, *(maker.headings if isinstance(maker, PatternMaker) else ())}
    sheet, edits = read_sheet(data, source, headings=known), []
    if unknown := [column for column in sheet.columns if column.heading not in known and column.heading]:
        cause = f"the table has no such column. It can have {', '.join(sorted(known))}"
        raise SheetError(cause, source, sheet.heading_row, *unknown[0][:2])
    strings, heading = [column.template for column in table.columns if column.template], maker.id_heading
    by_id: dict[str, list[PatternRow]] = {}
    for row in table.rows if heading else ():
        by_id.setdefault(table.values(row)[heading], []).append(row)
    for line in (line for line in sheet.rows if line.filled != strings):
        cells = {column.heading: line.cell(column.number) for column in sheet.columns if column.heading}
        twins = by_id.get(cells.get(heading) or "|", [])
        if not any(cells.items() <= table.values(row).items() for row in twins):
            # A table that adds to terms has many rows for one.
            edits.append(RowEdit(twins[0].key if len(twins) == 1 and twins[0].labels_it else "", cells))
    return edits
