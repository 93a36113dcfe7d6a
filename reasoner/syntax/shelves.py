"""Where files come from: the disk, or uploads and zips held in memory. Places are absolute POSIX paths."""

import io
import os
import posixpath
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from reasoner.errors import InputError
from reasoner.syntax import bounds
from reasoner.syntax.decoding import gunzipped, too_large
from reasoner.syntax.documents import address_of, file_content
from reasoner.syntax.formats import Format

if TYPE_CHECKING:
    import zipfile


def may_be_ontology(name: str) -> bool:
    """Whether a file that was found in a zip or a folder, and not named by the user, is worth reading."""
    hidden = any(part.startswith((".", "__MACOSX")) for part in name.split("/"))
    return not hidden and Format.named_by(name) is not None


class UnpackLimit:
    """How much more the files of one import may unpack to."""

    def __init__(self) -> None:
        self.room = bounds.MAX_UNPACKED_BYTES

    def spend(self, size: int, source: str) -> None:
        self.room -= size
        if self.room < 0:
            raise too_large(source, "unpacks to", bounds.MAX_UNPACKED_BYTES)

    def unpacked(self, data: bytes, source: str) -> bytes:
        content = gunzipped(data, source, self.room)
        if content is not data:
            self.spend(len(content), source)
        return content


class Shelf:
    """The disk. Only someone at the command line, or a program, reads from it.

    `roots` are the folders of what was given. A file's address starts below them.
    """

    def __init__(self, roots: Sequence[str] = ()) -> None:
        common = posixpath.commonpath(roots) if roots else "/"
        are_neighbours = common != "/" and all(common in (root, posixpath.dirname(root)) for root in roots)
        self._roots = [common] if are_neighbours else sorted(set(roots) - {"/"}, key=len)

    def has(self, place: str) -> bool:
        return os.path.isfile(place)

    def content(self, place: str) -> bytes:
        return file_content(place)

    def source(self, place: str) -> str:
        relative = os.path.relpath(place)
        return place if relative.startswith("..") else relative

    def address(self, place: str, imported_as: str = "") -> str:
        if root := next((root for root in self._roots if place.startswith(root + "/")), None):
            return address_of(place[len(root) :])
        return imported_as if imported_as.startswith("file:") else address_of(posixpath.basename(place))

    def beside(self, place: str) -> list[str]:
        """The files in the same folder that may be ontologies."""
        folder = posixpath.dirname(place)
        with suppress(OSError):
            places = (posixpath.join(folder, name) for name in sorted(os.listdir(folder)) if may_be_ontology(name))
            return [other for other in places if other != place and self.has(other)]
        return []

    def start(self, place: str, size: int) -> bytes:
        with suppress(OSError), open(place, "rb") as file:
            return file.read(size)
        return b""


class MemoryShelf(Shelf):
    """Nothing that such a file or its catalog names can lead to the disk."""

    def __init__(self, label: str = "", base: str = "") -> None:
        self.files: dict[str, bytes] = {}
        # The other members of a zip, which are unpacked only if an import or a catalog leads to them.
        self.packed: dict[str, Callable[[], bytes]] = {}
        self.sizes: dict[str, int] = {}
        self.label = label
        self.base = base

    def add(self, name: str, data: bytes) -> str:
        place = _place_in_memory(name)
        if self.files.setdefault(place, data) != data:
            raise InputError("two different files have this name", source=self.source(place))
        self.sizes[place] = len(data)
        return place

    def has(self, place: str) -> bool:
        return place in self.files or place in self.packed

    def content(self, place: str) -> bytes:
        return self.files[place] if place in self.files else self.packed[place]()

    def source(self, place: str) -> str:
        return f"{self.label}{place}" if self.label else place[1:]

    def address(self, place: str, imported_as: str = "") -> str:
        return self.base or address_of(place)

    def beside(self, place: str) -> list[str]:
        """Those have all been read."""
        return []


def _place_in_memory(name: str) -> str:
    return posixpath.normpath("/" + name.replace("\\", "/").lstrip("/"))


class File(NamedTuple):
    shelf: Shelf
    place: str


def unzipped(
    data: bytes, source: str, budget: UnpackLimit, wanted: Callable[[str], bool] = may_be_ontology
) -> MemoryShelf:
    """The members that are `wanted` are unpacked at once."""
    import zipfile

    shelf = MemoryShelf(source)
    with _damage_reported(source):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = []
    for member in [member for member in archive.infolist() if not member.filename.endswith("/")]:
        if wanted(member.filename.removeprefix("./")):
            members.append(member)
        else:
            place = _place_in_memory(member.filename)
            shelf.packed[place] = partial(_unpacked, archive, member, source, budget)
            shelf.sizes[place] = member.file_size
    if len(members) > bounds.MAX_ARCHIVE_FILES:
        raise InputError(f"the zip has more than the limit of {bounds.MAX_ARCHIVE_FILES:,} files", source=source)
    if sum(member.file_size for member in members) > budget.room:
        raise too_large(source, "unpacks to", bounds.MAX_UNPACKED_BYTES)
    for member in members:
        shelf.add(member.filename, _unpacked(archive, member, source, budget))
    return shelf


def _unpacked(archive: "zipfile.ZipFile", member: "zipfile.ZipInfo", source: str, budget: UnpackLimit) -> bytes:
    import zipfile

    budget.spend(member.file_size, source)
    if member.flag_bits & 1:
        raise InputError("the zip is protected by a password", source=source)
    # Only these two methods unpack no more than they are asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the zip uses an unusual compression. Pack it with the default", source=source)
    with _damage_reported(source), archive.open(member) as file:
        return file.read(member.file_size)


@contextmanager
def _damage_reported(source: str) -> Iterator[None]:
    import zipfile

    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError) as error:
        raise InputError(f"the zip is damaged or cut short ({error})", source=source) from None
