"""A project's kept sources: its configuration, patterns, tables and the like."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from packages_app.access.gate import Gate
from packages_app.declarations import declared
from packages_app.models import Package, ProjectFile
from packages_app.storage.projects.sources import KeptSource, stored_sources
from reasoner.projects.config import OdkConfig, read_config
from reasoner.projects.roles import FileRole


@dataclass(frozen=True, kw_only=True)
class SourceWriter:
    """The outgoing half of a `SourceHandler`, which `actions/projects/handlers.py` explains.

    `give_out` gives a file as of a change, with the wiki's edits, or None if its kept bytes still hold. It is asked
    only for a viewer from whom nothing in the project is hidden. `give_out_all` gives, by path, the files that follow
    from a project's pages, also those that have no `ProjectFile`.
    """

    roles: Sequence[FileRole]
    give_out: Callable[[Gate, ProjectFile, int], bytes | None] = lambda gate, file, at: None
    give_out_all: Callable[[Gate, Package, int], Mapping[str, bytes]] = lambda gate, project, at: {}


def may_read_sources(gate: Gate, project: Package, at: int | None = None) -> bool:
    """A source can name a term in any words, so one hidden term or package in the project is enough to close them."""
    graph = gate.graph
    members = ProjectFile.objects.filter(project=project).exclude(package=None).values_list("package", flat=True)
    packages = sorted({*graph.granted([project.pk]), *graph.granted([project.pk], at), *members})
    return all(gate.may_read(graph.packages[pk]) for pk in {project.pk, *members}) and not gate.hidden(*packages)


def sources_of(
    gate: Gate, project: Package, roles: Collection[FileRole] = tuple(FileRole), at: int | None = None
) -> dict[str, KeptSource] | None:
    """By path, as they last came in. None if they are closed to the viewer."""
    return stored_sources(project.pk, roles, at) if may_read_sources(gate, project, at) else None


def outgoing_sources(gate: Gate, project: Package, at: int) -> dict[str, bytes] | None:
    """The same with the wiki's edits, for an export or a commit."""
    if (sources := sources_of(gate, project, at=at)) is None:
        return None
    contents = {path: source.content for path, source in sources.items()}
    for writer in declared(SourceWriter):
        for file in ProjectFile.objects.filter(project=project, role__in=writer.roles):
            if file.path in sources:
                file.content = sources[file.path].content
                contents[file.path] = writer.give_out(gate, file, at) or contents[file.path]
        contents |= writer.give_out_all(gate, project, at)
    return contents


def config_of(gate: Gate, project: Package, at: int | None = None) -> OdkConfig | None:
    """Its settings name no term, so any reader of the edit file may have them. None before it was a project."""
    found = stored_sources(gate.readable(project).pk, [FileRole.CONFIG], at)
    return next((_config(source.content, path) for path, source in found.items()), None)


@lru_cache(maxsize=32)
def _config(content: bytes, path: str) -> OdkConfig:
    return read_config(content, path, [])
