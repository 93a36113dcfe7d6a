"""Splices that put a statement beside another, on a line of its own if that has one, or take statements out."""

import re
from collections.abc import Collection, Iterable, Iterator

from reasoner.layout.functional.outline import FunctionalItem, FunctionalOutline
from reasoner.layout.splices import Span, Splice, joined

_BLANKS = re.compile(r"[ \t]*")
_BLANK_LINE = re.compile(r"[ \t]*(?:\r\n?|\n)")


def inserted(outline: FunctionalOutline, place: int, lines: str) -> Splice:
    """At the start of a line. A file may mix its line ends, so they are those of the line above."""
    return Splice(place, place, lines + "\n" if outline.text[place - 2 : place] != "\r\n" else lines + "\r\n")


def indentation(outline: FunctionalOutline, item: FunctionalItem) -> str:
    start = outline.line_start(item.start)
    return "" if start is None else outline.text[start : item.start]


def after(outline: FunctionalOutline, item: FunctionalItem, text: str, *, apart: bool = False) -> Splice:
    """`apart`: after a blank line."""
    if (place := outline.next_line(item.end)) is not None:
        return inserted(outline, place, "\n" * apart + indentation(outline, item) + text)
    is_first = outline.line_start(item.start) is not None
    return Splice(item.end, item.end, ("\n" + indentation(outline, item) if is_first else " ") + text)


def before(outline: FunctionalOutline, item: FunctionalItem, text: str) -> Splice:
    place = outline.line_start(item.start)
    if place is None:
        return Splice(item.start, item.start, text + " ")
    return inserted(outline, place, indentation(outline, item) + text)


def at_end(outline: FunctionalOutline, text: str) -> Splice:
    closing = outline.closing
    if (place := outline.line_start(closing)) is None:
        return Splice(closing, closing, " " + text)
    return inserted(outline, place, (indentation(outline, outline.items[-1]) if outline.items else "") + text)


def extent(outline: FunctionalOutline, item: FunctionalItem) -> Span:
    """What goes with a statement: its lines if it has them to itself. A comment beside it stays."""
    text, start = outline.text, outline.line_start(item.start)
    if start is not None and (rest := _BLANK_LINE.match(text, item.end)):
        return Span(start, rest.end())
    if _BLANK_LINE.match(text, item.end):
        return Span(len(text[: item.start].rstrip(" \t")), item.end)
    return Span(item.start, _BLANKS.match(text, item.end).end())  # type: ignore[union-attr]


def past_blank_lines(text: str, place: int, most: int) -> int:
    for _ in range(most):
        if blank := _BLANK_LINE.match(text, place):
            place = blank.end()
    return place


def with_blank_lines(outline: FunctionalOutline, spans: Iterable[Span], filled: Collection[int]) -> Iterator[Span]:
    """A paragraph that goes takes a blank line with it, unless something is put in its place."""
    text = outline.text
    for start, end in joined(spans):
        above = outline.line_start(start - 1 - (text[start - 2 : start] == "\r\n")) if start > 1 else None
        if above is not None and text[start - 1] == "\n" and not any(start <= place <= end for place in filled):
            if _BLANK_LINE.match(text, end):
                end = past_blank_lines(text, end, 1)
            elif end == outline.line_start(outline.closing):
                start = above
        yield Span(start, end)
