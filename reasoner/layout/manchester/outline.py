"""Where the frames, sections and items of a Manchester file lie, as its own parser finds them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.layout.patchers import Source
from reasoner.layout.splices import Span
from reasoner.syntax.manchester.frames import Frame
from reasoner.syntax.manchester.keywords import FRAMES, SECTION_ORDER
from reasoner.syntax.manchester.reader import FileScope, ManchesterFileParser
from reasoner.syntax.manchester.tokens import Tokens


class SectionItem(NamedTuple):
    """`comma` is the place of the one after it."""

    span: Span
    comma: int | None
    statement: Statement


@dataclass(eq=False)
class OutlinePart:
    """From a heading to the last word before the next. A frame's own part is only its first line."""

    heading: str
    span: Span
    heading_end: int
    items: list[SectionItem] = field(default_factory=list)


@dataclass(eq=False)
class PlacedFrame:
    head: OutlinePart
    subject: owl.Value
    sections: list[OutlinePart] = field(default_factory=list)

    @property
    def span(self) -> Span:
        return Span(self.head.span.start, (self.sections or [self.head])[-1].span.end)


class ManchesterOutline(ManchesterFileParser):
    """`loose` are the parts outside any frame: imports, the ontology's annotations, lists and rules."""

    def __init__(self, source: Source, declared: Iterable[owl.Entity]) -> None:
        super().__init__(Tokens(source.text, source.name, in_file=True), FileScope(source.base, declared))
        self.text = source.text
        self.frames: list[PlacedFrame] = []
        self.loose: list[OutlinePart] = []
        self.prefixes: dict[str, Span] = {}
        self.imports: list[tuple[str, OutlinePart]] = []
        self.names: Span | None = None
        self._items: list[SectionItem] = []
        self.ontology = self.document()

    def sections(self) -> Iterator[OutlinePart]:
        return (section for frame in self.frames for section in frame.sections)

    def ends(self) -> list[int]:
        return [*(frame.span.end for frame in self.frames), *(part.span.end for part in self.loose)]

    def _since(self, first: int) -> Span:
        tokens, last = self.tokens, self.tokens.at - 1
        return Span(tokens.start_of(first), tokens.start_of(last) + len(tokens.all[last]))

    def _noted(self, first: int, statement: Statement) -> None:
        comma = self.tokens.start_of(self.tokens.at) if self.tokens.peek() == "," else None
        self._items.append(SectionItem(self._since(first), comma, statement))

    def prefix(self) -> tuple[str, str]:
        first = self.tokens.at - 1
        name, iri = super().prefix()
        self.prefixes[name] = self._since(first)
        return name, iri

    def ontology_names(self, ontology: owl.Ontology) -> None:
        first = self.tokens.at - 1
        super().ontology_names(ontology)
        self.names = self._since(first)

    def part(self, heading: str, frame: Frame | None, axioms: dict[owl.Axiom, None]) -> Frame | None:
        first, self._items = self.tokens.at - 1, []
        frame = super().part(heading, frame, axioms)
        span = self._since(first)
        part = OutlinePart(heading, span, span.start + len(heading) + 1, self._items)
        if heading in FRAMES and frame:
            self.frames.append(PlacedFrame(part, frame.subject))
        elif frame and heading in SECTION_ORDER:
            self.frames[-1].sections.append(part)
        else:
            self.loose.append(part)
            if heading == "Import":
                self.imports.append((self.scope.ontology.imports[-1], part))
        return frame

    def item(self, frame: Frame, section: str) -> owl.Axiom:
        first = self.tokens.at
        self._noted(first, axiom := super().item(frame, section))
        return axiom

    def list_or_rule(self, heading: str) -> owl.Axiom:
        first = self.tokens.at
        self._noted(first, axiom := super().list_or_rule(heading))
        return axiom

    def ontology_annotation(self) -> owl.Annotation:
        first = self.tokens.at
        self._noted(first, annotation := super().ontology_annotation())
        return annotation
