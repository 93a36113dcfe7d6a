"""Renaming, merging, deprecating or deleting a term that has too many uses for one request."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.joint_borrowing import borrowing_for, links_to
from packages_app.actions.commit import pipeline, precheck
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.rankings.ranking_edit import chosen_ranking
from packages_app.actions.rankings.remedies import remedies_for
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.references import Sample, has_many_uses, is_named_since
from packages_app.actions.terms.term_places import places_of
from packages_app.content.summary import storable
from packages_app.errors import EditConflict
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import package_of
from packages_app.models import Job, Package
from packages_app.reading.borrowing.copies import lenders
from packages_app.reading.files.forecast import hiding_digest_of
from packages_app.reasoning.checks.edit_check import in_words
from packages_app.storage.pages import store
from reasoner import owl
from reasoner.syntax.documents import without_collection
from reasoner.syntax.functional import write_axiom
from reasoner.syntax.manchester import render_text

# With more pages than this that use the term, the screens start a job.
MOST_PAGES_AT_ONCE = 500
# How often the edits are worked out, if others keep changing the pages that they touch.
TRIES = 3
_WITHHELD = "What you may see has changed since the checks found something here. Try it again."


class Refactoring(msgspec.Struct, frozen=True):
    """`other` is the new IRI, the term to merge into, or the replacement."""

    action: Literal["rename", "merge", "deprecate", "delete"]
    term: str
    other: str = ""
    summary: str = ""
    stub: bool = False
    force: bool = False
    dry_run: bool = False
    # The packages to borrow `other` from; and the rankings to save along, as `chosen_ranking` takes them.
    lenders: tuple[str, ...] = ()
    ranked: tuple[str, ...] = ()
    rank_reason: str = ""
    # It names both terms, so that the job is hidden with either.
    statement: str = ""


class RankingOffer(msgspec.Struct):
    choice: str
    stronger: str
    weaker: str


class Refactored(msgspec.Struct):
    """Nothing was saved unless there is a `change` or a `proposal`. `conflict` is what held it, or would."""

    change: int | None = None
    proposal: int | None = None
    unchecked: str | None = None
    warnings: list[str] = []
    conflict: str | None = None
    may_force: bool = False
    rankings: list[RankingOffer] = []
    # Only for a dry run: what house rules forbid, and how many pages would change and inferences come and go.
    refusals: list[str] = []
    pages: int = 0
    gained: int = 0
    lost: int = 0


class _StoredOutcome(msgspec.Struct):
    told: Refactored
    hiding_digest: str


def plan_of(gate: Gate, package: Package, given: Refactoring, most: int | None = None) -> Plan:
    """With `most`, it touches only so many of the uses, which is for showing and never for saving."""
    term, other, summary = given.term, given.other, given.summary
    sample = None if most is None else Sample(most, other)
    match given.action:
        case "rename":
            return refactoring.renaming(gate, package, term, other, summary, given.stub, sample=sample)
        case "merge":
            return refactoring.merging(gate, package, term, other, summary, sample=sample)
        case "deprecate":
            return refactoring.deprecating(gate, package, term, other, summary, sample=sample)
    return refactoring.deleting(gate, package, term, summary, sample=sample)


def needs_job(gate: Gate, package: Package, given: Refactoring) -> bool:
    home = places_of(gate, package, given.term).home
    return _moves_uses(given) and has_many_uses(gate, home, given.term, MOST_PAGES_AT_ONCE)


def _moves_uses(given: Refactoring) -> bool:
    return given.action != "deprecate" or bool(given.other)


def start_refactoring(gate: Gate, package: Package, given: Refactoring) -> Job:
    """What can be refused without looking at the uses is refused here."""
    gate, plan = _whole_plan(gate, package, given, most=0)
    plan.edits()
    named = write_axiom(owl.SubClassOf(owl.Class(given.term), owl.Class(given.other or given.term)))
    texts = {"summary": storable(given.summary), "rank_reason": storable(given.rank_reason), "statement": named}
    return dispatch.start(gate, REFACTOR, package, msgspec.structs.replace(given, **texts))


def _whole_plan(gate: Gate, package: Package, given: Refactoring, most: int | None = None) -> tuple[Gate, Plan]:
    sources = [each for each in lenders(gate, package) if each.name in given.lenders] if given.lenders else []
    if sources:
        plan = plan_of(gate.foreseeing((), links_to(package, sources)), package, given, most)
        gate = gate.foreseeing((), ())
        plan = borrowing_for(gate, package, sources, plan)
    else:
        plan = plan_of(gate, package, given, most)
    return gate, plan.and_also([chosen_ranking(gate, each, given.rank_reason) for each in given.ranked])


def _refactor(run: Run, given: Refactoring) -> _StoredOutcome:
    digest = hiding_digest_of(run.gate())
    for _ in range(TRIES - 1):
        with suppress(EditConflict), without_collection():
            return _StoredOutcome(_attempt(run, given, digest), digest)
    return _StoredOutcome(_attempt(run, given, digest), digest)


def _attempt(run: Run, given: Refactoring, digest: str) -> Refactored:
    run.progress("Finding its uses")
    started, package = store.newest_change(), package_of(run.job)
    gate, plan = _whole_plan(run.gate(), package, given)
    home = places_of(gate, package, given.term).home

    def publish(saved: SaveResult) -> None:
        assert saved.change
        if _moves_uses(given) and is_named_since(gate, home, given.term, started, saved.change):
            raise EditConflict("Somebody used the term meanwhile, so nothing was written. Try again.")
        if plan.options.on_publish:
            plan.options.on_publish(saved)
        told = Refactored(saved.change, None, saved.unchecked, list(map(storable, saved.warned)))
        run.publish(_StoredOutcome(told, digest))

    def propose(saved: SaveResult) -> None:
        run.publish(_StoredOutcome(Refactored(None, saved.proposal, None, list(map(storable, saved.warned))), digest))

    # Half of the job's time is kept for writing.
    seconds = (run.limits().seconds or 0) / 2
    options = replace(plan.options, progress=run.progress, check_seconds=seconds)
    if given.dry_run:
        return _foretold(gate, replace(plan, options=options))
    try:
        options = replace(options, on_publish=publish, on_propose=propose)
        pipeline.save(gate, replace(plan, options=options), given.force)
    except precheck.Held as held:
        return _held(gate, held)
    return Refactored()


def _held(gate: Gate, held: precheck.Held) -> Refactored:
    outcome, offers = held.check.conflicting, []
    for remedy in remedies_for(gate, held):
        assert outcome
        words = (storable(render_text(each.line, outcome.names)) for each in (remedy.stronger, remedy.weaker))
        offers.append(RankingOffer(f"{remedy.package.name} {remedy.stronger.iri} {remedy.weaker.iri}", *words))
    conflict = storable(in_words(held.check, held.conflict.argument))
    return Refactored(conflict=conflict, may_force=held.conflict.may_force, rankings=offers)


def _foretold(gate: Gate, plan: Plan) -> Refactored:
    plan = pipeline.foresee(gate, plan)
    edits, options = plan.edits(), plan.options
    assert options.progress
    options.progress("Checking for conflicts", 0, 0)
    found = precheck.check(gate, edits, plan.operation, options)
    told = _held(gate, precheck.Held(found, precheck.conflict_of(gate, found))) if found.new_conflict else Refactored()
    told.pages = len(edits)
    told.gained = sum(len(outcome.gained) for outcome in found.outcomes)
    told.lost = sum(len(outcome.lost) for outcome in found.outcomes)
    if not found.finished:
        told.unchecked = f"The check stopped when {found.why_unfinished}, so a conflict may have been missed."
    told.warnings = list(map(storable, precheck.cautions(gate, edits, options)))
    for breach in precheck.breaches(gate, edits, found, plan.operation, options):
        words = f"A house rule {'forbids this.' if breach.is_error else 'warns:'} {breach.message}"
        (told.refusals if breach.is_error and not gate.proposing else told.warnings).append(storable(words))
    return told


def _show(gate: Gate, job: Job, stored: _StoredOutcome) -> Refactored:
    """The words quote terms, so they are withheld once other terms are hidden than were then."""
    told = stored.told
    if not (told.warnings or told.conflict or told.refusals) or stored.hiding_digest == hiding_digest_of(gate):
        return told
    if told.change or told.proposal:
        return Refactored(told.change, told.proposal, told.unchecked, ["Its warnings can no longer be shown."])
    return Refactored(refusals=[_WITHHELD])


def _subject(statement: owl.Axiom) -> owl.Value:
    assert isinstance(statement, owl.SubClassOf)
    return statement.sub


def _title(job: Job, quoted: str) -> str:
    """The term's label as it was, since the job itself marks the label of the stub that it leaves."""
    mark = f"'{refactoring.OBSOLETE}"
    is_marked = job.parameters["action"] != "delete" and job.state == Job.State.DONE and quoted.startswith(mark)
    return f"'{quoted.removeprefix(mark)}" if is_marked else quoted


REFACTOR = JobKind(
    "refactor",
    parameters=Refactoring,
    result=_StoredOutcome,
    queue=Queue.LONG,
    run=_refactor,
    show=_show,
    template="actions/terms/refactored.html",
    subject=_subject,
    title=_title,
)
