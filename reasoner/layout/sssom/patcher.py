"""A changed mapping keeps its row, and the spelling of its other cells. A new one goes to the end."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from reasoner import owl
from reasoner.layout.differences import Difference, Statement
from reasoner.layout.patchers import Patch, Patcher, Source
from reasoner.layout.splices import Span, Splice
from reasoner.layout.sssom.header import header_splices
from reasoner.layout.targets import Target
from reasoner.syntax.sssom.schema import DEFINITION, Cells, SetSchema, in_order
from reasoner.syntax.sssom.slots import ENDS
from reasoner.syntax.sssom.table import SssomTable, TsvRow, spelled
from reasoner.syntax.sssom.writer import fits_header, valid_cells

# What a row shares with the one that it becomes, the surest sign first.
_ALIKE: list[Callable[[Cells], object]] = [
    lambda cells: cells.get("record_id"),
    lambda cells: (*map(cells.get, ENDS), cells.get("mapping_justification")),
    lambda cells: (cells.get("subject_id"), cells.get("object_id")),
    lambda cells: frozenset(item for item in cells.items() if item[0] not in ("subject_id", "subject_label")),
    lambda cells: frozenset(item for item in cells.items() if item[0] not in ("object_id", "object_label")),
    lambda cells: cells.get("subject_id"),
    lambda cells: cells.get("object_id"),
]


class SssomPatcher(Patcher):
    def __init__(self, source: Source, difference: Difference, target: Target) -> None:
        self._table = SssomTable(source.text, source.name, [])
        old = self._table.schema.header
        iri = difference.names[0] if difference.names else old.iri
        self._has_imports = bool(difference.added_imports)
        # A set has neither imports nor a version IRI, which a release would give it.
        super().__init__(source, replace(difference, names=(iri, None), added_imports=[], removed_imports=[]), target)
        self._removed = set(map(owl.identity, difference.removed))
        notes = [note for note in old.annotations if owl.identity(note) not in self._removed]
        notes += [note for note in difference.added if isinstance(note, owl.Annotation)]
        prefixes = dict(old.prefixes.items() - difference.removed_prefixes.items()) | difference.added_prefixes
        whole = SetSchema(owl.Ontology(annotations=notes, prefixes=prefixes))
        notes = [note for note in notes if fits_header(whole, note)]
        header = owl.Ontology(iri=iri, annotations=notes, prefixes=prefixes)
        self._schema = SetSchema(header).covering([*notes, *difference.added])

    def cannot_hold(self, statement: Statement) -> bool:
        if isinstance(statement, owl.Annotation):
            return not fits_header(self._schema, statement)
        return valid_cells(self._schema, statement) is None

    def as_read(self, statement: Statement) -> list[Statement]:
        schema = self._schema
        if owl.identity(statement) in self._removed or self.cannot_hold(statement):
            return [statement]
        if not isinstance(statement, owl.Annotation):
            return [schema.axiom(schema.cells(statement))]
        if statement.property.iri == DEFINITION:
            return [statement]
        return [note for entry in schema.texts([statement]).items() for note in schema.annotations(*entry)]

    def statements(self) -> Patch:
        table, text, schema = self._table, self.source.text, self._schema
        subjects = {each.subject for each in self.difference.removed if isinstance(each, owl.AnnotationAssertion)}
        going, staying, last = [], [], table.heading
        for last, cells, axiom in table.rows():
            if axiom.subject in subjects and owl.identity(axiom) in self._removed:
                going.append((last, cells, table.schema.cells(axiom)))
            else:
                staying.append(last)
        coming = list(filter(None, (valid_cells(schema, each) for each in self.difference.added)))
        heirs = _heirs([usual for *_, usual in going], coming)
        taken = set(heirs.values())
        new = sorted((cells for at, cells in enumerate(coming) if at not in taken), key=lambda row: [*row.values()])
        changes = {at: self._changes(going[at][1], coming[heir]) for at, heir in heirs.items()}
        used = {name for cells in (*changes.values(), *new) for name in cells if cells[name]}
        columns = [*table.columns, *in_order(used.difference(table.columns))]
        splices = header_splices(table, schema)
        if more := columns[len(table.columns) :]:
            splices.append(Splice(table.heading.end, table.heading.end, "".join(f"\t{spelled(n)}" for n in more)))
            # Strict readers of TSV refuse a row that is shorter than the row of names.
            splices += [Splice(row.end, row.end, "\t" * (len(columns) - len(row.raw))) for row in staying]
        for at, (row, *_) in enumerate(going):
            if at in changes:
                splices.append(Splice(row.start, row.end, _row_text(row, columns, changes[at])))
            else:
                splices.append(Splice(row.start, row.next))
        if new:
            is_open = last.end == last.next and not any(s.end == last.next > s.start and not s.text for s in splices)
            lines = "".join(f"{_row_text(None, columns, cells)}\n" for cells in new)
            splices.append(Splice(last.next, last.next, f"\n{lines[:-1]}" if is_open else lines))
        # Other rows are read otherwise if a prefix or a definition changes.
        is_local = not (more or self.difference.removed_prefixes) and not any(
            isinstance(each, owl.Annotation) for each in self.difference.removed
        )
        spans = [Span(0, table.heading.next), *(Span(row.start, row.next) for row, *_ in going)]
        spans += [Span(last.next, len(text))] if new else []
        return Patch(splices, spans if is_local else None, ["Its imports are left out."] * self._has_imports)

    def _changes(self, had: Cells, wanted: Cells) -> Cells:
        """The cells that say something else now, and not just in another spelling or order."""

        def meaning(name: str, cells: Cells) -> set[owl.Annotation]:
            return set(self._schema.in_cell(name, cells.get(name, "")))

        return {name: wanted.get(name, "") for name in had | wanted if meaning(name, had) != meaning(name, wanted)}


def _heirs(going: list[Cells], coming: list[Cells]) -> dict[int, int]:
    """For the place of an old row, that of the new one which it becomes."""
    heirs: dict[int, int] = {}
    for sign in _ALIKE:
        taken, free = set(heirs.values()), defaultdict(list)
        for at, cells in enumerate(coming):
            if at not in taken and (key := sign(cells)):
                free[key].append(at)
        for at, cells in enumerate(going):
            if at not in heirs and (alike := free.get(sign(cells))):
                heirs[at] = max(alike[:50], key=lambda other: len(cells.items() & coming[other].items()))
                alike.remove(heirs[at])
    return heirs


def _row_text(row: TsvRow | None, columns: list[str], changes: Cells) -> str:
    had = dict(enumerate(row.raw if row else ()))
    return "\t".join(spelled(changes[name]) if name in changes else had.get(at, "") for at, name in enumerate(columns))
