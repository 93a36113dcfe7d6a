"""A page as a form of pickers, for people who write no syntax."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.http import QueryDict

from packages_app.actions.pages.page_edit import Revision, revised
from packages_app.actions.pages.project_edit import ProjectRevision
from packages_app.content.conventions import OBO_SYNONYMS, conventions_of
from packages_app.content.lines import Line, by_identity, is_said, read_line
from packages_app.content.mentions import terms_in
from packages_app.content.summary import summarise
from packages_app.content.thesauri import OF_SKOS, skos_kind
from packages_app.errors import Invalid
from packages_app.models import Kind
from packages_app.plugins import plugin_choices
from packages_app.reading.packages.features import NUMBERS, features_shown
from packages_app.reading.pages.pages import annotation_properties
from packages_app.reading.pages.scripts import entity_of
from packages_app.reading.projects.term_files import TermFile
from packages_app.reading.terms.ancestry import called_for
from packages_app.reading.thesauri.surroundings import implied_lines
from packages_app.web.common.pickers import Pick
from packages_app.web.pages.edit_mode import EditMode
from packages_app.web.pages.row_parser import RowReader
from packages_app.web.pages.rows import HOW_WORDS, TRAITS, FormRow, RowWriter, as_typed
from packages_app.web.tags.axioms import KIND_NAMES, KINDS, shown_name
from packages_app.web.thesauri.form_rows import MATCHES, TEXT_CHOICES, ConceptRows
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDFS, RDFS_COMMENT

MOST_ROWS = 1000
_PROPERTIES = Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY
_ALL = ~Kind(0)
_SCOPES = dict(zip(OBO_SYNONYMS, ("exact", "broad", "narrow", "related"), strict=True))


@dataclass(frozen=True)
class FormSection:
    """`noun` names a row, and `picks` the kind of term that its value is; "own" is the kind of the page's term."""

    name: str
    kinds: Kind
    heading: str
    noun: str
    picks: str = ""
    hint: str = ""
    starts_open: bool = False
    # An empty one is shown only where the package uses this feature or asks for it.
    feature: str = ""
    # For a choice among some values: the words for each.
    options: Mapping[str, str] | None = None


SECTIONS = (
    FormSection("label", _ALL, "Label", "label", starts_open=True),
    FormSection("definition", _ALL, "Definition", "definition", starts_open=True),
    FormSection("synonym", _ALL, "Synonyms", "synonym"),
    FormSection("parent", Kind.CLASS, "Is a kind of", "parent", "class", starts_open=True),
    FormSection("parent", _PROPERTIES | Kind.ANNOTATION_PROPERTY, "Is a special case of", "parent", "own"),
    FormSection("restriction", Kind.CLASS, "Every one of them", "restriction", "class", "such as: eats some plant"),
    FormSection(
        "exactly",
        Kind.CLASS,
        "Is exactly",
        "logical definition",
        "class",
        "such as: a kind of animal that eats some plant",
    ),
    FormSection("disjoint", Kind.CLASS, "Never overlaps", "disjoint class", "class"),
    FormSection(
        "constraint",
        Kind.CLASS,
        "Is exactly what has",
        "formula",
        hint="such as: count(wheel) = 2 * count(axle)",
        feature=NUMBERS.name,
    ),
    FormSection(
        "values",
        Kind.CLASS,
        "Stands for",
        "set of values",
        hint="such as: square, oval or 0..100",
        feature=NUMBERS.name,
    ),
    FormSection("domain", _PROPERTIES, "Said of", "domain", "class", "whatever has it is one of these", True),
    FormSection("range", Kind.OBJECT_PROPERTY, "Points to", "range", "class", "its values are these", True),
    FormSection("range", Kind.DATA_PROPERTY, "Its values are", "range", "datatype", starts_open=True),
    FormSection("inverse", Kind.OBJECT_PROPERTY, "Is the reverse of", "inverse", "own"),
    FormSection("trait", _PROPERTIES, "Is", "characteristic"),
    FormSection("broader", Kind.CONCEPT, "Broader", "broader concept", "concept"),
    FormSection("narrower", Kind.CONCEPT, "Narrower", "narrower concept", "concept"),
    FormSection("related", Kind.CONCEPT, "Related", "related concept", "concept"),
    FormSection("top-of", Kind.CONCEPT, "At the top of", "top of a scheme", "concept scheme"),
    FormSection("top", Kind.SCHEME, "Top concepts", "top concept", "concept"),
    FormSection("member", Kind.COLLECTION, "Members", "member", "concept or collection", starts_open=True),
    FormSection(
        "listed", Kind.ORDERED_COLLECTION, "Members", "member", "concept or collection", "by their numbers", True
    ),
    FormSection(
        "scheme", Kind.CONCEPT | Kind.COLLECTION | Kind.ORDERED_COLLECTION, "In the scheme", "scheme", "concept scheme"
    ),
    FormSection("match", Kind.CONCEPT, "Matches", "match", "concept", "in other vocabularies"),
    FormSection("type", Kind.INDIVIDUAL, "Is a", "class", "class", starts_open=True),
    FormSection("type", OF_SKOS, "Is also a", "class", "class"),
    FormSection("fact", Kind.INDIVIDUAL | OF_SKOS, "Facts", "fact", "individual"),
    FormSection("note", _ALL, "Notes", "note"),
    FormSection("other", _ALL, "Other statements", "", hint="reword these in the script"),
)


class FormMode(EditMode):
    name, title, route = "form", "Form", "edit-form"
    template = "pages/form.html"

    rows: list[FormRow]
    kind = Kind.CLASS
    # The form came back with parts that it never had.
    _damaged = False

    def start(self, lines: Sequence[Line], asked: Mapping[str, Any]) -> None:
        super().start(lines, asked)
        if "defined" in asked and self.kind == Kind.CLASS:
            self.rows.append(row := self._definition())
            row.focused = not row.value.text
            row.conditions[0].focused = not row.focused

    def show(self, lines: Sequence[Line]) -> None:
        lines = list(by_identity(filter(is_said, lines)).values())
        if len(lines) > MOST_ROWS:
            raise Invalid(f"The form holds up to {MOST_ROWS:,} statements. Edit this page as a script.")
        term = self.opened.term
        self.names.preload(lines, [term])
        kinds = terms_in(*lines).get(term, 0) or self.names.term(term).kinds
        of_skos = skos_kind(Kind(summarise(term, lines).kinds) | self.names.term(term).kinds)
        self.kind = of_skos or next((kind for kind in Kind if kind & kinds), Kind.CLASS)
        self.rows = sorted(
            self._concept_rows(self._links, lines) if self._links else map(self._writer.row, lines), key=self._order
        )
        filled = {row.section for row in (*self.rows, *(row for _, row in self._fixed))}
        home = self.names.term(term).package
        if home is None or self.opened.package in (home, self.gate.lead(home)):
            self.rows += [self._blank(each) for each in self._sections if each.starts_open and each.name not in filled]
        self.rows += self._expected_facts(lines)

    def take(self, sent: QueryDict) -> None:
        self.kind = KINDS.get(sent.get("kind", ""), Kind.CLASS)
        self.rows = [self._sent_row(sent, key) for key in sent.getlist("row")[: 2 * MOST_ROWS]]
        self._damaged |= "kind" not in sent
        self.names.preload([row.was for row in self.rows if row.was], [self.opened.term])
        for section in self._sections:
            if section.name == sent.get("add"):
                self.rows.append(replace(self._blank(section), focused=True))
        for key, row in zip(sent.getlist("row"), self.rows, strict=False):
            if row.section == "exactly" and sent.get("add") == f"condition {key}":
                row.conditions.append(FormRow("restriction", how="some", focused=True))

    def revision(self) -> Revision:
        if self._damaged:
            raise Invalid("The form can't be read. Open it again.")
        reader, links = RowReader(self._writer, self._choices, self._links), self._links
        lines, dropped, places = list[Line](), list[Line](), list[tuple[float, str]]()
        for row in self.rows:
            try:
                if links and row.section == "listed":
                    is_kept = row.value.text.strip() and not row.removed
                    places += [links.place(row, self.opened.shown)] if is_kept else []
                elif (line := reader.line(row)) != row.was or not row.implied:
                    lines += [line] if line else []
                    dropped += [row.was] if row.implied and row.was else []
            except (Invalid, InputError) as error:
                cause = error.cause if isinstance(error, InputError) else str(error)
                row.error = cause[:1].upper() + cause[1:]
        for row in self.rows:
            if row.error:
                heading = next(section.heading for section in self._sections if section.name == row.section)
                raise Invalid(f"Under “{heading}”: {row.error}")
        if links and self.kind == Kind.ORDERED_COLLECTION:
            lines = links.in_order(lines, places)
        return replace(revised(self.opened, lines, self.names), dropped=dropped)

    def context(self) -> dict[str, Any]:
        numbered = list(enumerate(self.rows))
        offered = [iri for iris in self._choices.values() for iri in iris]
        self.names.preload([], offered)
        place = 1 + (self.kind == Kind.DATA_PROPERTY)
        return {
            "kind": KIND_NAMES[self.kind],
            "names": self.names,
            "hows": HOW_WORDS,
            "blank_condition": FormRow("restriction", how="some"),
            "features": features_shown(self.gate, self.opened.package),
            "traits": [(word, each[0]) for word, each in TRAITS.items() if each[place]],
            "files": {row.stored(): ", ".join(opened.files_with(row.was)) for row in self.rows if row.was}
            if isinstance(opened := self.opened, ProjectRevision)
            else {},
            "matches": MATCHES,
            "declarations": [(key, row) for key, row in numbered if row.section == "declaration"],
            "sections": [
                {
                    "section": section,
                    "picks": KIND_NAMES[self.kind] if section.picks == "own" else section.picks,
                    "rows": [(key, row) for key, row in numbered if row.section == section.name],
                    "fixed": [(file, row) for file, row in self._fixed if row.section == section.name],
                    "blank": self._blank(section),
                    "choices": {iri: self._offered_as(iri) for iri in self._choices.get(section.name, ())},
                }
                for section in self._sections
            ],
        }

    @cached_property
    def _sections(self) -> list[FormSection]:
        added = [
            FormSection(each.name, Kind.CLASS, each.heading, each.noun, feature=each.feature, options=each.options)
            for each in plugin_choices()
        ]
        *specific, notes, others = SECTIONS
        return [section for section in (*specific, *added, notes, others) if self.kind & section.kinds]

    @cached_property
    def _fixed(self) -> list[tuple[TermFile, FormRow]]:
        """What a project's generated files and imports say, each statement once."""
        files = self.opened.fixed if isinstance(self.opened, ProjectRevision) else ()
        first = {owl.identity(line): (file, line) for file in reversed(files) for line in file.lines}
        self.names.preload([line for _, line in first.values()])
        rows = [(file, self._writer.row(line)) for file, line in list(first.values())[:MOST_ROWS]]
        return sorted(rows, key=lambda each: self._order(each[1]))

    @cached_property
    def _writer(self) -> RowWriter:
        return RowWriter(self.gate, self.opened.package, entity_of(self.kind, self.opened.term), self.names)

    @cached_property
    def _links(self) -> ConceptRows | None:
        sections = [section.name for section in self._sections]
        return ConceptRows(self.opened.term, self.names, sections) if skos_kind(self.kind) else None

    def _concept_rows(self, links: ConceptRows, lines: Sequence[Line]) -> list[FormRow]:
        """With rows for what the package says of the concept on other pages."""
        term, package = self.opened.term, self.opened.package
        stated = set(skos.claims_of(self.opened.shown))
        implied = [
            line for line in implied_lines(self.gate, package, {term: lines})[term] if skos.claim_of(line) not in stated
        ]
        if isinstance(self.opened, ProjectRevision):
            # Its edits are divided among files by the lines that those hold.
            implied = []
        elif len(lines) + len(implied) > MOST_ROWS:
            implied = [line for line in implied if line.property.iri not in (skos.NARROWER, skos.HAS_TOP_CONCEPT)]
        self.names.preload(implied)
        rows, rest = links.rows(lines)
        more = (links.row(line) or self._writer.row(line) for line in implied)
        return [
            *rows,
            *map(self._writer.row, rest),
            *(replace(row, implied=True) for row in more if row.section != "other"),
        ]

    @cached_property
    def _choices(self) -> dict[str, list[str]]:
        own = conventions_of(self.opened.package)
        texts = {"label": [own.label], "definition": [own.definition], "synonym": list(own.synonyms)}
        notes = dict.fromkeys([RDFS_COMMENT, RDFS + "seeAlso", *annotation_properties(self.gate, self.opened.package)])
        choices = texts | {"note": [iri for iri in notes if iri not in (own.label, *own.synonyms)]}
        if self._links:
            others = [iri for iri in choices["note"] if not skos.is_skos(iri)]
            choices = TEXT_CHOICES | {"note": [*TEXT_CHOICES["note"], *others]}
        return choices

    def _offered_as(self, iri: str) -> str:
        return _SCOPES.get(iri) or shown_name(self.names.term(iri))

    def _order(self, row: FormRow) -> tuple[bool, str, str, str]:
        if row.section == "listed":
            return False, "", row.count.zfill(9), ""
        is_foreign = row.language not in ("", conventions_of(self.opened.package).language)
        return is_foreign, row.how if row.section != "restriction" else "", row.property.text, row.value.text.casefold()

    def _blank(self, section: FormSection) -> FormRow:
        if choices := self._choices.get(section.name):
            return FormRow(section.name, how=choices[0], language=conventions_of(self.opened.package).language)
        if section.name == "exactly":
            return self._definition()
        return FormRow(section.name, how="some" if section.name == "restriction" else "")

    def _definition(self) -> FormRow:
        """It starts as a kind of the class's parent, if there is just one."""
        parents = [row.value for row in self.rows if row.section == "parent" and row.value.iri and not row.removed]
        kind = parents[0] if len(parents) == 1 else Pick()
        return FormRow("exactly", value=kind, conditions=[FormRow("restriction", how="some")])

    def _expected_facts(self, lines: Sequence[Line]) -> list[FormRow]:
        """An empty row for each property that the individual's classes call for, and that it lacks."""
        types = [row.value.iri for row in self.rows if row.section == "type" and row.value.iri][:20]
        present = {row.property.iri for row in self.rows if row.section == "fact"}
        expected = called_for(self.gate, self.opened.package, types) if types else {}
        self.names.preload([*expected, *filter(None, expected.values())])
        pick = self._writer.pick
        return [
            FormRow("fact", pick(verb), hint=pick(filler).text)
            for verb, filler in expected.items()
            if verb.iri not in present
        ]

    def _sent_row(self, sent: QueryDict, key: str) -> FormRow:
        row = _typed_into(sent, key)
        places = sent.getlist(f"{key}-condition")[:MOST_ROWS] if row.section == "exactly" else []
        row.conditions = [_typed_into(sent, f"{key}-{place}") for place in places]
        if stored := as_typed(sent.get(f"{key}-was", "")):
            with suppress(InputError, ValueError, OverflowError, TypeError):
                row.was = read_line(stored)
        is_known = row.section == "declaration" or any(section.name == row.section for section in self._sections)
        if not is_known or (stored and not isinstance(row.was, owl.Axiom | owl.Triple)):
            self._damaged, row.was = True, None
        return row


def _typed_into(sent: QueryDict, key: str) -> FormRow:
    def field(name: str) -> str:
        return as_typed(sent.get(f"{key}-{name}", ""))

    return FormRow(
        field("section"),
        Pick.sent(field("property"), field("property-pick")),
        field("how"),
        field("count"),
        Pick.sent(field("value"), field("value-pick")),
        field("language"),
        removed=bool(field("removed")),
        dropped=sent.getlist(f"{key}-dropped"),
        new_sources=field("sources"),
        hint=field("hint"),
        implied=bool(field("implied")),
        upper=field("upper"),
    )
