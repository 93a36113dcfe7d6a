"""What every change does about patterns: rows go with their terms, and terms with a restored table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options
from packages_app.actions.patterns.term_edits import differing, endings, term_edits
from packages_app.content.lines import difference
from packages_app.content.patterns.lines import PatternLine, PatternRow
from packages_app.content.patterns.tables import PatternTable, name_in
from packages_app.content.renaming import is_deprecation, noted
from packages_app.errors import Invalid
from packages_app.models import Redirect
from packages_app.reading.patterns.making import PatternMaker, recorded_rows
from packages_app.reading.patterns.pages import PatternPage, pattern_lines, patterns_in
from packages_app.reading.patterns.states import bare
from packages_app.reading.patterns.words import OntologyWords, texts_in
from packages_app.reading.projects.projects import project_of
from packages_app.subjects import is_pattern_page
from reasoner.owl.vocabulary import RDFS_LABEL

# Of a larger change, such as a newer file, the patterns' own pages tell.
_MOST_PAGES_LOOKED_AT = 500


def with_patterns(gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options) -> list[PageEdit]:
    """The edits, and what they bring about. Given its own result, it adds nothing."""
    edits = list(edits)
    for edit in combined(edit for edit in edits if is_pattern_page(edit.term)):
        _check(gate, edit, operation)
        if operation is Operation.RESTORE:
            edits += _restored(gate, edit)
    if operation is not Operation.EDIT:
        return edits
    return [_with_heirs_labels(gate, edit, options) for edit in _without_rows_of_the_deprecated(gate, edits, options)]


def _check(gate: Gate, edit: PageEdit, operation: Operation) -> None:
    if edit.moved or not all(isinstance(line, PatternLine) for line in edit.add):
        raise Invalid("A pattern's page holds only its text and its table, and stays in its package.")
    if operation is not Operation.DELETE or all(isinstance(line, PatternRow) for line in edit.remove):
        return
    before, after = _sides(gate, edit)
    if after.lines and not after.exists:
        raise Invalid(f"The pattern {before.name} uses this term. Change the pattern first.")
    if (project := project_of(gate, edit.package)) and edit.package in project.generated:
        raise Invalid(f"{before.name} is one of the project's sources. Remove its files there, or remove its rows.")


def _sides(gate: Gate, edit: PageEdit) -> tuple[PatternTable, PatternTable]:
    lines = pattern_lines(gate, edit.package, name := name_in(edit.term))
    return PatternTable.of(name, lines), PatternTable.of(name, [*difference(edit.remove, lines)[0], *edit.add])


def _restored(gate: Gate, edit: PageEdit) -> list[PageEdit]:
    before, after = _sides(gate, edit)
    if not (before.exists and after.exists):
        return []
    words = OntologyWords.in_wiki(gate, edit.package)
    edits = term_edits(gate, edit.package, before, after, differing(before, after), words)
    return edits + endings(gate, edit.package, before, after, edits)


def _patterns_naming(gate: Gate, edits: Sequence[PageEdit], terms: set[str]) -> list[PatternPage]:
    graph = gate.graph
    edited = {edit.package.pk for edit in edits if edit.term in terms and edit.package.pk in graph.packages}
    linked = [pk for pk in graph.family(sorted(edited)) if gate.may_read(graph.packages[pk])] if edited else []
    return patterns_in(gate, linked, terms) if linked else []


def _without_rows_of_the_deprecated(gate: Gate, edits: list[PageEdit], options: Options) -> list[PageEdit]:
    """Or a row would give the term its logic again. In a merge, the heir gets what it made as ordinary statements."""
    kinds = {each.old: each.kind for each in options.redirects}
    gone = {
        edit.term for edit in edits if any(map(is_deprecation, edit.add)) and not any(map(is_deprecation, edit.remove))
    }
    gone = {term for term in gone if kinds.get(term) != Redirect.Kind.RENAME}
    for package, table in _patterns_naming(gate, edits, gone):
        own = [edit for edit in edits if (edit.package, edit.term) == (package, table.subject)]
        written = {line.key: line.term for edit in own for line in edit.add if isinstance(line, PatternRow)}
        rows = [
            row
            for row in table.rows
            if row.term and row.term.iri in gone and gate.may_edit(package)
            # A template's row may be what deprecates the term.
            if written.get(row.key) != row.term
        ]
        if keys := {row.key for row in rows}:
            edits = [
                replace(edit, add=[line for line in edit.add if getattr(line, "key", "") not in keys])
                if (edit.package, edit.term) == (package, table.subject)
                else edit
                for edit in edits
            ]
            edits.append(PageEdit(package, table.subject, remove=rows))
    return edits


def _with_heirs_labels(gate: Gate, edit: PageEdit, options: Options) -> PageEdit:
    """Where another term takes a filler's place, the cell that repeats its label must not name the old one."""
    heirs = {each.new for each in options.redirects if each.kind != Redirect.Kind.RENAME}
    if not (heirs and edit.add and is_pattern_page(edit.term)):
        return edit
    table, words = _sides(gate, edit)[0], OntologyWords.in_wiki(gate, edit.package)
    headings = {place: heading for heading, place in table.places.items()}

    def relabelled(row: PatternRow) -> PatternRow:
        was, cells = table.by_key.get(row.key, row), table.values(row)
        for name in (each for each in row.named if each.term.iri in heirs and each not in was.named):
            beside, labels = f"{headings.get(name.column)}_label", words.texts(name.term.iri, RDFS_LABEL)
            if labels and cells.get(beside) and row.cell(name.column) == name.text and not table.is_template:
                row = table.edited(row, {beside: labels[0]})
                for made in recorded_rows(table, words, [row]):
                    row = PatternMaker(table, words).without_unused_texts(row, made.axioms)
        return row

    return replace(edit, add=[relabelled(line) if isinstance(line, PatternRow) else line for line in edit.add])


def pattern_notes(gate: Gate, edits: Sequence[PageEdit], options: Options) -> list[str]:
    """Tells of the rows that the edits leave out of date."""
    if len(edits) > _MOST_PAGES_LOOKED_AT or options.undoes:
        return []
    labels = _lost_labels(edits, options)
    # Whatever writes a table, or takes a term out of use, has seen to the rows' own statements.
    is_seen_to = options.redirects or any(is_pattern_page(edit.term) for edit in edits)
    taking = [] if is_seen_to else [edit for edit in edits if edit.remove and edit.term]
    lines = () if options.redirects else (line for edit in edits for line in edit.add)
    made_anew = {line.key for line in lines if isinstance(line, PatternRow)}
    notes: list[str] = []
    for package, table in _patterns_naming(gate, edits, {*labels, *(edit.term for edit in taking)}):
        rest = table.with_rows(row for row in table.rows if row.key not in made_anew or table.is_template)
        notes += _notes_on(gate, PatternPage(package, rest), labels, [e for e in taking if e.package == package])
    return notes


def _lost_labels(edits: Sequence[PageEdit], options: Options) -> dict[str, set[str]]:
    old = texts_in(line for edit in edits for line in edit.remove if noted(line) == RDFS_LABEL)
    new = texts_in(line for edit in edits for line in edit.add if noted(line) == RDFS_LABEL) if old else old
    renamed = {each.old for each in options.redirects if each.kind == Redirect.Kind.RENAME}
    return {key[0]: lost for key, texts in old.items() if key[0] not in renamed and (lost := texts - new[key])}


def _notes_on(gate: Gate, page: PatternPage, labels: dict[str, set[str]], taking: list[PageEdit]) -> Iterator[str]:
    (package, table), terms = page, {edit.term for edit in taking}

    def fillers_labels(row: PatternRow) -> set[str]:
        return {label for each in row.named if each.term != row.term for label in labels.get(each.term.iri, ())}

    rows = [row for row in table.rows if fillers_labels(row) or (row.term and row.term.iri in terms)]
    going = {bare(line) for edit in taking for line in edit.remove} - {
        bare(line) for edit in taking for line in edit.add
    }
    worded = edited = 0
    for row, _, axioms, _ in recorded_rows(table, OntologyWords.in_wiki(gate, package), rows) if rows else ():
        texts = [text for found in texts_in(axioms).values() for text in found]
        texts = [each.text for each in row.named] if table.is_template else texts
        worded += any(label in text for label in fillers_labels(row) for text in texts)
        edited += not going.isdisjoint(map(bare, axioms))
    if worded:
        count, verb = (f"{worded:,} rows", "use") if worded > 1 else ("A row", "uses")
        yield f"{count} of the pattern {table.name} {verb} the old label. Refresh on the pattern's page."
    if edited:
        yield f"This takes away what the pattern {table.name} makes, and refreshing that brings it back. Edit the row."
