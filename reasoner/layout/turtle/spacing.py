"""The separators and blanks between the parts of a Turtle statement, learned from a file."""

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from reasoner.layout.rdf.editor import commonest
from reasoner.layout.rdf.tree import Arc, SubjectNode, indent_of, last_line
from reasoner.layout.turtle.document import TurtleDocument

COMMENT = re.compile(r"[ \t]*#[^\r\n]*")


class SpacingPlace(Enum):
    """Before the first predicate or member, a further one, a further value of one predicate, and the closer."""

    FIRST = auto()
    NEXT = auto()
    COMMA = auto()
    END = auto()


class Whitespace(NamedTuple):
    """With a line break, `after` follows the indentation: that around the node, or up to the column above."""

    before: str
    after: str | None = None
    is_aligned: bool = False


def _spaces(
    first: Whitespace, following: Whitespace, comma: Whitespace, end: Whitespace
) -> dict[SpacingPlace, Whitespace]:
    return dict(zip(SpacingPlace, (first, following, comma, end), strict=True))


_ALIGNED = Whitespace(" "), Whitespace(" ;", "", True), Whitespace(" ,", "", True)
_OWL_API = {
    "top": _spaces(*_ALIGNED, Whitespace(" .")),
    "[ top": _spaces(*_ALIGNED, Whitespace("", "] .", True)),
    "[": _spaces(*_ALIGNED, Whitespace("", "]", True)),
    "(": _spaces(Whitespace(" "), Whitespace("", "", True), Whitespace(" "), Whitespace("", ")", True)),
}
_INDENTED = Whitespace(" ;", "    "), Whitespace(" ,", "    ")
_PLAIN = {
    "top": _spaces(Whitespace(" "), *_INDENTED, Whitespace(" .")),
    "[ top": _spaces(Whitespace("", "    "), *_INDENTED, Whitespace("", "] .")),
    "[": _spaces(Whitespace("", "    "), *_INDENTED, Whitespace("", "]")),
    "(": _spaces(Whitespace(" "), Whitespace(" "), Whitespace(" "), Whitespace(" )")),
}
# Where a file has no example of a kind of node, that of another serves.
_LIKE = {"[ member": "[", "[] top": "top"}


class Spacing:
    def __init__(self, document: TurtleDocument) -> None:
        self._is_owl_api = document.owl_api_version >= 4
        self._learned: dict[tuple[str, SpacingPlace], Whitespace] = {}
        seen = defaultdict(list)
        for node in () if self._is_owl_api else document.sample:
            for slot, space in self._examples(node):
                seen[_kind(node), slot, len(node.arcs) > 1].append(space)
        # A node with one arc often has a line to itself, which says little about longer ones.
        for (kind, slot, _), spaces in sorted(seen.items(), key=lambda pair: pair[0][2]):
            self._learned[kind, slot] = commonest(spaces, spaces[0])

    def _examples(self, node: SubjectNode) -> Iterator[tuple[SpacingPlace, Whitespace]]:
        for place, arc in enumerate(node.arcs[:12]):
            yield _slot(arc, place), self._space(node, _slot(arc, place), place, arc.lead)
        if node.arcs:
            yield SpacingPlace.END, self._space(node, SpacingPlace.END, 0, node.tail)

    def _space(self, node: SubjectNode, slot: SpacingPlace, place: int, text: str) -> Whitespace:
        before, newline, line = _clean(text).rpartition("\n")
        if not newline:
            return Whitespace(line)
        indent = indent_of(line)
        column = self._column(node, slot, place)
        if column is not None and len(indent) == len(column) and (column.strip() or not node.parent):
            return Whitespace(before, line[len(indent) :], True)
        around = self._around(node, slot)
        return Whitespace(before, line[len(around) :] if line.startswith(around) else line.lstrip())

    def text(self, node: SubjectNode, slot: SpacingPlace, place: int = 0) -> str:
        """For an arc at that place. The node's own habit comes before the file's."""
        if slot is SpacingPlace.NEXT and (own := _own_lead(node)) is not None:
            return own
        if slot is SpacingPlace.COMMA and place > 1 and not node.arcs[place - 1].opening:
            return _clean(node.arcs[place - 1].lead)
        kind = _kind(node)
        like = _LIKE.get(kind, kind)
        space = self._learned.get((kind, slot)) or self._learned.get((like, slot)) or self._default(like, slot)
        if space.after is None:
            return space.before
        column = self._column(node, slot, place) if space.is_aligned else None
        indent = self._around(node, slot) if column is None else re.sub(r"[^\t]", " ", column)
        # The OWL API indents the nodes that follow a term by one more.
        extra = (
            " "
            if self._is_owl_api and slot is SpacingPlace.NEXT and kind == "[ top" and node.tail[:3] == "\n ]"
            else ""
        )
        return f"{space.before}\n{indent}{extra}{space.after}"

    def _default(self, kind: str, slot: SpacingPlace) -> Whitespace:
        if self._is_owl_api:
            return _OWL_API[kind][slot]
        space = _PLAIN[kind][slot]
        if (
            slot is SpacingPlace.NEXT
            and kind == "["
            and self._learned.get((kind, SpacingPlace.FIRST)) == Whitespace(" ")
        ):
            # As rdflib does, which begins on the bracket's line.
            space = space._replace(after=" " * 8)
        model = self._learned.get(("top", SpacingPlace.NEXT))
        is_tight = model is not None and model.before == ";"
        return space._replace(before=space.before.strip()) if is_tight and space.after is not None else space

    def _column(self, node: SubjectNode, slot: SpacingPlace, place: int) -> str | None:
        """The text up to what a line in that slot would be aligned with."""
        if slot is SpacingPlace.END:
            return node.line_before() if node.head in "[(" else None
        if slot is SpacingPlace.FIRST or not node.arcs:
            return None
        if slot is SpacingPlace.NEXT:
            return None if "\n" in node.arcs[0].lead else node.arcs[0].line_before()
        first = next((arc for arc in reversed(node.arcs[:place]) if arc.opening), node.arcs[0])
        return last_line(first.line_before() + first.opening)

    def _around(self, node: SubjectNode, slot: SpacingPlace) -> str:
        """The indentation of the predicates that enclose that slot."""
        outer = node if slot is SpacingPlace.COMMA else node.parent.owner if node.parent else None
        if outer is None:
            return node.block.indent
        leads = (outer.arcs[0].lead if outer.arcs else "", self.text(outer, SpacingPlace.NEXT))
        return next((indent_of(lead) for lead in leads if "\n" in lead), None) or self._around(outer, SpacingPlace.NEXT)


def _kind(node: SubjectNode) -> str:
    if node.is_list:
        return "("
    if node.parent:
        return "[ member" if node.parent.owner.is_list else "["
    if node.head == "[":
        return "[" if node.block.node and node.block.node.inner is node else "[ top"
    return "[] top" if node.head.startswith("[") else "top"


def _slot(arc: Arc, place: int) -> SpacingPlace:
    return (
        SpacingPlace.FIRST
        if place == 0
        else SpacingPlace.NEXT
        if arc.opening or arc.owner.is_list
        else SpacingPlace.COMMA
    )


def _own_lead(node: SubjectNode) -> str | None:
    leads = [_clean(arc.lead) for arc in node.arcs[1:][-8:] if arc.opening or node.is_list]
    broken = [lead for lead in leads if "\n" in lead]
    return commonest(broken or leads, "") if leads else None


def _clean(text: str) -> str:
    """Without comments and empty lines."""
    return re.sub(r"\n\s*\n", "\n", COMMENT.sub("", text).replace("\r", ""))
