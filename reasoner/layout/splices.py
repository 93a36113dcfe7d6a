"""Edits to a text, by place."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple


class Span(NamedTuple):
    start: int
    end: int


class Splice(NamedTuple):
    """Puts `text` in the place of the characters from `start` to `end`. Insertions at one place keep their order."""

    start: int
    end: int
    text: str = ""


def in_order(splices: Iterable[Splice]) -> list[Splice]:
    return sorted(splices, key=lambda splice: (splice.start, splice.end))


def overlap(splices: Sequence[Splice]) -> bool:
    """They are in order."""
    return any(later.start < earlier.end for earlier, later in pairwise(splices))


def joined(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch made one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and start <= found[-1].end:
            found[-1] = Span(found[-1].start, max(end, found[-1].end))
        else:
            found.append(Span(start, end))
    return found


def spliced(text: str, splices: Sequence[Splice], spans: Sequence[Span] | None = None) -> str:
    """The text, or those spans of it, with the splices made. Both are in order, and each splice is within a span."""
    parts: list[str] = []
    pending = list(reversed(splices))
    for place, end in [Span(0, len(text))] if spans is None else spans:
        while pending and pending[-1].end <= end:
            splice = pending.pop()
            parts += text[place : splice.start], splice.text
            place = splice.end
        parts.append(text[place:end])
    return "".join(parts)
