"""Places in a Manchester file that leave its lines and comments whole."""

import re

from reasoner.layout.splices import Span, Splice

_REST = re.compile(r"[ \t]*(?:#[^\n]*)?\r?(?=\n|\Z)")
_BLANK_LINES = re.compile(r"(?:\n[ \t\r]*(?=\n))*")


def line_start(text: str, place: int) -> int:
    return text.rfind("\n", 0, place) + 1


def indent_at(text: str, place: int) -> str | None:
    """None unless the place starts its line."""
    before = text[line_start(text, place) : place]
    return None if before.strip() else before


def end_of_line(text: str, place: int) -> int | None:
    """None if more than a comment follows there."""
    found = _REST.match(text, place)
    return found.end() if found else None


def blank_lines_after(text: str, place: int) -> str:
    """Each with the line end before it."""
    end = end_of_line(text, place)
    found = None if end is None else _BLANK_LINES.match(text, end)
    return found[0] if found else ""


def inserted_after(text: str, place: int, new: str) -> Splice:
    """`new` starts with a line end, unless it is to stay on that line."""
    end = end_of_line(text, place)
    at = place if end is None or "\n" not in new[: len(new) - len(new.lstrip())] else end
    return Splice(at, at, new)


def removal(text: str, span: Span, gap: str = "") -> Splice:
    """With its lines if it has them to itself, and then with the blank lines `gap` below them. A comment stays."""
    start, end = span
    line_end = end_of_line(text, end)
    if indent_at(text, start) is None:
        return Splice(len(text[:start].rstrip(" \t")), end)
    if line_end is None or text[end:line_end].strip():
        return Splice(start, len(text) - len(text[end:].lstrip(" \t")))
    has_gap = (blank_lines_after(text, end) + "\n").startswith(gap + "\n")
    return Splice(max(line_start(text, start) - 1, 0), line_end + len(gap) * has_gap)
