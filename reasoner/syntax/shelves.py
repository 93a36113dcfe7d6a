"""Where files come from: the disk, or uploads and zips held in memory. Places are absolute POSIX paths."""

import io
import os
import posixpath
import zlib
from typing import NamedTuple

from reasoner.errors import InputError
from reasoner.syntax import bounds
from reasoner.syntax.decoding import gunzipped, too_large
from reasoner.syntax.documents import address_of, file_content
from reasoner.syntax.formats import Format


def may_be_ontology(name: str) -> bool:
    """Whether a file that was found in a zip or a folder, and not named by the user, is worth reading."""
    hidden = any(part.startswith((".", "__MACOSX")) for part in name.split("/"))
    return not hidden and Format.named_by(name) is not None


class Budget:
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
    """The disk. Only someone at the command line, or a program, reads from it."""

    def has(self, place: str) -> bool:
        return os.path.isfile(place)

    def content(self, place: str) -> bytes:
        return file_content(place)

    def source(self, place: str) -> str:
        relative = os.path.relpath(place)
        return place if relative.startswith("..") else relative

    def address(self, place: str) -> str:
        return address_of(place)


class MemoryShelf(Shelf):
    """Nothing that such a file or its catalog names can lead to the disk."""

    def __init__(self, label: str = "", base: str = "") -> None:
        self.files: dict[str, bytes] = {}
        self.label = label
        self.base = base

    def add(self, name: str, data: bytes) -> str:
        place = posixpath.normpath("/" + name.replace("\\", "/").lstrip("/"))
        if self.files.setdefault(place, data) != data:
            raise InputError("two different files have this name", source=self.source(place))
        return place

    def has(self, place: str) -> bool:
        return place in self.files

    def content(self, place: str) -> bytes:
        return self.files[place]

    def source(self, place: str) -> str:
        return f"{self.label}{place}" if self.label else place[1:]

    def address(self, place: str) -> str:
        return self.base or address_of(place)


class File(NamedTuple):
    shelf: Shelf
    place: str


def unzipped(data: bytes, source: str, budget: Budget) -> MemoryShelf:
    import zipfile

    shelf = MemoryShelf(source)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if may_be_ontology(member.filename.removeprefix("./"))]
            if len(members) > bounds.MAX_ARCHIVE_FILES:
                raise InputError(
                    f"the zip has more than the limit of {bounds.MAX_ARCHIVE_FILES:,} files", source=source
                )
            budget.spend(sum(member.file_size for member in members), source)
            for member in members:
                if member.flag_bits & 1:
                    raise InputError("the zip is protected by a password", source=source)
                # Only these two methods unpack no more than they are asked for.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError("the zip uses an unusual compression. Pack it with the default", source=source)
                if not member.is_dir():
                    with archive.open(member) as file:
                        shelf.add(member.filename, file.read(member.file_size))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError) as error:
        raise InputError(f"the zip is damaged or cut short ({error})", source=source) from None
    return shelf
