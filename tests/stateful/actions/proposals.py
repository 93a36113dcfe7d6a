"""Reviewing proposals. `Choices.editing` sends edits of every kind into them."""

from packages_app.actions.proposals import proposal_review, topics
from packages_app.models import Role
from packages_app.reading.proposals import proposals
from tests.stateful.actions.pages import form_step
from tests.stateful.steps import Step, action


def _reviewing(run):
    proposal = run.open_proposal()
    return run.actor(*proposal.package_ids), proposal


@action(1)
def propose(run):
    gate, package = run.somewhere(role=Role.CONTRIBUTOR)
    return form_step(run, gate.in_proposal(None), package)


@action(3, after=["propose"])
def approve(run):
    gate, proposal = _reviewing(run)
    return Step(gate, str(proposal.pk), lambda: proposal_review.approve(gate, proposal.pk, proposal.revision))


@action(8, after=["propose"])
def accept(run):
    (gate, proposal), force = _reviewing(run), run.chance(0.3)
    steps = list(run.proposals[proposal.pk])

    def is_kept(each, later):
        return not any(step.may_take(run, same) for step in later for same in run.same([each]))

    return Step(
        gate,
        str(proposal.pk),
        lambda: proposal_review.accept(gate, proposal.pk, proposal.revision, force),
        adds=[each for at, step in enumerate(steps, 1) for each in step.adds if is_kept(each, steps[at:])],
        may_remove=lambda each: any(step.may_take(run, each) for step in steps),
        ends=[each for step in steps for each in step.ends],
        leaves_uses=any(step.leaves_uses for step in steps),
        accepts=proposal.pk,
        force=force,
    )


@action(1, after=["propose"])
def keep_edits(run):
    proposal = run.open_proposal()
    gate = run.gate(run.proposals[proposal.pk][0].user)
    stale = [each.saved for each in proposal_review.stale_pages(gate, proposal)]
    page = run.pick(stale or proposals.differences(gate, proposal))

    def do():
        proposal_review.settle_page(gate, proposal.pk, page.package, page.term.iri, keep=True)

    return Step(gate, f"{proposal.pk} {page.term.iri}", do)


@action(0.5, after=["propose"])
def decline(run):
    gate, proposal = _reviewing(run)
    return Step(gate, str(proposal.pk), lambda: topics.close(gate, proposal.pk, "No."))
