"""A protected branch: each proposal gets a pull request, and the changes saved in the wiki share one."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import Any

from django.utils import timezone
from reversion.models import Revision

from packages_app.access.gate import Gate
from packages_app.access.viewer import Viewer
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import writing
from packages_app.actions.git import pull_text
from packages_app.actions.git.file_pages import edited
from packages_app.actions.git.hosts import MAX_TITLE, Pull, host_of
from packages_app.actions.git.outgoing import CATCH_UP, CommitDraft, Outgoing, Signature
from packages_app.actions.git.rounds import SyncRound, person
from packages_app.actions.git.stops import Overtaken, Paused
from packages_app.actions.proposals import proposal_review, topics
from packages_app.errors import Locked, Refusal
from packages_app.models import PullRequest, Repository, Topic
from packages_app.reading.proposals.proposals import proposed_edits
from packages_app.reading.proposals.topics import authors_of
from packages_app.storage.pages import store
from reasoner import owl

State = PullRequest.State
CHANGES_TITLE = "Changes saved in the wiki"


class Pulls:
    def __init__(self, round: SyncRound, head: str) -> None:
        self._round, self._head = round, head
        self._repository, self._clone, self._host = round.repository, round.clone, host_of(round.repository)

    # What became of them

    def merged(self) -> list[PullRequest]:
        """Those whose commits are yet to be taken in. Their proposals are accepted first."""
        if [pull for pull in self._repository.pulls.filter(state=State.OPEN) if self._is_merged_now(pull)]:
            # The branch was fetched before the host was asked.
            raise Overtaken
        merged = list(self._repository.pulls.filter(state=State.MERGED).order_by("pk"))
        for pull in merged:
            if pull.proposal and pull.proposal.state == Topic.State.OPEN and pull.edits:
                self._accept(pull, pull.proposal)
        return merged

    def note_taken_in(self, merged: Sequence[PullRequest]) -> None:
        for pull in merged:
            with writing():
                self._save(pull, state=State.TAKEN_IN, edits={})
                proposal = Topic.objects.filter(pk__in=[pull.proposal_id], state=Topic.State.OPEN).first()
                if proposal and proposal.revision == pull.holds:
                    topics.settle(self._speaker(proposal), proposal, Topic.State.ACCEPTED, f"Merged: {pull.url}")

    def _is_merged_now(self, pull: PullRequest) -> bool:
        found = self._host.read(pull.number) if pull.number else self._host.find(pull.branch) if pull.tip else None
        if found is None:
            return False
        if found.state != State.MERGED and self._clone.contains(self._head, pull.tip):
            found = replace(found, state=State.MERGED, tip=pull.tip, merged_as=pull.tip)
        with writing():
            if (pull.number, pull.state) != (found.number, found.state):
                self._save(pull, number=found.number, url=found.url, state=found.state, merged_as=found.merged_as)
            proposal = Topic.objects.filter(pk__in=[pull.proposal_id]).first()
            if found.state == State.CLOSED and proposal and proposal.state == Topic.State.OPEN:
                topics.settle(self._speaker(proposal), proposal, Topic.State.DECLINED, f"Closed: {pull.url}")
            elif found.state == State.MERGED:
                self._save(pull, holds=self._held_by(pull, found))
                if proposal is None:
                    self._round.save(sent=max(self._repository.sent, pull.holds))
                elif proposal.revision != pull.holds or proposal.state == Topic.State.DECLINED:
                    self._save(pull, edits={})
        return found.state == State.MERGED

    def _held_by(self, pull: PullRequest, found: Pull) -> int:
        """A push may have come just after the merge."""
        tips: dict[str, int] = pull.tips
        return max((holds for tip, holds in tips.items() if self._clone.contains(found.tip, tip)), default=pull.holds)

    def _accept(self, pull: PullRequest, proposal: Topic) -> None:
        """If that is refused, its commits come in as any others do."""
        gate = self._speaker(proposal)
        try:
            plan = proposal_review.accepting(gate, proposal.pk, pull.holds, f"Merged: {pull.url}", is_approved=True)

            def publish(result: SaveResult) -> None:
                self._round.save()
                assert plan.options.on_publish
                plan.options.on_publish(result)
                # The link's manager only lends their rights.
                change = Topic.objects.get(pk=proposal.pk).change
                Revision.objects.filter(pk__in=[change and change.revision_id]).update(user=authors_of(proposal)[0])

            own = replace(plan, options=replace(plan.options, on_publish=publish))
            self._round.notes += pipeline.save(gate, own, force=True).notices
        except Locked as lock:
            raise Paused(Repository.State.LOCKED, f"Proposal {proposal.pk} was merged, and waits. {lock}") from None
        except Refusal:
            self._save(pull, edits={})

    def _speaker(self, proposal: Topic) -> Gate:
        """A note on a proposal needs an account, which the command line doesn't have."""
        gate = self._round.gate
        return gate if gate.user else Gate(Viewer(proposal.author, system=True))

    # Making them

    def send(self) -> None:
        at = self._round.looked = store.newest_change()
        outgoing = Outgoing(self._round, self._head, at)
        with writing():
            self._round.save()
            for pages in outgoing.pages.values():
                pages.save()
        for pull in self._repository.pulls.filter(state=State.OPEN).exclude(proposal=None):
            if pull.proposal and pull.proposal.state != Topic.State.OPEN:
                self._close(pull)
        linked = set(outgoing.pages)
        candidates = Topic.objects.filter(kind=Topic.Kind.PROPOSAL, state=Topic.State.OPEN, package__in=linked)
        for proposal in candidates.filter(revision__gt=0).order_by("pk"):
            if proposal.hides or not outgoing.hidden.keys.isdisjoint([proposal.key, *proposal.keys]):
                continue
            if linked.issuperset(proposal.package_ids):
                self._send_proposal(proposal, at)
            else:
                self._round.notes.append(
                    f"Proposal {proposal.pk} isn't sent: it also edits what isn't in the repository."
                )
        self._send_changes(outgoing)

    def _send_proposal(self, proposal: Topic, at: int) -> None:
        pull = self._repository.pulls.filter(state=State.OPEN, proposal=proposal).first()
        told = _digest(proposal.revision, proposal.title, proposal.text)
        if self._is_current(pull, told):
            return
        gate = self._round.gate
        if proposal_review.stale_pages(gate, proposal):
            self._round.notes.append(f"Proposal {proposal.pk} isn't sent while it clashes with what was saved since.")
            return
        self._round.progress(f"Sending proposal {proposal.pk}")
        outgoing = Outgoing(self._round, self._head, at)
        edits = {(each.package.pk, each.term): each for each in proposed_edits(gate, proposal)}
        if Topic.objects.get(pk=proposal.pk).revision != proposal.revision:
            raise Overtaken
        held = outgoing.in_file(list(edits))
        wanted = {page: edited(held[page], edit.add, edit.remove) for page, edit in edits.items()}
        authors = [person(user.username) for user in authors_of(proposal)]
        signature = Signature(proposal.revision, proposal.title, timezone.now(), authors)
        if draft := outgoing.draft(signature, wanted, at, proposal):
            pull = pull or self._new(f"proposal-{proposal.pk}", proposal)
            text = pull_text.of_proposal(self._round, proposal, draft, outgoing)
            self._publish(pull, outgoing, [draft], proposal.title, text, told)
        elif pull:
            self._close(pull)

    def _send_changes(self, outgoing: Outgoing) -> None:
        packages, repository = self._round.gate.graph.packages, self._repository
        told = _digest(
            min(outgoing.at, max(packages[pk].changed for pk in outgoing.pages)), sorted(outgoing.hidden.iris)
        )
        pull = repository.pulls.filter(proposal=None).order_by("pk").last()
        if pull and pull.state == State.CLOSED and pull.told == told:
            self._round.notes.append(f"{pull.url} was closed. Undo its changes, or they go into the next pull request.")
            return
        pull = pull if pull and pull.state == State.OPEN else None
        if self._is_current(pull, told):
            return
        drafts = list(outgoing.drafts())
        self._round.save(kept_back=outgoing.withheld())
        if drafts and drafts[-1].tree != self._clone.tree_of(self._head):
            text = pull_text.of_changes(self._round, drafts)
            self._publish(pull or self._new("changes"), outgoing, drafts, CHANGES_TITLE, text, told)
            return
        if pull:
            self._close(pull)
        self._round.save(sent=outgoing.at)

    def _is_current(self, pull: PullRequest | None, told: str) -> bool:
        """One whose lines have come to conflict with the branch is merged anew here, by axiom."""
        return pull is not None and pull.told == told and self._clone.merged_tree(pull.tip, self._head) is not None

    def _new(self, name: str, proposal: Topic | None = None) -> PullRequest:
        with writing():
            pull = self._repository.pulls.create(proposal=proposal)
            self._save(pull, branch=f"wikint/{name}-{self._repository.key.hex[:6]}-{pull.pk}")
        return pull

    def _publish(
        self, pull: PullRequest, outgoing: Outgoing, drafts: Sequence[CommitDraft], title: str, text: str, told: str
    ) -> None:
        round, clone = self._round, self._clone
        there = round.remote.fetch(pull.branch) if pull.tip else None
        tip = pushed = self._commit(pull, drafts)
        if there and not clone.contains(tip, there):
            if (tree := clone.merged_tree(tip, there)) is None:
                round.notes.append(
                    f"{pull.branch} has others' edits, which conflict with newer ones. It stays as it is."
                )
                return
            merge = CommitDraft(Signature(0, f"Merge the edits made on {pull.branch}", timezone.now(), []), tree)
            pushed = there if clone.contains(there, tip) else merge.commit(round, [there, tip])
        holds = drafts[-1].signature.number
        self._save(pull, tip=tip, tips=pull.tips | {tip: holds}, holds=holds, edits=_edits(pull, outgoing, drafts))
        if pushed != there:
            round.remote.push(pushed, pull.branch, there)
        if pull.number:
            self._host.describe(pull.number, title[:MAX_TITLE], text)
        else:
            made = self._host.create(pull.branch, title[:MAX_TITLE], text)
            self._save(pull, number=made.number, url=made.url)
        self._save(pull, told=told)

    def _commit(self, pull: PullRequest, drafts: Sequence[CommitDraft]) -> str:
        """The branch only grows: it gets the changes that it lacks, and the protected branch's newer commits."""
        round, clone, head = self._round, self._clone, self._head
        parents = [head]
        if clone.has(pull.tip):
            parents = [pull.tip] if clone.contains(pull.tip, head) else [pull.tip, head]
            had = [draft for draft in drafts if draft.signature.number <= pull.holds]
            drafts = drafts[len(had) :]
            if had and (head in parents or had[-1].tree != clone.tree_of(pull.tip)):
                message = f"Merge {self._repository.branch}" if head in parents else CATCH_UP
                parents = [CommitDraft(Signature(0, message, timezone.now(), []), had[-1].tree).commit(round, parents)]
        for draft in drafts:
            parents = [draft.commit(round, parents)]
        return parents[0]

    def _close(self, pull: PullRequest) -> None:
        if pull.number:
            self._host.close(pull.number)
        self._save(pull, state=State.CLOSED, told="", edits={})

    def _save(self, pull: PullRequest, **fields: Any) -> None:
        with writing():
            self._round.save()
            for name, value in fields.items():
                setattr(pull, name, value)
            pull.save()


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()


def _edits(pull: PullRequest, outgoing: Outgoing, drafts: Sequence[CommitDraft]) -> dict[str, list[list[str]]]:
    """All that its commits add and remove. What an earlier commit did and these don't, a later one takes back."""
    found = {}
    for pk, pages in outgoing.pages.items():
        edits = [edit for draft in drafts for page, edit in draft.edits.items() if page[0] == pk]
        added, removed = ({owl.digest(line) for edit in edits for line in edit[part]} for part in (0, 1))
        was_added, was_removed = map(set, pull.edits.get(pages.file.path, ((), ())))
        dropped = (was_added - added) | (was_removed - removed)
        found[pages.file.path] = [sorted(added | dropped), sorted(removed | dropped)]
    return found
