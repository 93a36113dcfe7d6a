"""A project's patterns, tables and templates on their way in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.patterns.row_changes import row_changes
from packages_app.actions.patterns.term_edits import differing, endings, term_edits
from packages_app.actions.projects.handlers import Arrival, Intake, SourceHandler
from packages_app.content.lines import difference
from packages_app.content.patterns.file_merge import TableMerge
from packages_app.content.patterns.lines import PatternText
from packages_app.content.patterns.tables import PatternTable, taken_apart
from packages_app.models import Package, ProjectFile
from packages_app.reading.patterns.making import PatternMaker, maker_of
from packages_app.reading.patterns.pages import definitions_path, pattern_lines
from packages_app.reading.patterns.sources import ROLES, pattern_files, pattern_paths, stem_of
from packages_app.reading.patterns.states import bare
from packages_app.reading.patterns.words import OntologyWords
from reasoner.errors import InputError
from reasoner.patterns import RowFiller, read_fillers
from reasoner.patterns.rows import find_columns
from reasoner.projects.roles import FileRole, made_from
from reasoner.sheets import SheetError, read_sheet
from reasoner.sheets.verbatim import verbatim_text


@dataclass(frozen=True)
class _Sources:
    """The files of one page, and the generated file that has its terms. A template has no `text`."""

    generated: str
    name: str
    text: str
    table: str


def _take_in(gate: Gate, arrival: Arrival) -> Intake:
    if arrival.closure is None:
        return Intake()
    is_first = not (arrival.project.pk and ProjectFile.objects.filter(project=arrival.project).exists())
    intake = Intake()
    words = OntologyWords.in_files(arrival.closure, None if is_first else OntologyWords.in_wiki(gate, arrival.project))
    pages = [_ArrivingPage(gate, arrival, each, words, is_first) for each in dict.fromkeys(_pages(arrival, intake))]

    @cache
    def edits(preference: Preference | None) -> list[PageEdit]:
        return [edit for page in pages for edit in page.edits(preference)]

    intake.edits = edits
    edits(None)
    intake.clashes = [clash for page in pages for clash in page.clashes]
    intake.rows = {path: rows for page in pages for path, rows in page.rows.items() if rows}
    return intake


def _pages(arrival: Arrival, intake: Intake) -> Iterator[_Sources]:
    config = arrival.config
    paths = {*arrival.sources, *(file.path for file in arrival.files)}
    for file in arrival.files:
        name = stem_of(file.path)
        if file.role is FileRole.TEMPLATE:
            made = (path for path in arrival.packages if file.path in made_from(config, path, paths))
            sources = _Sources(next(made, ""), name, "", file.path)
        else:
            sources = _Sources(definitions_path(config), name, *pattern_paths(config, name, paths))
        if sources.generated not in arrival.packages:
            why = "the edit file imports nothing that is generated from it"
        elif file.path not in (sources.text, sources.table):
            why = f"the pattern {name} has another such file"
        elif sources.text and sources.text not in paths:
            why = f"there is no {sources.text}"
        else:
            yield sources
            continue
        intake.notes += [f"{file.path} is kept, but can't be edited here: {why}."] * (file.content is not None)


class _ArrivingPage:
    def __init__(self, gate: Gate, arrival: Arrival, sources: _Sources, words: OntologyWords, is_first: bool) -> None:
        self._gate, self._arrival, self._sources, self._words = gate, arrival, sources, words
        self._package: Package = arrival.packages[sources.generated]
        self._is_new = is_first or not self._package.pk
        self._lines = pattern_lines(gate, self._package, sources.name) if self._package.pk else []
        self._wiki = PatternTable.of(sources.name, self._lines)
        now: dict[str, bytes | None] = {path: source.content for path, source in arrival.sources.items()}
        self._file = self._read(now)
        self._base = PatternTable(sources.name)
        try:
            if self._lines:
                self._base = self._read(now | {file.path: file.before for file in arrival.files})
        except InputError:
            # The file before was read by an ontology that is gone, so the wiki's rows are all that tells.
            self._base = self._wiki
        self.clashes: list[str] = []
        self.rows: dict[str, list[str]] = {}

    def _read(self, contents: Mapping[str, bytes | None]) -> PatternTable:
        sources = self._sources
        text, data = contents.get(sources.text), contents.get(sources.table)
        if text is None and (sources.text or data is None):
            return PatternTable(sources.name)
        if text is None:
            assert data is not None
            sheet = read_sheet(data, sources.table)
            if sheet.template_row is None:
                raise SheetError("a template's second row has its strings, such as ID and LABEL", sources.table, 2)
            return PatternTable(sources.name, None, *taken_apart(data, sheet))
        verbatim, encoding = verbatim_text(text, sources.text)
        table = PatternTable(sources.name, PatternText(verbatim, encoding=encoding))
        pattern = PatternMaker(table, self._words, sources.table, sources.text).pattern
        if data is None:
            return table
        sheet = read_fillers(data, sources.table, pattern)
        find_columns(pattern, sheet, RowFiller(pattern).headings, False, [])
        return PatternTable(sources.name, table.text, *taken_apart(data, sheet))

    def edits(self, preference: Preference | None) -> list[PageEdit]:
        sources, wiki, words = self._sources, self._wiki, self._words
        table = self._merged(preference)
        keys = differing(wiki, table)
        if table.exists:
            maker = maker_of(table, words, sources.table, sources.text)
            made = maker.fresh([row for row in table.rows if row.key in keys], may_respell=False).require_faultless()
            table = maker.with_made(made, keys)
        edits = [PageEdit(self._package, table.subject, *difference(self._lines, table.lines))]
        # A generated file that comes in with its sources is left as it is.
        if not self._is_new:
            if preference is None:
                self.rows = {sources.table: row_changes(wiki, table, keys, words)}
            assert self._arrival.closure
            document = next(each for each in self._arrival.closure.documents if each.path == sources.generated)
            stated = set(map(bare, document.ontology.axioms))
            made_anew = term_edits(self._gate, self._package, wiki, table, keys, words)
            edits += endings(self._gate, self._package, wiki, table, made_anew, from_file=True)
            for edit in made_anew:
                add = [line for line in edit.add if bare(line) not in stated]
                edits.append(PageEdit(edit.package, edit.term, add, edit.remove))
        return edits

    def _merged(self, preference: Preference | None) -> PatternTable:
        sources, wiki, file = self._sources, self._wiki, self._file
        base = wiki if preference is Preference.REPLACE else self._base
        file_wins, self.clashes = preference in (Preference.FILE, Preference.FILE_AXIOMS, Preference.REPLACE), []
        was, mine, theirs = (each.text_file() for each in (base, wiki, file))
        is_clash = was != mine != theirs != was
        if is_clash:
            self.clashes.append(f"{sources.text} was changed both in the wiki and in the file.")
        text = wiki.text if theirs in (was, mine) or (is_clash and not file_wins) else file.text
        if not wiki.exists:
            return file
        if file.head is None:
            is_edited = base.table_file() != wiki.table_file()
            self.clashes += [f"{sources.table} was edited in the wiki, and is gone."] * (is_edited and bool(base.head))
            if is_edited and not (file_wins and base.head):
                return wiki.with_text(text or wiki.text)
            return PatternTable(wiki.name, text)
        heading = maker_of(file, self._words).id_heading
        merge = TableMerge(base, wiki.with_text(text), file, heading, file_wins=file_wins)
        self.clashes += [f"In {sources.table}, {clash}." for clash in merge.clashes]
        return merge.table


PATTERN_SOURCES = SourceHandler(roles=ROLES, take_in=_take_in, give_out_all=pattern_files)
