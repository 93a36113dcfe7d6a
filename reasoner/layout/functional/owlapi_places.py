"""Where the OWL API puts an axiom: declarations, then a section for each kind of entity, then all other axioms.

In a section, each entity that has axioms has a heading, `# Class: NAME (label)`, and then a block of them.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from reasoner import owl
from reasoner.layout.functional import lines
from reasoner.layout.functional.outline import FunctionalItem, FunctionalOutline
from reasoner.layout.functional.style import StylePrinter
from reasoner.layout.owlapi_order import SECTIONS, Key, described, owner, shown_label, sort_key, with_sorted_operands
from reasoner.layout.splices import Span, Splice
from reasoner.layout.targets import Target, labels_in

_WORDS: dict[type[owl.Entity], tuple[str, str]] = {
    owl.AnnotationProperty: ("Annotation Property", "Annotation Properties"),
    owl.ObjectProperty: ("Object Property", "Object Properties"),
    owl.DataProperty: ("Data Property", "Data Properties"),
    owl.Datatype: ("Datatype", "Datatypes"),
    owl.Class: ("Class", "Classes"),
    owl.NamedIndividual: ("Individual", "Named Individuals"),
}
_KINDS = {heading: kind for kind, (heading, _) in _WORDS.items()}
_RULE = "#" * 28
# A label of several lines goes on in comments.
_HEADING = re.compile(rf"\n# ({'|'.join(_KINDS)}): (\S+) \((.*(?:\n# ?.*)*?)\)\r?\n(?=\r?\n)")
_BANNER = re.compile(rf"{_RULE}\r?\n#   [A-Za-z ]+\r?\n{_RULE}\r?\n\r?\n\Z")
_BLOCK_END = re.compile(r"\n\r?\n\r?\n")


class Heading(NamedTuple):
    entity: owl.Entity
    start: int
    end: int
    label: Span


def headings_in(outline: FunctionalOutline) -> list[Heading]:
    found = []
    for match in _HEADING.finditer(outline.text, outline.names.end, outline.closing):
        is_comment = outline.text[outline.gap_at(match.start() + 1).start].isspace()
        if is_comment and (iri := outline.iri(match[2])):
            found.append(Heading(_KINDS[match[1]](iri), match.start() + 1, match.end(), Span(*match.span(3))))
    return found


def is_fresh_from_owlapi(outline: FunctionalOutline) -> bool:
    """It has no axiom yet that would show a heading, but the OWL API's prefixes and blank lines."""
    has_opening = "xml" in outline.prefixes and outline.text[: outline.opening].endswith(")\n\n\n")
    return has_opening and all(item.keyword == "Declaration" for item in outline.axioms)


def _rank(entity: owl.Entity) -> Key:
    return SECTIONS.index(type(entity)), sort_key(entity)


def _block_key(axiom: owl.Axiom) -> Key:
    return not isinstance(axiom, owl.AnnotationAssertion), sort_key(axiom)


class OwlApiPlaces:
    def __init__(
        self, outline: FunctionalOutline, headings: list[Heading], printer: StylePrinter, target: Target
    ) -> None:
        self._outline, self._headings, self._printer, self._target = outline, headings, printer, target
        self._text = outline.text
        self._starts = [heading.start for heading in headings]
        self._numbers = {heading.entity: number for number, heading in enumerate(headings)}
        self._declarations = outline.of_kind("Declaration")
        self._body_start = self._after_declarations()
        self._rest_start = self._after_sections()

    def splices(self, removed: Collection[FunctionalItem], added: Sequence[owl.Axiom]) -> Iterator[Splice]:
        outline = self._outline
        blocks, others = self._grouped(removed, added)
        gone = self._emptied(removed, blocks, others)
        yield from (Splice(*lines.extent(outline, item)) for item in removed if self._number_at(item) not in gone)
        yield from self._without(gone, {type(entity) for entity in blocks if entity not in self._numbers})
        for declaration in sorted((each for each in added if isinstance(each, owl.Declaration)), key=sort_key):
            yield self._among(self._declarations, declaration, self._body_start)
        relabelled = labels_in([*added, *map(outline.value, removed)]).keys()
        labels = self._target.labels({*relabelled, *(entity.iri for entity in blocks if entity not in self._numbers)})
        for number, heading in enumerate(self._headings):
            if heading.entity.iri in relabelled and number not in gone:
                yield Splice(*heading.label, self._label(heading.entity, labels))
        for entity in blocks.keys() & self._numbers.keys():
            yield from self._into_block(self._numbers[entity], blocks[entity])
        yield from self._new_blocks(
            {e: blocks[e] for e in sorted(blocks.keys() - self._numbers.keys(), key=_rank)}, labels
        )
        rest = outline.within(self._rest_start, outline.closing)
        for axiom in sorted(others, key=sort_key):
            yield self._among(rest, axiom, outline.line_start(outline.closing))

    def _written(self, axiom: owl.Axiom) -> str:
        return self._printer.value(with_sorted_operands(axiom))

    def _grouped(
        self, removed: Collection[FunctionalItem], added: Sequence[owl.Axiom]
    ) -> tuple[dict[owl.Entity, list[owl.Axiom]], list[owl.Axiom]]:
        """The new axioms of each heading, and those that stand under none."""
        used: dict[str, set[owl.Entity]] = defaultdict(set)
        for entity in (*self._numbers, *(entity for axiom in added for entity in owl.signature(axiom))):
            used[entity.iri].add(entity)
        blocks: dict[owl.Entity, list[owl.Axiom]] = defaultdict(list)
        others = []
        for axiom in added:
            home = owner(axiom)
            if isinstance(axiom, owl.AnnotationAssertion) and isinstance(axiom.subject, owl.IRI):
                iri = axiom.subject.iri
                if iri not in used:
                    staying = (item for item in self._outline.mentioning(iri) if item not in removed)
                    used[iri] = {
                        e for item in staying for e in owl.signature(self._outline.value(item)) if e.iri == iri
                    }
                home = min(used[iri], key=_rank, default=None)
            if home:
                blocks[home].append(axiom)
            elif not isinstance(axiom, owl.Declaration):
                others.append(axiom)
                # Each member of such a list has a heading, if an empty one.
                blocks |= {entity: blocks[entity] for entity in described(axiom)}
        return {entity: sorted(axioms, key=_block_key) for entity, axioms in blocks.items()}, others

    def _number_at(self, item: FunctionalItem) -> int | None:
        """Of the heading that it stands under."""
        return bisect_right(self._starts, item.start) - 1 if self._body_start <= item.start < self._rest_start else None

    def _block(self, number: int) -> list[FunctionalItem]:
        end = self._starts[number + 1] if number + 1 < len(self._starts) else self._rest_start
        return self._outline.within(self._starts[number], end)

    def _block_end(self, number: int) -> int:
        """After the blank line that ends it."""
        block = self._block(number)
        if not block:
            return lines.past_blank_lines(self._text, self._headings[number].end, 2)
        return lines.past_blank_lines(self._text, self._outline.next_line(block[-1].end) or block[-1].end, 1)

    def _after_declarations(self) -> int:
        outline = self._outline
        limit = self._starts[0] if self._starts else outline.closing
        above = outline.within(0, limit)
        end = above[-1].end if above else outline.names.end
        place = outline.next_line(end) or end
        return place if above and above[-1].keyword == "Declaration" else lines.past_blank_lines(self._text, place, 1)

    def _after_sections(self) -> int:
        """Where the axioms without a heading begin: after two blank lines, or with the first that isn't the block's."""
        if not self._headings:
            return self._body_start
        outline, last = self._outline, self._headings[-1]
        place = last.end - 1
        for item in outline.within(last.start, outline.closing):
            if _BLOCK_END.search(self._text, place, item.start):
                return item.start
            place = item.end
        return outline.closing

    def _emptied(
        self, removed: Collection[FunctionalItem], blocks: Collection[owl.Entity], others: Sequence[owl.Axiom]
    ) -> set[int]:
        """The headings that have nothing left to stand for. One with somebody's comment below it stays."""
        outline = self._outline
        touched = {self._number_at(item) for item in removed}
        touched |= {self._numbers.get(entity) for item in removed for entity in described(outline.value(item))}
        empty = {n for n in touched if n is not None and n >= 0 and all(item in removed for item in self._block(n))}
        if not empty:
            return set()
        lists = (item for item in outline.within(self._rest_start, outline.closing) if item not in removed)
        keywords = ("DisjointClasses", "DifferentIndividuals")
        listed = {entity for item in lists if item.keyword in keywords for entity in described(outline.value(item))}
        return {
            number
            for number in empty
            if (entity := self._headings[number].entity) not in blocks
            and entity not in listed
            and self._is_bare(number)
        }

    def _is_bare(self, number: int) -> bool:
        edges = [self._headings[number].end, *(p for item in self._block(number) for p in item[:2])]
        edges.append(self._block_end(number))
        return not any(self._text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True))

    def _banner_start(self, number: int) -> int:
        """The start of the heading itself, if no banner stands right above it."""
        start = self._starts[number]
        banner = _BANNER.search(self._text, max(0, start - 120), start)
        return banner.start() if banner else start

    def _without(self, gone: set[int], growing: set[type[owl.Entity]]) -> Iterator[Splice]:
        staying = growing | {type(each.entity) for number, each in enumerate(self._headings) if number not in gone}
        for number in gone:
            has_section = type(self._headings[number].entity) in staying
            yield Splice(self._starts[number] if has_section else self._banner_start(number), self._block_end(number))

    def _among(self, items: Sequence[FunctionalItem], axiom: owl.Axiom, otherwise: int | None) -> Splice:
        outline, text = self._outline, self._written(axiom)
        if not items:
            return lines.at_end(outline, text) if otherwise is None else lines.inserted(outline, otherwise, text)
        index = bisect_right(items, sort_key(axiom), key=lambda item: sort_key(outline.value(item)))
        return lines.after(outline, items[index - 1], text) if index else lines.before(outline, items[0], text)

    def _into_block(self, number: int, axioms: Sequence[owl.Axiom]) -> Iterator[Splice]:
        outline, block = self._outline, self._block(number)
        keys = [_block_key(outline.value(item)) for item in block] if axioms else []
        for axiom in axioms:
            text, key = self._written(axiom), _block_key(axiom)
            # After the greatest of the smaller ones, which is right also if a hand has put some out of order.
            if smaller := [pair for pair in zip(keys, block, strict=True) if pair[0] < key]:
                yield lines.after(outline, max(smaller)[1], text)
            elif block:
                yield lines.before(outline, block[0], text)
            else:
                yield lines.inserted(outline, lines.past_blank_lines(self._text, self._headings[number].end, 1), text)

    def _label(self, entity: owl.Entity, labels: dict[str, list[owl.Literal]]) -> str:
        label = shown_label(labels.get(entity.iri, ()))
        return self._printer.iri(entity.iri) if label is None else re.sub(r"\r\n?|\n", "\n# ", label)

    def _new_blocks(
        self, blocks: dict[owl.Entity, list[owl.Axiom]], labels: dict[str, list[owl.Literal]]
    ) -> Iterator[Splice]:
        sections: dict[type[owl.Entity], list[int]] = defaultdict(list)
        for number, heading in enumerate(self._headings):
            sections[type(heading.entity)].append(number)
        for kind in SECTIONS:
            texts = {
                entity: f"# {_WORDS[kind][0]}: {self._printer.iri(entity.iri)} ({self._label(entity, labels)})\n\n"
                + "".join(self._written(axiom) + "\n" for axiom in axioms)
                for entity, axioms in blocks.items()
                if type(entity) is kind
            }
            if numbers := sections.get(kind):
                for entity, text in texts.items():
                    index = bisect_right(numbers, _rank(entity), key=lambda n: _rank(self._headings[n].entity))
                    place = self._starts[numbers[index]] if index < len(numbers) else self._block_end(numbers[-1])
                    yield lines.inserted(self._outline, place, text)
            elif texts:
                section = f"{_RULE}\n#   {_WORDS[kind][1]}\n{_RULE}\n\n" + "\n".join(texts.values())
                section += "" if self._has_blank_line(kind) else "\n"
                yield lines.inserted(self._outline, self._section_start(kind, sections), section)

    def _has_blank_line(self, kind: type[owl.Entity]) -> bool:
        """One ends the section of each kind that the file uses, also if the section is empty."""
        signs = {owl.Datatype: '"', owl.AnnotationProperty: "Annotation"}
        return f"({kind.__name__}(" in self._text or (kind in signs and signs[kind] in self._text)

    def _section_start(self, kind: type[owl.Entity], sections: dict[type[owl.Entity], list[int]]) -> int:
        place, blank_lines = self._body_start, 0
        for earlier in SECTIONS[: SECTIONS.index(kind)]:
            if earlier in sections:
                place, blank_lines = self._block_end(sections[earlier][-1]), 1
            else:
                blank_lines += self._has_blank_line(earlier)
        return lines.past_blank_lines(self._text, place, blank_lines)
