"""The one entrance for writing pages: the reasoner's check, the house rules, and then the writer's checks and write.

The first two run before the write lock is taken, so that they keep no other writer waiting. What the reasoner couldn't
see, for lack of time or because of another change in between, `recheck` finds in the background.
"""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.access.viewer import Viewer
from packages_app.actions.commit import checks, flags, indexes, precheck, writer
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.actions.commit.exemptions import Exemption
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import CheckState, SaveResult
from packages_app.actions.commit.transactions import writing
from packages_app.errors import CheckFailed
from packages_app.reasoning.checks.edit_check import Check
from packages_app.storage.pages import store


def save(gate: Gate, plan: Plan, force: bool = False) -> SaveResult:
    """Writes all of the plan's edits or none, after every check that its operation isn't exempt from.

    Raises `Held` at a new conflict, unless `force` is given and allowed. Edits that go to a proposal meet the reasoner
    and the house rules when it is accepted.
    """
    seen = store.newest_change()
    edits = list(plan.edits())
    if not plan.operation.is_exempt(Exemption.ROLES):
        return _save(gate, plan, edits, seen, force)
    if not plan.operation.is_exempt(Exemption.APPROVAL):
        for package in {edit.package for edit in edits if edit.package.pk}:
            checks.require_no_approval(gate, package)
    return _save(Gate(Viewer(gate.user, system=True)), plan, edits, seen, force)


def dry_run(gate: Gate, plan: Plan) -> list[Draft]:
    """The pages as saving would leave them, after the writer's checks. Not for new packages."""
    return writer.dry_run(gate, plan.edits(), plan.operation, plan.options)


def _save(gate: Gate, plan: Plan, edits: Sequence[PageEdit], seen: int, force: bool) -> SaveResult:
    found, result = None, SaveResult()
    if not gate.proposing:
        if _is_checked_first(plan):
            found = precheck.hold_at_conflict(gate, edits, plan.operation, plan.options, force)
        result = SaveResult(warnings=_house_rules(gate, plan, edits, found))

    def publish(published: writer.Published) -> None:
        nonlocal result
        state, why = _mark(gate, plan, published, found, seen)
        result = replace(result, change=published.change.number, check=state, why_pending=why)
        if plan.options.on_publish:
            plan.options.on_publish(result)

    # A large change is staged in short transactions.
    with writing() if len(edits) <= indexes.BATCH else nullcontext():
        number = writer.write(gate, plan, publish)
    if gate.proposing and gate.proposal and number:
        return SaveResult(proposal=gate.proposal.pk, step=number)
    return result


def _is_checked_first(plan: Plan) -> bool:
    """The reasoner can't load a package that isn't published, so a change that makes one is checked afterwards."""
    is_exempt = plan.operation.is_exempt
    return not (is_exempt(Exemption.REASONER) or is_exempt(Exemption.HOLD) or plan.options.new_packages)


def _house_rules(gate: Gate, plan: Plan, edits: Sequence[PageEdit], found: Check | None) -> tuple[str, ...]:
    """Refuses what a rule forbids, and gives the warnings."""
    broken = precheck.breaches(gate, edits, found, plan.operation)
    if errors := [breach.message for breach in broken if breach.is_error]:
        # One who may not make the change at all is told that instead.
        if not plan.options.new_packages:
            writer.dry_run(gate, edits, plan.operation, plan.options)
        raise CheckFailed(f"A house rule forbids this. {' '.join(errors)}")
    return tuple(breach.message for breach in broken)


def _mark(
    gate: Gate, plan: Plan, published: writer.Published, found: Check | None, seen: int
) -> tuple[CheckState, str]:
    """Flags the pages as the state of the check demands. With that state comes the reason, if it is pending."""
    change, logical, before = published
    assert change.number is not None
    if found is not None:
        return flags.after_check(gate, found, seen, change, before)
    if plan.operation.is_exempt(Exemption.REASONER):
        flags.settle_later(before, sorted({package for package, _ in logical}))
        return CheckState.NONE, ""
    if not logical or _is_checked_first(plan):
        return CheckState.NONE, ""
    return flags.leave_unchecked(gate, change, logical, change.number - 1, flags.CHECKED_AFTERWARDS)
