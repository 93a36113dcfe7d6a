"""`catalog-v001.xml`: the OASIS XML catalog in which Protégé and ROBOT say which file stands for an import."""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import quote, unquote

from reasoner.errors import InputError
from reasoner.syntax.decoding import as_utf8
from reasoner.syntax.formats import Format
from reasoner.syntax.shelves import File

CATALOG = "catalog-v001.xml"
NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
_MOST_STEPS = 20


def is_catalog(data: bytes) -> bool:
    head = data[:2000]
    return b"<catalog" in head and (NAMESPACE.encode() in head or b"rdf" not in head)


def place_of(reference: str, folder: str) -> str | None:
    """The path that a reference names, or None for a web address."""
    scheme, colon, rest = reference.partition(":")
    if colon and scheme.isalpha() and len(scheme) == 1:
        reference = "/" + reference  # a drive of Windows
    elif colon and scheme.isalpha():
        if scheme.lower() != "file":
            return None
        reference = "/" + rest.lstrip("/") if rest.startswith("/") or rest[1:2] == ":" else rest
    path = posixpath.join(folder, unquote(reference).replace("\\", "/").replace("\0", ""))
    return posixpath.normpath("/" + path.lstrip("/"))


class _Entry(NamedTuple):
    key: str
    place: str
    catalog: File


class Catalog:
    def __init__(self) -> None:
        self._entries: defaultdict[str, list[_Entry]] = defaultdict(list)
        self._rewrites: list[_Entry] = []
        self._suffixes: list[_Entry] = []
        self.notes: list[str] = []
        self.leads: defaultdict[File, list[str]] = defaultdict(list)
        self.files: dict[File, bytes] = {}

    def add_beside(self, file: File) -> None:
        """Reads the catalogs in the file's folder and those above it, the nearest first."""
        folder = file.place
        while folder != (folder := posixpath.dirname(folder)):
            self.add(File(file.shelf, posixpath.join(folder, CATALOG)))

    def add(self, file: File) -> None:
        pending = [file]
        for file in pending:
            if file not in self.files and file.shelf.has(file.place):
                self.files[file] = file.shelf.content(file.place)
                try:
                    pending += self._parse(file)
                except InputError as error:
                    self.notes.append(f"The catalog was not used in full. {error}")

    def _parse(self, file: File) -> list[File]:
        from reasoner.syntax.safe_xml import SafeXml

        source = file.shelf.source(file.place)
        folders = [posixpath.dirname(file.place)]
        others: list[File] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            base = place_of(attributes.get("http://www.w3.org/XML/1998/namespace base", ""), folders[-1]) or folders[-1]
            folders.append(posixpath.dirname(base) if base.endswith(".xml") else base)
            target = _first(attributes, "uri", "rewritePrefix", "catalog")
            place = None if target is None else place_of(target, folders[-1])
            if target is None or place is None:
                return
            self.leads[file].append(place)
            if "catalog" in attributes:
                others.append(File(file.shelf, place))
            elif key := _first(attributes, "name", "systemId"):
                # Protégé marks an IRI so when two files have it.
                self._entries[loosely(key.removeprefix("duplicate:"))].append(_Entry(key, place, file))
            elif key := _first(attributes, "uriStartString", "systemIdStartString"):
                is_folder = target.replace("\\", "/").rpartition("/")[2] in ("", ".", "..")
                self._rewrites.append(_Entry(key, place.rstrip("/") + "/" * is_folder, file))
            elif key := _first(attributes, "uriSuffix", "systemIdSuffix"):
                self._suffixes.append(_Entry(key, place, file))

        xml = SafeXml(source)
        xml.parser.StartElementHandler = start
        xml.parser.EndElementHandler = lambda name: folders.pop()
        xml.parse(as_utf8(self.files[file], source, []))
        return others

    def find(self, iri: str) -> File | None:
        """The file that an entry leads to as it is written."""
        return first_present(
            File(entry.catalog.shelf, entry.place) for entry in self._matching(iri) if entry.key == iri
        )

    def guess(self, iri: str) -> Iterator[File]:
        """What an entry may mean if it spells the IRI otherwise, lacks the ending, or has another machine's path."""
        for _, place, catalog in self._matching(iri):
            yield File(catalog.shelf, place)
            yield from (File(catalog.shelf, place + format.ending) for format in Format.with_own_ending())
            if not place.startswith(posixpath.dirname(catalog.place).rstrip("/") + "/"):
                yield from moved_beside(place, catalog)

    def _matching(self, iri: str) -> Iterator[_Entry]:
        yield from self._entries.get(loosely(iri), ())
        for start, place, catalog in sorted(self._rewrites, key=lambda entry: -len(entry.key)):
            if iri.startswith(start):
                rest = unquote(iri[len(start) :].removesuffix("#")).replace("\0", "")
                yield _Entry(iri, posixpath.normpath(place + rest), catalog)
        for entry in sorted(self._suffixes, key=lambda entry: -len(entry.key)):
            if iri.endswith(entry.key):
                yield entry._replace(key=iri)


def _first(attributes: Mapping[str, str], *names: str) -> str | None:
    return next((attributes[name] for name in names if name in attributes), None)


def first_present(files: Iterable[File]) -> File | None:
    return next((file for file in files if file.shelf.has(file.place)), None)


def moved_beside(place: str, file: File) -> Iterator[File]:
    """Where a path of another machine may lead now: each of its tails, the longest first, from the file's folder."""
    steps = place.split("/")[1:][-_MOST_STEPS:]
    for start in range(len(steps)):
        yield File(file.shelf, posixpath.join(posixpath.dirname(file.place), *steps[start:]))


def loosely(iri: str) -> str:
    """The same for IRIs that differ only in `http` and `https`, or in a last `#` or `/`."""
    return "~" + iri.rstrip("#/").removeprefix("https:").removeprefix("http:")


def write_catalog(paths: Mapping[str, str]) -> bytes:
    """A catalog for the folder that `paths`, from import IRI to file, are relative to."""
    from xml.sax.saxutils import quoteattr

    entries = [
        f"    <uri name={quoteattr(iri)} uri={quoteattr(quote(path))}/>\n" for iri, path in sorted(paths.items())
    ]
    head = f'<?xml version="1.0" encoding="UTF-8" standalone="no"?>\n<catalog prefer="public" xmlns="{NAMESPACE}">\n'
    return f"{head}{''.join(entries)}</catalog>\n".encode()
