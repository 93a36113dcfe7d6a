"""A project's patterns, tables and templates on their way out, with the wiki's edits."""

import posixpath
from collections.abc import Iterable

from packages_app.access.gate import Gate
from packages_app.models import Package, ProjectFile
from packages_app.reading.patterns.pages import definitions_path, patterns_in
from packages_app.reading.projects.sources import config_of
from reasoner.projects.config import OdkConfig
from reasoner.projects.roles import FileRole

ROLES = (FileRole.PATTERN, FileRole.TABLE, FileRole.TEMPLATE)


def stem_of(path: str) -> str:
    return posixpath.splitext(posixpath.basename(path))[0]


def pattern_paths(config: OdkConfig, name: str, present: Iterable[str]) -> tuple[str, str]:
    """Of its YAML and its table. Where several pipelines have a table for it, the first one's is meant."""
    present, folder = set(present), config.patterns_folder
    texts = [posixpath.join(folder, "dosdp-patterns", name + ending) for ending in (".yaml", ".yml")]
    tables = [posixpath.join(folder, "data", pipeline, f"{name}.tsv") for pipeline in config.pipelines]
    text, table = (next((path for path in paths if path in present), paths[0]) for paths in (texts, tables))
    return text, table


def pattern_files(gate: Gate, project: Package, at: int) -> dict[str, bytes]:
    """By path, as of a change. It has those that were made in the wiki too."""
    config, found = config_of(gate, project, at), dict[str, bytes | None]()
    files = list(ProjectFile.objects.filter(project=project).defer("content"))
    generated = {file.package_id: file for file in files if file.package_id and file.role == FileRole.GENERATED}
    for package, table in patterns_in(gate, list(generated), at=at) if config else ():
        assert config
        file = generated[package.pk]
        if table.is_template:
            found |= {path: table.table_file() for path in file.made_from if stem_of(path) == table.name}
        elif file.path == definitions_path(config):
            paths = pattern_paths(config, table.name, (each.path for each in files))
            found |= dict(zip(paths, (table.text_file(), table.table_file()), strict=True))
    return {path: content for path, content in found.items() if content is not None}
