"""A project's files with their roles, and what of its build Wikint leaves undone."""

from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.models import EarlierSource, Package, ProjectFile
from packages_app.reading.projects.projects import Project
from packages_app.reading.projects.sources import config_of, may_read_sources, sources_of
from reasoner.artefacts.plans import unsupported
from reasoner.projects.config import OdkConfig
from reasoner.projects.makefiles import MakeStep, own_steps
from reasoner.projects.roles import FileRole


@dataclass(frozen=True)
class ListedFile:
    path: str
    role: FileRole
    package: Package | None
    made_from: list[str]


@dataclass(frozen=True)
class ProjectOverview:
    """Unless it `is_whole`, the viewer may not see the sources, and it has only the files that are packages."""

    config: OdkConfig
    files: list[ListedFile]
    steps: list[MakeStep]
    omissions: list[str]
    is_whole: bool


def overview_of(gate: Gate, project: Project) -> ProjectOverview:
    config, makefiles = config_of(gate, project.edit), sources_of(gate, project.edit, [FileRole.MAKEFILE])
    assert config is not None
    is_whole, rows = makefiles is not None, ProjectFile.objects.filter(project=project.edit).order_by("path")
    files = [
        ListedFile(path, FileRole(role), gate.graph.packages.get(package), made_from if is_whole else [])
        for path, role, package, made_from in rows.values_list("path", "role", "package", "made_from")
        if package in project.paths or (is_whole and package is None)
    ]
    files.sort(key=lambda file: list(FileRole).index(file.role))
    steps = [step for path, source in (makefiles or {}).items() for step in own_steps(source.content, path)]
    return ProjectOverview(config, files, steps, _omissions(config, files) if is_whole else [], is_whole)


def paths_altered_by(gate: Gate, change: int) -> list[str]:
    """Of sources."""
    rows = list(EarlierSource.objects.filter(change__number=change).order_by("path").values_list("project", "path"))
    is_open = {pk: may_read_sources(gate, gate.graph.packages[pk]) for pk in {row[0] for row in rows}}
    return [path for pk, path in rows if is_open[pk]]


def _omissions(config: OdkConfig, files: list[ListedFile]) -> list[str]:
    imported, present = {file.path for file in files if file.package}, {file.path for file in files}
    listed = dict.fromkeys([*(each.path for each in config.components), *(each.path for each in config.imports)])
    found = [
        f"The setting {key}, in line {line} of {config.path}, has no effect." for key, line in config.ignored.items()
    ]
    found += unsupported([*config.artefacts, config.primary_artefact], config.formats)
    found += [
        f"{path} is in the configuration, but the edit file doesn't import it. It isn't read."
        for path in listed
        if path not in imported
    ]
    found += [
        f"{file.path} isn't made again when its mapping sets change."
        for file in files
        if any(source.endswith(".sssom.tsv") for source in file.made_from)
    ]
    found += [f"{each.path} isn't downloaded again from {each.address}." for each in config.components if each.address]
    if absent := [path.rpartition("/")[2] for path in config.checks if path not in present]:
        found.append(f"These SPARQL checks have no file, so they aren't run: {', '.join(absent)}.")
    return found
