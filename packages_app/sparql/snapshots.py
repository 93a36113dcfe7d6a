"""The triples of large packages, kept in the home so that a new mirror needn't make them from the pages again.

A file is for one package and one set of hidden terms. It holds the state after some change, from which a mirror
catches up as it does after any edit. The files can be deleted at any time.
"""

import logging
import zlib
from contextlib import suppress
from datetime import datetime
from functools import cache
from hashlib import blake2b
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile

import msgspec
from django.conf import settings

from packages_app.sparql.datasets import Part

log = logging.getLogger(__name__)

MOST_FILES = 16

# The number and the time of a change. The time tells it from one with the same number in a restored database.
Stamp = tuple[int | None, datetime] | None


class TripleSnapshot(msgspec.Struct):
    """`bundles` are as the keeper encodes them."""

    at: int
    stamp: Stamp
    bundles: bytes


def read(part: Part) -> TripleSnapshot | None:
    try:
        data = (path := _path(part)).read_bytes()
        path.touch()
    except OSError:
        return None
    is_whole = len(data) > 4 and data[:4] == _checksum(content := memoryview(data)[4:])
    return msgspec.msgpack.decode(content, type=TripleSnapshot) if is_whole else None


def write(part: Part, snapshot: TripleSnapshot) -> None:
    path, content = _path(part), msgspec.msgpack.encode(snapshot)
    try:
        path.parent.mkdir(exist_ok=True)
        # Another process may be reading the file, or writing it too.
        with NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.writelines([_checksum(content), content])
        Path(file.name).replace(path)
    except OSError as error:
        log.warning("The triples of package %s could not be kept for the next start: %r", part.package, error)
    with suppress(OSError):
        for old in sorted(path.parent.iterdir(), key=lambda each: each.stat().st_mtime)[:-MOST_FILES]:
            old.unlink()


def _path(part: Part) -> Path:
    # Another release may map axioms to other triples.
    key = ascii((_release(), part.package, sorted(part.hidden.iris)))
    return Path(settings.WIKINT_HOME, "sparql", blake2b(key.encode(), digest_size=16).hexdigest())


@cache
def _release() -> str:
    return version("wikint")


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(4)
