"""Adding, changing, reviewing and removing a mapping, and changing a set's header. Each is a plan for one change."""

from collections.abc import Mapping, Sequence
from hashlib import sha256

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.mappings.row_edits import row_edits
from packages_app.content.lines import Identifier, Line, Prefix, difference, lines_of
from packages_app.content.orcids import ORCID
from packages_app.content.summary import fold, storable
from packages_app.errors import EditConflict, Invalid
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.accounts.people import orcid_of
from packages_app.reading.mappings.prefixes import namespace_for
from packages_app.reading.mappings.sets import MappingSet, Row, mapping_id, mapping_sets, term_homes
from packages_app.reading.search.search import search
from reasoner import owl
from reasoner.places import excerpt
from reasoner.syntax.names import expand
from reasoner.syntax.sssom.header import read_header
from reasoner.syntax.sssom.matches import NO_TERM_FOUND, match_in
from reasoner.syntax.sssom.schema import DEFINITION, Cells, SetSchema, SlotError, cell_of, is_date, items_of
from reasoner.syntax.sssom.slots import ADDED_IN_1_1, COLUMNS, SlotType
from reasoner.syntax.sssom.writer import fits_header

MAX_CELL = 20_000
_CHANGED = "This mapping has been changed or removed since you opened it. Open it again from the set."


def saving_mapping(
    gate: Gate, package: Package, id: str | None, cells: Mapping[str, str], summary: str = ""
) -> tuple[Plan, str]:
    """Sets these cells of a mapping, or without an id adds one. An empty text clears a cell. With the new id.

    If the mapping has been edited since it had that id, the two edits merge cell by cell.
    """
    within = MappingSet.of(gate, require_editable(gate, package))
    seen, old = _then_and_now(within, id) if id is not None else (None, None)
    schema = within.schema.covering([row for row in (seen, old) if row])
    was, had = (schema.cells(row) if row else {} for row in (seen, old))
    given = {name: storable(text).replace("\r\n", "\n").strip() for name, text in cells.items()}
    given = {name: text for name, text in given.items() if text not in (was.get(name, ""), had.get(name, ""))}
    if clashes := [
        f"{name} has become {excerpt(had.get(name, ''))}, and you have {excerpt(text)}"
        for name, text in given.items()
        if was.get(name) != had.get(name)
    ]:
        raise EditConflict(f"Since you opened this mapping, {'; '.join(clashes)}. Open it again from the set.")
    reader = _CellReader(within, schema, had)
    try:
        changes = {name: reader.read(name, text) for name, text in given.items()}
        new = schema.axiom(had | reader.labels | changes)
    except SlotError as error:
        raise Invalid(f"{error.cause}.") from None
    going, coming = ([old] if old else []), [new]
    more = [*_version(within, changes)]

    def edits() -> list[PageEdit]:
        now = MappingSet(gate, package)
        if old:
            _existing(now, mapping_id(old))
        return [*row_edits(now, going, coming, reader.prefixes), PageEdit(package, PACKAGE_PAGE, more)]

    notes = [
        f"The header's {name} no longer holds for the other mappings, since this one has its own."
        for name in changes
        if changes[name] and name in within.propagated
    ]
    options = Options(vouched=_seen_terms(within, coming), notes=notes)
    return Plan(edits, summary or ("Edit a mapping" if old else "Add a mapping"), options=options), mapping_id(new)


def reviewing_mapping(
    gate: Gate,
    package: Package,
    id: str,
    confidence: float | None = None,
    agreement: float | None = None,
    summary: str = "",
) -> tuple[Plan, str]:
    """Adds the viewer to its reviewers, by their name and their ORCID iD."""
    within = MappingSet.of(gate, require_editable(gate, package))
    if gate.user is None:
        raise Invalid("A review needs a reviewer. Use a person's or an agent's token.")
    seen, row = _then_and_now(within, id)
    # A verdict is on what the reviewer saw.
    if match_in(seen) != match_in(row):
        raise EditConflict(_CHANGED)
    had = within.schema.covering([row]).cells(row)
    digits = orcid_of(gate.user)
    mine = {"reviewer_label": gate.user.get_full_name() or gate.user.username, "reviewer_id": digits and ORCID + digits}
    cells = {name: cell_of([*items_of(had.get(name, "")), text]) for name, text in mine.items() if text}
    numbers = {"confidence": confidence, "reviewer_agreement": agreement}
    cells |= {name: f"{number:g}" for name, number in numbers.items() if number is not None}
    # A date alone is no reason to move the set on to version 1.1.
    if agreement is not None or "sssom_version" in within.schema.entries:
        cells["review_date"] = timezone.localdate().isoformat()
    return saving_mapping(gate, package, mapping_id(row), cells, summary or "Review a mapping")


def removing_mapping(gate: Gate, package: Package, id: str, summary: str = "") -> Plan:
    MappingSet.of(gate, require_editable(gate, package))

    def edits() -> list[PageEdit]:
        within = MappingSet(gate, package)
        return row_edits(within, [_existing(within, id)], [])

    return Plan(edits, summary or "Remove a mapping")


def header_version(text: str) -> str:
    return sha256(text.encode("utf-8", "replace")).hexdigest()[:16]


def saving_header(gate: Gate, package: Package, text: str, base: str, summary: str = "") -> Plan:
    """`base` is the `header_version` that the author saw. Cells keep their text if a prefix or a definition changes."""
    MappingSet.of(gate, require_editable(gate, package))
    notes: list[str] = []
    schema = read_header(storable(text), "", notes)
    notes += schema.notes.texts()

    def edits() -> list[PageEdit]:
        within = MappingSet(gate, package)
        if header_version(within.header_text) != base:
            raise EditConflict(
                "Somebody has changed the header since you opened it. Copy your text, and open it again."
            )
        old = within.schema
        shown = [line for line in within.header_lines if _is_of_header(old, line)]
        add, remove = difference(shown, lines_of(schema.header))
        rows = _read_again(within, schema) if _is_read_otherwise(old, schema) else ([], [])
        return [PageEdit(package, PACKAGE_PAGE, add, remove), *row_edits(within, *rows, schema=schema)]

    return Plan(edits, summary or "Edit the header", options=Options(notes=notes))


def _is_of_header(schema: SetSchema, line: Line) -> bool:
    return isinstance(line, Identifier | Prefix) or (isinstance(line, owl.Annotation) and fits_header(schema, line))


def _is_read_otherwise(old: SetSchema, new: SetSchema) -> bool:
    def definitions(schema: SetSchema) -> set[str]:
        return {owl.identity(note) for note in schema.header.annotations if note.property.iri == DEFINITION}

    return old.prefixes != new.prefixes or definitions(old) != definitions(new)


def _read_again(within: MappingSet, schema: SetSchema) -> tuple[list[Line], list[Line]]:
    """The rows that go, and those that come."""
    rows = [row for some in within.rows() for row in some]
    again = []
    for cells in map(within.schema.cells, rows):
        try:
            again.append(schema.axiom(cells))
        except SlotError as error:
            name = cells.get("subject_id") or cells.get("subject_label", "")
            raise Invalid(f"With this header, a mapping of {excerpt(name)} would be faulty: {error.cause}.") from None
    return difference(again, rows)


def _existing(within: MappingSet, id: str) -> Row:
    if (row := within.row(id)) is None:
        raise EditConflict(_CHANGED)
    return row


def _then_and_now(within: MappingSet, id: str) -> tuple[Row, Row]:
    if (rows := within.then_and_now(id)) is None:
        raise EditConflict(_CHANGED)
    return rows


def _version(within: MappingSet, changes: Cells) -> list[owl.Annotation]:
    """The standard wants it stated once a set has a column that version 1.0 lacks."""
    is_needed = any(changes.get(name) for name in ADDED_IN_1_1) and "sssom_version" not in within.schema.entries
    return within.schema.annotations("sssom_version", ["1.1"]) if is_needed else []


def _seen_terms(within: MappingSet, rows: Sequence[Row]) -> set[str]:
    """A set may name a protected or private term that its author sees. The row is then as hidden as the term."""
    iris = {iri for row in rows if (match := match_in(row)) for iri in match.terms}
    return set(within.gate.hidden(within.package.pk).visible(term_homes(within.gate, within.package, iris)))


class _CellReader:
    """Reads what a person typed. It gathers the prefixes that the set lacks, and the labels of the terms chosen."""

    def __init__(self, within: MappingSet, schema: SetSchema, had: Cells) -> None:
        self._within, self._gate, self._schema, self._had = within, within.gate, schema, had
        self.prefixes = {"orcid": ORCID}
        self.labels: Cells = {}

    def read(self, name: str, text: str) -> str:
        slot = self._schema.slot(name)
        if name not in (*COLUMNS, *self._schema.extensions, *self._had) and not name.startswith("ext_"):
            raise SlotError(excerpt(name), "is no column of SSSOM. The name of one of your own starts with ext_")
        if len(text) > MAX_CELL or len(name) > 100:
            raise SlotError(name[:100], f"is too long: the limit is {MAX_CELL:,} characters")
        if text and slot.type is SlotType.DATE and not is_date(text):
            raise SlotError(name, f"must be a date such as 2024-08-09, and not {excerpt(text)}")
        if not text or slot.type is not SlotType.CURIE:
            return text
        if slot.is_list:
            kept = items_of(self._had.get(name, ""))
            return cell_of(item if item in kept else f"<{self._iri(name, item)}>" for item in items_of(text))
        is_end = name in ("subject_id", "object_id")
        iri = self._by_label(name, text) if is_end and ":" not in text else self._iri(name, text)
        if is_end:
            term = term_homes(self._gate, self._within.package, [iri]).get(iri)
            if (term and term.labelled) or iri == NO_TERM_FOUND:
                self.labels[name.replace("_id", "_label")] = term.label if term else ""
            self.prefixes = (term.package.prefixes if term and term.package else {}) | self.prefixes
        return f"<{iri}>"

    def _iri(self, name: str, text: str) -> str:
        if iri := self._schema.expand(text):
            return iri
        prefix, _, local = text.partition(":")
        packages = self._gate.packages()
        meant = {iri for package in packages if (iri := expand(text, package.prefixes))}
        if len(known := term_homes(self._gate, self._within.package, meant)) == 1:
            return next(iter(known))
        if not local or not (namespace := namespace_for(prefix, lambda: mapping_sets(self._gate))):
            raise SlotError(name, f"has {excerpt(text)}, which has no known prefix. Add it to the header's curie_map")
        self.prefixes[prefix] = namespace
        return namespace + local

    def _by_label(self, name: str, text: str) -> str:
        hits = search(self._gate, text, with_prose=False)
        terms = {hit.term.iri: hit.term for hit in hits if hit.term.labelled and fold(hit.term.label) == fold(text)}
        if len(terms) == 1:
            return next(iter(terms))
        if not terms:
            raise SlotError(name, f"has {excerpt(text)}, and no term on this site is called so. Give its ID")
        ids = ", ".join(sorted(term.compact_id or f"<{term.iri}>" for term in terms.values()))
        raise SlotError(name, f"has {excerpt(text)}, and several terms are called so. Give one of {ids}")
