"""A row of the grid: what was shown of a term, what was typed over it, and the edits between the two."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

import msgspec
from django.http import QueryDict

from packages_app.access.gate import Gate
from packages_app.actions.terms.cell_edit import CellEdit
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Invalid
from packages_app.models import Kind, Package
from packages_app.reading.terms.cells import SINGLE, CellName, CellValue, TermCells
from packages_app.reading.terms.redirects import Heir
from packages_app.reading.terms.terms import Term
from packages_app.web.common.pickers import Pick, pick_of, picked
from packages_app.web.pages.rows import as_typed
from packages_app.web.tags.axioms import KIND_NAMES
from reasoner.errors import InputError

TEXT_CELLS: tuple[CellName, ...] = (*SINGLE, "synonym")
_MOST_NEW_PARENTS = 20


class ShownRow(msgspec.Struct, frozen=True):
    """It travels with the form, so each row has a base of its own, and can be renewed while others are being edited."""

    term: str
    language: str
    cells: dict[CellName, list[CellValue]]
    at_home: tuple[CellName, ...] = ()

    @classmethod
    def of(cls, row: TermCells) -> "ShownRow":
        # A synonym is a line of its cell.
        synonyms = [value for value in row.own["synonym"] if len(as_typed(value.text).splitlines()) == 1]
        return cls(row.term.iri, row.language, row.own | {"synonym": synonyms}, row.at_home)

    def values(self, cell: CellName) -> list[CellValue]:
        return self.cells.get(cell, [])

    def text(self, cell: CellName) -> str:
        return "\n".join(as_typed(value.text) for value in self.values(cell))


class TextCell(NamedTuple):
    name: CellName
    typed: str
    language: str
    fixed: list[CellValue]
    is_open: bool
    is_changed: bool
    # What somebody else has made of a cell that was edited here too.
    theirs: str | None


@dataclass
class TypedRow:
    """`parents` has a pick for each parent that was shown, and then those that were added."""

    shown: ShownRow
    typed: dict[CellName, str] = field(default_factory=dict)
    parents: list[Pick] = field(default_factory=list)
    theirs: dict[CellName, str] = field(default_factory=dict)
    # For drawing it: the term as it is now, and the terms that are its parents.
    now: TermCells | None = None
    terms: dict[str, Term] = field(default_factory=dict)

    @classmethod
    def sent(cls, token: str, sent: QueryDict) -> "TypedRow":
        """A cell that the form lacks is left as it is."""
        try:
            row = cls(msgspec.json.decode(token, type=ShownRow))
        except msgspec.DecodeError:
            raise Invalid("The form can't be read. Open it again.") from None
        row.typed = {cell: as_typed(sent.get(name, "")) for cell in TEXT_CELLS if (name := f"{row.key}-{cell}") in sent}
        for at in range(len(row.shown.values("parent")) + _MOST_NEW_PARENTS):
            if (name := f"{row.key}-parent-{at}") not in sent:
                break
            row.parents.append(Pick.sent(as_typed(sent.get(name, "")), sent.get(f"{name}-pick", "")))
        return row

    @property
    def named(self) -> set[str]:
        parents = (*(value.text for value in self.shown.values("parent")), *(pick.iri for pick in self.parents))
        return {self.shown.term, *filter(None, parents)}

    def following(self, heirs: Mapping[str, Heir]) -> "TypedRow":
        """Under the IRIs that its term and its parents have now.

        A merged term's row stays behind, since its label and definition would replace those of another term.
        """
        heir = heirs.get(self.shown.term)
        term = heir.term.iri if heir and heir.is_renamed else self.shown.term
        now = {old: each.page for old, each in heirs.items()}
        above = [value._replace(text=now.get(value.text, value.text)) for value in self.shown.values("parent")]
        shown = msgspec.structs.replace(self.shown, term=term, cells=self.shown.cells | {"parent": above})
        picks = [pick._replace(iri=now.get(pick.iri, pick.iri)) for pick in self.parents]
        return TypedRow(shown, self.typed, picks)

    @property
    def key(self) -> str:
        """The start of its fields' names."""
        return self.shown.term

    @property
    def token(self) -> str:
        return msgspec.json.encode(self.shown).decode()

    def edits(self, gate: Gate, package: Package) -> list[CellEdit]:
        term, language = self.shown.term, self.shown.language
        found = [
            CellEdit(term, cell, *change, language, cell in self.shown.at_home)
            for cell in self.typed
            for change in self._changes(cell)
        ]
        for was, pick in self._parent_changes():
            try:
                found.append(CellEdit(term, "parent", was, picked(gate, package, pick)))
            except InputError as error:
                raise Invalid(f"As a parent of '{self.shown.text('label') or term}': {error.cause}") from None
        return found

    def _changes(self, cell: CellName) -> list[tuple[CellValue | None, str]]:
        typed, shown = self.typed[cell], self.shown.values(cell)
        if cell in SINGLE:
            return [(shown[0] if shown else None, typed)] * (typed.strip() != self.shown.text(cell).strip())
        lines = list(dict.fromkeys(filter(None, map(str.strip, typed.split("\n")))))
        going = [value for value in shown if as_typed(value.text).strip() not in lines]
        coming = [line for line in lines if line not in {as_typed(value.text).strip() for value in shown}]
        if len(going) == len(coming) == 1:
            # It is reworded, and so keeps its scope and its sources.
            return [(going[0], coming[0])]
        return [*((value, "") for value in going), *((None, line) for line in coming)]

    def _parent_changes(self) -> list[tuple[CellValue | None, Pick]]:
        pairs = zip_longest(self.shown.values("parent")[: len(self.parents)], self.parents)
        return [(was, pick) for was, pick in pairs if (pick.iri != was.text if was else pick.text.strip())]

    def rebased(self, now: TermCells) -> "TypedRow":
        """The row as it is now, with all that was typed. Where both sides have written, both are shown."""
        row = TypedRow(ShownRow.of(now))
        if not now.is_open:
            return self
        for cell in self.typed:
            if not (changes := self._changes(cell)):
                continue
            row.typed[cell] = self.typed[cell]
            if cell not in SINGLE:
                going = {was.text for was, _ in changes if was}
                kept = [as_typed(value.text) for value in row.shown.values(cell) if value.text not in going]
                row.typed[cell] = "\n".join(dict.fromkeys([*kept, *(text for _, text in changes if text)]))
            elif row.shown.values(cell) != self.shown.values(cell):
                row.theirs[cell] = row.shown.text(cell)
        if moves := self._parent_changes():
            present, replaced = row.shown.values("parent"), dict(moves)
            row.parents = [replaced.get(value, Pick(iri=value.text)) for value in present]
            row.parents += [pick for was, pick in moves if was not in present and pick.text.strip()]
            if any(was and was not in present for was, _ in moves):
                row.theirs["parent"] = ""
        return row

    # For the template

    @property
    def cells(self) -> list[TextCell]:
        assert self.now
        found = []
        for cell in TEXT_CELLS:
            values, fixed = self.shown.values(cell), self.now.fixed[cell]
            is_changed = cell in self.typed and bool(self._changes(cell))
            is_open = self.now.is_open and (is_changed or bool(values) or cell not in SINGLE or not fixed)
            typed = self.typed.get(cell, self.shown.text(cell))
            language = values[0].language if values else self.shown.language
            found.append(TextCell(cell, typed, language, fixed, is_open, is_changed, self.theirs.get(cell)))
        return found

    @property
    def parent_picks(self) -> list[Pick]:
        """With an empty one at the end, for another parent."""
        shown = self.shown.values("parent")
        picks = [*self.parents, *(Pick(iri=value.text) for value in shown[len(self.parents) :])]
        picks = [pick_of(self.terms[pick.iri]) if pick.iri and not pick.text else pick for pick in picks]
        return [*picks[: len(shown)], *(pick for pick in picks[len(shown) :] if pick.text.strip()), Pick()]

    @property
    def has_moved(self) -> bool:
        return bool(self._parent_changes())

    @property
    def fixed_parents(self) -> list[Term]:
        assert self.now
        values = [*self.now.fixed["parent"], *(() if self.now.is_open else self.now.own["parent"])]
        return [self.terms[value.text] for value in values]

    @property
    def defining_parents(self) -> list[Term]:
        assert self.now
        return [self.terms[iri] for iri in self.now.by_definition]

    @property
    def parent_kind(self) -> str:
        assert self.now
        return kind_above(self.now.term)


def kind_above(term: Term) -> str:
    """What a picker offers as the term's parent, or "" if it can have none."""
    if of_skos := skos_kind(term.kinds):
        return "concept or scheme" * (of_skos == Kind.CONCEPT)
    kind = next((kind for kind in KIND_NAMES if kind & term.kinds), Kind.CLASS)
    return "" if kind == Kind.DATATYPE else KIND_NAMES[Kind.CLASS if kind == Kind.INDIVIDUAL else kind]
