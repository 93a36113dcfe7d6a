"""Approving and accepting a proposal, and settling its clashes with what was saved since."""

from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.notices.notice_send import Reason, tell_of_topic
from packages_app.actions.proposals import proposal_edit, topics
from packages_app.content.clashes import clashes
from packages_app.errors import EditConflict, Forbidden, Invalid, NotFound, Refusal
from packages_app.models import Change, Comment, Credit, Package, PageVersion, Role, Topic, key_of
from packages_app.reading.history.history import PageDiff, Step, diffs_of
from packages_app.reading.proposals import proposals
from packages_app.reading.proposals.overlay import Overlay
from packages_app.reading.proposals.topics import (
    authors_of,
    find_topic,
    is_second_person,
    lacks_approval,
    packages_of,
    revisable,
)
from packages_app.storage.pages.store import pages_at
from reasoner.errors import InputError

MOST_AT_ONCE = 200


@dataclass(frozen=True)
class Stale:
    """A page on which the package has moved on: what was `saved` there since, and the `deleted` terms that it uses."""

    saved: PageDiff
    deleted: list[str]


def stale_pages(gate: Gate, proposal: Topic) -> list[Stale]:
    overlay = Overlay.of(proposal)
    nets = {page: net for page, net in overlay.pages.items() if net.added or net.removed}
    newest = PageVersion.objects.newest().filter(key__among={key_of(term) for _, term in nets})
    rows = newest.values_list("package", "page__iri", "since")
    edited = {(pk, term) for pk, term, since in rows if (pk, term) in nets and (since or 0) > nets[pk, term].last}
    deleted = proposals.deleted_terms(gate, overlay)
    steps, pages = [], []
    for page in sorted(edited | deleted.keys()):
        hidden, net = gate.hidden(page[0]), nets[page]
        texts = (pages_at([page], at).get(page) for at in (net.last, None))
        base, now = map(hidden.visible_lines, texts)
        if page in deleted or clashes(base, net.onto(base), now):
            steps.append(Step(gate.graph.packages[page[0]], page[1], base, now))
            pages.append(page)
    return [Stale(diff, deleted.get(page, [])) for diff, page in zip(diffs_of(gate, steps), pages, strict=True)]


def settle_page(gate: Gate, number: int, package: Package, term: str, *, keep: bool) -> None:
    """Keeps a proposal's edits to a page beside those saved since, or takes them out of the proposal."""
    with writing():
        inside = proposals.within(gate, revisable(gate, number))
        assert inside.proposal
        require_editable(inside, package)
        if (net := Overlay.of(inside.proposal).pages.get((package.pk, term))) is None:
            raise NotFound("The proposal has no edits to this page.")
        added, removed = ([], []) if keep else ([*net.removed.values()], [*net.added.values()])
        step = Draft(PageEdit(package, term), key_of(term), None, [], "", added, removed)
        proposal_edit.gather(inside, [step], "Keep a page's edits beside later ones" if keep else "Drop a page's edits")


def review_again(gate: Gate, number: int) -> None:
    with writing():
        proposal_edit.start_review(revisable(gate, number))


def approve(gate: Gate, number: int, revision: int, text: str = "") -> None:
    """It lapses when the proposal is revised."""
    with writing():
        proposal = _reviewable(gate, number, revision)
        if not is_second_person(gate.user, authors_of(proposal)):
            raise Forbidden("An approval must come from a person who is not one of the proposal's authors.")
        topics.note(gate, proposal, Comment.Event.APPROVED, text)
        tell_of_topic(gate, proposal, Reason.COMMENTED, text)


def accepting(gate: Gate, number: int, revision: int, text: str = "") -> Plan:
    """`revision` is the one that the reviewer has seen, and `text` their comment."""
    proposal = _reviewable(gate, number, revision)

    def edits() -> list[PageEdit]:
        current = _reviewable(gate, number, revision)
        if lacks_approval(gate, current):
            raise Forbidden("This needs the approval of an editor who is a person, and not one of its authors.")
        if stale := stale_pages(gate, current):
            label = stale[0].saved.term.label
            raise EditConflict(f"The edits to '{label}' clash with what was saved since. The proposal shows both.")
        found = proposals.edits_in(gate, Overlay.of(current))
        return [PageEdit(each.package, each.term, each.add, each.remove) for each in found]

    def publish(result: SaveResult) -> None:
        _reviewable(gate, number, revision)
        change = Change.objects.get(number=result.change)
        Credit.objects.bulk_create(Credit(change=change, user=user) for user in authors_of(proposal))
        topics.settle(gate, proposal, Topic.State.ACCEPTED, text, change)
        for settled in Topic.objects.filter(pk__in=[proposal.settles_id], state=Topic.State.OPEN):
            topics.settle(gate, settled, Topic.State.CLOSED, change=change)

    redirects = [(gate.graph.packages[pk], old, new) for pk, old, new in proposal.redirects]
    options = Options(vouched={new for _, _, new in redirects}, redirects=redirects, on_publish=publish)
    return Plan(edits, proposal.title, Operation.ACCEPT_PROPOSAL, options)


NOTHING_TO_ACCEPT = "The package says all of this already, so there is nothing to accept. Decline the proposal."


def accept(gate: Gate, number: int, revision: int, force: bool = False) -> SaveResult:
    if (result := pipeline.save(gate, accepting(gate, number, revision), force)).number is None:
        raise Invalid(NOTHING_TO_ACCEPT)
    return result


def accept_many(gate: Gate, chosen: Iterable[tuple[int, int]]) -> dict[int, SaveResult | str]:
    """Each is checked after those before it. Gives what came of each, or why it was left open."""
    wanted, outcomes = dict(chosen), dict[int, SaveResult | str]()
    if len(wanted) > MOST_AT_ONCE:
        raise Invalid(f"Up to {MOST_AT_ONCE} proposals can be accepted at once.")
    for number, revision in sorted(wanted.items()):
        try:
            outcomes[number] = accept(gate, number, revision)
        except (Refusal, InputError) as refusal:
            outcomes[number] = str(refusal)
    return outcomes


def set_needs_approval(gate: Gate, package: Package, needed: bool) -> None:
    with writing():
        if gate.require(package, Role.MANAGER).needs_approval != needed:
            Package.objects.filter(pk=package.pk).update(needs_approval=needed)
            record(gate, f"a second person's approval {'required' if needed else 'no longer required'}", package)


def _reviewable(gate: Gate, number: int, revision: int) -> Topic:
    proposal = find_topic(gate, number, Topic.Kind.PROPOSAL)
    for package in packages_of(gate, proposal):
        require_editable(gate, package)
    if proposal.state != Topic.State.OPEN:
        raise Invalid(f"Proposal {number} is {proposal.state} already.")
    if proposal.revision != revision:
        raise EditConflict(f"Proposal {number} has been revised since you looked at it. Look at it again.")
    return proposal
