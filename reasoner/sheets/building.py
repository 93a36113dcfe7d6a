"""Axioms from the rows of a sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import is_built_in
from reasoner.places import excerpt
from reasoner.sheets.cells import ROBOT_PREFIXES, CellReader, SheetNames
from reasoner.sheets.layout import Column, Sheet
from reasoner.sheets.minting import Minter
from reasoner.sheets.problems import Problems
from reasoner.sheets.statements import annotation_of, axiom_of
from reasoner.sheets.subjects import Subject, characteristic_named, find_subjects, kind_named
from reasoner.sheets.tables import FORMULA_ERRORS, UNCALCULATED, SheetError, TableRow
from reasoner.sheets.templates import ABOUT_THE_ROW, Template, read_template
from reasoner.syntax.manchester.frames import annotated
from reasoner.syntax.manchester.keywords import Kind
from reasoner.syntax.misspellings import note_misspellings
from reasoner.syntax.names import Names
from reasoner.syntax.notes import Notes

# A row's cell in one of these columns says what its columns `C`, `P` and `I %` mean. The first is the default.
_CHOOSERS = {
    "C": ("CLASS_TYPE", {"subclass": "SC", "equivalent": "EC", "disjoint": "DC"}),
    "P": ("PROPERTY_TYPE", {"subproperty": "SP", "equivalent": "EP", "disjoint": "DP", "inverse": "IP"}),
    "I %": ("INDIVIDUAL_TYPE", {"named": "TI", "same": "SI", "different": "DI"}),
}
_TEXT = frozenset({"A", "AL", "AT"})


@dataclass
class Built:
    """Nothing of it may be used unless `errors` is empty.

    `said` has the axioms about each row's term, by its IRI. `outside` are the terms that the sheet names by ID and
    that nothing defines. `lacking` are the names, among the errors, that no term has. `rows` has the numbers of each
    term's rows.
    """

    said: dict[str, list[owl.Axiom]]
    outside: list[owl.Entity]
    errors: list[SheetError]
    lacking: list[str]
    notes: list[str]
    rows: dict[str, list[int]]

    @property
    def axioms(self) -> list[owl.Axiom]:
        return [*map(owl.Declaration, self.outside), *(axiom for axioms in self.said.values() for axiom in axioms)]


class _Field(NamedTuple):
    """A column, with those that annotate what it says."""

    column: Column
    template: Template
    notes: "list[_Field]"


def build(
    sheet: Sheet,
    names: Names,
    templates: Sequence[str] | None = None,
    prefixes: Mapping[str, str] | None = None,
    minter: Minter | None = None,
    usual: Kind = owl.Class,
) -> Built:
    """`templates`, one for each column, stand in for the sheet's own. Without `minter`, a new term needs an ID.

    `usual` is the kind of a new term whose row names none.
    """
    problems = Problems(sheet.source)
    fields = _fields(sheet, templates or [column.template for column in sheet.columns], problems)
    defaults = ROBOT_PREFIXES if sheet.template_row else {}
    known = SheetNames(names, {**defaults, **names.prefixes, **(prefixes or {})})
    every = list(_flattened(fields))
    rows = [row for row in sheet.rows if _is_usable(row, every, problems)]
    _note_unused_spaces(rows, every, problems)
    subjects = find_subjects(rows, [field[:2] for field in fields], known, minter, problems, usual)
    builder = _RowBuilder(fields, CellReader(known, _texts_with_names(rows, every)), problems)
    said: dict[str, list[owl.Axiom]] = {}
    numbers: dict[str, list[int]] = {}
    for subject in subjects:
        numbers.setdefault(subject.entity.iri, []).append(subject.row.number)
        said.setdefault(subject.entity.iri, []).extend(builder.axioms(subject))
    said = {iri: list(dict.fromkeys(axioms)) for iri, axioms in said.items()}
    used = {entity: None for axioms in said.values() for axiom in axioms for entity in owl.signature(axiom)}
    defined = known.describe({entity.iri for entity in used})
    outside = [entity for entity in used if entity.iri not in defined and not is_built_in(entity.iri)]
    slips = Notes()
    note_misspellings((entity.iri for entity in used), slips)
    notes = [*sheet.notes, *problems.notes, *slips.texts()]
    return Built(said, outside, problems.errors(), sorted(problems.lacking), notes, numbers)


def _fields(sheet: Sheet, templates: Sequence[str], problems: Problems) -> list[_Field]:
    fields: list[_Field] = []
    # The last column, and before it the columns that it annotates.
    chain: list[_Field] = []
    unused = [column for column, text in zip(sheet.columns, templates, strict=True) if not text.strip()]
    if unused:
        problems.notes.append(f"These columns were left out: {', '.join(c.heading or c.letters for c in unused)}.")
    for column, text in zip(sheet.columns, templates, strict=True):
        if column in unused:
            continue
        try:
            field = _Field(column, read_template(text), [])
            depth = field.template.depth
            if depth > min(len(chain), owl.MAX_NESTING) or (
                depth and chain[0].template.word in ABOUT_THE_ROW - {"TYPE"}
            ):
                raise InputError("'>' annotates what the column to its left says, and there is no such column")
            if field.template.word == "ID" and any(other.template.word == "ID" for other in fields):
                raise InputError("only one column can be the ID")
        except InputError as error:
            problems.add(error, sheet.template_row, column)
            continue
        (chain[depth - 1].notes if depth else fields).append(field)
        chain[depth:] = [field]
    return fields


def _flattened(fields: list[_Field]) -> Iterator[_Field]:
    for field in fields:
        yield field
        yield from _flattened(field.notes)


def _is_usable(row: TableRow, fields: list[_Field], problems: Problems) -> bool:
    cells = {field.column: row.cell(field.column.number) for field in fields}
    for column, cell in cells.items():
        if cell == UNCALCULATED:
            cause = "the file has this formula but not its result. Open it in a spreadsheet program and save it"
            problems.add(InputError(cause), row.number, column)
        elif cell in FORMULA_ERRORS:
            problems.add(InputError(f"the cell's formula failed with {cell}"), row.number, column)
    return any(cells.values()) and FORMULA_ERRORS.union([UNCALCULATED]).isdisjoint(cells.values())


def _note_unused_spaces(rows: list[TableRow], fields: list[_Field], problems: Problems) -> None:
    """A space after `SPLIT=;` is easily typed by mistake, and can't be seen."""
    for column, template, _ in fields:
        sign = template.separator.strip(" ")
        cells = [row.cell(column.number) for row in rows] if sign != template.separator else []
        if any(sign in cell for cell in cells) and all(len(template.values(cell)) < 2 for cell in cells):
            problems.notes.append(
                f"No cell of {column.heading or column.letters} was split: the template asks for "
                f"'{template.separator}', with its space."
            )


def _texts_with_names(rows: list[TableRow], fields: list[_Field]) -> Iterator[str]:
    for column, template, _ in fields:
        yield from filter(None, (template.argument, template.qualifier))
        if template.word not in _TEXT and template.word != "ID":
            for row in rows:
                yield from template.values(row.cell(column.number))


class _RowBuilder:
    def __init__(self, fields: list[_Field], cells: CellReader, problems: Problems) -> None:
        self._fields, self._cells, self._problems = fields, cells, problems

    def axioms(self, subject: Subject) -> list[owl.Axiom]:
        row, entity, is_new = subject
        axioms: list[owl.Axiom] = [owl.Declaration(entity)] if is_new else []
        definition: list[owl.EquivalentClasses] = []
        meanings = self._meanings(row)
        for column, template, notes in self._fields:
            word = "TI" if template.word == "TYPE" else meanings.get(template.word, template.word)
            texts = template.values(row.cell(column.number))
            if word in ABOUT_THE_ROW or word in _CHOOSERS or not texts:
                continue
            annotations = self._annotations(row, notes)
            for text in texts:
                with self._problems.at(row, column):
                    axiom = self._axiom(entity, template, word, text)
                    if isinstance(axiom, owl.EquivalentClasses):
                        definition.append(annotated(axiom, annotations))
                    elif axiom is not None:
                        axioms.append(annotated(axiom, annotations))
        return axioms + _intersected(definition)

    def _axiom(self, entity: owl.Entity, template: Template, word: str, text: str) -> owl.Axiom | None:
        if template.word == "TYPE" and kind_named(text):
            characteristic = characteristic_named(text)
            return axiom_of(entity, Template("CHARACTERISTIC"), characteristic, self._cells) if characteristic else None
        return axiom_of(entity, template._replace(word=word), text, self._cells)

    def _meanings(self, row: TableRow) -> dict[str, str]:
        meanings = {}
        for word, (chooser, choices) in _CHOOSERS.items():
            column = next((field.column for field in self._fields if field.template.word == chooser), None)
            choice = (column and row.cell(column.number).lower()) or next(iter(choices))
            if choice in choices:
                meanings[word] = choices[choice]
            else:
                self._problems.add(
                    InputError(f"{excerpt(choice)} isn't one of {', '.join(choices)}"), row.number, column
                )
        return meanings

    def _annotations(self, row: TableRow, fields: list[_Field]) -> tuple[owl.Annotation, ...]:
        found = []
        for column, template, notes in fields:
            nested = self._annotations(row, notes)
            for text in template.values(row.cell(column.number)):
                with self._problems.at(row, column):
                    note = annotation_of(template, text, self._cells)
                    found.append(owl.Annotation(note.property, note.value, nested))
        return tuple(dict.fromkeys(found))


def _intersected(parts: list[owl.EquivalentClasses]) -> list[owl.Axiom]:
    """A row's term is equivalent to all its cells of that sort together, not to each."""
    operands = tuple(dict.fromkeys(part.operands[1] for part in parts))
    if not operands:
        return []
    whole = owl.ObjectIntersectionOf(operands) if len(operands) > 1 else operands[0]
    annotations = tuple(dict.fromkeys(note for part in parts for note in part.annotations))
    return [owl.EquivalentClasses((parts[0].operands[0], whole), annotations=annotations)]
