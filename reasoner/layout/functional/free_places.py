"""Where an axiom goes in a file that a hand or another tool wrote: beside those that are most like it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from reasoner import owl
from reasoner.layout.functional import lines
from reasoner.layout.functional.outline import FunctionalItem, FunctionalOutline, tokens
from reasoner.layout.functional.style import StylePrinter
from reasoner.layout.splices import Splice

# The habits of a file are judged by this many of its axioms.
_SAMPLE = 400


def subject_of(axiom: owl.Axiom) -> str:
    """The term that an axiom is about, or "" if it names none."""
    part = getattr(axiom, "subject", None) or getattr(axiom, "source", None) or getattr(axiom, "individual", axiom)
    return next((each.iri for each in owl.walk(part) if isinstance(each, owl.Entity | owl.IRI)), "")


class FreePlaces:
    def __init__(self, outline: FunctionalOutline, printer: StylePrinter) -> None:
        self._outline, self._printer = outline, printer
        self._alike: dict[str, list[FunctionalItem]] = defaultdict(list)
        for item in outline.axioms:
            self._alike[item.keyword].append(item)

    def splices(self, removed: Collection[FunctionalItem], added: Sequence[owl.Axiom]) -> Iterator[Splice]:
        outline = self._outline
        groups: dict[str, list[owl.Axiom]] = defaultdict(list)
        for axiom in sorted(added, key=lambda each: not isinstance(each, owl.Declaration)):
            groups[subject_of(axiom)].append(axiom)
        placed = [splice for subject in sorted(groups) for splice in self._of_subject(subject, groups[subject])]
        spans = (lines.extent(outline, item) for item in removed)
        yield from (Splice(*span) for span in lines.with_blank_lines(outline, spans, {each.start for each in placed}))
        yield from placed

    def _of_subject(self, subject: str, axioms: list[owl.Axiom]) -> Iterator[Splice]:
        outline = self._outline
        own = [item for item in outline.mentioning(subject) if subject_of(outline.value(item)) == subject]
        own = [item for item in own if not self._stands_with_its_kind(item.keyword)]
        paragraph = []
        for axiom in axioms:
            keyword, text = type(axiom).__name__, self._printer.value(axiom)
            if self._stands_with_its_kind(keyword):
                yield self._with_its_kind(axiom, text)
            elif own:
                yield self._beside([item for item in own if item.keyword == keyword] or own, text)
            else:
                paragraph.append(text)
        for number, text in enumerate(paragraph):
            if outline.axioms:
                yield lines.after(outline, self._above(subject), text, apart=self._has_paragraphs and not number)
            else:
                yield lines.at_end(outline, text)

    def _with_its_kind(self, axiom: owl.Axiom, text: str) -> Splice:
        outline, keyword, subject = self._outline, type(axiom).__name__, subject_of(axiom)
        alike = self._alike[keyword]
        if isinstance(axiom, owl.Declaration):
            kind = f"({type(axiom.entity).__name__}("
            return self._beside(
                [item for item in alike if kind in outline.source(item).replace(" ", "")] or alike, text
            )
        own = [item for item in outline.mentioning(subject) if item.keyword == keyword]
        return self._beside([item for item in own if subject_of(outline.value(item)) == subject] or alike, text)

    def _beside(self, items: Sequence[FunctionalItem], text: str) -> Splice:
        """After them, or in its place among them if they are sorted."""
        outline = self._outline
        index = len(items)
        if index > 2 and all(one <= other for one, other in pairwise(map(outline.source, items))):
            index = bisect_right(items, text, key=outline.source)
        return lines.after(outline, items[index - 1], text) if index else lines.before(outline, items[0], text)

    def _stands_with_its_kind(self, keyword: str) -> bool:
        """Whether the file keeps axioms of this kind together, rather than with the others of their term."""
        alike = self._alike.get(keyword, [])
        if not alike or (keyword != "Declaration" and not self._is_by_kind):
            return False
        return len(self._outline.within(alike[0].start, alike[-1].end)) <= 1.2 * len(alike) and (
            len(alike) > 1 or self._is_by_kind
        )

    @cached_property
    def _sample(self) -> list[FunctionalItem]:
        stated = [item for item in self._outline.axioms if item.keyword != "Declaration"]
        start = max(0, len(stated) - _SAMPLE) // 2
        return stated[start : start + _SAMPLE]

    @cached_property
    def _is_by_kind(self) -> bool:
        """A term's axioms are scattered, and those of a kind are not."""

        def scatter(names: list[str]) -> int:
            return sum(one != other for one, other in pairwise(names)) + 1 - len(set(names))

        stated = [item.keyword for item in self._outline.axioms if item.keyword != "Declaration"]
        if len(stated) > _SAMPLE:
            return scatter(stated) < len(set(stated))
        return scatter(stated) < scatter([subject_of(self._outline.value(item)) for item in self._sample])

    @cached_property
    def _has_paragraphs(self) -> bool:
        outline = self._outline
        gaps = [
            outline.text[one.end : other.start]
            for one, other in pairwise(self._sample)
            if subject_of(outline.value(one)) != subject_of(outline.value(other))
        ]
        return 2 * sum("\n\n" in gap.replace("\r", "") for gap in gaps) > len(gaps)

    def _above(self, subject: str) -> FunctionalItem:
        """The axiom after which those of a new term go: the last one, unless the terms are sorted."""
        outline = self._outline

        def subject_at(item: FunctionalItem) -> str:
            return subject_of(outline.value(item))

        subjects = list(map(subject_at, self._sample))
        if len(set(subjects)) > 3 and subjects == sorted(subjects):
            stated = [item for item in outline.axioms if item.keyword != "Declaration"]
            if index := bisect_right(stated, subject, key=subject_at):
                return stated[index - 1]
        return outline.axioms[-1]


def successors(removed: dict[FunctionalItem, owl.Axiom], added: Sequence[owl.Axiom]) -> dict[FunctionalItem, owl.Axiom]:
    """The new axioms that take the place of old ones: the same under a new name, or else with another value."""
    before, now = ({iri for axiom in side for iri in owl.mentioned_iris(axiom)} for side in (removed.values(), added))
    renamed = before ^ now

    def unnamed(axiom: owl.Axiom) -> object:
        def blank(part: owl.Value) -> owl.Value:
            return type(part)("") if isinstance(part, owl.Entity | owl.IRI) and part.iri in renamed else part

        # Declarations may be in an order, and those of two terms would pass for a renaming.
        return owl.identity(owl.rewrite(axiom, blank)) if len(renamed) == 2 else object()

    def topic(axiom: owl.Axiom) -> object:
        return type(axiom), subject_of(axiom), getattr(axiom, "property", None)

    found: dict[FunctionalItem, owl.Axiom] = {}
    for key in (unnamed, topic):
        taken = set(found.values())
        free: dict[object, list[owl.Axiom]] = defaultdict(list)
        for axiom in added:
            if axiom not in taken:
                free[key(axiom)].append(axiom)
        for item, old in removed.items():
            if item not in found and (candidates := free.get(key(old))):
                found[item] = candidates.pop(0)
    return found


def reworded(outline: FunctionalOutline, item: FunctionalItem, old: str, new: str) -> Iterator[Splice]:
    """`old` is the statement as `new` is spelled. If they differ only in words, its breaks and comments stay."""
    written = list(tokens(outline.text, item.start, item.end))
    was, now = ([token[1] for token in tokens(text)] for text in (old, new))
    if not len(written) == len(was) == len(now) or any(
        {a, b} & {"(", ")", "@", "^"} for a, b in zip(was, now, strict=True) if a != b
    ):
        yield Splice(item.start, item.end, new)
        return
    yield from (Splice(*token.span(1), b) for token, a, b in zip(written, was, now, strict=True) if a != b)
