"""Lays out a diagram of a term's neighbourhood. Arrows run from left to right where they can."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from textwrap import wrap

from packages_app.content.thesauri import OF_SKOS
from packages_app.models import Kind
from packages_app.reading.terms.relations import BELOW, Edge
from packages_app.reading.terms.terms import Term
from packages_app.reading.terms.wording import shown_name
from reasoner.owl import skos
from reasoner.owl.vocabulary import RDF_TYPE

WIDTH, GAP, MARGIN, LINE, SPACING = 190, 150, 16, 16, 12
_LETTERS = 26
# They belong to the spelling of Persian and of Indic scripts.
_JOINERS = "\u200c\u200d"
_HIERARCHY = {BELOW: "kind of", RDF_TYPE: "is a", skos.BROADER: "narrower than", skos.TOP_CONCEPT_OF: "at the top of"}


@dataclass
class Box:
    term: Term
    lines: list[str]
    is_individual: bool
    is_open: bool
    address: str
    x: int = 0
    y: int = 0

    @property
    def height(self) -> int:
        return len(self.lines) * LINE + 14

    @property
    def middle(self) -> int:
        return self.y + self.height // 2

    @property
    def placed_lines(self) -> list[tuple[int, str]]:
        return [(19 + at * LINE, line) for at, line in enumerate(self.lines)]


@dataclass(frozen=True)
class Arrow:
    path: str
    label: str
    is_hierarchy: bool
    x: int
    y: int
    anchor: str


@dataclass(frozen=True)
class Drawing:
    """For `terms/diagram.svg`. The first box is the centre."""

    title: str
    boxes: list[Box]
    arrows: list[Arrow]
    width: int
    height: int
    box_width: int = WIDTH


def draw(
    centre: str, opened: list[str], edges: list[Edge], terms: dict[str, Term], address_of: Callable[[str], str]
) -> Drawing:
    """The neighbours of the `opened` terms are drawn. `address_of` gives where a term's box leads."""
    edges = sorted(edges, key=lambda edge: (terms[edge.source].order, terms[edge.target].order))
    columns = _columns(centre, opened, edges)

    def box(iri: str) -> Box:
        lines = wrap(_printable(shown_name(terms[iri])), _LETTERS, max_lines=3, placeholder="…") or [""]
        return Box(terms[iri], lines, terms[iri].kinds & ~OF_SKOS == Kind.INDIVIDUAL, iri in opened, address_of(iri))

    boxes = {iri: box(iri) for iri in columns}
    size = _arrange(columns, boxes)
    return Drawing(_printable(shown_name(terms[centre])), list(boxes.values()), _arrows(edges, boxes, terms), *size)


def _columns(centre: str, opened: list[str], edges: list[Edge]) -> dict[str, int]:
    """Each term that can be reached through open ones, beside the one through which it is first reached."""
    columns, waiting = {centre: 0}, [centre]
    for iri in waiting:
        for edge in sorted(edges, key=lambda edge: (edge.relation not in _HIERARCHY, edge.relation)):
            other, step = (edge.target, 1) if edge.source == iri else (edge.source, -1)
            if iri in (edge.source, edge.target) and other not in columns:
                columns[other] = columns[iri] + step
                waiting += [other] * (other in opened)
    return columns


def _arrange(columns: dict[str, int], boxes: dict[str, Box]) -> tuple[int, int]:
    stacks: dict[int, list[Box]] = defaultdict(list)
    for iri, column in columns.items():
        stacks[column - min(columns.values())].append(boxes[iri])
    heights = {column: sum(box.height + SPACING for box in stack) - SPACING for column, stack in stacks.items()}
    for column, stack in stacks.items():
        y = MARGIN + (max(heights.values()) - heights[column]) // 2
        for box in stack:
            box.x, box.y = MARGIN + column * (WIDTH + GAP), y
            y += box.height + SPACING
    return 2 * MARGIN + len(stacks) * (WIDTH + GAP) - GAP, 2 * MARGIN + max(heights.values())


def _arrows(edges: list[Edge], boxes: dict[str, Box], terms: dict[str, Term]) -> list[Arrow]:
    relations = defaultdict(list)
    for edge in edges:
        if edge.source in boxes and edge.target in boxes:
            relations[edge.source, edge.target].append(edge.relation)
    arrows = []
    for (source, target), names in relations.items():
        one, two = boxes[source], boxes[target]
        label = _printable(", ".join(_HIERARCHY.get(name) or shown_name(terms[name]) for name in names))
        out, into = (1, -1) if one.x < two.x else (-1, 1) if one.x > two.x else (-1, -1)
        start, end = one.x + WIDTH * (out > 0), two.x + WIDTH * (into > 0)
        bend = GAP // 2 if out != into else MARGIN
        points = start + out * bend, one.middle, end + into * bend, two.middle, end, two.middle
        path = f"M{start} {one.middle}C{' '.join(map(str, points))}"
        # The label stands at the end where fewer arrows meet.
        x, side, y = (end, into, two.middle) if one.is_open else (start, out, one.middle)
        if one.is_open and two.is_open:
            x, side, y = (start + end) // 2, 0, (one.middle + two.middle) // 2
        anchor = {1: "start", 0: "middle", -1: "end"}[side]
        short = label if len(label) < 24 else label[:22] + "…"
        arrows.append(Arrow(path, short, all(name in _HIERARCHY for name in names), x + side * 14, y - 5, anchor))
    return arrows


def _printable(text: str) -> str:
    """XML can't hold control characters."""
    return "".join(letter if letter.isprintable() or letter in _JOINERS else " " for letter in text)
