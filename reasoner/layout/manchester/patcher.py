"""A name's kind may rest on any frame, so the whole file is read, before and after."""

from bisect import bisect
from collections.abc import Iterator
from functools import cached_property

from reasoner import owl
from reasoner.layout.differences import Difference, Statement
from reasoner.layout.manchester.additions import Additions, writable
from reasoner.layout.manchester.frames import Frames
from reasoner.layout.manchester.lines import blank_lines_after, inserted_after, removal
from reasoner.layout.manchester.outline import ManchesterOutline, PlacedFrame, SectionItem
from reasoner.layout.manchester.printer import ItemPrinter, OwlApiPrinter
from reasoner.layout.manchester.sections import NewItem
from reasoner.layout.manchester.style import ManchesterStyle
from reasoner.layout.owlapi_order import sort_key
from reasoner.layout.patchers import CannotPatch, Patch, Patcher, Source
from reasoner.layout.splices import Splice
from reasoner.layout.targets import Target

REWORDED = "Axioms that Manchester syntax has no form for are put in other words, or lose their annotations ({:,})."


class ManchesterPatcher(Patcher):
    def __init__(self, source: Source, difference: Difference, target: Target) -> None:
        super().__init__(source, difference, target)
        gone = [each.entity for each in difference.removed if isinstance(each, owl.Declaration)]
        self._outline = outline = ManchesterOutline(source, [*target.imported(), *gone])
        self._style = ManchesterStyle(outline)
        printer = OwlApiPrinter if self._style.is_from_owl_api else ItemPrinter
        self._printer = printer(outline, difference.removed_prefixes)
        self._frames = Frames(outline, self._style, self._printer)
        self._added = [form for each in difference.added if (form := writable(each))]
        forms = [form for each in difference.removed for form in (each, writable(each)) if form]
        self._removed = set(map(owl.identity, forms))
        self._reworded = {owl.identity(form) for each in difference.added if (form := writable(each)) and form != each}

    def is_implied(self, statement: Statement) -> bool:
        """A frame declares its term."""
        return isinstance(statement, owl.Declaration) or owl.identity(statement) in self._reworded

    def cannot_hold(self, statement: Statement) -> bool:
        return writable(statement) != statement

    def count_left_out(self) -> int:
        return len(self.difference.added) - len(self._added)

    def statements(self) -> Patch:
        return self._patch(whole_frames=False)

    def blocks(self) -> Patch:
        return self._patch(whole_frames=True)

    @cached_property
    def _items(self) -> list[SectionItem]:
        return [item for part in (*self._outline.sections(), *self._outline.loose) for item in part.items]

    @cached_property
    def _dropped(self) -> set[SectionItem]:
        types = {type(form) for each in self.difference.removed for form in (each, writable(each))}
        items = (item for item in self._items if type(item.statement) in types)
        return {item for item in items if owl.identity(item.statement) in self._removed}

    def _patch(self, *, whole_frames: bool) -> Patch:
        additions = Additions(self._outline, self.target, self._added, self._style.is_from_owl_api)
        splices = [*self._header(), *self._loose(additions.loose)]
        for frame in self._outline.frames:
            added = additions.in_frames.pop(frame.subject, {}) if additions.frames[frame.subject] is frame else {}
            items = [item for section in frame.sections for item in section.items]
            is_touched = added or not self._dropped.isdisjoint(items)
            if not added and self._dropped.issuperset(items) and self._is_unwanted(frame):
                splices.append(self._frames.removal(frame))
            elif is_touched and whole_frames:
                splices.append(self._frames.rewritten(frame, self._dropped, added))
            elif is_touched:
                splices += self._frames.changed(frame, self._dropped, added)
        new = sorted(additions.in_frames, key=self._frames.order)
        splices += [self._frames.new(subject, additions.in_frames[subject]) for subject in new]
        splices += self._new_lists(additions.loose)
        return Patch(splices, notes=[REWORDED.format(len(self._reworded))] if self._reworded else [])

    def _is_unwanted(self, frame: PlacedFrame) -> bool:
        subject = frame.subject
        if not isinstance(subject, owl.Entity):
            return bool(frame.sections)
        return owl.identity(owl.Declaration(subject)) in self._removed and subject not in self._in_use

    @cached_property
    def _in_use(self) -> set[owl.Entity]:
        staying = (item.statement for item in self._items if item not in self._dropped)
        return {entity for each in (*staying, *self._added) for entity in owl.signature(each)}

    def _loose(self, added: dict[str, list[NewItem]]) -> Iterator[Splice]:
        text, sections = self.source.text, self._frames.sections
        annotations = added.pop("Annotations", [])
        for part in reversed(self._outline.loose):
            new, annotations = (annotations, []) if part.heading == "Annotations" else ([], annotations)
            if part.items and self._dropped.issuperset(part.items) and not new:
                yield removal(text, part.span, blank_lines_after(text, part.span.end))
            elif new or not self._dropped.isdisjoint(part.items):
                yield from sections.changed(part, self._dropped, new)
        if annotations:
            spelled = "\n" + sections.spelled("Annotations", annotations, "")
            yield self._frames.block_after(self._end_of_ontology_line(self._frames.end_of_header()), spelled, "\n")

    def _new_lists(self, added: dict[str, list[NewItem]]) -> Iterator[Splice]:
        frames = self._frames
        ends = [frames.end_of_header(), *self._outline.ends()]
        for heading, items in added.items():
            alike = [part for part in self._outline.loose if part.heading == heading]
            keys = [sort_key(part.items[0].statement) for part in alike]
            for item in sorted(items, key=lambda item: sort_key(item.statement)):
                if alike:
                    before = bisect(keys, sort_key(item.statement)) if keys == sorted(keys) else len(keys)
                    end = alike[before - 1].span.end if before else max(e for e in ends if e <= alike[0].span.start)
                else:
                    # After an individual's frame, the OWL API would add that individual to a list of different ones.
                    end = frames.end_of_header() if heading == "DifferentIndividuals" else max(ends)
                yield frames.block_after(end, "\n" + frames.sections.spelled(heading, [item], ""), "\n")

    def _end_of_ontology_line(self, end: int) -> int:
        """A file of frames alone has no header to add to."""
        if self._outline.names is None:
            raise CannotPatch
        return max(end, self._outline.names.end)

    def _header(self) -> Iterator[Splice]:
        text, outline, difference, printer = self.source.text, self._outline, self.difference, self._printer
        # A prefix that is in use stays, since the lines that use it must.
        gone = [name for name in difference.removed_prefixes if name in outline.prefixes and not printer.uses(name)]
        yield from (removal(text, outline.prefixes[name]) for name in gone)
        for name, iri in difference.added_prefixes.items():
            if name and (name in gone or name not in outline.prefixes):
                line, end = f"Prefix: {name}: {printer.full(iri)}", max(outline.prefixes.values(), default=(0, 0))[1]
                yield inserted_after(text, end, "\n" + line) if end else Splice(0, 0, line + "\n")
        if difference.names:
            self._end_of_ontology_line(0)
            assert outline.names
            between = "\n" if "\n" in text[slice(*outline.names)] or self._style.is_from_owl_api else " "
            names = between.join(printer.full(iri) for iri in difference.names if iri)
            yield Splice(*outline.names, f"Ontology: {names}")
        yield from (removal(text, part.span) for iri, part in outline.imports if iri in difference.removed_imports)
        for iri in difference.added_imports:
            end = self._end_of_ontology_line(
                max((part.span.end for old, part in outline.imports if old < iri), default=0)
            )
            yield inserted_after(text, end, f"\nImport: {printer.full(iri)}")
