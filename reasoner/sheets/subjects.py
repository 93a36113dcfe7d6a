"""Which term each row is about. All are settled first, since a row may name a term that a later row defines."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO, is_built_in
from reasoner.places import excerpt
from reasoner.sheets.cells import CellReader, SheetNames, as_seen
from reasoner.sheets.layout import Column
from reasoner.sheets.minting import Minter
from reasoner.sheets.problems import Problems
from reasoner.sheets.tables import TableRow
from reasoner.sheets.templates import Template
from reasoner.syntax.manchester.keywords import CHARACTERISTICS, FRAME_OF, Kind
from reasoner.syntax.names import LABEL_PROPERTIES

Mapped = Sequence[tuple[Column, Template]]

_CHARACTERISTICS = {f"{word.lower()}property": word for word in CHARACTERISTICS}
_KINDS: dict[str, Kind] = {
    **{word.lower(): kind for kind, word in FRAME_OF.items()},
    "namedindividual": owl.NamedIndividual,
    "datatypeproperty": owl.DataProperty,
    **dict.fromkeys(_CHARACTERISTICS, owl.ObjectProperty),
}
_PLAIN_ID = re.compile(r"\w[\w.-]*")


class Subject(NamedTuple):
    """`is_new`: the term isn't known yet as this kind of thing."""

    row: TableRow
    entity: owl.Entity
    is_new: bool


def kind_named(text: str) -> Kind | None:
    return _KINDS.get(_as_one_word(text))


def characteristic_named(text: str) -> str | None:
    """For a kind such as `owl:TransitiveProperty`."""
    return _CHARACTERISTICS.get(_as_one_word(text))


def _as_one_word(text: str) -> str:
    return re.sub(r"^(?:owl:|rdfs:|<?http://www\.w3\.org/[^#]*#)|[\s_>-]", "", text.lower())


def find_subjects(
    rows: Sequence[TableRow],
    mapped: Mapped,
    names: SheetNames,
    minter: Minter | None,
    problems: Problems,
    usual: Kind = owl.Class,
) -> list[Subject]:
    """Adds the rows' terms to `names`."""
    finder = _Finder(rows, mapped, names, usual)
    if finder.id_column is None and not finder.label_columns:
        problems.add(InputError("one column must be the ID or the label, to say which term a row is about"))
        return []
    subjects = {}

    def settle(some: Iterable[TableRow]) -> None:
        for row in some:
            with problems.at(row, finder.naming_column(row)):
                subjects[row.number] = finder.subject(row)

    # A row without an ID may go by a label that a row with one gives.
    settle(filter(finder.id, rows))
    rest = [row for row in rows if not finder.id(row) and any(finder.labels(row))]
    if nameless := [str(row.number) for row in rows if not finder.id(row) and not any(finder.labels(row))]:
        listed = ", ".join(nameless[:10]) + ", …" * (len(nameless) > 10)
        problems.notes.append(f"Rows with neither an ID nor a label were left out: {listed}.")
    if minter is not None:
        taken = {subject.entity.iri for subject in subjects.values()}
        finder.minted = minter(finder.new_labels(rest), taken)
    settle(rest)
    for row, entity, _ in subjects.values():
        names.add(entity.iri, frozenset([type(entity)]), list(finder.labels(row)))
    return [subjects[number] for number in sorted(subjects)]


class _Finder:
    def __init__(self, rows: Sequence[TableRow], mapped: Mapped, names: SheetNames, usual: Kind) -> None:
        self._usual = usual
        self.id_column = next((column for column, template in mapped if template.word == "ID"), None)
        self._kind_columns = [(column, template) for column, template in mapped if template.word == "TYPE"]
        texts = [
            (column, template) for column, template in mapped if template.word in ("A", "AL") and not template.depth
        ]
        properties = CellReader(names, [template.argument for _, template in texts])
        self.label_columns = [
            (column, template)
            for column, template in texts
            if any(term.iri in LABEL_PROPERTIES for term in properties.terms(template.argument))
        ]
        self._cells = CellReader(names, (self.id(row) or next(self.labels(row), "") for row in rows))
        self._namespace = names.prefixes.get("")
        self.minted: dict[str, str] = {}
        self._by_label: dict[str, dict[str, None]] = {}
        self._kinds: dict[str, Kind] = {}

    def id(self, row: TableRow) -> str:
        return row.cell(self.id_column.number) if self.id_column else ""

    def labels(self, row: TableRow) -> Iterator[str]:
        for column, template in self.label_columns:
            yield from template.values(row.cell(column.number))

    def naming_column(self, row: TableRow) -> Column | None:
        return self.id_column if self.id(row) or not self.label_columns else self.label_columns[0][0]

    def subject(self, row: TableRow) -> Subject:
        stated = self._stated_kind(row)
        iri = self._by_id(self.id(row), stated) if self.id(row) else self._by_its_label(row, stated)
        if is_built_in(iri) and stated is None:
            raise InputError(f"{excerpt(self.id(row) or iri)} is built into OWL. Give the row an ID of its own")
        known = self._cells.terms(self.id(row)) if self.id(row) else self._cells.labelled(next(self.labels(row)))
        kinds = next((term.kinds for term in known if term.iri == iri), frozenset())
        kind = stated or self._kinds.get(iri) or next((kind for kind in FRAME_OF if kind in kinds), self._usual)
        self._kinds.setdefault(iri, kind)
        for label in self.labels(row):
            self._by_label.setdefault(as_seen(label), {})[iri] = None
        return Subject(row, kind(iri), kind not in kinds)

    def _stated_kind(self, row: TableRow) -> Kind | None:
        """A class in the column for kinds makes the row's term a member of it."""
        texts = [text for column, template in self._kind_columns for text in template.values(row.cell(column.number))]
        texts.sort(key=lambda text: characteristic_named(text) is not None)
        return (kind_named(texts[0]) or owl.NamedIndividual) if texts else None

    def _by_id(self, text: str, kind: Kind | None) -> str:
        if self._cells.terms(text) or not _PLAIN_ID.fullmatch(text) or self._namespace is None:
            return self._cells.term(text, kind, may_pun=True).iri
        # In an OBO package, CL_0000540 and 0000540 are the same ID.
        return (OBO if (OBO + text).startswith(self._namespace) else self._namespace) + text

    def _by_its_label(self, row: TableRow, kind: Kind | None) -> str:
        label = next(self.labels(row))
        if len(given := self._by_label.get(as_seen(label), {})) > 1:
            raise InputError(f"{len(given)} rows have the label {excerpt(label)}, so this row needs an ID")
        if given:
            return next(iter(given))
        if self._is_known(label):
            if (known := self._cells.labelled(label)) == self._cells.terms(label):
                return self._cells.term(label, kind, may_pun=True).iri
            if len(known) > 1:
                raise InputError(f"{len(known)} terms have the label {excerpt(label)}, so this row needs an ID")
            return known[0].iri
        if label not in self.minted:
            raise InputError(f"no term is called {excerpt(label)} yet, so its row needs an ID")
        return self.minted[label]

    def _is_known(self, label: str) -> bool:
        return any(term.kinds or term.label for term in self._cells.labelled(label) if not is_built_in(term.iri))

    def new_labels(self, rows: Iterable[TableRow]) -> list[str]:
        labels = dict.fromkeys(next(self.labels(row)) for row in rows)
        return [label for label in labels if as_seen(label) not in self._by_label and not self._is_known(label)]
