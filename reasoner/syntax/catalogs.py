"""`catalog-v001.xml`: the OASIS XML catalog in which Protégé and ROBOT say which file stands for an import."""

import posixpath
from collections import defaultdict
from collections.abc import Mapping
from urllib.parse import quote, unquote

from reasoner.errors import InputError
from reasoner.syntax.decoding import as_utf8
from reasoner.syntax.shelves import File

CATALOG = "catalog-v001.xml"
NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog"


def is_catalog(data: bytes) -> bool:
    head = data[:2000]
    return b"<catalog" in head and (NAMESPACE.encode() in head or b"rdf" not in head)


def place_of(reference: str, folder: str) -> str | None:
    """The path that a reference names, or None for a web address."""
    scheme, colon, rest = reference.partition(":")
    if colon and scheme.isalpha():
        if scheme != "file":
            return None
        reference = "/" + rest.lstrip("/") if rest.startswith("/") else rest
    return posixpath.normpath(posixpath.join(folder, unquote(reference).replace("\\", "/").replace("\0", "")))


class Catalog:
    def __init__(self) -> None:
        self.places: dict[str, File] = {}
        self.rewrites: list[tuple[str, File]] = []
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
            base = attributes.get("http://www.w3.org/XML/1998/namespace base", "")
            folders.append(place_of(base, folders[-1]) or folders[-1])
            target = attributes.get("uri") or attributes.get("rewritePrefix") or attributes.get("catalog")
            place = place_of(target, folders[-1]) if target else None
            if target is None or place is None:
                return
            self.leads[file].append(place)
            if key := attributes.get("name") or attributes.get("systemId"):
                self.places.setdefault(key, File(file.shelf, place))
            elif key := attributes.get("uriStartString"):
                self.rewrites.append((key, File(file.shelf, place + "/" * target.endswith("/"))))
            elif name.endswith("nextCatalog"):
                others.append(File(file.shelf, place))

        xml = SafeXml(source)
        xml.parser.StartElementHandler = start
        xml.parser.EndElementHandler = lambda name: folders.pop()
        xml.parse(as_utf8(self.files[file], source, []))
        return others

    def find(self, iri: str) -> File | None:
        candidates = [self.places[iri]] if iri in self.places else []
        for start, (shelf, place) in sorted(self.rewrites, key=lambda rewrite: -len(rewrite[0])):
            if iri.startswith(start):
                candidates.append(File(shelf, posixpath.normpath(place + iri[len(start) :])))
        return next((file for file in candidates if file.shelf.has(file.place)), None)


def write_catalog(paths: Mapping[str, str]) -> bytes:
    """A catalog for the folder that `paths`, from import IRI to file, are relative to."""
    from xml.sax.saxutils import quoteattr

    entries = [
        f"    <uri name={quoteattr(iri)} uri={quoteattr(quote(path))}/>\n" for iri, path in sorted(paths.items())
    ]
    head = f'<?xml version="1.0" encoding="UTF-8" standalone="no"?>\n<catalog prefer="public" xmlns="{NAMESPACE}">\n'
    return f"{head}{''.join(entries)}</catalog>\n".encode()
