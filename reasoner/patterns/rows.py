"""The axioms that a pattern makes of each row of its table. A row's axioms depend on no other row."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha1
from typing import NamedTuple

from msgspec.structs import replace

from reasoner import owl
from reasoner.datatypes import KNOWN_DATATYPES, Unsupported, value_of
from reasoner.errors import InputError
from reasoner.owl.vocabulary import (
    RDF_LANG_STRING,
    RDF_PLAIN_LITERAL,
    RDFS_LABEL,
    RDFS_LITERAL,
    XSD_STRING,
    is_built_in,
)
from reasoner.patterns.annotations import RowTexts
from reasoner.patterns.logic import LogicFiller
from reasoner.patterns.printf import Bindings
from reasoner.patterns.schema import (
    DEFINED_CLASS,
    AnnotationTemplate,
    DesignPattern,
    PatternVariable,
    Printf,
    variables_of,
)
from reasoner.places import excerpt
from reasoner.sheets import Column, Sheet, SheetError, read_sheet
from reasoner.sheets.problems import Problems
from reasoner.sheets.tables import FORMULA_ERRORS, UNCALCULATED
from reasoner.syntax.names import closest

_ANY_TEXT = (XSD_STRING, RDFS_LITERAL, RDF_PLAIN_LITERAL, RDF_LANG_STRING)


class FilledRow(NamedTuple):
    """`fillers` has each variable's IRIs or data values. `definitions` are what its equivalences say the term is."""

    number: int
    term: owl.Class
    fillers: Bindings
    axioms: tuple[owl.Axiom, ...]
    definitions: tuple[owl.ClassExpression, ...]


@dataclass
class FilledTable:
    """`rows` are those without errors."""

    source: str
    rows: list[FilledRow]
    errors: list[SheetError]
    notes: list[str]

    def axioms(self) -> list[owl.Axiom]:
        """Those of all rows, each once, after declarations of their terms."""
        axioms = {owl.identity(axiom): axiom for row in self.rows for axiom in row.axioms}.values()
        terms = dict.fromkeys([*(row.term for row in self.rows), *(t for each in axioms for t in owl.signature(each))])
        return [*(owl.Declaration(term) for term in terms if not is_built_in(term.iri)), *axioms]


class CellError(InputError):
    def __init__(self, cause: str, heading: str) -> None:
        super().__init__(cause)
        self.heading = heading


def read_fillers(data: bytes, source: str, pattern: DesignPattern) -> Sheet:
    """A pattern's table, in TSV, CSV or xlsx."""
    return read_sheet(data, source, headings={DEFINED_CLASS, *pattern.variables})


def fill_table(pattern: DesignPattern, sheet: Sheet, *, generate_ids: bool = False) -> FilledTable:
    """Raises `InputError` if the headings don't fit the pattern. Faulty rows are listed in the result."""
    filler, problems = RowFiller(pattern, generate_ids=generate_ids), Problems(sheet.source)
    notes = [f"{sheet.source}: {note}" for note in sheet.notes]
    columns = find_columns(pattern, sheet, filler.headings, generate_ids, notes)
    rows = []
    for row in sheet.rows:
        if row.cells[0].startswith("#") and row.cells[0] not in (*FORMULA_ERRORS, UNCALCULATED):
            notes.append(str(SheetError("it starts with #, and was left out", sheet.source, row.number)))
            continue
        try:
            rows.append(filler.fill({name: row.cell(column.number) for name, column in columns.items()}, row.number))
        except InputError as error:
            problems.add(error, row.number, columns.get(error.heading) if isinstance(error, CellError) else None)
        except TimeoutError as error:
            problems.add(InputError(str(error)), row.number)
            break
    for (heading, cause), numbers in filler.remarks.items():
        more = f" (and {len(numbers) - 1:,} more like it)" if len(numbers) > 1 else ""
        place = columns[heading][:2] if heading in columns else ()
        notes.append(str(SheetError(cause + more, sheet.source, numbers[0], *place)))
    notes += map(str, _repeated_ids(rows, sheet.source))
    return FilledTable(sheet.source, rows, problems.errors(), notes)


def _repeated_ids(rows: Iterable[FilledRow], source: str) -> Iterator[SheetError]:
    """Several rows may add to one term, but hardly by naming or defining it twice."""
    first: dict[owl.Class, tuple[int, set[object]]] = {}
    for row in rows:
        annotations = (axiom for axiom in row.axioms if isinstance(axiom, owl.AnnotationAssertion))
        said: set[object] = {each.value for each in annotations if each.property.iri == RDFS_LABEL}
        said.update(row.definitions)
        if said:
            number, earlier = first.setdefault(row.term, (row.number, said))
            if said != earlier:
                cause = f"row {number} has the same ID, with another label or definition. The term gets both"
                yield SheetError(cause, source, row.number)


def find_columns(
    pattern: DesignPattern, sheet: Sheet, wanted: Collection[str], generate_ids: bool, notes: list[str]
) -> dict[str, Column]:
    """The column of each of the `wanted` headings that the sheet has. Raises `InputError` if too many are lacking."""
    columns: dict[str, Column] = {}
    headings = [column.heading for column in sheet.columns]
    names = {heading: heading for heading in headings if heading in wanted}
    if DEFINED_CLASS not in names:
        # Only then, since a table that dosdp-tools can read must keep its meaning.
        folded = {_folded(name): name for name in sorted(wanted)}
        names = {each: folded[_folded(each)] for each in headings if _folded(each) in folded} | names
    for column in (column for column in sheet.columns if column.heading in names):
        name = names[column.heading]
        earlier, columns[name] = columns.get(name, column), column
        if any(row.cell(earlier.number) != row.cell(column.number) for row in sheet.rows):
            cause = f"this column was left out: {column.letters} has the same heading, and the last holds"
            notes.append(str(SheetError(cause, sheet.source, sheet.heading_row, *earlier[:2])))
    spare = [heading for heading in headings if heading not in names]

    def lacking(name: str, outcome: str) -> SheetError:
        hint = f". Is it {excerpt(close[0])}?" if (close := closest(name, spare)) else ""
        return SheetError(f"no column is headed {excerpt(name)}, {outcome}{hint}", sheet.source, sheet.heading_row)

    if DEFINED_CLASS not in columns and not generate_ids:
        raise lacking(DEFINED_CLASS, "which has the ID of each row's term")
    for name, line in pattern.text_columns.items():
        if name not in columns:
            cause = f"{excerpt(name)} is neither among the pattern's variables nor a column of {sheet.source}"
            raise InputError(cause, source=pattern.source, line=line)
    missing = [name for name in pattern.variables if name not in columns]
    wordings = [template.wording for template in pattern.logic]
    needs = [[name for name in missing if isinstance(each, Printf) and name in each.variables] for each in wordings]
    if sheet.rows and needs and all(needs):
        raise lacking(needs[0][0], "so the pattern's logic can't be filled")
    if sheet.rows and missing and len(missing) == len(pattern.variables):
        raise lacking(missing[0], "or as any other variable of the pattern")
    notes += [str(lacking(name, "so what needs this variable is left out")) for name in missing]
    return columns


def _folded(heading: str) -> str:
    return "_".join(heading.casefold().split())


def _all_templates(templates: Iterable[AnnotationTemplate]) -> Iterator[AnnotationTemplate]:
    for template in templates:
        yield template
        yield from _all_templates(template.annotations)


class RowFiller:
    """Fills one row at a time. `headings` are those that it reads; `remarks` has rows by heading and remark."""

    def __init__(self, pattern: DesignPattern, *, generate_ids: bool = False) -> None:
        if generate_ids and not (pattern.base_iri or pattern.iri):
            raise InputError("IDs can be generated only with a 'pattern_iri' or a 'base_IRI'", source=pattern.source)
        self._pattern = pattern
        self._generate_ids = generate_ids
        self._logic = LogicFiller(pattern)
        self._in_logic = {name for template in pattern.logic for name in variables_of(template.wording)}
        on_axioms = (template for axiom in pattern.logic for template in axiom.annotations)
        templates = list(_all_templates([*pattern.annotations, *on_axioms]))
        self._as_iri = {template.iri_variable for template in templates}
        self.headings = {
            DEFINED_CLASS,
            *pattern.variables,
            *pattern.text_columns,
            *(f"{name}_label" for name in pattern.variables),
            *(template.override for template in templates if template.override),
        }
        self.remarks: dict[tuple[str, str], list[int]] = {}

    def fill(self, cells: Mapping[str, str], number: int = 0) -> FilledRow:
        """`cells` are by heading. Raises `InputError`, and `TimeoutError` for a regular expression that runs away."""
        pattern, cells = self._pattern, {heading: cell.strip() for heading, cell in cells.items()}
        for heading, cell in cells.items():
            if cell in FORMULA_ERRORS or cell == UNCALCULATED:
                raise CellError(f"a formula failed here, or was never calculated: {cell}", heading)
        given = {name: _items(cells.get(name, ""), variable.is_list) for name, variable in pattern.variables.items()}
        fillers = {
            name: list(dict.fromkeys(self._filler(variable, value, number) for value in given[name]))
            for name, variable in pattern.variables.items()
        }
        term = owl.Class(self._term(cells.get(DEFINED_CLASS, ""), given))
        fillers[DEFINED_CLASS] = [term.iri]
        texts = RowTexts(pattern, cells, given, fillers)
        axioms: list[owl.Axiom] = [
            owl.AnnotationAssertion(each.property, owl.IRI(term.iri), each.value, annotations=each.annotations)
            for each in texts.annotations(pattern.annotations)
        ]
        definitions = []
        for template in pattern.logic:
            for axiom in self._logic.axioms(template, term, fillers):
                axioms.append(replace(axiom, annotations=texts.annotations(template.annotations)))
                if template.axiom_type == "equivalentTo" and isinstance(axiom, owl.EquivalentClasses):
                    definitions.append(axiom.operands[1])
        if texts.unlabelled:
            self._remark("", "a filler has no label in the ontology or the table, so a text has its IRI", number)
        if pattern.logic and not any(isinstance(axiom, owl.LogicalAxiom) for axiom in axioms):
            self._remark("", "a cell that the logic needs is empty, so this row has no logical axiom", number)
        return FilledRow(number, term, fillers, tuple(dict.fromkeys(axioms)), tuple(definitions))

    def _remark(self, heading: str, text: str, number: int) -> None:
        self.remarks.setdefault((heading, text), []).append(number)

    def _term(self, cell: str, given: Bindings) -> str:
        if cell:
            if iri := self._pattern.background.iri(cell):
                return iri
            raise CellError(_no_id(cell), DEFINED_CLASS)
        if not self._generate_ids:
            raise CellError("the term has no ID", DEFINED_CLASS)
        # The digest is that of dosdp-tools, so that a project's generated IDs stay the same.
        text = "&".join("|".join(sorted(values)) for _, values in sorted(given.items()) if values)
        digest = sha1(text.encode(), usedforsecurity=False).hexdigest()
        return (self._pattern.base_iri or f"{self._pattern.iri}#") + digest

    def _filler(self, variable: PatternVariable, value: str, number: int) -> str:
        name = variable.name
        iri = self._pattern.background.iri(value)
        if iri is None and name in self._as_iri:
            self._remark(name, "this isn't an ID or an IRI, so its annotation is left out", number)
        if not variable.is_data:
            if iri is None and name in self._in_logic:
                raise CellError(_no_id(value), name)
            return iri or value
        if isinstance(variable.range, owl.Datatype) and not _is_value(value, variable.range.iri):
            if name in self._in_logic:
                raise CellError(f"{excerpt(value)} isn't a value of {variable.range_text}", name)
            self._remark(name, f"this isn't a value of {variable.range_text}", number)
        return value


def _items(cell: str, is_list: bool) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, cell.split("|") if is_list else [cell]))))


def _no_id(value: str) -> str:
    return f"{excerpt(value)} isn't one ID such as CL:0000540, or an IRI"


def _is_value(text: str, datatype: str) -> bool:
    if datatype in KNOWN_DATATYPES and datatype not in _ANY_TEXT:
        try:
            value_of(owl.Literal(text, datatype))
        except Unsupported:
            return False
    return True
