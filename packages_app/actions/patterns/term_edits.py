"""From a difference between two states of a table to the edits of its terms' pages."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import place
from packages_app.content.lines import Line, by_identity, difference
from packages_app.content.mentions import terms_in
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.patterns.tables import PatternTable
from packages_app.content.renaming import identifying, noted
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.patterns.making import MadeRow, maker_of, recorded_rows
from packages_app.reading.patterns.pages import context_of, lines_on, patterns_in
from packages_app.reading.patterns.states import bare
from packages_app.reading.patterns.words import OntologyWords
from packages_app.reading.projects.projects import project_of
from packages_app.reading.terms.redirects import called
from packages_app.storage.releases.released import is_released
from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO, RDFS_LABEL, is_built_in

# A term has one of each.
_SINGLE = (RDFS_LABEL, OBO + "IAO_0000115")


def differing(before: PatternTable, after: PatternTable) -> set[str]:
    """The keys of the rows that may make something else."""
    keys = before.by_key.keys() | after.by_key.keys()
    if (
        before.text != after.text
        or before.is_template != after.is_template
        or before.columns != after.columns[: len(before.columns)]
    ):
        return keys
    return {key for key in keys if before.by_key.get(key) != after.by_key.get(key)}


def made_by(table: PatternTable, words: OntologyWords, rows: Sequence[PatternRow]) -> list[MadeRow]:
    """As the rows were written, and by the labels of today, since a newer file may have brought those."""
    with suppress(InputError):
        if rows and table.exists:
            maker = maker_of(table, words)
            return [*maker.recorded(rows).rows.values(), *maker.fresh(rows).rows.values()]
    return []


def term_edits(
    gate: Gate,
    package: Package,
    before: PatternTable,
    after: PatternTable,
    keys: Collection[str],
    words: OntologyWords,
) -> list[PageEdit]:
    """For the rows with these keys. What another row makes too stays, and so does all that no row made."""
    old = made_by(before, words, [row for row in before.rows if row.key in keys])
    rows = [row for row in after.rows if row.key in keys]
    new = recorded_rows(after, words, rows)
    going, coming = (place(axiom for each in side for axiom in each.axioms) for side in (old, new))
    pages = dict.fromkeys([*going, *coming])
    present = defaultdict(list, lines_on(gate, [package.pk], pages))
    is_generated = (project := project_of(gate, package)) is not None and package in project.generated
    edits = [
        _page_edit(package, term, present[term], going.get(term, []), coming.get(term, []), is_generated)
        for term in pages
    ]
    if losing := {edit.term for edit in edits if edit.remove}:
        rest = after.with_rows(row for row in after.rows if row.key not in keys)
        kept = _made_by_others(gate, package, rest, losing, words)
        edits = [PageEdit(package, edit.term, edit.add, difference(kept[edit.term], edit.remove)[0]) for edit in edits]
    edits = [edit for edit in edits if edit.add or edit.remove]
    return edits + _declarations(package, new, edits, words)


def endings(
    gate: Gate,
    package: Package,
    before: PatternTable,
    after: PatternTable,
    edits: Sequence[PageEdit],
    *,
    from_file: bool = False,
) -> list[PageEdit]:
    """A term goes with the row that named it, unless more is said of it. A file has the last word on its own pages."""
    going = {edit.term: edit.remove for edit in edits if RDFS_LABEL in map(noted, edit.remove)}
    terms = {row.term.iri for row in before.rows if row.term and row.term.iri in going}
    terms -= {row.term.iri for row in after.rows if row.term}
    context, found = package if from_file else context_of(gate, package), []
    marks = identifying(conventions_of(context))
    pages = {each: dict(lines_on(gate, [each.pk], terms)) for each in dict.fromkeys((package, context))}
    for term in sorted(terms):
        if not from_file and is_released(package, term):
            name = called(gate, package, term)
            raise Invalid(f"{name} has been published in a release, so its ID must stay. Deprecate it instead.")
        left = {
            each: difference(going[term] if each == package else (), its.get(term, ()))[0]
            for each, its in pages.items()
        }
        if all(isinstance(line, owl.Declaration) or noted(line) in marks for lines in left.values() for line in lines):
            found += [PageEdit(each, term, remove=lines) for each, lines in left.items() if lines]
    return found


def declaring_rows(edits: Sequence[PageEdit], files: syntax.Closure) -> list[PageEdit]:
    """Newer files may bring a row for a term, and take the term's only declaration away. Then the row declares it."""
    rows = {
        line.term.iri: edit.package for edit in edits for line in edit.add if isinstance(line, PatternRow) and line.term
    }
    lines = (line for edit in edits if edit.term in rows for line in edit.remove)
    going = dict.fromkeys(line.entity for line in lines if isinstance(line, owl.Declaration))
    declared = set(files.declared()) if going else set()
    return [PageEdit(rows[each.iri], each.iri, [owl.Declaration(each)]) for each in going if each not in declared]


def _page_edit(
    package: Package, term: str, present: list[Line], old: list[Line], new: list[Line], is_generated: bool
) -> PageEdit:
    there, was, will_be = by_identity(present), by_identity(old), by_identity(new)
    # Another tool, or a merge, may have given a generated axiom other sources.
    twins = defaultdict(list)
    for key, line in there.items():
        if key not in was and key not in will_be:
            twins[bare(line)].append(line)
    remove = [
        each
        for key, line in was.items()
        if key not in will_be
        for each in ([line] if key in there else twins[bare(line)])
    ]
    add = [line for key, line in will_be.items() if key not in there and not (key in was and twins[bare(line)])]
    # What a generated file has in the place of a row's text was made from that row by another tool, or earlier.
    replacing = (line for line in add if noted(line) in _SINGLE or (is_generated and owl.identity(line) in was))
    singles = {_slot(line) for line in replacing if noted(line)}
    remove += [line for key, line in there.items() if _slot(line) in singles and key not in will_be]
    return PageEdit(package, term, add, list(dict.fromkeys(remove)))


def _slot(line: Line) -> tuple[str | None, str]:
    return noted(line), getattr(getattr(line, "value", None), "language", "") or "en"


def _made_by_others(
    gate: Gate, package: Package, rest: PatternTable, terms: set[str], words: OntologyWords
) -> dict[str, list[Line]]:
    axioms: list[owl.Axiom] = []
    others = (page.table for page in patterns_in(gate, [package.pk], terms) if page.table.name != rest.name)
    for table in (rest, *others):
        is_everywhere = table.text is not None and not terms.isdisjoint(terms_in(table.text))
        rows = [row for row in table.rows if is_everywhere or any(each.term.iri in terms for each in row.named)]
        axioms += [axiom for each in recorded_rows(table, words, rows) for axiom in each.axioms]
    return defaultdict(list, place(axioms))


def _declarations(
    package: Package, rows: Iterable[MadeRow], edits: Iterable[PageEdit], words: OntologyWords
) -> list[PageEdit]:
    """Only of terms that are unknown: to declare another's term again could move its home."""
    used = [each.entity for each in rows] + [
        term for edit in edits for line in edit.add for term in owl.signature(line)
    ]
    known = words.names.describe({term.iri for term in used})
    new = dict.fromkeys(
        term for term in used if not (is_built_in(term.iri) or (term.iri in known and known[term.iri].kinds))
    )
    return [PageEdit(package, term.iri, [owl.Declaration(term)]) for term in new]
