"""The axioms that rows make: by a DOSDP pattern, or as a ROBOT template."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from packages_app.content.mentions import terms_in
from packages_app.content.patterns.lines import NO_COLUMN, PatternRow, Spelling, id_in_files, name_pattern, respelled
from packages_app.content.patterns.tables import PatternTable, is_remark
from packages_app.reading.patterns.words import KeptNames, OntologyWords, RowBackground, texts_in
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDFS_LABEL, is_built_in
from reasoner.patterns import DesignPattern, FilledRow, RowFiller, read_pattern
from reasoner.patterns.rows import CellError, find_columns
from reasoner.patterns.schema import DEFINED_CLASS, clauses_of, variables_of
from reasoner.sheets import Built, SheetError, build
from reasoner.sheets.templates import ANNOTATIONS, is_template, read_template
from reasoner.sheets.verbatim import cell_value
from reasoner.syntax.manchester.scope import quote
from reasoner.syntax.names import compact

# How far a label that one row makes is passed on to other rows of the same change.
_MOST_ROUNDS = 5
_MOST_ERRORS_TOLD = 10


class MadeRow(NamedTuple):
    """`row` records what `axioms` were made of. They have no declaration, for which `entity` is."""

    row: PatternRow
    entity: owl.Entity
    axioms: Sequence[owl.Axiom]
    filled: FilledRow | None = None


@dataclass
class MadeRows:
    """Both are by the rows' keys. A fault that is no row's is under ""."""

    rows: dict[str, MadeRow] = field(default_factory=dict)
    errors: dict[str, InputError] = field(default_factory=dict)

    def require_faultless(self) -> "MadeRows":
        errors = list(self.errors.values())
        if len(errors) > 1:
            more = [f"{len(errors) - _MOST_ERRORS_TOLD:,} more rows have faults"] * (len(errors) > _MOST_ERRORS_TOLD)
            raise InputError(". ".join([*(str(each).rstrip(".") for each in errors[:_MOST_ERRORS_TOLD]), *more]))
        if errors:
            raise errors[0]
        return self


class RowMaker(ABC):
    """`source` is what errors call the table."""

    def __init__(self, table: PatternTable, words: OntologyWords, source: str = "") -> None:
        self.table, self.words, self.source = table, words, source or table.name

    @property
    @abstractmethod
    def id_heading(self) -> str:
        """That of the column which has each row's term; "" if there is none."""

    @cached_property
    def repeating(self) -> list[str]:
        """The headings of the other columns in which the table has each term's own ID, nearly without exception."""
        table, rows = self.table, [row for row in self.table.rows if row.term]
        own = Counter(each.column for row in rows for each in row.named if each.term == row.term)
        usual = (heading for heading, place in table.places.items() if own[place] >= max(2, 0.9 * len(rows)))
        return [heading for heading in usual if heading != self.id_heading]

    @abstractmethod
    def fresh(self, rows: Iterable[PatternRow], *, may_respell: bool = True) -> MadeRows:
        """By the ontology as it is. With `may_respell`, cells that repeat a label are brought up to date."""

    @abstractmethod
    def recorded(self, rows: Iterable[PatternRow]) -> MadeRows:
        """What they made when they were last written."""

    @abstractmethod
    def settled(self) -> PatternTable:
        """The table, in which the lines above the rows list the terms that they name."""

    def with_made(self, made: MadeRows, keys: Collection[str]) -> PatternTable:
        """The table to store, once the rows with these keys have been made. One that made nothing names nothing."""

        def stored(row: PatternRow) -> PatternRow:
            if row.key in made.rows:
                return made.rows[row.key].row
            return PatternRow(row.key, row.position, row.parts, row.end) if row.key in keys else row

        return self.settled().with_rows(map(stored, self.table.rows))


def maker_of(table: PatternTable, words: OntologyWords, source: str = "", text_source: str = "") -> RowMaker:
    return TemplateMaker(table, words, source) if table.is_template else PatternMaker(table, words, source, text_source)


def recorded_rows(table: PatternTable, words: OntologyWords, rows: Sequence[PatternRow]) -> list[MadeRow]:
    """What they made when they were written. A table that can't be read any more is in nobody else's way."""
    with suppress(InputError):
        if rows and table.exists:
            return list(maker_of(table, words).recorded(rows).rows.values())
    return []


def _labels_it(term: str, axioms: Iterable[owl.Axiom]) -> bool:
    return (term, RDFS_LABEL) in texts_in(axioms)


def _literals(parts: Iterable[owl.Axiom | owl.Annotation]) -> Iterator[str]:
    for each in parts:
        if isinstance(each, owl.AnnotationAssertion | owl.Annotation) and isinstance(each.value, owl.Literal):
            yield each.value.lexical
        yield from _literals(each.annotations)


class PatternMaker(RowMaker):
    def __init__(self, table: PatternTable, words: OntologyWords, source: str = "", text_source: str = "") -> None:
        """Raises `InputError` with the line of a fault in the YAML."""
        super().__init__(table, words, source)
        assert table.text
        self.background = RowBackground(words)
        self.background.begin(table.text.named)
        self.pattern: DesignPattern = read_pattern(table.text_file() or b"", text_source or table.name, self.background)
        self._in_text = dict(self.background.resolved)
        self._filler = RowFiller(self.pattern)

    @cached_property
    def places(self) -> dict[str, int]:
        """The columns that the pattern reads, by its names for them."""
        if self.table.head is None:
            return {}
        columns = find_columns(self.pattern, self.table.sheet(self.source), self._filler.headings, False, [])
        return {name: column.number - 1 for name, column in columns.items()}

    @property
    def headings(self) -> set[str]:
        """All that the pattern would read."""
        return self._filler.headings

    @property
    def usual_headings(self) -> list[str]:
        """Those of a new table."""
        pattern = self.pattern
        beside = {
            name: [f"{name}_label"] * (name in self.choices and not each.is_list)
            for name, each in pattern.variables.items()
        }
        return [DEFINED_CLASS, *(each for name in beside for each in (name, *beside[name])), *pattern.text_columns]

    @property
    def id_heading(self) -> str:
        return next((name for name, place in self.table.places.items() if place == self.places.get(DEFINED_CLASS)), "")

    @cached_property
    def choices(self) -> list[str]:
        """The variables that take terms, and `defined_class`. Patterns in use also declare plain text as `vars`."""
        in_logic = {name for template in self.pattern.logic for name in variables_of(template.wording)}
        variables = (each for each in self.pattern.variables.values() if not each.is_data)
        return [
            DEFINED_CLASS,
            *(each.name for each in variables if each.name in in_logic or each.range not in (None, owl.THING)),
        ]

    @cached_property
    def needed(self) -> set[str]:
        """The variables without which a row's label, or its first logical axiom, isn't made."""
        labels = [each.wording for each in self.pattern.annotations if each.property.iri == RDFS_LABEL]
        wordings = [*labels, *(template.wording for template in self.pattern.logic[:1])]
        return {name for wording in wordings if wording for name in next(clauses_of(wording)).variables}

    def range_name(self, name: str) -> str:
        """A pattern may call a class whatever it likes, so its label is preferred."""
        variable = self.pattern.variables[name]
        labels = self.words.texts(variable.range.iri, RDFS_LABEL) if isinstance(variable.range, owl.Class) else []
        return f"'{labels[0]}'" if labels else variable.range_text

    def kind_of(self, name: str) -> str:
        """What the variable takes: an individual after `value`, else a class."""
        clauses = (clause for template in self.pattern.logic for clause in clauses_of(template.wording))
        before = (piece for c in clauses for piece, each in zip(c.pieces, c.variables, strict=False) if each == name)
        return "individual" if any(piece.rstrip(" '").endswith((" value", "{")) for piece in before) else "class"

    @cached_property
    def naming(self) -> dict[str, int]:
        """The columns whose cells are IDs."""
        variables = self.pattern.variables
        return {
            name: place
            for name, place in self.places.items()
            if name == DEFINED_CLASS or (name in variables and not variables[name].is_data)
        }

    def settled(self) -> PatternTable:
        table = self.table
        assert table.text
        named = [Spelling(NO_COLUMN, text, owl.IRI(iri)) for text, iri in self._in_text.items() if not is_built_in(iri)]
        return PatternTable(table.name, replace(table.text, named=tuple(named)), table.head, table.rows)

    def recorded(self, rows: Iterable[PatternRow]) -> MadeRows:
        return self._made(rows, as_recorded=True)

    def fresh(self, rows: Iterable[PatternRow], *, may_respell: bool = True) -> MadeRows:
        rows = list(rows)
        self.words.preload(each.term.iri for row in rows for each in self._named(row))
        return self._made(map(self._relabelled, rows) if may_respell else rows, as_recorded=False)

    def in_turn(self, rows: Sequence[PatternRow]) -> MadeRows:
        """As `fresh`, where a row's term may be a filler and passes on its new label."""
        made, own_label = self.fresh(rows), self.places.get(f"{DEFINED_CLASS}_name")
        for _ in range(_MOST_ROUNDS):
            fillers = {
                name.term.iri
                for each in made.rows.values()
                for name in each.row.named
                # A label that is made of itself would grow without end.
                if name.term != each.row.term or (own_label is not None and each.row.cell(own_label))
            }
            axioms = (axiom for each in made.rows.values() if each.entity.iri in fillers for axiom in each.axioms)
            if not self.words.foresee({key: texts for key, texts in texts_in(axioms).items() if key[1] == RDFS_LABEL}):
                break
            made = self.fresh(rows)
        return made

    def _made(self, rows: Iterable[PatternRow], *, as_recorded: bool) -> MadeRows:
        made = MadeRows()
        for row in (row for row in rows if not is_remark(row)):
            number, named = self.table.numbers.get(row.key, 0), self._named(row)
            self._begin(named, row if as_recorded else None)
            try:
                filled = self._filler.fill({name: row.cell(place) for name, place in self.places.items()}, number)
            except (InputError, TimeoutError) as error:
                place = self.places.get(error.heading) if isinstance(error, CellError) else None
                column = () if place is None else self.table.columns[place][:2]
                made.errors[row.key] = SheetError(getattr(error, "cause", str(error)), self.source, number, *column)
                if isinstance(error, TimeoutError):
                    break
                continue
            if not as_recorded:
                term, texts = filled.term.iri, tuple(self.background.asked)
                row = replace(
                    row, term=owl.IRI(term), labels_it=_labels_it(term, filled.axioms), named=named, texts=texts
                )
                row = self.without_unused_texts(row, filled.axioms)
            made.rows[row.key] = MadeRow(row, filled.term, filled.axioms, filled)
        return made

    def without_unused_texts(self, row: PatternRow, axioms: Iterable[owl.Axiom]) -> PatternRow:
        """A row records only texts that it shows anyway: they outlast a filler that is replaced, and then hidden."""
        if self.pattern.derived or not row.texts:
            return row
        shown = "\n".join([*map(cell_value, row.parts), *_literals(axioms)])
        return replace(row, texts=tuple(each for each in row.texts if each.text.strip() in shown))

    def _begin(self, named: Iterable[Spelling], recorded: PatternRow | None = None) -> None:
        assert self.table.text
        self.background.begin([*self.table.text.named, *named], recorded.texts if recorded else None)

    def _named(self, row: PatternRow) -> tuple[Spelling, ...]:
        self._begin(row.named)
        own = row.cell(self.places[DEFINED_CLASS])
        # A table may repeat the term's ID as a text, for `oboInOwl:id`.
        places = {*self.naming.values(), *(place for place in self.places.values() if row.cell(place) == own)}
        items = [(place, item.strip()) for place in sorted(places) for item in row.cell(place).split("|")]
        return tuple(Spelling(place, text, owl.IRI(iri)) for place, text in items if (iri := self.background.iri(text)))

    def _relabelled(self, row: PatternRow) -> PatternRow:
        """A column such as `structure_label` gets the label of a filler that is new, or was relabelled."""
        headings, values = {place: heading for heading, place in self.table.places.items()}, {}
        fillers = {each.column: each for each in self._named(row)}
        for name, place in self.naming.items():
            beside = self.places.get(f"{name}_label")
            if beside is None or place not in fillers or name == DEFINED_CLASS or self.pattern.variables[name].is_list:
                continue
            filler = fillers[place]
            had = [each.text for each in row.texts if (each.term, each.property) == (filler.term, RDFS_LABEL)]
            labels = self.words.texts(filler.term.iri, RDFS_LABEL)
            if labels and (had[:1] not in ([], labels[:1]) or not (filler in row.named or row.cell(beside))):
                values[headings[beside]] = labels[0]
        return self.table.edited(row, values)


class TemplateMaker(RowMaker):
    """A template's rows name each other by label, so all are built at once."""

    @property
    def id_heading(self) -> str:
        table = self.table
        return next((heading for heading, place in table.places.items() if table.columns[place].template == "ID"), "")

    @cached_property
    def _built(self) -> Built:
        table = self.table
        assert table.head
        meant = {each.text.strip("'"): each.term.iri for line in table.lines for each in line.named}
        sheet = table.sheet(self.source, (row for row in table.rows if not is_remark(row)))
        return build(sheet, KeptNames([self.words.names], meant))

    @cached_property
    def _made(self) -> MadeRows:
        keys, made = {number: key for key, number in self.table.numbers.items()}, MadeRows()
        for error in self._built.errors:
            made.errors.setdefault(keys.get(error.line or 0, ""), error)
        for term, numbers in self._built.rows.items():
            said = self._built.said[term]
            entity = next((each.entity for each in said if isinstance(each, owl.Declaration)), owl.Class(term))
            axioms = [each for each in said if not isinstance(each, owl.Declaration)]
            for key in (keys[number] for number in numbers if keys[number] not in made.errors):
                made.rows[key] = MadeRow(self.table.by_key[key], entity, axioms)
        return made

    def recorded(self, rows: Iterable[PatternRow]) -> MadeRows:
        keys, made = {"", *(row.key for row in rows)}, self._made
        return MadeRows(
            {key: each for key, each in made.rows.items() if key in keys},
            {key: error for key, error in made.errors.items() if key in keys},
        )

    def fresh(self, rows: Iterable[PatternRow], *, may_respell: bool = True) -> MadeRows:
        made = self.recorded(rows)
        for key, each in made.rows.items():
            term, row = each.entity.iri, each.row
            cells = {place: row.cell(place) for place in self._naming}
            named = self._spellings([term, *terms_in(*each.axioms)], cells, row.named)
            row = replace(row, term=owl.IRI(term), labels_it=_labels_it(term, each.axioms), named=named)
            now = respelled(row, self._outdated(named) if may_respell else {})
            assert isinstance(now, PatternRow)
            made.rows[key] = each._replace(row=now)
        return made

    def settled(self) -> PatternTable:
        table = self.table
        assert table.head
        terms = terms_in(*(axiom for each in self._made.rows.values() for axiom in each.axioms))
        strings = "\n".join(column.template for column in table.columns)
        named = tuple(each for each in self._spellings(terms, {NO_COLUMN: strings}, table.head.named) if each.text)
        return PatternTable(table.name, None, replace(table.head, named=named), table.rows)

    @cached_property
    def _naming(self) -> list[int]:
        """The columns whose cells name terms."""
        columns = (column for column in self.table.columns if is_template(column.template))
        return [each.number - 1 for each in columns if read_template(each.template).word not in ANNOTATIONS - {"AI"}]

    def _spellings(self, iris: Iterable[str], cells: dict[int, str], old: Sequence[Spelling]) -> tuple[Spelling, ...]:
        """A term that no cell is seen to name is listed all the same, so that it hides the line."""
        named = []
        for iri in dict.fromkeys(iri for iri in iris if not is_built_in(iri)):
            ways = [*self._ways(iri), *(each.text for each in old if each.term.iri == iri and each.text)]
            found = [(place, way) for place, cell in cells.items() for way in self._first_in(cell, ways)]
            named += [Spelling(place, way, owl.IRI(iri)) for place, way in found or [(NO_COLUMN, "")]]
        return tuple(named)

    def _ways(self, iri: str) -> list[str]:
        ids = (f"<{iri}>", iri, id_in_files(iri), compact(iri, self.words.names.prefixes) or iri)
        return [*ids, *(way for label in self.words.texts(iri, RDFS_LABEL) for way in (quote(label), label))]

    @staticmethod
    def _first_in(cell: str, ways: Sequence[str]) -> Iterator[str]:
        """A label without quotes counts only as a whole value, since it may be part of another."""
        values = {value.strip() for value in cell.replace("\n", "|").split("|")}
        values |= {value.partition(" ")[2].partition(" SPLIT=")[0] for value in values if is_template(value)}
        with suppress(StopIteration):
            yield next(way for way in ways if way in values or (_is_marked(way) and name_pattern(way).search(cell)))

    def _outdated(self, named: Iterable[Spelling]) -> dict[str, str]:
        """The terms that are named by a label which they no longer have. Other tools would refuse that."""
        lost = (each.term.iri for each in named if each.text and each.text not in self._ways(each.term.iri))
        return {iri: iri for iri in lost}


def _is_marked(name: str) -> bool:
    return name.startswith("'") or (":" in name and " " not in name)
