"""Where edits go in place of the pages, for a gate that is proposing."""

from collections.abc import Sequence

from packages_app.access.gate import Gate
from packages_app.access.workspace import InProposal
from packages_app.actions.commit.drafts import Draft
from packages_app.actions.proposals import topics
from packages_app.content.lines import write_text
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import Succession
from packages_app.errors import Invalid
from packages_app.jobs import dispatch
from packages_app.models import Comment, Job, Step, Topic, Visibility, key_of
from packages_app.reading.projects.projects import with_components
from packages_app.reading.proposals.topics import revisable
from packages_app.reading.terms.terms import describe_in
from packages_app.reasoning.proposals.reviews import REVIEW, ReviewOf
from packages_app.storage.write_lock import tick

MOST_PAGES = 10_000


def gather(gate: Gate, drafts: Sequence[Draft], summary: str, redirects: Sequence[Succession] = ()) -> int:
    """Adds a step to the gate's proposal, or opens one for its workspace. Call it under the write lock."""
    assert isinstance(gate.workspace, InProposal)
    keys = {key_of(iri) for draft in drafts for iri in (draft.edit.term, *terms_in(*draft.added, *draft.removed))}
    packages = list(dict.fromkeys(draft.edit.package.pk for draft in drafts))
    hides = any(draft.visibility != Visibility.PUBLIC for draft in drafts)
    if gate.proposal is None:
        title = summary.strip()[: topics.MAX_TITLE] or _title(gate, drafts)
        fields = {"keys": sorted(keys), "package_ids": packages, "hides": hides}
        proposal = topics.open_topic(gate, drafts[0].edit.package, Topic.Kind.PROPOSAL, title, "", **fields)
    else:
        proposal = revisable(gate, gate.proposal.pk)
    if Step.objects.filter(proposal=proposal).count() + len(drafts) > MOST_PAGES:
        raise Invalid(f"A proposal holds up to {MOST_PAGES:,} edits of pages. Split it into several.")
    proposal.revision = tick()
    proposal.keys = sorted(keys.union(proposal.keys))
    proposal.package_ids = list(dict.fromkeys([*proposal.package_ids, *packages]))
    proposal.hides |= hides
    proposal.redirects += [[package.pk, *rest] for package, *rest in redirects]
    proposal.save()
    Step.objects.bulk_create(
        Step(
            proposal=proposal,
            number=proposal.revision,
            author=gate.user,
            package=draft.edit.package,
            term=draft.edit.term,
            added=write_text(draft.added),
            removed=write_text(draft.removed),
        )
        for draft in drafts
    )
    topics.note(gate, proposal, Comment.Event.REVISED, summary)
    start_review(proposal)
    gate.workspace.note_step(proposal)
    return proposal.revision


def start_review(proposal: Topic) -> None:
    """Has a worker find the inferences that it would change."""
    # One that hasn't begun will do. Writing to it keeps workers off until this is committed.
    if not Job.objects.filter(pk__in=[proposal.review_id], state=Job.State.QUEUED).update(seen=proposal.revision):
        job = dispatch.start(Gate.system(), REVIEW, proposal.package, ReviewOf(proposal.pk))
        Topic.objects.filter(pk=proposal.pk).update(review=job)


def _title(gate: Gate, drafts: Sequence[Draft]) -> str:
    first = drafts[0].edit
    if len(drafts) == 1 and first.term and not drafts[0].summary.label:
        # In a project, another file may have the label.
        files = [each.pk for each in with_components(gate, first.package)]
        if (term := describe_in(gate, files, [first.term], None)[first.term]).labelled:
            return f"Edit '{term.label[:400]}'"
    if len(named := [draft for draft in drafts if draft.summary.label]) != 1:
        return f"Edits to {len(drafts):,} page{'s' * (len(drafts) > 1)}"
    return f"{'Edit' if named[0].existed else 'Add'} '{named[0].summary.label[:400]}'"
