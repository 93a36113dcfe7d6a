"""The part of an import, an update or an undo that concerns a project's list of files and its sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.projects.handlers import Arrival, ArrivingFile, Intake, SourceHandler
from packages_app.declarations import declared
from packages_app.errors import EditConflict
from packages_app.models import Change, EarlierSource, Package, ProjectFile
from packages_app.reading.projects.sources import may_read_sources
from packages_app.storage.projects.sources import KeptSource, stored_sources
from reasoner import syntax
from reasoner.projects.folders import ProjectFolder
from reasoner.projects.roles import FileRole


@dataclass
class ProjectUpdate:
    """`kept` are the sources that it was planned against. `listed` has each package's role and what it is made from."""

    arrival: Arrival
    kept: Mapping[str, KeptSource]
    listed: Mapping[str, tuple[FileRole, list[str]]]
    intakes: list[Intake] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [note for intake in self.intakes for note in intake.notes]

    @property
    def clashes(self) -> list[str]:
        return [clash for intake in self.intakes for clash in intake.clashes]

    def edits(self, preference: Preference | None) -> list[PageEdit]:
        return [edit for intake in self.intakes for edit in intake.edits(preference)]

    def store(self, result: SaveResult, preference: Preference | None) -> None:
        """Call it under the write lock."""
        arrival, project = self.arrival, self.arrival.project
        if stored_sources(project.pk) != self.kept:
            raise EditConflict("Somebody changed the project's files meanwhile, so nothing was written. Try again.")
        rows = ProjectFile.objects.filter(project=project)
        if self.listed:
            self._list_packages()
        for file in arrival.files:
            role, content = self.kept.get(file.path, (file.role, None))
            change = Change.objects.get(number=result.change)
            EarlierSource.objects.create(project=project, change=change, path=file.path, role=role, content=content)
            if file.content is not None:
                fields = {"role": file.role, "content": file.content}
                rows.update_or_create(project=project, path=file.path, package=None, defaults=fields)
        for intake in self.intakes:
            intake.store(result, preference)
        rows.filter(package=None, path__in=[file.path for file in arrival.files if file.content is None]).delete()

    def _list_packages(self) -> None:
        """Nesting passes the edit file's roles on to the others."""
        project, packages = self.arrival.project, self.arrival.packages
        rows = ProjectFile.objects.filter(project=project)
        known = set(rows.values_list("package", flat=True))
        for path, (role, made_from) in self.listed.items():
            package = packages[path]
            fields = {"role": role, "path": path, "made_from": made_from}
            rows.update_or_create(project=project, package=package, defaults=fields)
            if package.pk not in known and package != project and package.parent_id is None:
                Package.objects.filter(pk=package.pk).update(parent=project)


def plan_project(
    gate: Gate,
    folder: ProjectFolder,
    packages: Mapping[syntax.Document, Package],
    earlier: ProjectFolder | None = None,
) -> ProjectUpdate:
    """`earlier` is the version that the folder follows, if that isn't the one that last came in."""
    project = packages[folder.documents[0]]
    kept = stored_sources(project.pk) if project.pk else {}
    arriving = _sources(folder)
    before = _sources(earlier) if earlier and kept else kept
    # A source that was made in the wiki, and that no folder has had, stays.
    came_in = set(EarlierSource.objects.filter(project=project.pk).values_list("path", flat=True)) if kept else set()
    files = [
        ArrivingFile(path, (new or before[path]).role, before[path].content if path in before else None, new and new[1])
        for path in sorted({*arriving, *(before if earlier else came_in & before.keys())})
        if (new := arriving.get(path)) != before.get(path)
    ]
    by_path = {document.path: package for document, package in packages.items()}
    listed = {path: (folder.roles[path], folder.made_from(path)) for path in by_path}
    return _planned(gate, Arrival(project, folder.config, files, _after(kept, files), by_path, folder), kept, listed)


def why_sources_stay(gate: Gate, project: Package) -> str:
    """Empty if the viewer's upload may alter them."""
    if gate.proposing:
        return "A proposal holds only pages, so the project's other files stay as they are."
    if not may_read_sources(gate, project):
        return "Part of the project is hidden from you, so its files that aren't ontologies stay as they are."
    return ""


def _sources(folder: ProjectFolder) -> dict[str, KeptSource]:
    return {path: KeptSource(folder.roles[path], content) for path, content in folder.sources.items()}


def _after(kept: Mapping[str, KeptSource], files: list[ArrivingFile]) -> dict[str, KeptSource]:
    altered = {file.path: None if file.content is None else KeptSource(file.role, file.content) for file in files}
    return {path: source for path, source in {**kept, **altered}.items() if source}


def _planned(
    gate: Gate, arrival: Arrival, kept: Mapping[str, KeptSource], listed: Mapping[str, tuple[FileRole, list[str]]]
) -> ProjectUpdate:
    update = ProjectUpdate(arrival, kept, listed)
    for handler in declared(SourceHandler):
        if files := [file for file in arrival.files if file.role in handler.roles]:
            update.intakes.append(handler.take_in(gate, replace(arrival, files=files)))
    return update
