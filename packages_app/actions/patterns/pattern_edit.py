"""Changing a pattern or its rows, and with them its terms, as one change."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable, require_usable
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan
from packages_app.actions.patterns.row_merge import RowEdit, laid_onto
from packages_app.actions.patterns.term_edits import differing, endings, term_edits
from packages_app.actions.redirects.edit_follow import declares
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.actions.terms.new_iris import mint_iris, next_iris
from packages_app.content.lines import Line, difference
from packages_app.content.mentions import terms_in
from packages_app.content.patterns.lines import PatternRow, PatternText, id_in_files
from packages_app.content.patterns.tables import PatternTable, is_remark, subject_for
from packages_app.content.summary import storable
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Package, Visibility
from packages_app.reading.patterns.making import MadeRow, PatternMaker, RowMaker, maker_of
from packages_app.reading.patterns.pages import context_of, pattern_lines, pattern_version, read_table
from packages_app.reading.patterns.states import out_of_date
from packages_app.reading.patterns.words import OntologyWords, texts_in
from packages_app.reading.terms.terms import describe
from packages_app.storage.pages import store
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL, WIKINT_VISIBILITY
from reasoner.patterns.schema import DEFINED_CLASS
from reasoner.sheets.tables import MAX_ROWS
from reasoner.sheets.verbatim import plain

_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,99}")
_UNNAMED = "urn:wikint:unnamed:"


@dataclass(frozen=True)
class PatternEdit:
    """What somebody wants of a pattern that they saw at `base_version`. For a new pattern, that is None.

    `refresh` also makes anew the rows that are out of date.
    """

    package: Package
    name: str
    base_version: int | None
    text: str | None = None
    rows: Sequence[RowEdit] = ()
    refresh: bool = False


@dataclass
class PatternOutcome:
    """`made` has the rows that were written, by key. `keys` has the key of each `RowEdit`'s row."""

    before: PatternTable
    maker: RowMaker
    made: Mapping[str, MadeRow]
    keys: Sequence[str]
    edits: list[PageEdit]

    @property
    def terms(self) -> list[str | None]:
        """That of each `RowEdit`'s row."""
        rows = map(self.maker.table.by_key.get, self.keys)
        return [row.term.iri if row and row.term else None for row in rows]


@dataclass
class PatternChange:
    """Without `reserve`, the IDs of new terms are only for a preview."""

    gate: Gate
    wanted: PatternEdit
    reserve: bool
    # By the place of their `RowEdit`.
    _ids: dict[int, str] = field(default_factory=dict)
    _last: tuple[object, PatternOutcome] | None = None

    def plan(self, summary: str = "") -> Plan:
        outcome = self.outcome()
        return Plan(lambda: self.outcome().edits, summary or self._summary(outcome))

    def outcome(self) -> PatternOutcome:
        """By the pages as they are now."""
        gate, wanted = self.gate, self.wanted
        require_editable(gate, wanted.package)
        state = (
            store.newest_change(),
            pattern_version(gate, wanted.package, wanted.name),
            gate.hidden(wanted.package.pk),
        )
        if self._last is None or self._last[0] != state:
            self._last = state, self._worked_out()
        return self._last[1]

    def _worked_out(self) -> PatternOutcome:
        gate, wanted, package = self.gate, self.wanted, self.wanted.package
        words, lines = OntologyWords.in_wiki(gate, package), pattern_lines(gate, package, wanted.name)
        before, base = PatternTable.of(wanted.name, lines), self._base(lines)
        table = self._with_text(base, before, words)
        table, keys = laid_onto(base, table, wanted.rows, words)
        if len(table.rows) > MAX_ROWS:
            raise Invalid(f"A table has up to {MAX_ROWS:,} rows.")
        maker = maker_of(table := self._with_ids(table, keys, words), words)
        touched = differing(before, table)
        if wanted.refresh:
            touched |= out_of_date(gate, package, maker, table.rows)
        rows = [row for row in table.rows if row.key in touched]
        # What the rows made before is told by today's labels, so those that they give are kept apart.
        maker = maker_of(table, OntologyWords.in_wiki(gate, package))
        made = (maker.in_turn(rows) if isinstance(maker, PatternMaker) else maker.fresh(rows)).require_faultless()
        after = maker.with_made(made, touched)
        added, removed = difference(lines, after.lines)
        require_usable(gate, context_of(gate, package), terms_in(*added).keys() - self._ids.values())
        edits = term_edits(gate, package, before, after, touched, words)
        edits += [*self._beginnings(made.rows, edits), *endings(gate, package, before, after, edits)]
        edits = combined([*edits, PageEdit(package, after.subject, added, removed)])
        return PatternOutcome(before, maker_of(after, words), made.rows, keys, edits)

    def _base(self, lines: list[Line]) -> PatternTable:
        gate, wanted = self.gate, self.wanted
        if wanted.base_version is not None:
            read_table(gate, wanted.package, wanted.name)
            if not 0 < wanted.base_version <= store.newest_change():
                raise Invalid(f"There is no version {wanted.base_version}. Get the pattern again.")
            return read_table(gate, wanted.package, wanted.name, wanted.base_version)
        if not _NAME.fullmatch(wanted.name):
            raise Invalid("A pattern's name has up to 100 letters, digits, dots, hyphens and underscores.")
        if lines:
            raise EditConflict(f"There is a pattern called {wanted.name} already. Choose another name.")
        if wanted.text is None:
            raise Invalid("A new pattern needs its text.")
        return PatternTable(wanted.name)

    def _with_text(self, base: PatternTable, now: PatternTable, words: OntologyWords) -> PatternTable:
        if self.wanted.text is None:
            return now
        if now.is_template:
            raise Invalid(f"{now.name} is a ROBOT template, which has no YAML.")
        text = storable(self.wanted.text).replace("\r\n", "\n")
        shown, present = (plain(each.text.text) if each.text else None for each in (base, now))
        if text in (shown, present):
            return now
        if shown != present:
            raise EditConflict("Somebody else has changed the pattern's text since you opened it. Nothing was saved.")
        line = PatternText(text)
        if now.text:
            line = replace(now.text, text=text.replace("\n", "\r\n") if "\r\n" in now.text.text else text)
        table = PatternTable(now.name, line, now.head, now.rows)
        maker = PatternMaker(PatternTable(now.name, line), words)
        if now.head is None and now.text is not None:
            return table
        # A variable that the table has always lacked is meant to be left out.
        had = set(PatternMaker(PatternTable(now.name, now.text), words).pattern.variables) if now.text else set()
        return table.with_columns(
            [name for name in maker.usual_headings if name not in had and not (had and name == DEFINED_CLASS)]
        )

    def _with_ids(self, table: PatternTable, keys: Sequence[str], words: OntologyWords) -> PatternTable:
        """A new row without an ID gets one, for which its label may be needed."""
        maker = maker_of(table, words)
        heading = maker.id_heading
        new = {at: table.by_key[key] for at, key in enumerate(keys) if not self.wanted.rows[at].key and heading}
        rows = {at: row for at, row in new.items() if not is_remark(row) and not table.values(row)[heading]}

        def with_id(row: PatternRow, given: str) -> PatternRow:
            cells = table.values(row)
            return table.edited(
                row, {each: cells[each] or given or cells[heading] for each in (heading, *maker.repeating)}
            )

        def with_ids(ids: Mapping[int, str]) -> PatternTable:
            named = {row.key: with_id(row, ids.get(at, "")) for at, row in new.items()}
            return table.with_rows(named.get(row.key, row) for row in table.rows)

        if rows.keys() - self._ids.keys():
            trial = with_ids({at: f"{_UNNAMED}{at}" for at in rows})
            made = maker_of(trial, words).fresh(trial.by_key[row.key] for row in rows.values()).require_faultless()
            texts = texts_in(axiom for each in made.rows.values() for axiom in each.axioms)
            labels = [min(texts[f"{_UNNAMED}{at}", RDFS_LABEL], default=_UNNAMED) for at in rows]
            for row in (row for row, label in zip(rows.values(), labels, strict=True) if _UNNAMED in label):
                raise Invalid(f"Row {table.numbers[row.key]} makes no label. Fill it in, or choose its term.")
            context = context_of(self.gate, self.wanted.package)
            iris = (mint_iris if self.reserve else next_iris)(self.gate, context, labels)
            self._ids = dict(zip(rows, iris, strict=True))
        return with_ids({at: id_in_files(iri) for at, iri in self._ids.items()})

    def _beginnings(self, made: Mapping[str, MadeRow], edits: Sequence[PageEdit]) -> list[PageEdit]:
        """A new term is stamped, and is as hidden as its fillers, whose labels are in its own."""
        gate, package = self.gate, self.wanted.package
        context, new = context_of(gate, package), {edit.term for edit in edits if declares(edit.add)}
        rows = {each.entity.iri: each for each in made.values() if each.entity.iri in new}
        fillers = describe(gate, context, {name.term.iri for each in rows.values() for name in each.row.named})
        found = [PageEdit(context, term, stamps(gate, context, term, each.axioms)) for term, each in rows.items()]
        found += declarations(gate, context, [line for edit in found for line in edit.add])
        for term, each in rows.items():
            visibility = max(
                (fillers[name.term.iri].visibility for name in each.row.named), key=Visibility.values.index
            )
            if visibility != Visibility.PUBLIC:
                mark = owl.AnnotationAssertion(
                    owl.AnnotationProperty(WIKINT_VISIBILITY), owl.IRI(term), owl.Literal(visibility)
                )
                found.append(PageEdit(context, term, [mark]))
        return [edit for edit in found if edit.add]

    def _summary(self, outcome: PatternOutcome) -> str:
        wanted, count = self.wanted, len(self.wanted.rows)
        if wanted.base_version is None:
            return f"Add the pattern {wanted.name}"
        if count:
            verb = (
                "Remove" if all(r.remove for r in wanted.rows) else "Edit" if any(r.key for r in wanted.rows) else "Add"
            )
            return f"{verb} {f'{count:,} rows' if count > 1 else 'a row'} of the pattern {wanted.name}"
        return f"{'Refresh the terms of' if wanted.text is None else 'Edit'} the pattern {wanted.name}"


def deleting_pattern(gate: Gate, package: Package, name: str, summary: str = "") -> Plan:
    """Its terms stay, with what it made as ordinary statements."""

    def edits() -> list[PageEdit]:
        read_table(gate, require_editable(gate, package), name)
        return [PageEdit(package, subject_for(name), remove=pattern_lines(gate, package, name))]

    edits()
    return Plan(edits, summary or f"Delete the pattern {name}", Operation.DELETE)
