"""The lines and stanzas that an OBO file loses and gains, and their splices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from reasoner.layout.obo.stanzas import HEADER, OboText, Stanza, TagLine
from reasoner.layout.obo.style import KINDS, OboStyle, order_of
from reasoner.layout.splices import Span, Splice, in_order, spliced
from reasoner.syntax.obo.clauses import Clause

NOWHERE = -1


def new_stanza(kind: str, name: str) -> Stanza:
    return Stanza(kind, name, NOWHERE, NOWHERE)


class Edits:
    """A stanza in `emptied` goes if nothing is left but its ID and lines `outside_owl`, which give no axiom."""

    def __init__(self, file: OboText) -> None:
        self._file, self._style = file, OboStyle(file)
        self.dropped: dict[Stanza, set[TagLine]] = defaultdict(set)
        self.added: dict[Stanza, list[Clause]] = defaultdict(list)
        self.emptied: set[Stanza] = set()
        self.outside_owl: set[TagLine] = set()

    def remarked_ids(self) -> set[str]:
        pairs = ((stanza.kind, clause) for stanza, clauses in self.added.items() for clause in clauses)
        return {name for pair in pairs for name in self._style.remarked_ids(*pair)}

    def changed_clauses(self) -> Iterator[tuple[Stanza, Clause]]:
        yield from ((stanza, line.clause) for stanza, lines in self.dropped.items() for line in lines)
        yield from ((stanza, clause) for stanza, clauses in self.added.items() for clause in clauses)

    def splices(self, labels: Mapping[str, str]) -> list[Splice]:
        """`labels` are by ID."""
        gone = {stanza for stanza in self.emptied if stanza not in self.added and self._has_only_id(stanza)}
        former = {key: stanza for stanza in sorted(gone) if (key := _likeness(stanza, self._dropped_clauses(stanza)))}
        changed = sorted(stanza for stanza in {*self.dropped, *self.added} - gone if stanza.start != NOWHERE)
        found: list[Splice] = []
        for stanza in changed:
            found += self._within(stanza, self.dropped.get(stanza, set()), self._in_order(stanza), labels)
        for _, new in sorted((KINDS.index(each.kind), each) for each in self.added if each.start == NOWHERE):
            clauses = [Clause("id", (new.name,)), *self._in_order(new)]
            if old := former.pop(_likeness(new, clauses), None):
                gone.remove(old)
                found += self._renamed(old, new, clauses, labels)
            else:
                lines = "".join(self._style.line(new.kind, clause, labels) for clause in clauses)
                found.append(self._insertion(new, f"[{new.kind.title()}]\n{lines}"))
        return list(map(self._at_line_start, [*found, *map(self._removal, gone)]))

    def _dropped_clauses(self, stanza: Stanza) -> list[Clause]:
        return [line.clause for line in self.dropped.get(stanza, ())]

    def _has_only_id(self, stanza: Stanza) -> bool:
        left = set(self._file.lines(stanza)) - self.dropped.get(stanza, set()) - self.outside_owl
        return all(line.clause.tag == "id" for line in left)

    def _renamed(self, old: Stanza, new: Stanza, clauses: list[Clause], labels: Mapping[str, str]) -> list[Splice]:
        """The stanza keeps its comments and its order of lines, and moves only in a file that is sorted."""
        file = self._file
        splices = list(self._within(old, set(file.lines(old)) - self.outside_owl, clauses, labels))
        if self._style.may_stay(old, new.name):
            return splices
        text = spliced(file.text, in_order(splices), [Span(old.start, file.end_of_text(old))])
        return [self._removal(old), self._insertion(new, text.removesuffix("\n") + "\n")]

    def _within(
        self, stanza: Stanza, dropped: set[TagLine], added: list[Clause], labels: Mapping[str, str]
    ) -> Iterator[Splice]:
        style, lines = self._style, self._file.lines(stanza)
        # A definition that changes in one part keeps its other lines as they are.
        wanted = set(map(_unordered, added))
        staying = {line for line in dropped if _unordered(line.clause) in wanted}
        there = {_unordered(line.clause) for line in staying}
        dropped, added = dropped - staying, [clause for clause in added if _unordered(clause) not in there]
        yield from (Splice(*line.span) for line in dropped)
        for clause in added:
            before = style.place_among(stanza.kind, [line.clause for line in lines], clause)
            replaced = [line for line in dropped if line.clause.tag == clause.tag]
            alike = [order_of(line.clause) for line in lines if line.clause.tag == clause.tag]
            if replaced and alike != sorted(alike):
                place = min(replaced).span.end
            else:
                place = lines[before - 1].span.end if before else lines[0].span.start if lines else stanza.start
            yield Splice(place, place, style.line(stanza.kind, clause, labels))
        if stanza.kind == HEADER and added and stanza.start == stanza.end:
            yield Splice(0, 0, "\n")

    def _in_order(self, stanza: Stanza) -> list[Clause]:
        clauses = dict.fromkeys(self.added.get(stanza, ()))
        return sorted(clauses, key=lambda each: (self._style.rank(stanza.kind, each.tag), each.tag, order_of(each)))

    def _removal(self, stanza: Stanza) -> Splice:
        """With the blank lines above it, so that what is added after its neighbours stays apart."""
        file, start = self._file, stanza.start
        if start and file.text.endswith("\n" + self._style.gap, 0, start):
            start -= len(self._style.gap)
        return Splice(start, file.end_of_text(stanza))

    def _insertion(self, stanza: Stanza, text: str) -> Splice:
        style = self._style
        place = self._file.end_of_text(style.stanza_before(stanza.kind, stanza.name))
        return Splice(place, place, style.gap + text if place else text + style.gap)

    def _at_line_start(self, splice: Splice) -> Splice:
        """The file's last line may lack its line end."""
        text = self._file.text
        if splice.text and 0 < splice.start == len(text) and not text.endswith("\n"):
            return splice._replace(text="\n" + splice.text.removesuffix("\n"))
        return splice


def _unordered(clause: Clause) -> Clause:
    return clause._replace(xrefs=tuple(sorted(clause.xrefs)), qualifiers=tuple(sorted(clause.qualifiers)))


def _likeness(stanza: Stanza, clauses: Iterable[Clause]) -> tuple[str, ...]:
    """The same for a stanza before and after its ID changes."""
    names = sorted(clause.values[0] for clause in clauses if clause.tag == "name")
    return (stanza.kind, *names) if names else ()
