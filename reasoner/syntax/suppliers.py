"""Finding the file that supplies each import."""

import posixpath
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.catalogs import Catalog, first_present, loosely, moved_beside, place_of
from reasoner.syntax.documents import Draft
from reasoner.syntax.shelves import File, UnpackLimit
from reasoner.syntax.sssom_files import header_files, placed_in_two, with_header

# Gives the declarations behind an import that no file supplies, such as a package of the site, or None.
Elsewhere = Callable[[str], Iterable[owl.Entity] | None]
_Outside = dict[str, list[owl.Entity] | None]
# How far into a file its ontology IRI is looked for.
_HEADER_BYTES = 32_768


class Suppliers:
    """The files that have been parsed, and those that their imports lead to."""

    def __init__(self, logical_only: bool) -> None:
        self.logical_only = logical_only
        self.budget = UnpackLimit()
        self.catalog = Catalog()
        self.drafts: dict[File, Draft] = {}
        self.named: dict[str, File] = {}
        self.passed_over: dict[File, Draft | None] = {}

    def draft(self, file: File, data: bytes, source: str, imported_as: str = "") -> None:
        self._add(file, self._parsed(file, data, source, imported_as))

    def _parsed(self, file: File, data: bytes, source: str, imported_as: str = "") -> Draft:
        base = file.shelf.address(file.place, imported_as)
        if header := next(filter(file.shelf.has, header_files(file.place)), ""):
            data = with_header(self.budget.unpacked(data, source), source, file.shelf.content(header), header)
        try:
            draft = Draft(self.budget.unpacked(data, source), source, base, logical_only=self.logical_only)
        except InputError as error:
            raise (placed_in_two(error, data, file.shelf.source(header)) if header else error) from None
        draft.content = None if self.logical_only else data
        return draft

    def _add(self, file: File, draft: Draft) -> None:
        self.drafts[file] = draft
        for iri in (draft.version_iri, draft.iri):
            if iri:
                self.named.setdefault(iri, file)
                self.named.setdefault(loosely(iri), file)

    def _supplier(self, iri: str, importer: File) -> File | None:
        self.catalog.add_beside(importer)
        listed = self.catalog.find(iri)
        if listed in self.drafts:
            return listed
        file = self.named.get(iri) or listed or self.named.get(loosely(iri)) or self._by_path(iri, importer)
        if file is None:
            # An OBO `import:` and a download often carry just the file's name.
            name = iri.rpartition("/")[2]
            alike = [other for other in self.drafts if other.place.rpartition("/")[2] == name and other != importer]
            if len(alike) == 1:
                file = alike[0]
                self.drafts[importer].notes.append(f"The import <{iri}> was taken to be the file of the same name.")
        if file is not None and file not in self.drafts:
            self.draft(file, file.shelf.content(file.place), file.shelf.source(file.place), iri)
        return file

    def _by_path(self, iri: str, importer: File) -> File | None:
        folder = posixpath.dirname(importer.place)
        if not iri.startswith("file:") or not (place := place_of(iri, folder)):
            return None
        from pathlib import PurePosixPath

        # A relative import was completed with the importer's address, which leaves out the folders above it.
        places = [str(above / place[1:]) for above in PurePosixPath(importer.place).parents]
        own = place_of(self.drafts[importer].base, folder) or ""
        root = importer.place.removesuffix(own)
        return first_present(File(importer.shelf, each) for each in [root + place, *places] if each != importer.place)

    def _guessed_supplier(self, iri: str, importer: File) -> File | None:
        """For an import that nothing names a file for."""
        path = place_of(iri, "/") if iri.startswith("file:") else None
        guesses = chain(self.catalog.guess(iri), moved_beside(path, importer) if path else ())
        file = first_present(guess for guess in guesses if guess != importer) or self._neighbour(iri, importer)
        if file is not None:
            if file not in self.drafts:
                self.draft(file, file.shelf.content(file.place), file.shelf.source(file.place), iri)
            name = posixpath.relpath(file.place, posixpath.dirname(importer.place))
            self.drafts[importer].notes.append(f"The import <{iri}> was taken to be the file {name}.")
        return file

    def _neighbour(self, iri: str, importer: File) -> File | None:
        """The file in the importer's folder that has this IRI. Only those that look likely are parsed."""
        shelf, key = importer.shelf, loosely(iri)
        for file in (File(shelf, place) for place in shelf.beside(importer.place)):
            if file in self.drafts:
                continue
            if _stem(file.place) == _stem(key) or key[1:].encode() in shelf.start(file.place, _HEADER_BYTES):
                if file not in self.passed_over:
                    self.passed_over[file] = None
                    with suppress(InputError):
                        self.passed_over[file] = self._parsed(file, shelf.content(file.place), shelf.source(file.place))
                draft = self.passed_over[file]
                if draft and key in (loosely(draft.iri or ""), loosely(draft.version_iri or "")):
                    self._add(file, draft)
                    return file
        return None

    def link(self, elsewhere: Elsewhere | None) -> tuple[dict[File, dict[str, File]], _Outside]:
        """The supplier of each file's imports, and for the other imports what `elsewhere` has."""
        links: dict[File, dict[str, File]] = {}
        outside: _Outside = {}
        while len(links) < len(self.drafts):
            while len(links) < len(self.drafts):
                for file in list(self.drafts)[len(links) :]:
                    suppliers = {iri: self._supplier(iri, file) for iri in self.drafts[file].imports}
                    links[file] = {iri: supplier for iri, supplier in suppliers.items() if supplier}
            for file, iri in self._unlinked(links):
                # A file that came in late, through a catalog, may bear the name that an earlier one imports.
                supplier = self.named.get(iri)
                if supplier is None and iri not in outside:
                    found = elsewhere(iri) if elsewhere else None
                    outside[iri] = None if found is None else list(found)
                if supplier is None and outside[iri] is None:
                    supplier = self._guessed_supplier(iri, file)
                if supplier is not None:
                    links[file][iri] = supplier
        return links, {iri: outside[iri] for _, iri in self._unlinked(links)}

    def _unlinked(self, links: dict[File, dict[str, File]]) -> list[tuple[File, str]]:
        return [(file, iri) for file in links for iri in self.drafts[file].imports if iri not in links[file]]


def _stem(path: str) -> str:
    return path.rpartition("/")[2].partition(".")[0].lower()
