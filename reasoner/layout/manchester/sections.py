"""Changes the list of items under one heading, and spells a new one."""

from bisect import bisect
from collections.abc import Container, Iterator, Sequence
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.layout.manchester.lines import inserted_after, removal
from reasoner.layout.manchester.outline import OutlinePart, SectionItem
from reasoner.layout.manchester.printer import ItemPrinter
from reasoner.layout.manchester.style import ManchesterStyle
from reasoner.layout.owlapi_order import sort_key
from reasoner.layout.splices import Span, Splice
from reasoner.syntax.manchester.placement import Placement
from reasoner.syntax.manchester.printer import text_of


class NewItem(NamedTuple):
    """`place` is None for the ontology's annotations, and for lists and rules."""

    statement: Statement
    place: Placement | None = None


class Sections:
    def __init__(self, text: str, style: ManchesterStyle, printer: ItemPrinter) -> None:
        self._text, self._style, self._printer = text, style, printer

    def spelled(self, heading: str, items: Sequence[NewItem], indent: str) -> str:
        """From its heading on."""
        opening = self._style.opening(heading, indent)
        between = self._style.between_items(heading, opening, None)
        texts = (self._item(each, opening) for each in sorted(items, key=lambda item: sort_key(item.statement)))
        return f"{heading}:{opening}{(',' + between).join(texts)}"

    def _item(self, item: NewItem, space: str) -> str:
        printer, statement = self._printer, item.statement
        indent = space.rpartition("\n")[2] if "\n" in space else None
        if item.place:
            text = printer.bare_item(item.place, indent or "")
        elif isinstance(statement, owl.Annotation | owl.DLSafeRule):
            text = text_of(printer.value(statement))
        else:
            comma = "," if self._style.is_from_owl_api else ", "
            text = comma.join(text_of(printer.value(each)) for each in getattr(statement, "operands", ()))
        return printer.annotated(text, getattr(statement, "annotations", ()), indent)

    def changed(self, part: OutlinePart, dropped: Container[SectionItem], added: Sequence[NewItem]) -> Iterator[Splice]:
        """At least one item is left."""
        text, opening = self._text, self._style.opening_of(part)
        between = self._style.between_items(part.heading, opening, part)
        row = self._merged(part.items, dropped, added)
        last = [each for each in row if each not in dropped][-1]
        place, space = part.heading_end, opening
        for each in row:
            comma = "" if each is last else ","
            if isinstance(each, NewItem):
                yield inserted_after(text, place, space.lstrip(" " * ("\n" in space)) + self._item(each, space) + comma)
            else:
                place = each.span.end if each.comma is None else each.comma + 1
                if each in dropped:
                    yield self._removal(each, place)
                    continue
                if each.comma is None and comma:
                    yield Splice(place, place, comma)
                elif each.comma is not None and not comma:
                    yield Splice(each.comma, place)
            space = between

    def _removal(self, item: SectionItem, end: int) -> Splice:
        text = self._text
        found = removal(text, Span(item.span.start, end))
        above = text.rfind("\n", 0, found.start)
        has_blank_line = (
            self._style.is_from_owl_api and text[found.start] == "\n" and text[above : found.start].isspace()
        )
        return found._replace(start=above) if has_blank_line else found

    def _merged(
        self, items: list[SectionItem], dropped: Container[SectionItem], added: Sequence[NewItem]
    ) -> list[SectionItem | NewItem]:
        """In order if the list was. If not, an annotation follows those of its property, or replaces one."""
        keys = [sort_key(item.statement) for item in items]
        placed: list[tuple[float, Any, SectionItem | NewItem]] = [(index, (), item) for index, item in enumerate(items)]
        for new in added:
            if self._style.is_from_owl_api or (len(keys) > 2 and keys == sorted(keys)):
                before = bisect(keys, sort_key(new.statement))
            else:
                kin = [
                    (item in dropped, i + 1) for i, item in enumerate(items) if _are_kin(item.statement, new.statement)
                ]
                before = max(kin, default=(False, len(items)))[1]
            placed.append((before - 0.5, sort_key(new.statement), new))
        return [item for *_, item in sorted(placed, key=lambda each: each[:2])]


def _are_kin(one: Statement, other: Statement) -> bool:
    annotations = (owl.Annotation, owl.AnnotationAssertion)
    if isinstance(one, annotations) and isinstance(other, annotations):
        return one.property == other.property
    return type(one) is type(other)
