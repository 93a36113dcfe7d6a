"""Each statement is a bracket of its own, so one that goes is cut out and one that comes is put between two others."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from reasoner import owl
from reasoner.layout.differences import Statement
from reasoner.layout.functional import lines
from reasoner.layout.functional.free_places import FreePlaces, reworded, subject_of, successors
from reasoner.layout.functional.header import FunctionalHeader, prefixes_after
from reasoner.layout.functional.outline import FunctionalItem, FunctionalOutline
from reasoner.layout.functional.owlapi_places import OwlApiPlaces, headings_in, is_fresh_from_owlapi
from reasoner.layout.functional.style import StylePrinter
from reasoner.layout.patchers import Patch, Patcher
from reasoner.layout.splices import Span, Splice, joined


class FunctionalPatcher(Patcher):
    def cannot_hold(self, statement: Statement) -> bool:
        return isinstance(statement, owl.Triple)

    def statements(self) -> Patch:
        outline, difference = FunctionalOutline(self.source.text), self.difference
        printer = StylePrinter(outline.text, prefixes_after(outline, difference))
        header = FunctionalHeader(outline, printer, difference)
        added = [each for each in difference.added if isinstance(each, owl.Axiom)]
        lost = [each for each in difference.removed if isinstance(each, owl.Axiom)]
        outline.expect({subject_of(axiom) for axiom in (*added, *lost)})
        removed, header_removed = _stating(outline, lost), self._header_removed(outline)
        splices = [*header.splices(), *(Splice(*lines.extent(outline, item)) for item in header_removed)]
        splices += header.respelled({*removed, *header_removed})
        if (headings := headings_in(outline)) or is_fresh_from_owlapi(outline):
            splices += OwlApiPlaces(outline, headings, printer, self.target).splices(removed, added)
        else:
            replaced = successors(removed, added)
            for item, axiom in replaced.items():
                old = "" if header.stale else printer.value(removed[item])
                splices += reworded(outline, item, old, printer.value(axiom))
            taken = set(replaced.values())
            rest = [axiom for axiom in added if axiom not in taken]
            splices += FreePlaces(outline, printer).splices(removed.keys() - replaced.keys(), rest)
        splices = _untangled(splices)
        return Patch(splices, None if header.stale else list(_excerpt(outline, splices)))

    def _header_removed(self, outline: FunctionalOutline) -> list[FunctionalItem]:
        gone = {owl.identity(each) for each in self.difference.removed if isinstance(each, owl.Annotation)}
        return [
            *(item for item in outline.of_kind("Import") if outline.value(item) in self.difference.removed_imports),
            *(item for item in outline.of_kind("Annotation") if gone and owl.identity(outline.value(item)) in gone),
        ]


def _stating(outline: FunctionalOutline, axioms: Sequence[owl.Axiom]) -> dict[FunctionalItem, owl.Axiom]:
    """Every place where one of them stands, since a file may repeat itself."""
    identities, keywords = set(map(owl.identity, axioms)), {type(axiom).__name__ for axiom in axioms}
    subjects = set(map(subject_of, axioms))
    items = outline.axioms if "" in subjects else sorted({item for iri in subjects for item in outline.mentioning(iri)})
    values = {item: outline.value(item) for item in items if item.keyword in keywords}
    return {item: value for item, value in values.items() if owl.identity(value) in identities}


def _untangled(splices: Iterable[Splice]) -> list[Splice]:
    """Cuts may meet, and text may be due at a place that is cut out."""
    given = list(splices)
    cuts = joined(Span(each.start, each.end) for each in given if not each.text)
    starts = [cut.start for cut in cuts]
    written = []
    for each in sorted((each for each in given if each.text), key=lambda each: each.start):
        index = bisect_left(starts, each.start) - 1
        is_inside = index >= 0 and each.start == each.end < cuts[index].end
        written.append(Splice(starts[index], starts[index], each.text) if is_inside else each)
    return [*written, *(Splice(*cut) for cut in cuts)]


def _excerpt(outline: FunctionalOutline, splices: Iterable[Splice]) -> Iterator[Span]:
    """With the comments around each splice, so that text which lands in one is missed."""
    yield Span(0, outline.gap_at(outline.names.end).end)
    yield Span(outline.closing, len(outline.text))
    for start, end, _ in splices:
        if end > outline.names.end:
            yield Span(outline.gap_at(start).start, outline.gap_at(end).end)
