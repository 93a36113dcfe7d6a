"""The inferences that a proposal would change: found by a worker, and filtered when they are read."""

from collections.abc import Callable

import msgspec

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.models import Job, Topic
from packages_app.reading.proposals.overlay import Overlay
from packages_app.reading.proposals.proposals import edits_in, renames_among, successions_of, within
from packages_app.reasoning.checks import edit_check
from packages_app.reasoning.checks.edit_check import Check, WhatIf
from packages_app.reasoning.checks.effects import Effects
from packages_app.storage.pages import store
from reasoner.limits import Limits
from reasoner.syntax.documents import without_collection


class Review(msgspec.Struct):
    """`effects` are by the id of each package that is affected; None if a limit ended the work."""

    revision: int
    at: int
    effects: list[tuple[int, Effects | None]]


def review(number: int, limits: Callable[[], Limits]) -> Review:
    at, gate, proposal = store.newest_change(), Gate.system(), Topic.objects.get(pk=number)
    what_if = WhatIf(edits_in(gate, Overlay.of(proposal)))
    with without_collection():
        return Review(proposal.revision, at, list(edit_check.all_effects(gate.graph, what_if, limits)))


class ReviewOf(msgspec.Struct):
    reviewed: int


REVIEW = JobKind(
    "review",
    parameters=ReviewOf,
    result=Review,
    queue=Queue.LONG,
    run=lambda run, given: review(given.reviewed, run.limits),
)


def current_check(gate: Gate, proposal: Topic) -> Check | None:
    """None unless the review is of the proposal and the packages as they are now."""
    job = Job.objects.filter(pk__in=[proposal.review_id], state=Job.State.DONE).first()
    if job is None:
        return None
    found, inside = msgspec.convert(job.result, Review), within(gate, proposal)
    packages = edit_check.affected(gate.graph, proposal.package_ids)
    if found.revision != proposal.revision or any(last_logic_change(gate.graph, each) > found.at for each in packages):
        return None
    what_if = WhatIf(edits_in(gate, Overlay.of(proposal)), renames=renames_among(successions_of(gate, proposal)))
    return edit_check.check_from(inside, what_if, found.effects)


def is_under_way(proposal: Topic) -> bool:
    return Job.objects.filter(pk__in=[proposal.review_id], state__in=Job.UNFINISHED).exists()
