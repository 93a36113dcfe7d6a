"""The part of an import, an update or an undo that concerns a project's list of files and its sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.projects.handlers import Arrival, ArrivingFile, Intake, SourceHandler
from packages_app.declarations import declared
from packages_app.errors import EditConflict
from packages_app.models import Change, EarlierSource, Package, ProjectFile
from packages_app.reading.patterns.pages import definitions_path
from packages_app.reading.projects.sources import config_of, may_read_sources
from packages_app.storage.files.uploads import last_upload
from packages_app.storage.projects.sources import KeptSource, stored_sources
from reasoner import syntax
from reasoner.projects.config import OdkConfig
from reasoner.projects.folders import ProjectFolder
from reasoner.projects.roles import FileRole

Sources = Mapping[str, KeptSource]


@dataclass(frozen=True)
class Branch:
    """The files come from a commit, and follow those of an `earlier` one, if the wiki has had any."""

    earlier: syntax.Closure | None


@dataclass
class ProjectUpdate:
    """`kept` are the sources that it was planned against. `listed` has each package's role and what it is made from."""

    arrival: Arrival
    kept: Sources
    listed: Mapping[str, tuple[FileRole, list[str]]] = field(default_factory=dict)
    # The sources without a handler that were changed on both sides. Each is taken whole from one.
    contested: list[str] = field(default_factory=list)
    intakes: list[Intake] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [note for intake in self.intakes for note in intake.notes]

    @property
    def clashes(self) -> list[str]:
        whole = [f"{path} was also changed by an upload." for path in self.contested]
        return whole + [clash for intake in self.intakes for clash in intake.clashes]

    @property
    def rows(self) -> dict[str, list[str]]:
        return {path: rows for intake in self.intakes for path, rows in intake.rows.items()}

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
        staying = self.contested if preference in (Preference.WIKI, Preference.WIKI_AXIOMS) else []
        files = [file for file in arrival.files if file.path not in staying]
        for file in files:
            role, content = self.kept.get(file.path, (file.role, None))
            change = Change.objects.get(number=result.change)
            EarlierSource.objects.create(project=project, change=change, path=file.path, role=role, content=content)
            if file.content is not None:
                fields = {"role": file.role, "content": file.content}
                rows.update_or_create(project=project, path=file.path, package=None, defaults=fields)
        for intake in self.intakes:
            intake.store(result, preference)
        rows.filter(package=None, path__in=[file.path for file in files if file.content is None]).delete()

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
    gate: Gate, folder: ProjectFolder, packages: Mapping[syntax.Document, Package], branch: Branch | None = None
) -> ProjectUpdate:
    project, arriving = packages[folder.documents[0]], _sources(folder)
    kept = stored_sources(project.pk) if project.pk else {}
    if branch and isinstance(branch.earlier, ProjectFolder) and kept:
        before = _sources(branch.earlier)
    else:
        # A source that was made in the wiki stays. So does any that a newly linked branch lacks.
        came_in = set(EarlierSource.objects.filter(project=project.pk).values_list("path", flat=True))
        before = {path: each for path, each in kept.items() if path in arriving or (path in came_in and not branch)}
    by_path = {document.path: package for document, package in packages.items()}
    unread = _of_files_that_arrive(folder, by_path)
    before = {path: each for path, each in before.items() if path not in unread}
    update = _planned(gate, project, folder.config, kept, before, arriving, by_path, folder)
    update.listed = {path: (folder.roles[path], folder.made_from(path)) for path in by_path}
    return update


def _of_files_that_arrive(folder: ProjectFolder, packages: Mapping[str, Package]) -> set[str]:
    """The sources of generated files that are new, or whose import was undone. They may be kept, but have no pages."""
    found = set()
    for path, package in packages.items():
        if folder.roles[path] is FileRole.GENERATED and not (package.pk and last_upload(package.pk)):
            found.update(folder.made_from(path))
            if path == definitions_path(folder.config):
                found.update(each for each in folder.sources if folder.roles[each] is FileRole.PATTERN)
    return found


def undoing_sources(gate: Gate, change: Change, plan: Plan) -> Plan:
    """Adds to the plan that undoes the change's pages."""
    steps = list(EarlierSource.objects.filter(change=change))
    if not steps:
        return plan
    project = gate.graph.packages[steps[0].project_id]
    config = config_of(gate, project)
    earlier = {
        each.path: KeptSource(FileRole(each.role), bytes(each.content)) for each in steps if each.content is not None
    }
    if config is None or (config.path not in earlier and any(each.path == config.path for each in steps)):
        # The change made it a project, and it stays one.
        return plan
    if why := why_sources_stay(gate, project):
        return replace(plan, options=replace(plan.options, notes=[*plan.options.notes, why]))
    kept, then = stored_sources(project.pk), stored_sources(project.pk, at=change.number)
    for path in (each.path for each in steps):
        if kept.get(path) not in (then.get(path), earlier.get(path)):
            raise EditConflict(f"{path} was changed again since. Undo that first.")
    rows = ProjectFile.objects.filter(project=project).exclude(package=None).values_list("path", "package")
    packages = {path: gate.graph.packages[pk] for path, pk in rows}
    before = {each.path: kept[each.path] for each in steps if each.path in kept}
    update = _planned(gate, project, config, kept, before, earlier, packages, None)
    if update.clashes:
        raise EditConflict(f"{update.clashes[0]} Undo the later change first.")

    def finish(result: SaveResult) -> None:
        update.store(result, None)
        if plan.options.on_publish:
            plan.options.on_publish(result)

    marked = [*plan.options.marked, project] if update.arrival.files else plan.options.marked
    return replace(plan, options=replace(plan.options, marked=marked, on_publish=finish))


def why_sources_stay(gate: Gate, project: Package) -> str:
    """Empty if the viewer's upload may alter them."""
    if gate.proposing:
        return "A proposal holds only pages, so the project's other files stay as they are."
    if not may_read_sources(gate, project):
        return "The project's files that aren't ontologies are open only to its members, and stay as they are."
    return ""


def _sources(folder: ProjectFolder) -> dict[str, KeptSource]:
    return {path: KeptSource(folder.roles[path], content) for path, content in folder.sources.items()}


def _planned(
    gate: Gate,
    project: Package,
    config: OdkConfig,
    kept: Sources,
    before: Sources,
    arriving: Sources,
    packages: Mapping[str, Package],
    closure: syntax.Closure | None,
) -> ProjectUpdate:
    """Makes the difference between `before` and `arriving` to what is `kept`."""
    differing = [path for path in sorted({*before, *arriving}) if before.get(path) != arriving.get(path)]
    files = [
        ArrivingFile(path, (arriving.get(path) or before[path]).role, _bytes(before, path), _bytes(arriving, path))
        for path in differing
    ]
    after = {path: each for path, each in kept.items() if path not in differing}
    after |= {path: arriving[path] for path in differing if path in arriving}
    update = ProjectUpdate(Arrival(project, config, files, after, packages, closure), kept)
    handlers = declared(SourceHandler)
    for handler in handlers:
        if own := [file for file in files if file.role in handler.roles]:
            update.intakes.append(handler.take_in(gate, replace(update.arrival, files=own)))
    plain = [file for file in files if not any(file.role in handler.roles for handler in handlers)]
    update.contested = [file.path for file in plain if _bytes(kept, file.path) not in (file.before, file.content)]
    return update


def _bytes(sources: Sources, path: str) -> bytes | None:
    return sources[path].content if path in sources else None
