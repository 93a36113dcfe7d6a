"""A table as a grid of fields, and the edits that a sent grid stands for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.http import QueryDict

from packages_app.access.gate import Gate
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.summary import storable
from packages_app.models import Package
from packages_app.reading.patterns.making import PatternMaker, RowMaker
from packages_app.reading.patterns.offers import wording_of
from packages_app.reading.patterns.pages import context_of
from packages_app.reading.terms.terms import Term, describe
from packages_app.web.common.pickers import Pick, pick_of
from reasoner.patterns.schema import DEFINED_CLASS

NEW = "new"
# What a curator calls the columns that stand in for a pattern's texts.
_OWN_TEXTS = {f"{DEFINED_CLASS}_name": "Own label", f"{DEFINED_CLASS}_definition": "Own definition"}


class GridColumn(NamedTuple):
    """`kind` is that of its picker; "" for a text. A column that isn't `usual` can be left empty."""

    heading: str
    title: str
    hint: str = ""
    kind: str = ""
    usual: bool = True


class GridCell(NamedTuple):
    column: GridColumn
    name: str
    pick: Pick


@dataclass
class GridRow:
    """A new row's `key` is `NEW` and a number."""

    key: str
    number: int | None = None
    term: Term | None = None
    cells: list[GridCell] = field(default_factory=list)
    flags: Sequence[str] = ()
    removed: bool = False


def columns_of(maker: RowMaker) -> list[GridColumn]:
    """Without those that repeat a filler's label, which the wiki keeps up."""
    table = maker.table
    if not isinstance(maker, PatternMaker):
        columns = ((heading, table.columns[place]) for heading, place in table.places.items())
        return [
            GridColumn(heading, heading, each.template) for heading, each in columns if each.heading or each.template
        ]
    names = {place: name for name, place in maker.places.items()}
    own = {heading: names.get(place, heading) for heading, place in table.places.items() if table.headings[place]}
    if table.head is None:
        own = {heading: heading for heading in maker.usual_headings}
    own |= {name: name for name in _OWN_TEXTS if name in maker.headings and name not in own.values()}
    beside = {f"{name}_label" for name in maker.choices}
    found = [_column(maker, heading, name) for heading, name in own.items() if name not in beside or name in _OWN_TEXTS]
    return sorted(found, key=lambda column: (column.heading != maker.id_heading, not column.usual))


def _column(maker: PatternMaker, heading: str, name: str) -> GridColumn:
    variable, title = maker.pattern.variables.get(name), heading.replace("_", " ").capitalize()
    if name == DEFINED_CLASS:
        makes_terms = bool(wording_of(maker.pattern))
        return GridColumn(heading, "Term", "empty for a new one" * makes_terms, "class", not makes_terms)
    if heading in maker.repeating:
        return GridColumn(heading, title, "empty for the term’s own ID", usual=False)
    if name in _OWN_TEXTS:
        # A pattern that calls a term after itself leaves its label to this column.
        is_needed = name.endswith("_name") and not maker.needed.isdisjoint(maker.repeating)
        return GridColumn(heading, _OWN_TEXTS[name], "in place of the pattern’s" * (not is_needed), usual=is_needed)
    hints, kind = ["several parted by |"] * bool(variable and variable.is_list), ""
    if variable and name in maker.choices:
        hints.insert(0, "a kind of " + maker.range_name(name).replace("'", ""))
        kind = "" if variable.is_list else maker.kind_of(name)
    return GridColumn(
        heading, title, ", ".join(hints) if name in maker.headings else "not used", kind, name in maker.needed
    )


class Grid:
    def __init__(self, gate: Gate, package: Package, maker: RowMaker) -> None:
        self._gate, self._context, self._table = gate, context_of(gate, package), maker.table
        self.columns = columns_of(maker)

    def rows(self, rows: Sequence[PatternRow], flags: Mapping[str, Sequence[str]]) -> list[GridRow]:
        table = self._table
        terms = describe(self._gate, self._context, {each.term.iri for row in rows for each in row.named})
        shown = []
        for row in rows:
            values, named = table.values(row), {each.text: terms[each.term.iri] for each in row.named}
            own = GridRow(row.key, table.numbers[row.key], terms.get(row.term.iri) if row.term else None)
            for column in self.columns:
                cell = values.get(column.heading, "")
                term = named.get(cell) if column.kind else None
                pick = pick_of(term) if term and term.labelled else Pick(cell)
                own.cells.append(GridCell(column, _field(row.key, column), pick))
            own.flags = flags.get(row.key, ())
            shown.append(own)
        return shown

    def blank(self, key: str, picks: Mapping[str, Pick] | None = None) -> GridRow:
        picks = picks or {}
        return GridRow(key, cells=[GridCell(c, _field(key, c), picks.get(c.heading, Pick())) for c in self.columns])

    def sent(self, data: QueryDict) -> dict[str, dict[str, Pick]]:
        """By each row's key, the cells that differ from what the form first showed."""
        keys = dict.fromkeys(data.getlist("row"))
        before = self.rows([self._table.by_key[key] for key in keys if key in self._table.by_key], {})
        shown = {row.key: row for row in (*before, *(self.blank(key) for key in keys if key.startswith(NEW)))}
        found = {}
        for row in (shown[key] for key in keys if key in shown):
            cells = [(cell, _pick(data, cell.name)) for cell in row.cells if cell.name in data]
            found[row.key] = {cell.column.heading: pick for cell, pick in cells if not _is_same(cell.pick, pick)}
        return {key: cells for key, cells in found.items() if cells}


def _field(key: str, column: GridColumn) -> str:
    return f"{key}:{column.heading}"


def _pick(data: QueryDict, name: str) -> Pick:
    return Pick.sent(storable(str(data[name])).replace("\r\n", "\n"), str(data.get(f"{name}-pick", "")))


def _is_same(shown: Pick, sent: Pick) -> bool:
    """A term may have been given another label since the form was opened."""
    return shown.iri == sent.iri if shown.iri and sent.iri else storable(shown.text) == sent.text.strip()


def row_edits(sent: Mapping[str, Mapping[str, Pick]], removed: Iterable[str]) -> list[RowEdit]:
    removed = dict.fromkeys(removed)
    edits = [RowEdit(key, remove=True) for key in removed if not key.startswith(NEW)]
    return edits + [
        RowEdit("" if key.startswith(NEW) else key, {heading: pick.iri or pick.text for heading, pick in cells.items()})
        for key, cells in sent.items()
        if key not in removed
    ]


def with_sent(rows: Iterable[GridRow], sent: Mapping[str, Mapping[str, Pick]], removed: Sequence[str]) -> None:
    for row in rows:
        own, row.removed = sent.get(row.key, {}), row.key in removed
        row.cells = [cell._replace(pick=own.get(cell.column.heading, cell.pick)) for cell in row.cells]
