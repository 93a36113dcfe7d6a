"""What a proposal's steps do to pages."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from packages_app.content.lines import Line, by_identity, write_text
from packages_app.models import PageVersion, Visibility, key_of
from packages_app.storage.pages.store import Stored
from packages_app.storage.pages.unfiltered import UnfilteredPage

# A package's id and the subject of a page.
Page = tuple[int, str]


class Move(NamedTuple):
    number: int
    page: Page
    added: Sequence[Line]
    removed: Sequence[Line]


@dataclass
class Net:
    """All that a proposal does to one page, by the identity of each line. `last` is its last step there."""

    added: dict[str, Line] = field(default_factory=dict)
    removed: dict[str, Line] = field(default_factory=dict)
    last: int = 0

    def take(self, move: Move) -> None:
        self.last = move.number
        for lines, into, out_of in ((move.removed, self.removed, self.added), (move.added, self.added, self.removed)):
            for identity, line in by_identity(lines).items():
                if out_of.pop(identity, None) is None:
                    into[identity] = line

    def onto(self, lines: Iterable[Line]) -> list[Line]:
        kept = {identity: line for identity, line in by_identity(lines).items() if identity not in self.removed}
        return list((self.added | kept).values())


def pages_after(nets: Mapping[Page, Net]) -> Iterator[Stored]:
    """The pages as the steps would leave them. A new one has the id 0."""
    if not nets:
        return
    newest = PageVersion.objects.newest().filter(key__among={key_of(term) for _, term in nets})
    present = {(each.package, each.iri): each for each in UnfilteredPage.load(newest)}
    for page in sorted(nets):
        old = present.get(page) or UnfilteredPage(0, *page, "", 0, None, Visibility.PUBLIC)
        yield replace(old, _text=write_text(nets[page].onto(old.lines)))
