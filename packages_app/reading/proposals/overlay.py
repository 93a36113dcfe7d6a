"""A proposal's steps, laid over the pages for a gate that works in it. The gate has let the proposal through."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import shared_with
from packages_app.content.languages.texts import packed
from packages_app.content.lines import Line, read_text
from packages_app.content.summary import summarise
from packages_app.content.thesauri import IN_THESAURI
from packages_app.models import Step, Topic, key_of
from packages_app.reading.terms.entries import IndexEntry
from packages_app.reading.thesauri.labels import preferred_labels
from packages_app.storage.pages.store import Stored
from packages_app.storage.proposals.steps import Move, Net, Page, pages_after


class Overlay:
    def __init__(self, moves: Sequence[Move] = ()) -> None:
        self.moves = moves

    @classmethod
    def of(cls, proposal: Topic) -> "Overlay":
        rows = Step.objects.filter(proposal=proposal).order_by("number", "pk")
        steps = rows.values_list("number", "package", "term", "added", "removed")
        return cls([Move(number, (pk, term), *map(read_text, texts)) for number, pk, term, *texts in steps])

    def __bool__(self) -> bool:
        return bool(self.moves)

    @cached_property
    def pages(self) -> dict[Page, Net]:
        return self.until(None)

    def until(self, number: int | None) -> dict[Page, Net]:
        nets: dict[Page, Net] = defaultdict(Net)
        for move in self.moves:
            if number is None or move.number <= number:
                nets[move.page].take(move)
        return dict(nets)

    def version(self, package: int, term: str) -> int:
        """The last step that alters what the page shows; 0 if none does."""
        return max((move.number for move in self.moves if _shows(move, package, term)), default=0)

    def placed(self, package: int, term: str, at: int, lines: list[tuple[str, Line]]) -> list[tuple[str, Line]]:
        """What `Timeline.placed` gives, with the steps up to `at`."""
        by_page: dict[str, list[Line]] = defaultdict(list, {term: []})
        for page, line in lines:
            by_page[page].append(line)
        for (pk, page), net in self.until(at).items():
            if pk == package:
                by_page[page] = [each for each in net.onto(by_page[page]) if page == term or term in shared_with(each)]
        return [(page, line) for page, its_lines in by_page.items() for line in its_lines]

    def stored(self, pages: Iterable[Page]) -> Iterator[Stored]:
        """Those of the pages that it has steps for, as it would leave them."""
        return pages_after({page: self.pages[page] for page in self.pages.keys() & pages})

    def entries(self, gate: Gate, pages: Iterable[Page]) -> list[IndexEntry]:
        found = []
        for each in restrict(gate, self.stored(pages)):
            if each.iri and each.lines:
                told = summarise(each.iri, each.lines, conventions_of(gate.graph.packages[each.package]))
                if not told.label and told.kinds & IN_THESAURI:
                    said = preferred_labels(gate, each.package, {each.iri: each.lines}, self.stored).get(each.iri, told)
                    told.label, told.label_texts = said.label, said.label_texts
                facts = told.kinds, told.declared, told.label, told.deprecated, told.visibility, packed(told)
                found.append(IndexEntry(each.id, each.package, key_of(each.iri), each.iri, *facts, told))
        return found


def _shows(move: Move, package: int, term: str) -> bool:
    lines = (*move.added, *move.removed)
    return move.page[0] == package and (move.page[1] == term or any(term in shared_with(line) for line in lines))


NOTHING = Overlay()


def overlay_of(gate: Gate) -> Overlay:
    if (proposal := gate.proposal) is None:
        return NOTHING
    return gate.remembered((Overlay, proposal.pk), lambda: Overlay.of(proposal))
