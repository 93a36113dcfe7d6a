"""Reading several files with all that they import. Nothing is fetched from the network."""

import os
import posixpath
from collections.abc import Iterable, Mapping
from typing import TypeVar

import msgspec

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax import bounds
from reasoner.syntax.catalogs import Catalog, is_catalog
from reasoner.syntax.decoding import is_zip, too_large
from reasoner.syntax.detection import NotAnOntology
from reasoner.syntax.documents import Document, PathLike, file_content, without_collection
from reasoner.syntax.formats import Format
from reasoner.syntax.shelves import File, MemoryShelf, Shelf, may_be_ontology, unzipped
from reasoner.syntax.sssom_files import is_header_file
from reasoner.syntax.suppliers import Elsewhere, Suppliers

T = TypeVar("T")
_PROPERTIES = (owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty)


class Closure(msgspec.Struct, eq=False):
    """`links[document]` maps each of its imports that a file supplies to that file. `missing` has no supplier.

    `catalogs` are those that lead to any of the documents, by their paths among them.
    """

    documents: list[Document]
    links: dict[Document, dict[str, Document]]
    missing: list[str]
    catalogs: dict[str, bytes] = {}

    def axioms(self) -> list[owl.Axiom]:
        """The axioms of all documents, with the anonymous individuals of each kept apart."""
        axioms = list(self.documents[0].ontology.axioms)
        for number, document in enumerate(self.documents[1:], 1):
            from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids

            rename = f"{{}}_of_document_{number}".format
            axioms += [with_blank_ids(a, rename) if blank_ids(a) else a for a in document.ontology.axioms]
        return axioms

    def declared(self) -> list[owl.Entity]:
        return [entity for document in self.documents for entity in document.declared()]

    def unread_logic(self) -> list[owl.Triple]:
        """The triples in OWL's logical vocabulary that are no axiom. If there are any, reasoning is incomplete."""
        triples = [triple for document in self.documents for triple in document.ontology.triples]
        if not triples:
            return []
        from reasoner.syntax.rdf.unread import only_annotating, unread_logic

        annotating = only_annotating(self.declared())
        return [found for document in self.documents for found in unread_logic(document.ontology.triples, annotating)]

    def notes(self) -> list[str]:
        """Every document's notes, each with the name of its file."""
        return [f"{document.source}: {note}" for document in self.documents for note in document.notes]


def load(
    paths: PathLike | Iterable[PathLike],
    *,
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
    elsewhere: Elsewhere | None = None,
) -> Closure:
    """Files, zips and folders on this machine. Their catalogs may lead to any other file on it."""
    loader = _Loader(logical_only)
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    places = {path: os.path.abspath(path).replace(os.sep, "/") for path in given}
    disk = Shelf([place if os.path.isdir(place) else posixpath.dirname(place) for place in places.values()])
    with without_collection():
        for path, place in places.items():
            if os.path.isdir(path):
                found = (os.path.join(folder, name) for folder, _, names in os.walk(place) for name in names)
                loader.add_found(disk, [name for name in found if may_be_ontology(name[len(place) :])], str(path))
            else:
                loader.add_given(File(disk, place), file_content(path), str(path))
        return loader.finish(list(declared), elsewhere)


def load_in_place_of(path: PathLike, content: bytes, source: str) -> Closure:
    """Another version of the file at `path`, with the address, the catalog and the imports that it would have there."""
    place = os.path.abspath(path).replace(os.sep, "/")
    return load_from(File(Shelf([posixpath.dirname(place)]), place), content, source)


def load_from(
    file: File,
    content: bytes,
    source: str,
    elsewhere: Elsewhere | None = None,
    catalog: File | None = None,
    root: str | None = None,
) -> Closure:
    """One file, and the imports that its shelf supplies. `catalog` is asked first, and paths start at `root`."""
    loader = _Loader(False)
    with without_collection():
        if catalog:
            loader.catalog.add(catalog)
        loader.add_given(file, content, source)
        return loader.finish([], elsewhere, root)


def load_bytes(
    files: Mapping[str, bytes],
    *,
    base: str = "",
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
    elsewhere: Elsewhere | None = None,
) -> Closure:
    """Uploaded files and zips, by name. The disk is never read. `base` is the address that a file came from."""
    if sum(map(len, files.values())) > bounds.MAX_FILE_BYTES:
        raise too_large(next(iter(files)), "the upload is", bounds.MAX_FILE_BYTES)
    loader = _Loader(logical_only)
    shelf = MemoryShelf(base=base)
    with without_collection():
        for name, place in [(name, shelf.add(name, data)) for name, data in files.items()]:
            loader.add_given(File(shelf, place), shelf.content(place), name)
        return loader.finish(list(declared), elsewhere)


class _Loader(Suppliers):
    def __init__(self, logical_only: bool) -> None:
        super().__init__(logical_only)
        self.groups: list[list[File]] = []
        self.notes: list[str] = []

    def add_given(self, file: File, data: bytes, source: str) -> None:
        if is_zip(data):
            shelf = unzipped(data, source, self.budget)
            self.add_found(shelf, list(shelf.files), source)
        elif is_catalog(data):
            self.catalog.add(file)
        elif file not in self.drafts and not is_header_file(file.place):
            self.draft(file, data, source)
            self.groups.append([file])

    def add_found(self, shelf: Shelf, places: list[str], source: str) -> None:
        group = []
        for file in [File(shelf, place) for place in sorted(places)]:
            data = shelf.content(file.place)
            if is_catalog(data):
                self.catalog.add(file)
            elif file not in self.drafts:
                try:
                    self.draft(file, data, shelf.source(file.place))
                    group.append(file)
                except NotAnOntology:
                    if not file.place.endswith((".xml", ".json")):
                        raise
                    self.notes.append(f"{shelf.source(file.place)} is not an ontology, and was passed over.")
        if not group:
            raise InputError(
                "there is no ontology in here: no file ends in .owl, .ttl, .obo or the like", source=source
            )
        self.groups.append(group)

    def finish(self, declared: list[owl.Entity], elsewhere: Elsewhere | None, root: str | None = None) -> Closure:
        if not self.drafts:
            raise InputError("no ontology was given")
        links, outside = self.link(elsewhere)
        reach = {file: _reachable(file, links) for file in links}
        documents = {}
        # The main file of a zip or folder is the one that imports the most.
        order = {file: (-len(reach[file]), self.drafts[file].format is Format.SSSOM) for file in reach}
        given = [file for group in self.groups for file in sorted(group, key=order.__getitem__)]
        sources = {file: reach[file][1:] + self._beside(file) for file in self.drafts}
        # Only RDF leaves a kind to be guessed, and only while a draft is unfinished can it be asked.
        consulted = {other for file, others in sources.items() if self.drafts[file].format.is_rdf for other in others}
        implied = {file: self.drafts[file].implied() for file in consulted}
        for file in dict.fromkeys([*given, *self.drafts]):
            known = [*declared, *(entity for other in sources[file] for entity in self.drafts[other].declared)]
            unlinked = [iri for other in reach[file] for iri in self.drafts[other].imports if iri not in links[other]]
            known += [entity for iri in dict.fromkeys(unlinked) for entity in outside[iri] or ()]
            if hints := [entity for other in sources[file] for entity in implied.get(other, ())]:
                settled = {entity.iri for entity in known if type(entity) in _PROPERTIES}
                known += [entity for entity in hints if entity.iri not in settled]
            documents[file] = document = self.drafts[file].finish(known)
            for iri in self.drafts[file].imports:
                if iri not in links[file] and outside[iri] is None:
                    document.notes.append(f"The import <{iri}> is missing. Give its file too, or list it in a catalog.")
        catalogs = _set_paths(documents, self.catalog, root)
        documents[given[0]].notes += self.notes + self.catalog.notes
        return Closure(
            list(documents.values()),
            {documents[file]: {iri: documents[other] for iri, other in links[file].items()} for file in documents},
            [iri for iri, found in outside.items() if found is None],
            catalogs,
        )

    def _beside(self, file: File) -> list[File]:
        """A data file that is given together with an ontology seldom imports it, yet uses its properties."""
        is_alone = not self.drafts[file].imports and [file] in self.groups
        return [other for other in self.drafts if is_alone and other != file]


def _reachable(start: T, links: Mapping[T, Mapping[str, T]]) -> list[T]:
    found, seen = [start], {start}
    for item in found:
        for other in links[item].values():
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _set_paths(documents: dict[File, Document], catalog: Catalog, top: str | None) -> dict[str, bytes]:
    catalogs: dict[str, bytes] = {}
    for shelf in dict.fromkeys(file.shelf for file in documents):
        files = [file for file in documents if file.shelf is shelf]
        used = [
            listing
            for listing, leads in catalog.leads.items()
            if listing.shelf is shelf and any(file.place.startswith(tuple(leads)) for file in files)
        ]
        root = top or posixpath.commonpath([posixpath.dirname(file.place) for file in (*files, *used)])
        for file in files:
            documents[file].path = posixpath.relpath(file.place, root)
        catalogs |= {posixpath.relpath(listing.place, root): catalog.files[listing] for listing in used}
    return catalogs
