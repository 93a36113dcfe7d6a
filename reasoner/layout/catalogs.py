"""Adding entries to a team's own `catalog-v001.xml`, and leaving the rest of it as it is."""

import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

from reasoner.errors import InputError
from reasoner.layout.encodings import EncodedText
from reasoner.layout.splices import Splice
from reasoner.syntax.catalogs import CATALOG, Catalog
from reasoner.syntax.shelves import File, MemoryShelf

_TAG = re.compile(r"""<!--.*?-->|<(/?)([\w.-]+:)?(uri|catalog)(?![\w.-])(?:[^<>"']|"[^"]*"|'[^']*')*>""", re.DOTALL)
_URI = re.compile(r"""\suri\s*=\s*("[^"]*"|'[^']*')""")

# The path of a file, one of its imports, and the path of the file that stands for that.
Import = tuple[str, str, str]


def _read(catalogs: Mapping[str, bytes], paths: Iterable[str]) -> tuple[MemoryShelf, Catalog]:
    shelf = MemoryShelf()
    for path, content in (dict.fromkeys(paths, b"") | dict(catalogs)).items():
        shelf.add(path, content)
    return shelf, Catalog()


def listed_paths(catalogs: Mapping[str, bytes], iris: Iterable[str]) -> list[str]:
    """Where the catalogs, by their paths, say that the files of these imports are."""
    shelf, catalog = _read(catalogs, ())
    for path in catalogs:
        catalog.add(File(shelf, "/" + path))
    files = (next(catalog.guess(iri), None) for iri in iris)
    return [file.place[1:] for file in files if file]


def _misled(catalogs: Mapping[str, bytes], imports: Sequence[Import]) -> list[Import]:
    shelf, catalog = _read(catalogs, (path for importer, _, target in imports for path in (importer, target)))
    for importer, _, _ in imports:
        catalog.add_beside(File(shelf, "/" + importer))
    return [each for each in imports if catalog.find(each[1]) != File(shelf, "/" + each[2])]


def with_entries(catalogs: Mapping[str, bytes], imports: Sequence[Import]) -> dict[str, bytes] | None:
    """The catalogs, changed so that they lead each import to its file. None if that can't be done."""
    found = dict(catalogs)
    for importer, iri, target in _misled(catalogs, imports):
        # Protégé reads only the catalog beside the file that it opens.
        above = [
            path for path in found if posixpath.basename(path) == CATALOG and importer.startswith(path[: -len(CATALOG)])
        ]
        if not above:
            return None
        path, one = max(above, key=len), [(importer, iri, target)]
        if _misled(found, one):
            reference = quote(posixpath.relpath("/" + target, "/" + posixpath.dirname(path)))
            attempts = (found | {path: each} for each in _attempts(found[path], path, iri, reference))
            found = next((each for each in attempts if not _misled(each, one)), found)
    return None if _misled(found, imports) else found


def _attempts(content: bytes, path: str, iri: str, reference: str) -> Iterator[bytes]:
    """Its own entry mended, else a new one after the last, else at the end, where no group gives it another base."""
    try:
        encoded = EncodedText(content, path)
    except InputError:
        return
    text, name, uri = encoded.text, quoteattr(iri), quoteattr(reference)
    tags = [tag for tag in _TAG.finditer(text) if tag[3]]
    entries = [tag for tag in tags if tag[3] == "uri" and not tag[1]]
    for entry in entries:
        if re.search(rf"""\sname\s*=\s*["']{re.escape(name[1:-1])}["']""", entry[0]) and (old := _URI.search(entry[0])):
            yield encoded.encoded([Splice(entry.start() + old.start(1), entry.start() + old.end(1), uri)])
    if entries and (last := entries[-1])[0].endswith("/>"):
        indentation = re.sub(r"\S.*", "", text[text.rfind("\n", 0, last.start()) + 1 : last.start()])
        yield encoded.encoded(
            [Splice(last.end(), last.end(), f"\n{indentation}<{last[2] or ''}uri name={name} uri={uri}/>")]
        )
    if tags and (closing := tags[-1])[1]:
        yield encoded.encoded(
            [Splice(closing.start(), closing.start(), f"    <{closing[2] or ''}uri name={name} uri={uri}/>\n")]
        )
