"""The one entrance for writing pages: the reasoner's check, the house rules, and then the writer's checks and write.

The first two run before the write lock is taken, so that they keep no other writer waiting. What the reasoner couldn't
see, for lack of time or because of another change in between, `recheck` finds in the background.
"""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit import flags, indexes, precheck, writer
from packages_app.actions.commit.drafts import Draft, PageEdit, combined
from packages_app.actions.commit.exemptions import Exemption
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import CheckState, SaveResult
from packages_app.actions.commit.transactions import writing
from packages_app.actions.patterns.upkeep import pattern_notes, with_patterns
from packages_app.actions.redirects.edit_follow import follow
from packages_app.actions.redirects.stranded import followed_and_told
from packages_app.content.summary import storable
from packages_app.errors import CheckFailed, Refusal
from packages_app.reading.files.forecast import Forecast, hiding_digest_of
from packages_app.reading.terms.exposure import exposure_warnings
from packages_app.reasoning.checks.edit_check import Check
from packages_app.storage.pages import store
from packages_app.storage.write_lock import holds_write_lock

MOST_PAGES_CHECKED_FIRST = 2000


def save(gate: Gate, plan: Plan, force: bool = False) -> SaveResult:
    """Writes all of the plan's edits or none, after every check that its operation isn't exempt from.

    Raises `Held` at a new conflict, unless `force` is given and allowed. Edits that go to a proposal meet the reasoner
    and the house rules when it is accepted. Don't call it under the write lock: the reasoner would keep all waiting.
    """
    assert gate.proposing or plan.operation.is_exempt(Exemption.REASONER) or not holds_write_lock()
    seen, foreseen = store.newest_change(), foresee(gate, plan)
    plan, edits = _following(gate, plan), list(foreseen.edits())
    found, result, too_large = None, SaveResult(), False
    if not gate.proposing:
        too_large = _is_too_large(gate, plan, edits)
        if not (too_large or plan.operation.is_exempt(Exemption.REASONER)):
            tolerant = force or plan.operation.is_exempt(Exemption.HOLD)
            if plan.options.progress:
                plan.options.progress("Checking for conflicts", 0, 0)
            found = precheck.hold_at_conflict(gate, edits, plan.operation, plan.options, tolerant)
        result = SaveResult(warnings=_house_rules(gate, plan, edits, found))
        if found and found.new_conflict and plan.operation.is_exempt(Exemption.HOLD):
            result = replace(result, cautions=(precheck.brought_conflict(gate, found),))
    cautions = [*precheck.cautions(gate, edits, foreseen.options), *(precheck.cut_inferences(found) if found else ())]
    result = replace(result, cautions=(*result.cautions, *cautions))

    def publish(published: writer.Published) -> None:
        nonlocal result
        state, why = _mark(gate, plan, published, found, seen, too_large=too_large)
        result = replace(result, change=published.change.number, check=state, why_pending=why)
        result = replace(result, cautions=(*result.cautions, *exposure_warnings(gate, published.hidden)))
        if plan.options.on_publish:
            plan.options.on_publish(result)

    def propose(step: int) -> None:
        nonlocal result
        assert gate.proposal
        result = SaveResult(proposal=gate.proposal.pk, step=step, cautions=result.cautions)
        if plan.options.on_propose:
            plan.options.on_propose(result)

    if len(edits) > indexes.BATCH and not gate.proposing and seen == store.newest_change():
        # It would be worked out outside the lock again, and from the same pages.
        plan = replace(plan, edits=lambda: edits)
    # A large change is staged in short transactions.
    with writing() if len(edits) <= indexes.BATCH else nullcontext():
        number = writer.write(gate, plan, publish, propose)
    return result if number else replace(result, cautions=())


def foresee(gate: Gate, plan: Plan) -> Plan:
    """The plan with the edits that it would write now, and with all that their author should be told of them."""
    edits, notes = followed_and_told(gate, plan.edits(), plan.operation, plan.options)
    edits = combined(with_patterns(gate, edits, plan.operation, plan.options))
    notes = list(dict.fromkeys([*notes, *pattern_notes(gate, edits, plan.options)]))
    precheck.require_sound_shapes(gate, edits, plan.operation, plan.options)
    return replace(plan, edits=lambda: edits, options=replace(plan.options, notes=notes))


def _following(gate: Gate, plan: Plan) -> Plan:
    def edits() -> list[PageEdit]:
        followed = follow(gate, plan.edits(), plan.operation, plan.options)[0]
        return with_patterns(gate, followed, plan.operation, plan.options)

    return replace(plan, edits=edits)


def dry_run(gate: Gate, plan: Plan) -> list[Draft]:
    """The pages as saving would leave them, after the writer's checks. Those of new packages are left out."""
    return writer.dry_run(gate, _following(gate, plan).edits(), plan.operation, plan.options)


def forecast(gate: Gate, plan: Plan) -> Forecast:
    """What `save` would refuse and warn of, for an operation that a conflict doesn't hold."""
    edits, found, told = list(plan.edits()), None, Forecast()
    try:
        plan = foresee(gate, plan)
        edits = list(plan.edits())
        if _is_too_large(gate, plan, edits):
            told.warnings.append("It is too large to be checked for conflicts before it is saved. A worker does later.")
        else:
            found = precheck.hold_at_conflict(gate, edits, plan.operation, plan.options, force=True)
    except Refusal as refusal:
        # A proposal takes a conflict, and is held when it is accepted.
        (told.warnings if gate.proposing and isinstance(refusal, precheck.Held) else told.refusals).append(str(refusal))
    if found and found.new_conflict:
        told.warnings.append(precheck.brought_conflict(gate, found))
    elif found and not found.finished:
        told.warnings.append(f"The check stopped when {found.why_unfinished}, so a conflict may have been missed.")
    for breach in precheck.breaches(gate, edits, found, plan.operation, plan.options):
        words = f"A house rule {'forbids this.' if breach.is_error else 'warns:'} {breach.message}"
        (told.refusals if breach.is_error and not gate.proposing else told.warnings).append(words)
    told.warnings += precheck.cautions(gate, edits, plan.options)
    return Forecast(list(map(storable, told.refusals)), list(map(storable, told.warnings)), hiding_digest_of(gate))


def _is_too_large(gate: Gate, plan: Plan, edits: Sequence[PageEdit]) -> bool:
    """Only where a conflict would hold nothing, and no house rule needs the reasoner, can the check be put off."""
    return (
        len(edits) > MOST_PAGES_CHECKED_FIRST
        and plan.operation.is_exempt(Exemption.HOLD)
        and not precheck.must_come_first(gate, edits, plan.options)
    )


def _house_rules(gate: Gate, plan: Plan, edits: Sequence[PageEdit], found: Check | None) -> tuple[str, ...]:
    """Refuses what a rule forbids, and gives the warnings."""
    broken = precheck.breaches(gate, edits, found, plan.operation, plan.options)
    if errors := [breach.message for breach in broken if breach.is_error]:
        # One who may not make the change at all is told that instead.
        writer.dry_run(gate, edits, plan.operation, plan.options)
        raise CheckFailed(f"A house rule forbids this. {' '.join(errors)}")
    return tuple(breach.message for breach in broken)


def _mark(
    gate: Gate, plan: Plan, published: writer.Published, found: Check | None, seen: int, *, too_large: bool
) -> tuple[CheckState, str]:
    """Flags the pages as the state of the check demands. With that state comes the reason, if it is unchecked."""
    change, logical, before = published.change, published.logical, published.before
    assert change.number is not None
    if found and found.new_conflict and plan.operation.is_exempt(Exemption.HOLD):
        # Of many pages few are to blame, and a worker flags just those.
        flags.leave_unchecked(gate, change, logical, seen, flags.BRINGS_CONFLICT)
        return CheckState.FORCED, ""
    if found:
        return flags.after_check(gate, found, seen, change, before)
    if logical and too_large:
        return flags.leave_unchecked(gate, change, logical, change.number - 1, flags.TOO_LARGE)
    if logical and plan.operation.is_exempt(Exemption.REASONER):
        flags.settle_later(before, sorted({package for package, _ in logical}))
        return CheckState.SKIPPED, flags.FETCHED
    if plan.options.new_packages and published.alters_logic and not logical:
        return CheckState.SKIPPED, flags.NEW_PACKAGE
    return CheckState.NONE, ""
