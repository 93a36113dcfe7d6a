"""What each file of an ODK project is for."""

import posixpath
from collections.abc import Collection
from enum import StrEnum

from reasoner.artefacts.projects import is_component
from reasoner.projects.config import OdkConfig
from reasoner.syntax import Closure, Document


class FileRole(StrEnum):
    """The first four are the edit file and what it imports. No other file but a mapping set becomes a package."""

    EDIT = "edit"
    COMPONENT = "component"
    GENERATED = "generated"
    IMPORT = "import"
    TERM_LIST = "term_list"
    PATTERN = "pattern"
    TABLE = "table"
    TEMPLATE = "template"
    MAPPINGS = "mappings"
    ID_RANGES = "id_ranges"
    CONFIG = "config"
    PROFILE = "profile"
    CHECK = "check"
    KEPT_RELATIONS = "kept_relations"
    MAKEFILE = "makefile"
    OTHER = "other"


def source_role(config: OdkConfig, path: str) -> FileRole:
    """Of a file that the edit file doesn't import."""
    folder, name = posixpath.split(path)
    patterns = config.patterns_folder
    by_name = {
        config.path: FileRole.CONFIG,
        config.beside(f"{config.id}-idranges.owl"): FileRole.ID_RANGES,
        config.beside("profile.txt"): FileRole.PROFILE,
        config.beside("keeprelations.txt"): FileRole.KEPT_RELATIONS,
        config.beside("Makefile"): FileRole.MAKEFILE,
        config.beside(f"{config.id}.Makefile"): FileRole.MAKEFILE,
    }
    by_place = [
        (config.imports_folder, ("_terms.txt",), FileRole.TERM_LIST),
        (posixpath.join(patterns, "dosdp-patterns"), (".yaml", ".yml"), FileRole.PATTERN),
        *((posixpath.join(patterns, "data", each), (".tsv",), FileRole.TABLE) for each in config.pipelines),
        (config.mappings_folder, (".sssom.tsv",), FileRole.MAPPINGS),
        (config.beside("../templates"), (".tsv", ".csv"), FileRole.TEMPLATE),
        (config.beside("../sparql"), ("-violation.sparql",), FileRole.CHECK),
    ]
    roles = (role for where, endings, role in by_place if folder == where and name.endswith(endings))
    return by_name.get(path) or next(roles, FileRole.OTHER)


def made_from(config: OdkConfig, path: str, sources: Collection[str]) -> list[str]:
    """The sources of an imported file: the tables or templates that it is generated from, or its term lists."""
    if path == _definitions(config):
        return [each for each in sources if source_role(config, each) is FileRole.TABLE]
    stem = posixpath.basename(path).partition(".")[0]
    if posixpath.dirname(path) == config.imports_folder:
        listed = [each.term_list for each in config.imports if each.path == path]
        named = listed or [posixpath.join(config.imports_folder, f"{stem.removesuffix('_import')}_terms.txt")]
    else:
        # Before the ODK had `use_template`, a project's own Makefile made a file from the template of its name.
        listed = [source for each in config.components if each.path == path for source in each.made_from]
        named = listed or [config.beside(f"../templates/{stem}{ending}") for ending in (".tsv", ".csv")]
    return [each for each in named if each in sources]


def ontology_roles(config: OdkConfig, closure: Closure, sources: Collection[str]) -> dict[str, FileRole]:
    """By path. What only an import imports is an import too."""
    edit = closure.documents[0]
    roles = {each.path: FileRole.IMPORT for each in closure.documents} | {edit.path: FileRole.EDIT}
    own = [edit]
    for importer in own:
        for document in closure.links[importer].values():
            if document not in own and (role := _role(config, document, sources)) is not FileRole.IMPORT:
                roles[document.path] = role
                own.append(document)
    return roles


def _role(config: OdkConfig, document: Document, sources: Collection[str]) -> FileRole:
    path, iri = document.path, document.ontology.iri
    component = next((each for each in config.components if each.path == path), None)
    if not component and path.startswith((f"{config.imports_folder}/", f"{config.beside('mirror')}/")):
        return FileRole.IMPORT
    is_made = component and (component.made_from or component.address)
    if is_made or posixpath.dirname(path) == config.patterns_folder or made_from(config, path, sources):
        return FileRole.GENERATED
    is_own = component or path.startswith(f"{config.components_folder}/") or is_component(iri, config.address)
    return FileRole.COMPONENT if is_own else FileRole.IMPORT


def _definitions(config: OdkConfig) -> str:
    return posixpath.join(config.patterns_folder, "definitions.owl")
