"""What a proposal would change, and where the package has moved on under it. The gate has let the proposal through."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from packages_app.access.gate import Gate
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import Succession, is_deprecation
from packages_app.models import Package, PageVersion, Redirect, Topic, key_of
from packages_app.reading.history.history import PageDiff, PageStep, diffs_of
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.proposals.overlay import Overlay
from packages_app.reading.terms.redirects import heirs_of
from packages_app.reading.terms.terms import Term
from packages_app.storage.pages import store
from packages_app.storage.proposals.steps import Net, Page
from packages_app.storage.terms.mentions import known
from reasoner import owl


@dataclass(frozen=True)
class ProposedEdit:
    """A proposal's edit to one page: an `Edit` for the reasoner."""

    package: Package
    term: str
    add: Sequence[Line]
    remove: Sequence[Line]


def edits_in(gate: Gate, overlay: Overlay) -> list[ProposedEdit]:
    return [
        ProposedEdit(gate.graph.packages[pk], term, [*net.added.values()], [*net.removed.values()])
        for (pk, term), net in overlay.pages.items()
        if net.added or net.removed
    ]


def within(gate: Gate, proposal: Topic) -> Gate:
    """A gate of the same viewer that sees the pages as the proposal would leave them."""
    return gate.in_proposal(proposal)


def proposed_edits(gate: Gate, proposal: Topic) -> list[ProposedEdit]:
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
        steps.append(PageStep(edit.package, edit.term, [*kept, *edit.remove], [*kept, *edit.add]))
    diffs = diffs_of(within(gate, proposal), steps)
    if diffs and proposal.state == Topic.State.OPEN:
        diffs = _with_present_names(gate, diffs, Overlay.of(proposal).moves[0].number)
    return Listing(diffs, edits.more)


def _with_present_names(gate: Gate, diffs: list[PageDiff], since: int) -> list[PageDiff]:
    """A term that was renamed or merged since is called as the heir that accepting would give its edits to."""
    called: dict[tuple[Package, str], Term] = {}
    for package, names in {diff.package: diff.names for diff in diffs}.items():
        own = [diff for diff in diffs if diff.package == package]
        named = {iri for diff in own for iri in (diff.term.iri, *terms_in(*diff.added, *diff.removed))}
        heirs = heirs_of(gate, package, named, since)
        terms = {iri: replace(heir.term, iri=iri) for iri, heir in heirs.items() if heir.page == heir.term.iri}
        names.recall(terms.values())
        called |= {(package, iri): term for iri, term in terms.items()}
    return [
        replace(diff, term=term, created=False) if (term := called.get((diff.package, diff.term.iri))) else diff
        for diff in diffs
    ]


def successions_of(gate: Gate, proposal: Topic) -> list[Succession]:
    """Those that it still makes: their edits may have been dropped from it."""
    nets, found = Overlay.of(proposal).pages if proposal.redirects else {}, list[Succession]()
    for pk, old, new, *kind in reversed(proposal.redirects):
        net = nets.get((pk, old), Net())
        is_stubbed = any(map(is_deprecation, net.added.values()))
        # A row without a kind is told by whether the other term's page is made with it.
        is_made = any(isinstance(line, owl.Declaration) for line in nets.get((pk, new), Net()).added.values())
        if is_stubbed or net.removed or any(each.old == new or each.new == old for each in found) or is_made:
            guessed = Redirect.Kind.RENAME if is_made else Redirect.Kind.MERGE
            found.append(Succession(gate.graph.packages[pk], old, new, kind[0] if kind else guessed))
    return found[::-1]


def renames_among(successions: Sequence[Succession]) -> list[tuple[str, str]]:
    return [(each.old, each.new) for each in successions if each.kind == Redirect.Kind.RENAME]


def deleted_terms(gate: Gate, overlay: Overlay) -> dict[Page, list[str]]:
    """For each page, the terms that its new lines use and that have been deleted since, and have no heir."""
    used = {page: set(terms_in(*net.added.values())) for page, net in overlay.pages.items()}
    iris = set[str]().union(*used.values()) - {term for (_, term), net in overlay.pages.items() if net.added}
    emptied = PageVersion.objects.newest().filter(size=0, moved=None, key__among=map(key_of, iris))
    gone = list(emptied.values_list("package", "page__iri", "since"))
    found: dict[Page, list[str]] = {}
    for page, terms in used.items() if gone else ():
        shown = gate.scope(gate.graph.packages[page[0]]).shown
        since = {iri for pk, iri, number in gone if pk in shown and (number or 0) > overlay.moves[0].number}
        lost = (terms & since) - known(shown, terms & since)
        if lost := lost and lost - heirs_of(gate, gate.graph.packages[page[0]], lost).keys():
            found[page] = sorted(lost)
    return found
