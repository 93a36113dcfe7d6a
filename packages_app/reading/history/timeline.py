"""What one page shows at any change: its own lines, and the axioms that other pages of its package share with it."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden, VisiblePage
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Line
from packages_app.models.prepared import read_together
from packages_app.reading.proposals.overlay import NOTHING, Overlay, overlay_of
from packages_app.storage.history.versions import change_numbers, last_restricted, versions_at

# A query takes a condition for each run.
_MOST_RUNS = 60


def page_version(gate: Gate, package: int, term: str) -> int:
    """The change as of which the page shows what it does now; 0 if it never had anything.

    Hiding or publishing a term that it names counts, so that a save can tell what its author was shown.
    """
    read_together(lambda: change_numbers(package, term), lambda: last_restricted(package, term))
    numbers = change_numbers(package, term)
    if proposed := overlay_of(gate).version(package, term):
        numbers = [max([proposed, *numbers])]
    if not numbers:
        return 0
    return max(numbers[0], last_restricted(package, term))


class Timeline:
    """A page as of the given changes, without its hidden lines."""

    def __init__(
        self, package: int, term: str, hidden: Hidden, numbers: Iterable[int], overlay: Overlay = NOTHING
    ) -> None:
        self._package, self._term, self._overlay = package, term, overlay
        versions = [] if term in hidden else versions_at(package, term, _runs(numbers))
        in_order = sorted(hidden.restrict(versions), key=lambda page: (page.iri != term, page.iri, page.since))
        self._by_page = [list(its) for _, its in groupby(in_order, attrgetter("iri"))]

    def _holding(self, at: int) -> Iterator[VisiblePage]:
        latest = (its[bisect_right(its, at, key=attrgetter("since")) - 1] for its in self._by_page)
        return (page for page in latest if page.holds_at(at))

    def own(self, at: int) -> VisiblePage | None:
        return next((page for page in self._holding(at) if page.iri == self._term), None)

    def placed(self, at: int) -> list[tuple[str, Line]]:
        """Each line with the subject of the page that holds it. The page's own come first."""
        saved = [
            (page.iri, line)
            for page in self._holding(at)
            for line in page.lines
            if page.iri == self._term or self._term in shared_with(line)
        ]
        return self._overlay.placed(self._package, self._term, at, saved) if self._overlay else saved

    def lines(self, at: int) -> list[Line]:
        return [line for _, line in self.placed(at)]


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1] = runs[-1][0], number
        else:
            runs.append((number, number))
    return runs if len(runs) <= _MOST_RUNS else [(runs[0][0], runs[-1][1])]
