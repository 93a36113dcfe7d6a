"""Reading a commit's ontology, with the imports that its catalogs lead to. Nothing in it can lead to the disk."""

import posixpath
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import PurePosixPath

from packages_app.actions.git.clones import Clone
from packages_app.content.home_pages import place
from packages_app.content.lines import lines_of, write_text
from reasoner import syntax
from reasoner.errors import InputError
from reasoner.projects.config import is_config, read_config
from reasoner.projects.folders import kept_paths, read_project, root_of
from reasoner.syntax import bounds
from reasoner.syntax.catalogs import CATALOG
from reasoner.syntax.closure import load_from
from reasoner.syntax.decoding import is_zip, too_large
from reasoner.syntax.shelves import File, Shelf, may_be_ontology
from reasoner.syntax.sssom_files import header_files
from reasoner.syntax.suppliers import Elsewhere

Texts = dict[str, str]


class _CommitShelf(Shelf):
    def __init__(self, clone: Clone, commit: str, folder: str) -> None:
        super().__init__([folder])
        self._clone, self._blobs = clone, {f"/{path}": blob for path, blob in clone.files(commit).items()}

    def sizes(self) -> dict[str, int]:
        return {place: blob.size for place, blob in self._blobs.items()}

    def contents(self, places: Sequence[str]) -> list[bytes]:
        return self._clone.contents([self._blobs[place] for place in places])

    def config_of(self, edit_file: str) -> str | None:
        """The place of the ODK configuration that names this file."""
        for found in _configs_beside(edit_file, self._blobs):
            root = root_of(found)
            config = read_config(self.content(found), posixpath.relpath(found, root), [])
            if posixpath.join(root, config.edit_file) == edit_file:
                return found
        return None

    def has(self, place: str) -> bool:
        return place in self._blobs

    def content(self, place: str) -> bytes:
        if self._blobs[place].size > bounds.MAX_FILE_BYTES:
            raise too_large(self.source(place), "the file is", bounds.MAX_FILE_BYTES)
        return self._clone.content(self._blobs[place])

    def source(self, place: str) -> str:
        return place[1:]

    def beside(self, place: str) -> list[str]:
        near = (other for other in self._blobs if posixpath.dirname(other) == posixpath.dirname(place))
        return [other for other in near if other != place and may_be_ontology(posixpath.basename(other))]

    def start(self, place: str, size: int) -> bytes:
        return self.content(place)[:size] if self._blobs[place].size <= bounds.MAX_FILE_BYTES else b""


class CommitFiles:
    """A document's `source` is its path in the repository."""

    def __init__(self, clone: Clone, commit: str, path: str, elsewhere: Elsewhere) -> None:
        self.commit = commit
        shelf = _CommitShelf(clone, commit, posixpath.dirname(f"/{path}"))
        if not shelf.has(f"/{path}"):
            raise InputError("the commit has no such file", source=path)
        if is_zip(content := shelf.content(f"/{path}")):
            raise InputError("a zip can't be kept in step", source=path)
        self.closure = (
            read_project(shelf, config, shelf.sizes(), elsewhere, shelf.contents)
            if (config := shelf.config_of(f"/{path}"))
            else load_from(File(shelf, f"/{path}"), content, path, elsewhere)
        )
        self._texts: dict[str, Texts] = {}

    @cached_property
    def documents(self) -> dict[str, syntax.Document]:
        return {document.source: document for document in self.closure.documents}

    def texts(self, path: str) -> Texts:
        """The pages that one of the files makes."""
        if path not in self._texts:
            placed = place(lines_of(self.documents[path].ontology))
            self._texts[path] = {term: write_text(lines) for term, lines in placed.items()}
        return self._texts[path]


def _configs_beside(edit_file: str, places: Iterable[str]) -> list[str]:
    folder, name = posixpath.split(edit_file)
    return [place for place in places if "-edit." in name and is_config(place) and posixpath.dirname(place) == folder]


def touches_sources(clone: Clone, old: str, new: str, edit_file: str) -> bool:
    """Whether the commits differ in a file that may be a source of the edit file's ODK project."""
    near = clone.files(new, [posixpath.dirname(edit_file) or "."]) if "-edit." in edit_file else {}
    configs = _configs_beside(f"/{edit_file}", (f"/{path}" for path in near))
    return any(kept_paths(config, [f"/{path}" for path in clone.differing(old, new)]) for config in configs)


def with_catalogs(paths: Iterable[str]) -> list[str]:
    """The files, and the places from which a catalog or a mapping set's header would bear on them."""
    return sorted(
        {
            each
            for path in paths
            for each in (path, *header_files(path), *(str(f / CATALOG) for f in PurePosixPath(path).parents))
        }
    )
