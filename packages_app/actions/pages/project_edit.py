"""Editing a term across the files of a project. Anywhere else, these do what `page_edit` does.

A line that is changed or removed is so in each file that has it. A new one goes where the term lives.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from posixpath import basename

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.edit_merge import Clash
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.page_edit import Revision, edits_of, open_page, revising
from packages_app.content.clashes import clashes, merged
from packages_app.content.lines import Line, by_identity, difference
from packages_app.content.renaming import is_deprecation
from packages_app.content.rewordings import reworded
from packages_app.models import Package
from packages_app.reading.pages.scripts import current_version, write_script
from packages_app.reading.projects.projects import Project
from packages_app.reading.projects.term_files import (
    TermFile,
    file_for_new_lines,
    project_around,
    term_files,
    term_version,
    worth_showing,
)
from packages_app.reading.terms.names import WikiNames
from reasoner import owl


@dataclass(frozen=True, kw_only=True)
class ProjectRevision(Revision):
    """`package` is the edit file, from which names are read. `shown` has the lines of all the `parts`."""

    project: Project
    # For each file that is written by hand and showed something, and for `target`, which takes new lines.
    parts: Mapping[Package, Revision]
    target: Package
    # What generated files, imports and closed files say.
    fixed: Sequence[TermFile]

    @property
    def target_name(self) -> str:
        return basename(self.project.paths[self.target.pk])

    @property
    def said_by_file(self) -> list[tuple[str, list[Line]]]:
        """By the files' names, without those that only declare the term."""
        files = [(basename(self.project.paths[each.pk]), part.shown) for each, part in self.parts.items()]
        files += [(each.name, each.lines) for each in self.fixed]
        return [(name, said) for name, lines in files if (said := worth_showing(lines))]

    def files_with(self, line: Line) -> list[str]:
        """Their names, if the term is in several files that can be edited."""
        having = (each for each, part in self.parts.items() if not difference(part.shown, [line])[0])
        return [basename(self.project.paths[each.pk]) for each in having] if len(self.parts) > 1 else []


def version_of_term(gate: Gate, package: Package, term: str) -> int | None:
    project = project_around(gate, package, term)
    return term_version(gate, project, term) if project else current_version(gate, package, term)


def open_term(gate: Gate, package: Package, term: str, base_version: int | None) -> Revision:
    """A new term goes to `package`, unless that is generated."""
    if (project := project_around(gate, package, term)) is None:
        return open_page(gate, package, term, base_version)
    lead = open_page(gate, project.edit, term, base_version)
    then, now = term_files(gate, project, term, base_version or 0), term_files(gate, project, term)
    is_new = lead.is_new and not then
    target = file_for_new_lines(gate, project, then or now, term)
    if is_new and package not in project.generated and gate.may_edit(package):
        target = package
    opened = (_open_file(gate, each, lead, base_version) for each in then if each.is_open)
    parts = {part.package: part for part in opened if part.shown}
    parts.setdefault(target, Revision(target, term, lead.hidden | gate.hidden(target.pk), [], [], is_new=is_new))
    shown = list(by_identity(line for part in parts.values() for line in part.shown).values())
    former = list({each.iri: each for part in parts.values() for each in part.former}.values())
    fixed = [each for each in now if not each.is_open]
    whole = project.edit, term, lead.hidden, shown, shown, None, is_new, former
    return ProjectRevision(*whole, project=project, parts=parts, target=target, fixed=fixed)


def _open_file(gate: Gate, file: TermFile, lead: Revision, base_version: int | None) -> Revision:
    """One in which the author has no role is shown too, and a change to it is refused."""
    if gate.may_edit(file.package):
        return open_page(gate, file.package, lead.term, base_version)
    lines = lead.hidden.visible(file.lines)
    return Revision(file.package, lead.term, lead.hidden, lines, lines)


def revising_term(gate: Gate, revision: Revision, summary: str) -> Plan:
    if not isinstance(revision, ProjectRevision):
        return revising(gate, revision, summary)
    parts = _split(revision)
    notes = [note for part in parts for note in revising(gate, part, summary).options.notes]
    plan = Plan(lambda: _edits(gate, revision, parts), summary)
    stubs = {revision.term} if any(map(is_deprecation, revision.shown)) else ()
    return replace(plan, options=replace(plan.options, stubs=stubs, notes=list(dict.fromkeys(notes))))


def _split(revision: ProjectRevision) -> list[Revision]:
    """The author's difference, as one for each file that it touches."""
    added, removed = difference(revision.shown, revision.wanted)
    coming: dict[Package, list[Line]] = {package: [] for package in revision.parts}
    for line in difference([line for file in revision.fixed if not file.is_import for line in file.lines], added)[0]:
        old = reworded(line, removed)
        having = [each for each, part in revision.parts.items() if old and not difference(part.shown, [old])[0]]
        for package in having or [revision.target]:
            coming[package].append(line)
    parts = (
        replace(part, wanted=[*difference(removed, part.shown)[0], *coming[package]])
        for package, part in revision.parts.items()
    )
    return [part for part in parts if any(difference(part.shown, part.wanted))]


def _edits(gate: Gate, revision: ProjectRevision, parts: Sequence[Revision]) -> list[PageEdit]:
    term, project = revision.term, revision.project
    files = [each for each in term_files(gate, project, term) if each.is_open]
    current = revision.hidden.visible(line for file in files for line in file.lines)
    shown, (added, _) = revision.shown, difference(revision.shown, revision.wanted)
    # A term that has a page in any file isn't being made, whichever files others have begun a page in since.
    known = [] if revision.is_new else [owl.Declaration(owl.Class(term))]
    try:
        edits = [edit for part in parts for edit in edits_of(gate, _rebased(part, files))]
        theirs = difference(shown, current)[0] if not any(map(is_deprecation, current)) else []
        if not clashes([*known, *shown], [*known, *shown, *added], [*known, *shown, *theirs]):
            return edits
    except Clash:
        pass
    names = WikiNames(gate, project.edit, editing=True)
    both = difference(known, merged([*known, *shown], [*known, *revision.wanted], [*known, *current]))[0]
    declarations = [line for line in (*revision.wanted, *current) if line in known]
    raise Clash(
        "Somebody else has changed the same part of this term since you opened it. Nothing was saved.",
        mine=revision.script or write_script(term, revision.wanted, names),
        theirs=write_script(term, current, names),
        merged=write_script(term, [*declarations, *both], names),
        version=term_version(gate, project, term),
    )


def _rebased(part: Revision, files: Sequence[TermFile]) -> Revision:
    """Lines for a file that had no page are added to whatever page it has now."""
    now = next((file.lines for file in files if file.package == part.package), [])
    return part if part.shown or part.is_new else replace(part, shown=now, wanted=[*now, *part.wanted])
