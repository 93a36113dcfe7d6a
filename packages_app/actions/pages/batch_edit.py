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
from packages_app.actions.rules.constraint_checks import usable_constraints
from packages_app.actions.rules.rule_checks import require_safe
from packages_app.actions.terms.creator_notes import declarations, stamps
from packages_app.content.home_pages import place, shared_with, subject_of
from packages_app.content.lines import Line
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.history.timeline import Timeline
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages import store
from packages_app.storage.rankings.rankings import axioms_named
from packages_app.storage.terms.mentions import known
from reasoner import owl
from reasoner.errors import InputError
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
        """An axiom to remove is given by its IRI, or written out; its sources needn't be."""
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
        self._added[package] += [PageEdit(package, page, its_lines) for page, its_lines in place(lines).items()]
        for number, text in enumerate(remove):
            with _placed(f"remove[{number}]"):
                if not (found := self._stated(package, text.strip(), names)):
                    raise NotFound(f"remove[{number}]: {package.name} doesn't state this axiom.")
            self._removed += [PageEdit(package, page, remove=[line]) for page, line in found]

    def edits(self) -> list[PageEdit]:
        gate, added = self._gate, defaultdict(list, {package: [*edits] for package, edits in self._added.items()})
        edits = [*self._removed]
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
            declaring = [edit for edit in additions if any(isinstance(line, owl.Declaration) for line in edit.add)]
            new = self._new_among(package, [edit.term for edit in declaring])
            marks = {edit.term: stamps(gate, package, edit.term, edit.add) for edit in declaring if edit.term in new}
            additions += [PageEdit(package, term, lines) for term, lines in marks.items()]
            edits += additions + declarations(gate, package, (line for edit in additions for line in edit.add))
        return edits

    def _new_among(self, package: Package, iris: Sequence[str]) -> set[str]:
        gate = self._gate
        new = set(iris) - known(gate.scope(package).shown, iris) - {PACKAGE_PAGE}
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
        return [
            (holder, line)
            for holder, line in Timeline(package.pk, page, hidden, [now], overlay_of(gate)).placed(now)
            if isinstance(line, owl.Axiom) and owl.identity(owl.without_annotations(line)) == wanted
        ]


@contextmanager
def _placed(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, source=where, line=error.line, column=error.column) from None
