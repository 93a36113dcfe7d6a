"""Putting a file on disk whole or not at all."""

import gzip
import os
import shutil
from pathlib import Path

from reasoner.errors import InputError


def packed(name: str, content: bytes) -> bytes:
    """Gzipped if the name ends in `.gz` and it isn't yet, with no time in it."""
    if name.lower().endswith(".gz") and not content.startswith(b"\x1f\x8b"):
        return gzip.compress(content, compresslevel=6, mtime=0)
    return content


def save(path: Path, content: bytes) -> None:
    """Writes the file, gzipped if its name ends in `.gz`. A failure leaves an earlier file as it was."""
    content = packed(path.name, content)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".wikint-{os.urandom(6).hex()}.partial")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)
            return
        try:
            partial.write_bytes(content)
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"the file can't be written: {error.strerror}", source=str(path)) from None
