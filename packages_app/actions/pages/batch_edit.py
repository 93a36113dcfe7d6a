"""The edits of a change to many pages: whole scripts, and single axioms to add or to take away."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable, require_usable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.transactions import check_absolute, check_iri
from packages_app.actions.pages import page_edit
from packages_app.actions.redirects.edit_follow import declares
from packages_app.actions.rules.constraint_checks import usable_constraints
from packages_app.actions.rules.rule_checks import require_safe
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.actions.thesauri.habit_edits import kept_to_habits
from packages_app.content.home_pages import place, shared_with, subject_of
from packages_app.content.lines import Line
from packages_app.content.rewordings import reworded
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.history.timeline import Timeline
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.projects.projects import Project, project_of
from packages_app.reading.projects.term_files import file_for_new_lines, term_files
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.thesauri.surroundings import implied_lines
from packages_app.storage.pages import store
from packages_app.storage.rankings.rankings import axioms_named
from packages_app.storage.terms.mentions import known
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl import skos
from reasoner.syntax.manchester import read_statement


class BatchScript(NamedTuple):
    package: Package
    term: str
    text: str
    base_version: int | None


class BatchEdit:
    """Reads all that it is given once. `edits` lays that onto the pages as they are when it is called."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self._revisions: list[page_edit.Revision] = []
        self._added: dict[Package, list[PageEdit]] = defaultdict(list)
        self._removed: list[PageEdit] = []

    def take_scripts(self, scripts: Sequence[BatchScript]) -> None:
        gate = self._gate
        for package in dict.fromkeys(require_editable(gate, each.package) for each in scripts):
            own = [(place, each) for place, each in enumerate(scripts) if each.package == package]
            names = WikiNames(gate, package, editing=True).preload([], [check_iri(each.term) for _, each in own])
            new = self._new_among(package, [each.term for _, each in own if each.base_version is None])
            for position, each in own:
                with _placed(f"pages[{position}]"):
                    if each.term in new:
                        opened = page_edit.Revision(package, each.term, gate.hidden(package.pk), [], [], is_new=True)
                    else:
                        opened = page_edit.open_page(gate, package, each.term, each.base_version)
                    self._revisions.append(page_edit.with_script(opened, each.text, names))

    def take_axioms(self, package: Package, add: Sequence[str], remove: Sequence[str]) -> None:
        """An axiom to remove is given by its IRI, or written out; its sources needn't be.

        For a project's edit file, each goes to the file where it belongs.
        """
        package = require_editable(self._gate, package)
        names, lines = WikiNames(self._gate, package, editing=True), list[Line]()
        for number, text in enumerate(add):
            with _placed(f"add[{number}]"):
                lines.append(read_statement(text, names))
                require_safe(lines[-1:], (), names)
        besides = [*lines, *(line for edit in self._added[package] for line in edit.add)]
        for number, line in enumerate(lines):
            if isinstance(line, owl.ConstraintAxiom):
                with _placed(f"add[{number}]"):
                    usable_constraints([line], (), package, names, besides=besides)
        project = project_of(self._gate, package) if len(self._gate.graph.own_files(package.pk)) > 1 else None
        project = project if project and project.edit == package else None
        going: list[Stated] = []
        for number, text in enumerate(remove):
            with _placed(f"remove[{number}]"):
                going += self._to_remove(project, package, text.strip(), names, f"remove[{number}]")
        self._removed += [PageEdit(each.package, each.page, remove=[each.line]) for each in going]
        for page, its_lines in place(lines).items():
            for file, placed in (
                self._by_file(project, page, its_lines, going) if project else {package: its_lines}
            ).items():
                self._added[file].append(PageEdit(file, page, placed))

    def _to_remove(
        self, project: Project | None, package: Package, text: str, names: WikiNames, where: str
    ) -> list[Stated]:
        files = [*project.own, *project.imports] if project else [package]
        found = [Stated(line, file, page) for file in files for page, line in self._stated(file, text, names)]
        if not found:
            raise NotFound(f"{where}: {package.name} doesn't state this axiom.")
        fixed = [*project.generated, *project.imports] if project else []
        if project and all(each.package in fixed for each in found):
            file = next(
                each for each in term_files(self._gate, project, found[0].page) if each.package == found[0].package
            )
            raise Invalid(f"{where}: this axiom is in {file.path}, which {file.origin}. Change it at its source.")
        return [each for each in found if each.package not in fixed]

    def _by_file(
        self, project: Project, page: str, lines: list[Line], going: list[Stated]
    ) -> dict[Package, list[Line]]:
        """As in `project_edit`. What a file says already stays there."""
        files = term_files(self._gate, project, page) if page != PACKAGE_PAGE else []
        target = file_for_new_lines(self._gate, project, files, page)
        there = [each for file in files if file.is_open for each in file.stated]
        going, found = [each for each in going if each.page == page], defaultdict(list)
        for line in lines:
            old = reworded(line, [each.line for each in going])
            having = [each.package for each in there if owl.identity(each.line) == owl.identity(line)]
            for file in having or [each.package for each in going if each.line == old] or [target]:
                found[file].append(line)
        return found

    def edits(self) -> list[PageEdit]:
        gate, added = self._gate, defaultdict(list, {package: [*edits] for package, edits in self._added.items()})
        edits, direct = list[PageEdit](), [*self._removed]
        for package in dict.fromkeys(each.package for each in self._revisions):
            own = [each for each in self._revisions if each.package == package]
            # A page that is still new can't clash, which spares several queries for each.
            new = self._new_among(package, [each.term for each in own if each.is_new])
            for each in own:
                if each.term in new:
                    added[package] += [PageEdit(package, *page) for page in place(each.wanted, each.term).items()]
                else:
                    edits += page_edit.edits_of(gate, each)
        for package, additions in added.items():
            declaring = [edit for edit in additions if declares(edit.add)]
            new = self._new_among(package, [edit.term for edit in declaring])
            marks = {edit.term: stamps(gate, package, edit.term, edit.add) for edit in declaring if edit.term in new}
            additions += [PageEdit(package, term, lines) for term, lines in marks.items()]
            direct += additions + declarations(gate, package, (line for edit in additions for line in edit.add))
        return edits + kept_to_habits(gate, direct)

    def _new_among(self, package: Package, iris: Sequence[str]) -> set[str]:
        gate = self._gate
        new = set(iris) - known(gate.scope(gate.lead(package)).shown, iris) - {PACKAGE_PAGE}
        new -= {term for _, term in overlay_of(gate).pages}
        require_usable(gate, package, set(iris))
        return set(map(check_absolute, new))

    def _stated(self, package: Package, text: str, names: WikiNames) -> list[tuple[str, Line]]:
        gate, now = self._gate, store.newest_change()
        hidden = gate.hidden(package.pk)
        if len(text.split()) == 1 and "(" not in text:
            iri = text.strip("<>")
            found = axioms_named([package.pk], [check_iri(iri)])[iri]
            return [(each.page, each.axiom) for each in hidden.visible(found)]
        axiom = read_statement(text, names)
        subject, wanted = subject_of(axiom), owl.identity(owl.without_annotations(axiom))
        page = min(shared_with(axiom), default=subject if isinstance(subject, str) else PACKAGE_PAGE)
        placed = Timeline(package.pk, page, hidden, [now], overlay_of(gate)).placed(now)
        if (claim := skos.claim_of(axiom)) and skos.is_skos(claim.property):
            implied = implied_lines(gate, package, {page: [line for _, line in placed]})[page]
            if same := [line for line in implied if skos.claim_of(line) == claim]:
                return [(page, line) for line in same]
        return [
            (holder, line)
            for holder, line in placed
            if isinstance(line, owl.Axiom) and owl.identity(owl.without_annotations(line)) == wanted
        ]


@contextmanager
def _placed(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, source=where, line=error.line, column=error.column) from None
