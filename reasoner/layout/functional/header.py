"""Changes to a file's prefixes, names, imports and annotations."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from reasoner import owl
from reasoner.layout.differences import Difference
from reasoner.layout.functional import lines
from reasoner.layout.functional.outline import FunctionalItem, FunctionalOutline, tokens
from reasoner.layout.functional.style import StylePrinter
from reasoner.layout.owlapi_order import iri_key, sort_key
from reasoner.layout.splices import Splice
from reasoner.syntax.spelling import Speller


def prefixes_after(outline: FunctionalOutline, difference: Difference) -> dict[str, str]:
    writable = Speller(difference.added_prefixes).prefixes
    staying = {name: iri for name, iri in outline.prefixes.items() if name not in difference.removed_prefixes}
    return staying | {name: iri for name, iri in difference.added_prefixes.items() if writable.get(name) == iri}


class FunctionalHeader:
    def __init__(self, outline: FunctionalOutline, printer: StylePrinter, difference: Difference) -> None:
        self._outline, self._printer, self._difference = outline, printer, difference
        self._prefixes = prefixes_after(outline, difference)
        self.stale = {name for name, iri in outline.prefixes.items() if self._prefixes.get(name) != iri}

    def splices(self) -> Iterator[Splice]:
        outline, printer, difference = self._outline, self._printer, self._difference
        yield from self._of_prefixes()
        if difference.names:
            iri, version = difference.names
            gap = (
                outline.text[outline.name_places[0].end : outline.name_places[1].start]
                if outline.name_places[1:]
                else "\n"
            )
            yield Splice(*outline.names, gap.join(printer.full(each) for each in (iri, iri and version) if each))
        imports, annotations = outline.of_kind("Import"), outline.of_kind("Annotation")
        for iri in sorted(difference.added_imports, key=iri_key):
            yield self._among(imports, iri, iri_key, f"Import({printer.full(iri)})", None)
        for annotation in sorted((each for each in difference.added if isinstance(each, owl.Annotation)), key=sort_key):
            yield self._among(annotations, annotation, sort_key, printer.value(annotation), max(imports, default=None))

    def _of_prefixes(self) -> Iterator[Splice]:
        outline, items = self._outline, self._outline.prefix_items
        yield from (Splice(*lines.extent(outline, item)) for item in items if outline.value(item) in self.stale)
        start = outline.opening
        names = [outline.value(item) for item in items]
        key: Callable[[str], Any] = str if names == sorted(names) else lambda name: (len(name), name)
        for name in sorted((name for name, _ in self._prefixes.items() - outline.prefixes.items()), key=key):
            text = f"Prefix({name}:=<{self._prefixes[name]}>)"
            yield self._among(items, name, key, text, None) if items else Splice(start, start, text + "\n")

    def _among(
        self,
        items: Sequence[FunctionalItem],
        value: Any,
        key: Callable[[Any], Any],
        text: str,
        above: FunctionalItem | None,
    ) -> Splice:
        """Before the first that is greater. `above` is what the first of its kind would follow."""
        outline = self._outline
        if greater := next((item for item in items if key(outline.value(item)) > key(value)), None):
            index = items.index(greater)
            return lines.after(outline, items[index - 1], text) if index else lines.before(outline, greater, text)
        if last := items[-1] if items else above:
            return lines.after(outline, last, text)
        if (place := outline.next_line(outline.names.end)) is None:
            return Splice(outline.names.end, outline.names.end, f" {text} ")
        return lines.inserted(
            outline, place, (lines.indentation(outline, outline.items[0]) if outline.items else "") + text
        )

    def respelled(self, skipped: Collection[FunctionalItem]) -> Iterator[Splice]:
        """The names that used a prefix which goes, or gets another meaning."""
        outline = self._outline
        names = [] if self._difference.names else [FunctionalItem(*outline.names, "")]
        for item in [*names, *outline.items] if self.stale else ():
            if item not in skipped and any(f"{name}:" in outline.source(item) for name in self.stale):
                for token in tokens(outline.text, item.start, item.end):
                    prefix, colon, _ = token[1].partition(":")
                    if colon and prefix in self.stale:
                        yield Splice(*token.span(1), self._printer.iri(outline.iri(token[1]) or ""))
