"""Approving and accepting a proposal, and settling its clashes with what was saved since."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.joint_borrowing import fulfilling
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.notices.notice_send import Reason, tell_of_topic
from packages_app.actions.patterns.row_checks import proposal_findings, require_sound_rows
from packages_app.actions.proposals import proposal_edit, topics
from packages_app.actions.redirects.edit_follow import declares
from packages_app.actions.redirects.late_edits import restated
from packages_app.actions.redirects.stranded import followed_and_told
from packages_app.actions.terms.refactoring import late_uses, require_same_audience
from packages_app.content.clashes import clashes
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import is_deprecation
from packages_app.errors import EditConflict, Forbidden, Invalid, NotFound, Refusal
from packages_app.models import Change, Comment, Credit, Package, PageVersion, Redirect, Role, Topic, key_of
from packages_app.reading.history.history import PageDiff, PageStep, diffs_of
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
from packages_app.reading.terms.redirects import called, heirs_of, in_force
from packages_app.reading.terms.terms import describe
from packages_app.storage.pages.store import pages_at
from reasoner.errors import InputError

MOST_AT_ONCE = 200


@dataclass(frozen=True)
class Stale:
    """A page on which the package has moved on: what was `saved` there since, and the `deleted` terms that it uses.

    Those are given by name, ready to be shown.
    """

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
        edit = restated(gate, gate.graph.packages[page[0]], page[1], base, net.onto(base), now)
        if (place := (edit.package.pk, edit.term)) != page:
            now = gate.hidden(place[0]).visible_lines(pages_at([place], None).get(place))
        if page in deleted or clashes(edit.shown, edit.wanted, now):
            steps.append(PageStep(gate.graph.packages[page[0]], page[1], edit.shown, now))
            pages.append(page)
    return [
        Stale(diff, [called(gate, gate.graph.packages[page[0]], iri) for iri in deleted.get(page, [])])
        for diff, page in zip(diffs_of(gate, steps), pages, strict=True)
    ]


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


def accepting(
    gate: Gate, number: int, revision: int, text: str = "", *, is_approved: bool = False, despite: bool = False
) -> Plan:
    """`revision` is the one that the reviewer has seen, and `text` their comment.

    It `is_approved` if it has had its review elsewhere, as a pull request. Otherwise a fault of its rows in a
    pattern raises `RowsHeld`, unless it is accepted `despite` that.
    """
    proposal = _reviewable(gate, number, revision)
    if not (is_approved or despite):
        require_sound_rows(gate, proposal)

    def edits() -> list[PageEdit]:
        current = _reviewable(gate, number, revision)
        if not is_approved and lacks_approval(gate, current):
            raise Forbidden("This needs the approval of an editor who is a person, and not one of its authors.")
        if stale := stale_pages(gate, current):
            label = stale[0].saved.term.label
            if stale[0].deleted:
                raise EditConflict(f"The edits to '{label}' use {stale[0].deleted[0]}, which has been deleted since.")
            raise EditConflict(f"The edits to '{label}' clash with what was saved since. The proposal shows both.")
        _require_no_other_heirs(gate, current)
        _require_same_audiences(gate, current)
        return _edits(gate, current)

    def publish(result: SaveResult) -> None:
        _reviewable(gate, number, revision)
        change = Change.objects.get(number=result.change)
        Credit.objects.bulk_create(Credit(change=change, user=user) for user in authors_of(proposal))
        topics.settle(gate, proposal, Topic.State.ACCEPTED, text, change)
        for settled in Topic.objects.filter(pk__in=[proposal.settles_id], state=Topic.State.OPEN):
            topics.settle(gate, settled, Topic.State.CLOSED, change=change)

    options = replace(_options(gate, proposal), on_publish=publish)
    plan = Plan(edits, proposal.title, Operation.ACCEPT_PROPOSAL, options)
    return fulfilling(gate, plan, proposals.proposed_edits(gate, proposal))


def cautions_for(gate: Gate, proposal: Topic) -> list[str]:
    """What accepting would do about terms that have gone out of use, or why it can't; and faults of its rows."""
    try:
        _require_no_other_heirs(gate, proposal)
        _require_same_audiences(gate, proposal)
        told = followed_and_told(gate, _edits(gate, proposal), Operation.ACCEPT_PROPOSAL, _options(gate, proposal))[1]
        return [*told, *proposal_findings(gate, proposal)]
    except Invalid as refusal:
        return [str(refusal)]


def _require_no_other_heirs(gate: Gate, proposal: Topic) -> None:
    """To rename, merge or deprecate a term that has meanwhile gone another way would make two terms of it."""
    marked = [edit for edit in proposals.proposed_edits(gate, proposal) if any(map(is_deprecation, edit.add))]
    if not (proposal.redirects or marked):
        return
    options = _options(gate, proposal)
    own = {*options.revived, *(each.new for each in options.redirects)}
    # A file may bring the very stub that the wiki has made meanwhile.
    ending = {(edit.package, edit.term): set(terms_in(*edit.add)) for edit in marked if edit.term not in options.stubs}
    ending |= {(each.package, each.old): set() for each in options.redirects}
    for (package, old), named in ending.items():
        heir = heirs_of(gate, package, {old} - own).get(old)
        if heir and heir.page != old and heir.way[0].new not in named:
            raise Invalid(f"{heir}, after this was proposed. Decline the proposal, or undo that change.")
        # An extract among the package's imports may still hold the old term, which then seems to have no heir.
        rows = in_force(gate, package).filter(package=package, old_key=key_of(old), kind=Redirect.Kind.RENAME)
        for row in rows if not (heir or old in own) else ():
            if row.new not in named and not gate.hidden(package.pk).hides((old, row.new)):
                raise Invalid(
                    f"{called(gate, package, old)} was renamed in change {row.since}, after this was proposed. "
                    "Decline the proposal, or undo that change."
                )


def _require_same_audiences(gate: Gate, proposal: Topic) -> None:
    """A term that it merges or replaces, or the heir, may have been hidden or published since."""
    inside, successions = proposals.within(gate, proposal), proposals.successions_of(gate, proposal)
    for place, (package, old, new, kind) in enumerate(successions):
        if kind != Redirect.Kind.RENAME:
            for later in successions[place + 1 :]:
                new = later.new if later.old == new else new
            terms, heir = describe(inside, package, [old, new]), heirs_of(inside, package, [new]).get(new)
            if (target := heir.term if heir else terms[new]).package is not None:
                require_same_audience(terms[old], target)


def _edits(gate: Gate, proposal: Topic) -> list[PageEdit]:
    found = [PageEdit(e.package, e.term, e.add, e.remove) for e in proposals.proposed_edits(gate, proposal)]
    return found + late_uses(gate, found, proposals.successions_of(gate, proposal))


def _options(gate: Gate, proposal: Topic) -> Options:
    """A step that was made after a term went out of use has followed it already, and means the page that it edits."""
    moves, redirects = Overlay.of(proposal).moves, proposals.successions_of(gate, proposal)
    rows = Redirect.objects.filter(until=None, old_key__among={key_of(move.page[1]) for move in moves})
    since = {(row.package_id, row.old): row.since for row in rows}
    later = [move for move in moves if move.page in since and move.number > since[move.page]]
    earlier = {move.page for move in moves if move.number < since.get(move.page, 0)}
    return Options(
        vouched={each.new for each in redirects},
        redirects=redirects,
        stubs={move.page[1] for move in later if move.page not in earlier},
        revived={move.page[1] for move in later if declares(move.added) or any(map(is_deprecation, move.removed))},
    )


NOTHING_TO_ACCEPT = "The package says all of this already, so there is nothing to accept. Decline the proposal."


def accept(gate: Gate, number: int, revision: int, force: bool = False) -> SaveResult:
    if (result := pipeline.save(gate, accepting(gate, number, revision, despite=force), force)).number is None:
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
