"""The text of a merged file: both sides' comments and places where their lines merge, and always the right axioms."""

import shutil
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path

from reasoner import layout, owl
from reasoner.errors import InputError


def by_lines(base: Path, ours: Path, theirs: Path) -> bytes | None:
    """Git's own merge, with our lines where they overlap. None without git, or for what it takes to be binary."""
    if git := shutil.which("git"):
        files = [path.absolute() for path in (ours, base, theirs)]
        done = subprocess.run([git, "merge-file", "--stdout", "--ours", *files], capture_output=True, check=False)
        return None if done.returncode else done.stdout
    return None


def holding(wanted: owl.Ontology, drafts: Sequence[bytes], name: str, declared: list[owl.Entity]) -> layout.Patched:
    """The first of the drafts that can be made to hold the ontology with no block written anew; else the last."""
    for draft in drafts[:-1]:
        with suppress(InputError):
            if not (patched := layout.patch_to(draft, name, wanted, declared)).notes:
                return patched
    return layout.patch_to(drafts[-1], name, wanted, declared)


def with_markers(ours: bytes, theirs: bytes) -> bytes:
    """Git's conflict markers, around the lines in which the two ways to settle the clashes differ."""
    one, other = ours.splitlines(keepends=True), theirs.splitlines(keepends=True)
    end = b"\r\n" if one and one[0].endswith(b"\r\n") else b"\n"
    parts: list[bytes] = []
    for kind, start, stop, other_start, other_stop in SequenceMatcher(None, one, other).get_opcodes():
        sides = one[start:stop], other[other_start:other_stop]
        if kind == "equal":
            parts += sides[0]
        else:
            mine, yours = (b"".join(line if line.endswith(b"\n") else line + end for line in side) for side in sides)
            parts += b"<<<<<<< ours", end, mine, b"=======", end, yours, b">>>>>>> theirs", end
    return b"".join(parts)
