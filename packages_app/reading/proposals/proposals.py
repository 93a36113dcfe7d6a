"""What a proposal would change, and where the package has moved on under it. The gate has let the proposal through."""

from collections.abc import Sequence
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.models import Package, PageVersion, Topic, key_of
from packages_app.reading.history.history import PageDiff, Step, diffs_of
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.proposals.overlay import Overlay
from packages_app.storage.pages import store
from packages_app.storage.proposals.steps import Page
from packages_app.storage.terms.mentions import known


@dataclass(frozen=True)
class Proposed:
    """A proposal's edit to one page: an `Edit` for the reasoner."""

    package: Package
    term: str
    add: Sequence[Line]
    remove: Sequence[Line]


def edits_in(gate: Gate, overlay: Overlay) -> list[Proposed]:
    return [
        Proposed(gate.graph.packages[pk], term, [*net.added.values()], [*net.removed.values()])
        for (pk, term), net in overlay.pages.items()
        if net.added or net.removed
    ]


def within(gate: Gate, proposal: Topic) -> Gate:
    """A gate of the same viewer that sees the pages as the proposal would leave them."""
    return gate.in_proposal(proposal)


def proposed_edits(gate: Gate, proposal: Topic) -> list[Proposed]:
    return edits_in(gate, Overlay.of(proposal))


def differences(gate: Gate, proposal: Topic, offset: int = 0, limit: int = 50) -> Listing[PageDiff]:
    """As proposed, whatever has become of the pages since."""
    edits = cut(proposed_edits(gate, proposal), offset, limit)
    then = proposal.change.number - 1 if proposal.change and proposal.change.number else None
    present = store.pages_at([(edit.package.pk, edit.term) for edit in edits], then)
    steps = []
    for edit in edits:
        kept = gate.hidden(edit.package.pk).visible_lines(present.get((edit.package.pk, edit.term)))
        kept = [line for line in kept if line not in edit.add and line not in edit.remove]
        steps.append(Step(edit.package, edit.term, [*kept, *edit.remove], [*kept, *edit.add]))
    return Listing(diffs_of(within(gate, proposal), steps), edits.more)


def deleted_terms(gate: Gate, overlay: Overlay) -> dict[Page, list[str]]:
    """For each page, the terms that its new lines use and that have been deleted or renamed since."""
    used = {page: set(terms_in(*net.added.values())) for page, net in overlay.pages.items()}
    iris = set[str]().union(*used.values()) - {term for (_, term), net in overlay.pages.items() if net.added}
    emptied = PageVersion.objects.newest().filter(size=0, key__among=map(key_of, iris))
    gone = list(emptied.values_list("package", "page__iri", "since"))
    found: dict[Page, list[str]] = {}
    for page, terms in used.items() if gone else ():
        shown = gate.scope(gate.graph.packages[page[0]]).shown
        since = {iri for pk, iri, number in gone if pk in shown and (number or 0) > overlay.pages[page].last}
        if lost := (terms & since) - known(shown, terms & since):
            found[page] = sorted(lost)
    return found
