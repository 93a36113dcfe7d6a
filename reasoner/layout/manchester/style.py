"""The habits of a Manchester file: its indentation, blank lines and order. Where it doesn't show one, the OWL API's."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

from reasoner.layout.manchester.lines import blank_lines_after, indent_at
from reasoner.layout.manchester.outline import ManchesterOutline, OutlinePart
from reasoner.syntax.manchester.keywords import SECTION_ORDER

FRAME_ORDER = ("AnnotationProperty", "Datatype", "ObjectProperty", "DataProperty", "Class", "Individual")
_OWL_API_SECTIONS = {
    "Class": "Annotations EquivalentTo SubClassOf DisjointUnionOf DisjointWith HasKey",
    "ObjectProperty": (
        "Annotations SubPropertyOf EquivalentTo DisjointWith SubPropertyChain Characteristics Domain Range InverseOf"
    ),
    "DataProperty": "Annotations Characteristics Domain Range SubPropertyOf EquivalentTo DisjointWith",
}
_OWL_API_GAP = "\n    "
_STEP = "    "


class ManchesterStyle:
    def __init__(self, outline: ManchesterOutline) -> None:
        self._outline, self._text = outline, outline.text
        frames = outline.frames
        filled = [frame for frame in frames if frame.sections]
        self.section_indent = _usual((indent_at(self._text, each.span.start) for each in outline.sections()), _STEP)
        # Blank lines: below a frame's first line, between its sections, and below a frame with and without any.
        self.head_gap = self._gap((frame.head for frame in filled), "")
        self.section_gap = self._gap((each for frame in filled for each in frame.sections[:-1]), self.head_gap)
        self.frame_gap = self._gap((frame.sections[-1] for frame in filled if frame is not frames[-1]), "\n")
        self.empty_gap = self._gap((frame.head for frame in frames[:-1] if not frame.sections), self.frame_gap)
        # Only the OWL API leaves spaces on its blank lines.
        self.is_from_owl_api = self.empty_gap == "\n" + _OWL_API_GAP or self.frame_gap == _OWL_API_GAP * 2
        if self.is_from_owl_api:
            self.head_gap, self.section_gap, self.frame_gap = "\n", _OWL_API_GAP, _OWL_API_GAP * 2
            self.empty_gap = "\n" + _OWL_API_GAP

    def _gap(self, parts: Iterable[OutlinePart], default: str) -> str:
        return _usual((blank_lines_after(self._text, part.span.end) for part in parts), default)

    def section_rank(self, frame_heading: str, heading: str) -> int:
        usual = _OWL_API_SECTIONS.get(frame_heading, "").split() if self.is_from_owl_api else []
        return [*usual, *SECTION_ORDER].index(heading)

    def opening(self, heading: str, indent: str) -> str:
        """What stands between a new heading at that indentation and its first item."""
        if self.is_from_owl_api:
            return "  \n     " if heading == "Facts" else f" \n{indent}{_STEP}"
        return self._usual_opening.replace("\n" + self.section_indent, "\n" + indent)

    @cached_property
    def _usual_opening(self) -> str:
        openings = (self.opening_of(each) for each in self._outline.sections() if each.items)
        return _usual(openings, f"\n{self.section_indent}{_STEP}")

    def opening_of(self, part: OutlinePart) -> str:
        return self._space(part.heading_end, part.items[0].span.start) if part.items else " "

    def between_items(self, heading: str, opening: str, part: OutlinePart | None) -> str:
        """What follows a comma."""
        if self.is_from_owl_api and heading == "DisjointWith":
            return " "
        if "\n" in opening:
            return opening[opening.index("\n") :]
        alike = (
            [part] if part and len(part.items) > 1 else [s for s in self._outline.sections() if s.heading == heading]
        )
        pairs = (pair for each in alike for pair in pairwise(each.items))
        return _usual((self._space((one.comma or 0) + 1, other.span.start) for one, other in pairs), " ")

    def _space(self, start: int, end: int) -> str:
        """Without comments and blank lines. The OWL API indents an annotated item further, below a blank line."""
        first, *others = self._text[start:end].split("\n")
        if not others:
            return first
        return ("" if first.strip() else first) + "\n" + others[0 if self.is_from_owl_api else -1]


def _usual(texts: Iterable[str | None], default: str) -> str:
    counts = Counter(text for text in texts if text is not None)
    return max(counts, key=counts.__getitem__, default=default)
