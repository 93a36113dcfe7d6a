"""ODK projects. One comes in through `file.import`, as a zip or as files with their paths."""

from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.projects.import_refresh import start_refresh
from packages_app.api.methods.files import Previewed
from packages_app.api.methods.reasoning import Wait, followed
from packages_app.api.registry import method
from packages_app.api.schemas import JobState, PackageName
from packages_app.reading.projects.extracts import imports_of
from packages_app.reading.projects.overview import overview_of
from packages_app.reading.projects.projects import require_project
from reasoner.projects.makefiles import MakeStep
from reasoner.projects.roles import FileRole


class FileOfProject(msgspec.Struct):
    path: str
    role: FileRole
    package: str | None
    made_from: Annotated[list[str], Meta(description="A generated file's tables, or an import's term lists.")]
    terms: Annotated[list[str], Meta(description="Those in an import's term lists.")]


class OdkProject(msgspec.Struct):
    title: str
    files: list[FileOfProject]
    steps: Annotated[list[MakeStep], Meta(description="Those of its own Makefile. Wikint runs none.")]
    omissions: Annotated[list[str], Meta(description="What of the configuration Wikint doesn't carry out.")]
    complete: Annotated[bool, Meta(description="False if only its ontologies are open to the caller.")]


@method("project.get")
def get(gate: Gate, package: PackageName) -> OdkProject:
    """The ODK project that a package is part of: each file with its role, and the steps that Wikint leaves out."""
    project = require_project(gate, gate.package(package))
    overview, terms = overview_of(gate, project), {each.package: each.terms for each in imports_of(gate, project)}
    files = [
        FileOfProject(
            each.path, each.role, own.name if own else None, each.made_from, terms.get(own, []) if own else []
        )
        for each in overview.files
        for own in [each.package]
    ]
    return OdkProject(overview.config.title, files, overview.steps, overview.omissions, overview.is_whole)


@method("project.refresh_import", writes=True, gives=Previewed)
def refresh_import(gate: Gate, package: PackageName, wait: Wait = 90) -> JobState:
    """Previews an import, extracted anew by its term list from its source on this site. `file.update` applies it."""
    return followed(gate, start_refresh(gate, gate.package(package)), wait)
