"""Changes a frame's sections, and spells and places new frames."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

from reasoner import owl
from reasoner.layout.manchester.lines import blank_lines_after, end_of_line, inserted_after, removal
from reasoner.layout.manchester.outline import ManchesterOutline, PlacedFrame, SectionItem
from reasoner.layout.manchester.printer import ItemPrinter
from reasoner.layout.manchester.sections import NewItem, Sections
from reasoner.layout.manchester.style import FRAME_ORDER, ManchesterStyle
from reasoner.layout.patchers import CannotPatch
from reasoner.layout.sorting import is_mostly_sorted
from reasoner.layout.splices import Splice
from reasoner.syntax.manchester.keywords import FRAME_OF, WHOLE_SECTIONS
from reasoner.syntax.manchester.placement import placements
from reasoner.syntax.manchester.printer import text_of

Added = Mapping[str, list[NewItem]]


class Frames:
    def __init__(self, outline: ManchesterOutline, style: ManchesterStyle, printer: ItemPrinter) -> None:
        self._outline, self._text, self._style, self._printer = outline, outline.text, style, printer
        self.sections = Sections(outline.text, style, printer)
        self._names: dict[str, tuple[list[PlacedFrame], list[str] | None]] = {}

    def changed(self, frame: PlacedFrame, dropped: Container[SectionItem], added: Added) -> Iterator[Splice]:
        text, style, new = self._text, self._style, dict(added)
        for section in reversed(frame.sections):
            items = [] if section.heading in WHOLE_SECTIONS else new.pop(section.heading, [])
            gone = sum(item in dropped for item in section.items)
            if gone and gone == len(section.items) and not items:
                yield removal(text, section.span, style.section_gap)
            elif gone or items:
                yield from self.sections.changed(section, dropped, items)
        for heading, spelled in self._new_sections(frame.head.heading, new):
            rank = style.section_rank(frame.head.heading, heading)
            earlier = [each for each in frame.sections if style.section_rank(frame.head.heading, each.heading) <= rank]
            end, gap = (earlier[-1].span.end, style.section_gap) if earlier else (frame.head.span.end, style.head_gap)
            line_end = end_of_line(text, end)
            if line_end is None:
                yield Splice(end, end, " " + spelled.strip())
            elif (blank_lines_after(text, end) + "\n").startswith(gap + "\n"):
                yield Splice(line_end + len(gap), line_end + len(gap), spelled + style.section_gap)
            else:
                yield Splice(line_end, line_end, gap + spelled)

    def _new_sections(self, frame_heading: str, added: Added) -> Iterator[tuple[str, str]]:
        """Each with the line end before it."""
        indent = self._style.section_indent
        for heading in sorted(added, key=lambda heading: self._style.section_rank(frame_heading, heading)):
            for items in [[item] for item in added[heading]] if heading in WHOLE_SECTIONS else [added[heading]]:
                yield heading, f"\n{indent}{self.sections.spelled(heading, items, indent)}"

    def removal(self, frame: PlacedFrame) -> Splice:
        return removal(self._text, frame.span, blank_lines_after(self._text, frame.span.end))

    def new(self, subject: owl.Value, added: Added) -> Splice:
        style, heading = self._style, _heading(subject)
        spelled = f"\n{heading}: {self._name(subject)}{self._body(heading, added)}"
        gap = style.frame_gap if added else style.empty_gap
        return self.block_after(self._end_before(heading, subject), spelled, gap)

    def rewritten(self, frame: PlacedFrame, dropped: Container[SectionItem], added: Added) -> Splice:
        items = defaultdict(list, {heading: list(new) for heading, new in added.items()})
        for section in frame.sections:
            for statement in (item.statement for item in section.items if item not in dropped):
                places = placements(statement) if isinstance(statement, owl.Axiom) else ()
                name = getattr(frame.subject, "iri", frame.subject)
                place = next((each for each in places if getattr(each.subject, "iri", each.subject) == name), None)
                if place is None:
                    raise CannotPatch
                items[place.section].append(NewItem(statement, place))
        return Splice(frame.head.span.end, frame.span.end, self._body(frame.head.heading, items))

    def _body(self, heading: str, items: Added) -> str:
        sections = self._style.section_gap.join(spelled for _, spelled in self._new_sections(heading, items))
        return self._style.head_gap + sections if sections else ""

    def block_after(self, end: int, spelled: str, gap: str) -> Splice:
        """Below the blank lines that follow the place, with its own after it."""
        text = self._text
        blank, line_end = blank_lines_after(text, end), end_of_line(text, end)
        if line_end is not None and blank:
            return Splice(line_end + len(blank), line_end + len(blank), spelled + gap)
        return inserted_after(text, end, gap + spelled)

    def _end_before(self, heading: str, subject: owl.Value) -> int:
        """The end of what a new frame follows."""
        outline = self._outline
        alike, names = self._alike(heading)
        if not alike:
            earlier = FRAME_ORDER[: FRAME_ORDER.index(heading)]
            ends = [frame.span.end for frame in outline.frames if frame.head.heading in earlier]
            return max(ends, default=self.end_of_header())
        if before := len(alike) if names is None else bisect(names, self._name(subject)):
            return alike[before - 1].span.end
        return max((end for end in outline.ends() if end <= alike[0].span.start), default=self.end_of_header())

    def end_of_header(self) -> int:
        outline = self._outline
        first = outline.frames[0].span.start if outline.frames else len(self._text)
        parts = (part.span for part in outline.loose if part.heading in ("Import", "Annotations"))
        spans = [*outline.prefixes.values(), *filter(None, [outline.names]), *parts]
        return max((span.end for span in spans if span.end <= first), default=0)

    def _alike(self, heading: str) -> tuple[list[PlacedFrame], list[str] | None]:
        """The frames with that heading, and their names if they are sorted."""
        if heading not in self._names:
            frames = [frame for frame in self._outline.frames if frame.head.heading == heading]
            names = [self._name(frame.subject) for frame in frames]
            self._names[heading] = frames, names if is_mostly_sorted(names) else None
        return self._names[heading]

    def _name(self, subject: owl.Value) -> str:
        """The OWL API sorts frames by their names as it spells them."""
        return text_of(self._printer.value(subject))

    def order(self, subject: owl.Value) -> tuple[int, str]:
        return FRAME_ORDER.index(_heading(subject)), self._name(subject)


def _heading(subject: owl.Value) -> str:
    return FRAME_OF[type(subject)] if isinstance(subject, owl.Entity) else "Individual"
