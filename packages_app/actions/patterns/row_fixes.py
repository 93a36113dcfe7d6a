"""Mending a generated text in the cell that it comes from, so that generating it again keeps the fix."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.lines import Line
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.patterns.tables import PatternTable
from packages_app.models import Package
from packages_app.reading.patterns.making import RowMaker, maker_of
from packages_app.reading.patterns.pages import patterns_in
from packages_app.reading.patterns.states import bare
from packages_app.reading.patterns.words import OntologyWords
from reasoner import owl
from reasoner.errors import InputError
from reasoner.report.rules import Fix
from reasoner.sheets.verbatim import spelled_cell


class FixedCells(NamedTuple):
    """`left` has the terms at fault that no cell can mend, each with the name of its pattern."""

    edits: list[PageEdit]
    left: dict[str, str]


def fixed_cells(gate: Gate, package: Package, fixes: Mapping[str, Sequence[Fix]]) -> FixedCells:
    """The rows' side of the terms' fixes. A cell is changed only if that brings about nothing else."""
    words, edits, left = OntologyWords.in_wiki(gate, package), [], {}
    for _, table in patterns_in(gate, [package.pk], fixes):
        try:
            maker = maker_of(table, words)
        except InputError:
            continue
        for row in table.rows:
            if row.term and (own := fixes.get(term := row.term.iri)):
                if (mended := _mended(maker, row, own)) is None:
                    left[term] = table.name
                elif mended != row:
                    edits.append((term, PageEdit(package, table.subject, [mended], [row])))
    return FixedCells([edit for term, edit in edits if term not in left], left)


def _mended(maker: RowMaker, row: PatternRow, fixes: Sequence[Fix]) -> PatternRow | None:
    going = {bare(line) for fix in fixes for line in fix.remove}
    coming = {bare(line) for fix in fixes for line in fix.add}
    made = _made(maker, row)
    for fix in fixes:
        new = next(_texts(fix.add), "")
        for old in _texts(fix.remove):
            for place in range(len(row.parts)):
                if (trial := _reworded(maker.table, row, place, old, new)) == row:
                    continue
                after = _made(maker, trial)
                # Wikint reads a cell without the spaces at its ends, but ROBOT keeps them.
                is_trimmed = trial.cell(place) == row.cell(place)
                if (is_trimmed or made != after) and made - after <= going and after - made <= coming:
                    row, made = trial, after
    return row if going.isdisjoint(made) else None


def _texts(lines: Sequence[Line]) -> Iterator[str]:
    values = (getattr(line, "value", None) for line in lines)
    return (value.lexical for value in values if isinstance(value, owl.Literal))


def _made(maker: RowMaker, row: PatternRow) -> set[str]:
    if maker.table.is_template:
        maker = maker_of(maker.table.with_rows([row]), maker.words)
    return {bare(axiom) for each in maker.recorded([row]).rows.values() for axiom in each.axioms}


def _reworded(table: PatternTable, row: PatternRow, place: int, old: str, new: str) -> PatternRow:
    """Where the text is the whole cell, or an item of its list."""
    assert table.head
    cell, old = row.cell(place), old.strip()
    items = [cell] if cell == old else cell.split("|")
    if old not in map(str.strip, items):
        return row
    cell = "|".join(filter(None, (new if item.strip() == old else item for item in items)))
    return replace(row, parts=(*row.parts[:place], spelled_cell(cell, table.head.separator), *row.parts[place + 1 :]))
