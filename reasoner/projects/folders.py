"""Reading an ODK project: its edit file with what that imports, and the bytes of its other sources."""

import os
import posixpath
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import msgspec

from reasoner import syntax
from reasoner.errors import InputError
from reasoner.projects.checks import report_settings
from reasoner.projects.config import OdkConfig, is_config, read_config
from reasoner.projects.roles import FileRole, made_from, ontology_roles, source_role
from reasoner.syntax import bounds
from reasoner.syntax.closure import load_from
from reasoner.syntax.decoding import is_zip, too_large
from reasoner.syntax.documents import file_content
from reasoner.syntax.shelves import File, MemoryShelf, Shelf, UnpackLimit, may_be_ontology, unzipped
from reasoner.syntax.sssom_files import parted
from reasoner.syntax.suppliers import Elsewhere

# docs/odk.md states these.
MAX_OTHER_BYTES = 5 * bounds.MEGABYTE
MAX_SOURCES_BYTES = 200 * bounds.MEGABYTE

_HOME = "/src/ontology"
# The ODK's downloads and scratch files.
_SCRATCH = ("mirror", "target", "tmp")
# The size of each file, by its place on a shelf.
Sizes = Mapping[str, int]


class ProjectFolder(syntax.Closure, kw_only=True):
    """Every path, those of the documents and the catalogs too, starts at the top of the project.

    The documents end with its mapping sets. `sources` are the other files that the edit file doesn't import. `roles`
    has those and the documents.
    """

    config: OdkConfig
    sources: dict[str, bytes]
    roles: dict[str, FileRole]

    def made_from(self, path: str) -> list[str]:
        is_made = self.roles[path] in (FileRole.GENERATED, FileRole.IMPORT)
        return made_from(self.config, path, self.roles) if is_made else []


def load_paths(paths: Iterable[Path | str], elsewhere: Elsewhere | None = None) -> syntax.Closure:
    """As `syntax.load`, but one folder or zip that is an ODK project gives a `ProjectFolder`."""
    paths = list(paths)
    if len(paths) == 1 and os.path.isdir(paths[0]):
        given = os.path.abspath(paths[0]).replace(os.sep, "/")
        if config := find_config(_on_disk(given)):
            root = root_of(config)
            return read_project(_DiskProject(root), config, _on_disk(root), elsewhere)
    elif len(paths) == 1 and str(paths[0]).lower().endswith(".zip"):
        files = {str(paths[0]): file_content(paths[0])}
        return _in_memory(files, elsewhere) or syntax.load(paths, elsewhere=elsewhere)
    return syntax.load(paths, elsewhere=elsewhere)


def load_upload(files: Mapping[str, bytes], *, base: str = "", elsewhere: Elsewhere | None = None) -> syntax.Closure:
    """As `syntax.load_bytes`, but an ODK project, in a zip or as files with their paths, gives a `ProjectFolder`."""
    return _in_memory(files, elsewhere) or syntax.load_bytes(files, base=base, elsewhere=elsewhere)


def _in_memory(files: Mapping[str, bytes], elsewhere: Elsewhere | None) -> ProjectFolder | None:
    if len(files) == 1:
        [(name, data)] = files.items()
        # The names of a zip's members stand in it as they are.
        if not (is_zip(data) and b"-odk.y" in data):
            return None
        shelf = unzipped(data, name, UnpackLimit(), wanted=lambda name: False)
    else:
        shelf = MemoryShelf()
        for name, data in files.items():
            shelf.add(name, data)
    config = find_config(shelf.sizes)
    return read_project(shelf, config, shelf.sizes, elsewhere) if config else None


class _DiskProject(Shelf):
    """Its catalog leads to no file outside it, since that couldn't go back out."""

    def __init__(self, root: str) -> None:
        super().__init__([root])
        self._root = root

    def has(self, place: str) -> bool:
        return place.startswith(self._root.rstrip("/") + "/") and super().has(place)


def _on_disk(root: str) -> dict[str, int]:
    """Without symbolic links, which may lead to any file on this machine."""
    sizes = {}
    for folder, folders, names in os.walk(root):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (os.path.join(folder, name) for name in names):
            if os.path.isfile(path) and not os.path.islink(path):
                sizes[path.replace(os.sep, "/")] = os.path.getsize(path)
    return sizes


def find_config(places: Iterable[str], top: str = "") -> str | None:
    """Where the ODK has it, if `top` is a project's top, `src` or `src/ontology`. By default it holds all places."""
    places = [place for place in places if "/__MACOSX/" not in place]
    top = top or posixpath.commonpath(list(map(posixpath.dirname, places)) or ["/"])
    configs = sorted(place for place in places if is_config(place) and not posixpath.basename(place).startswith("."))
    for folder in (_HOME[1:], "ontology", ""):
        found = [
            place for place in configs if posixpath.dirname(place) == posixpath.normpath(posixpath.join(top, folder))
        ]
        edited = [
            each for each in found if any(place.startswith(each.rpartition("-")[0] + "-edit.") for place in places)
        ]
        if len(found := edited or found) > 1:
            names = ", ".join(map(posixpath.basename, found))
            raise InputError(f"There are several ODK configurations: {names}. Leave one, or name an edit file.")
        if found:
            return found[0]
    return None


def root_of(config: str) -> str:
    """The top of the project whose configuration is at this place."""
    home = posixpath.dirname(config)
    if home.endswith(_HOME):
        return home.removesuffix(_HOME) or "/"
    return posixpath.dirname(home) if home.endswith("/ontology") else home


def kept_paths(config: str, places: Iterable[str]) -> dict[str, str]:
    """The places of the files that may be sources, by their paths: those in `src`, and the texts at the top."""
    root, home = root_of(config), posixpath.dirname(config)
    start = root.rstrip("/") + "/"
    scratch = tuple(posixpath.join(home, name, "") for name in _SCRATCH)
    within = "src/" if home.endswith(_HOME) else ""
    paths = {place[len(start) :]: place for place in sorted(places) if place.startswith(start)}
    return {
        path: place
        for path, place in paths.items()
        if (path.startswith(within) or not ("/" in path or may_be_ontology(path)))
        and not place.startswith(scratch)
        and is_plain_path(path)
    }


def is_plain_path(path: str) -> bool:
    """Whether it is safe to write below any folder. Hidden files may hold passwords, or steer git."""
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in path.split("/"))
    return path.isprintable() and not is_hidden and "\\" not in path and ":" not in path


def read_project(
    shelf: Shelf,
    place: str,
    sizes: Sizes,
    elsewhere: Elsewhere | None = None,
    contents: Callable[[Sequence[str]], Iterable[bytes]] | None = None,
) -> ProjectFolder:
    """`place` is that of the configuration. `contents` reads many files at once."""
    root, notes = root_of(place), list[str]()
    config = read_config(shelf.content(place), posixpath.relpath(place, root), notes)
    edit, catalog = (File(shelf, posixpath.join(root, path)) for path in (config.edit_file, config.catalog))
    if not shelf.has(edit.place):
        cause = f"by its id and edit_format the edit file is {config.edit_file}, but there is no such file"
        raise InputError(cause, source=config.path, line=config.lines.get("edit_format", config.lines["id"]))
    closure = load_from(edit, shelf.content(edit.place), shelf.source(edit.place), elsewhere, catalog, root)
    read = {*(document.path for document in closure.documents), *closure.catalogs}
    places = {path: each for path, each in kept_paths(place, sizes).items() if path not in read}
    sets = _mapping_sets(shelf, config, places, sizes, root)
    for path in (each for document in sets for each in (document.path, *_header_of(document))):
        places.pop(path, None)
    roles = {path: source_role(config, path) for path in places}
    for path in [path for path in places if roles[path] is FileRole.OTHER and sizes[places[path]] > MAX_OTHER_BYTES]:
        notes.append(f"{path} isn't kept: it is over {MAX_OTHER_BYTES // bounds.MEGABYTE} MB, and nothing uses it.")
        del places[path], roles[path]
    if sum(sizes[each] for each in places.values()) > MAX_SOURCES_BYTES:
        raise too_large(config.path, "the files that the edit file doesn't import are", MAX_SOURCES_BYTES)
    if len(places) > bounds.MAX_ARCHIVE_FILES:
        raise InputError(f"the project has over the limit of {bounds.MAX_ARCHIVE_FILES:,} files", source=config.path)
    wanted = list(places.values())
    sources = dict(zip(places, contents(wanted) if contents else map(shelf.content, wanted), strict=True))
    closure.documents[0].notes += notes
    roles |= {check.path: FileRole.CHECK for check in report_settings(config, sources).checks}
    paths = dict.fromkeys((document.path for document in sets), FileRole.MAPPINGS)
    roles = ontology_roles(config, closure, [*sources, *paths]) | paths | roles
    closure.documents += sets
    closure.links |= {document: {} for document in sets}
    return ProjectFolder(**msgspec.structs.asdict(closure), config=config, sources=sources, roles=roles)


def _mapping_sets(
    shelf: Shelf, config: OdkConfig, places: Mapping[str, str], sizes: Sizes, root: str
) -> list[syntax.Document]:
    """An empty file only holds a set's place, and stays a source."""
    sets = [place for path, place in places.items() if source_role(config, path) is FileRole.MAPPINGS and sizes[place]]
    return [load_from(File(shelf, at), shelf.content(at), shelf.source(at), root=root).documents[0] for at in sets]


def _header_of(document: syntax.Document) -> list[str]:
    return [path for path, _ in parted(document.path, document.content or b"")[1:]]
