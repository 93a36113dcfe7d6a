"""An ODK project in a repository: finding its edit file, and the sources that go out with the wiki's commits."""

import posixpath
from base64 import b64decode
from collections.abc import Mapping

from packages_app.actions.git.file_pages import FilePages
from packages_app.actions.git.new_files import new_file
from packages_app.actions.git.rounds import SyncRound
from packages_app.actions.git.stops import Paused
from packages_app.models import Repository, Topic
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.git.links import kept_back
from packages_app.reading.projects.projects import project_of
from packages_app.reading.projects.sources import config_of, outgoing_sources
from reasoner.errors import InputError
from reasoner.projects.config import read_config
from reasoner.projects.folders import find_config, is_plain_path, root_of
from reasoner.syntax import Format
from reasoner.syntax.sssom_files import parted


def find_edit_file(round: SyncRound, head: str | None) -> str:
    """By the branch's configuration; without one, where the linked project has it."""
    files = round.clone.files(head) if head else {}
    try:
        if place := find_config((f"/{path}" for path in files), "/"):
            root = root_of(place)
            config = read_config(round.clone.content(files[place[1:]]), posixpath.relpath(place, root), [])
            return posixpath.join(root, config.edit_file)[1:]
    except InputError as error:
        raise Paused(Repository.State.UNREADABLE, str(error)) from None
    if round.repository.package_id and (own := config_of(round.gate, round.package)):
        return own.edit_file
    message = "It has no ODK configuration, such as src/ontology/zoo-odk.yaml. Name the file to keep in step."
    raise Paused(Repository.State.UNREADABLE, message)


def _top(round: SyncRound) -> str | None:
    """What the paths of the project's files start with in the repository. None if it isn't linked as a project."""
    config, path = config_of(round.gate, round.package), round.repository.path
    return path.removesuffix(config.edit_file) if config and f"/{path}".endswith(f"/{config.edit_file}") else None


def _sources(round: SyncRound, top: str, at: int) -> dict[str, bytes]:
    gate, project = round.gate, round.package
    is_open = not kept_back(gate, round.repository, gate.graph.granted([project.pk]))
    sources = outgoing_sources(gate, project, at) if is_open else None
    if sources is None:
        round.notes.append("While a term is kept back, the project's files that aren't ontologies aren't sent.")
    return {top + path: content for path, content in (sources or {}).items()}


def differing_sources(round: SyncRound, tree: str, at: int, proposal: Topic | None = None) -> dict[str, bytes]:
    """Those that the tree lacks as of a change; with a proposal, only those that it edits, as it would leave them.

    Only a tree with the configuration has had its sources taken in.
    """
    top, config = _top(round), config_of(round.gate, round.package)
    if top is None or config is None or top + config.path not in (blobs := round.clone.files(tree)):
        return {}
    sources = _sources(round, top, at)
    if proposal and sources:
        proposed = outgoing_sources(round.gate.in_proposal(proposal), round.package, at) or {}
        sources = {top + path: content for path, content in proposed.items() if sources.get(top + path) != content}
    alike = [path for path in sources if path in blobs and blobs[path].size == len(sources[path])]
    held = dict(zip(alike, round.clone.contents([blobs[path] for path in alike]), strict=True))
    return {path: content for path, content in sources.items() if held.get(path) != content}


def rest_of_project(
    round: SyncRound, present: Mapping[str, object], at: int
) -> tuple[dict[str, bytes], list[FilePages]]:
    """What a repository that is given the edit file needs with it. It keeps the files that are `present`."""
    top, project = _top(round), project_of(round.gate, round.package)
    if top is None or project is None:
        return {}, []
    catalogs = snapshot_of(round.gate, project.edit, at).catalogs
    contents = {top + path: b64decode(content) for path, content in catalogs.items() if is_plain_path(path)}
    files = []
    for package in (*project.own[1:], *project.imports, *project.mapping_sets):
        if is_plain_path(own := project.paths[package.pk]) and Format.named_by(own) and top + own not in present:
            content, pages = new_file(round, package, top + own, at)
            contents |= parted(top + own, content)
            files.append(pages)
    return {path: each for path, each in (_sources(round, top, at) | contents).items() if path not in present}, files
