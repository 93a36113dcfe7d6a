"""Writing with the reasoner's check. A change that brings a new conflict is held.

The check runs before the transaction in which the change is written, so that it keeps no other writer waiting. What it
couldn't see, for lack of time or because of another change in between, `rechecking` finds in the background.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

from packages_app.access.gate import Gate
from packages_app.actions.commit import flags, indexes
from packages_app.actions.commit.changes import Options, PageEdit, apply, dry_run
from packages_app.actions.commit.drafts import Draft, may_have_consequences
from packages_app.actions.commit.import_links import new_links
from packages_app.actions.commit.transactions import writing
from packages_app.actions.federation import module_fetch
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Imports, Line
from packages_app.errors import CheckFailed
from packages_app.models import Change, HouseRule
from packages_app.reading.proposals.overlay import Move, Overlay, overlay_of
from packages_app.reading.proposals.proposals import edits_in
from packages_app.reasoning.checks import edit_check
from packages_app.reasoning.checks.edit_check import Argument, Check, Deadline, WhatIf
from packages_app.reasoning.checks.house_rules import Breach, Occasion, breaches_by, rules_of
from packages_app.reasoning.loading.source import Edit
from packages_app.sparql import saved
from packages_app.storage.pages import store
from reasoner import owl

# A function is called again under the write lock, so that it can lay its edits onto the pages as they are then.
Edits = Iterable[PageEdit] | Callable[[], Sequence[PageEdit]]


@dataclass(frozen=True)
class Plan:
    """A change that is ready to be previewed, checked, saved or proposed. `edits` is called anew for each."""

    edits: Callable[[], Sequence[PageEdit]]
    summary: str
    kind: str = Change.Kind.EDIT
    options: Options | None = None

    def and_also(self, more: Sequence[PageEdit]) -> "Plan":
        return replace(self, edits=lambda: [*self.edits(), *more])


@dataclass(frozen=True)
class Conflict:
    """The first new conflict of a check, with its reason and the ways out."""

    argument: Argument | None
    may_force: bool


class Held(CheckFailed):
    def __init__(self, check: Check, conflict: Conflict) -> None:
        way_out = "or save anyway with force" if conflict.may_force else "since a manager has forbidden saving anyway"
        super().__init__(
            f"{edit_check.in_words(check, conflict.argument)} Mend it or rank it as an exception, {way_out}."
        )
        self.check, self.conflict = check, conflict


def save(
    gate: Gate,
    edits: Edits,
    summary: str,
    kind: str = Change.Kind.EDIT,
    options: Options | None = None,
    force: bool = False,
) -> int | None:
    """`changes.apply` after the check. Raises `Held` at a new conflict, unless `force` is given and allowed."""
    options = options or Options()
    seen = store.newest_change()
    planned = list(edits() if callable(edits) else edits)
    found, broken = None, []
    if not (options.new_packages or gate.proposing):
        if any(_matters(line) for edit in planned for line in (*edit.add, *edit.remove)):
            found = edit_check.run_check(gate, what_if(gate, planned, kind, options), Deadline())
            if found.new_conflict and not (force and may_force(gate, found)):
                raise Held(found, conflict_of(gate, found))
            options = _flagging(gate, options, found, seen)
        broken = breaches(gate, planned, found, kind)
    if errors := [breach.message for breach in broken if breach.is_error]:
        dry_run(gate, planned, kind, options)
        raise CheckFailed(f"A house rule forbids this. {' '.join(errors)}")
    with writing(gate) if len(planned) <= indexes.BATCH else nullcontext():
        number = apply(gate, edits() if callable(edits) else planned, summary, kind, options)
    gate.remarks += [breach.message for breach in broken]
    return number


def breaches(gate: Gate, edits: Sequence[Edit], found: Check | None, kind: str = Change.Kind.EDIT) -> list[Breach]:
    occasion = Occasion.PROPOSAL if gate.proposing or kind == Change.Kind.PROPOSAL else Occasion.SAVE
    edits, deadline = _on_top(gate, edits), Deadline()
    return [
        breach
        for rule in rules_of({edit.package for edit in edits}, occasion)
        for breach in (
            saved.breaches_by(gate, rule, edits)
            if rule.kind == HouseRule.Kind.QUERY
            else breaches_by(gate, rule, edits, found, deadline.limits)
        )
    ]


def _on_top(gate: Gate, edits: Sequence[Edit]) -> Sequence[Edit]:
    """Within a proposal, what counts is all that it would then do."""
    if not (overlay := overlay_of(gate)):
        return edits
    more = [Move(0, (edit.package.pk, edit.term), edit.add, edit.remove) for edit in edits]
    return edits_in(gate, Overlay([*overlay.moves, *more]))


def carry_out(gate: Gate, plan: Plan, force: bool = False) -> int | None:
    return save(gate, plan.edits, plan.summary, plan.kind, plan.options, force)


def check(gate: Gate, edits: Iterable[PageEdit], kind: str = Change.Kind.EDIT, options: Options | None = None) -> Check:
    """What saving would find, and the added axioms that follow already. It refuses whatever `apply` would."""
    deadline = Deadline()
    found = edit_check.run_check(gate, what_if(gate, list(edits), kind, options), deadline)
    if found.finished and not found.new_conflict:
        edit_check.find_redundant(found, deadline)
    return found


def what_if(
    gate: Gate, edits: Sequence[PageEdit], kind: str = Change.Kind.EDIT, options: Options | None = None
) -> WhatIf:
    """The edits to the pages whose logic changes, without the lines that are already there or already gone."""
    drafts = [draft for draft in dry_run(gate, edits, kind, options) if _bears_on_logic(draft)]
    real = [PageEdit(draft.edit.package, draft.edit.term, draft.added, draft.removed) for draft in drafts]
    links = new_links(gate, real, options.links if options else {})
    roots = [*(edit.package.pk for edit in real), *(link.target_id for link in links if link.target_id)]
    module_fetch.bring_up_to_date(roots, [line for edit in real for line in (*edit.add, *edit.remove)])
    return WhatIf(_on_top(gate, real), links)


def conflict_of(gate: Gate, found: Check) -> Conflict:
    outcome = found.conflicting
    argument = None if outcome is None else edit_check.argue_conflict(gate, outcome, found.what_if, Deadline())
    return Conflict(argument, may_force(gate, found))


def may_force(gate: Gate, found: Check) -> bool:
    """A conflict that the author isn't allowed to see never stops them, or any stranger could by importing."""
    edited = {gate.graph.packages[edit.package.pk] for edit in found.what_if.edits}
    return found.conflicting is None or all(conventions_of(package).may_force for package in edited)


def _matters(line: Line) -> bool:
    return isinstance(line, Imports) or (may_have_consequences(line) and not isinstance(line, owl.Declaration))


def _bears_on_logic(draft: Draft) -> bool:
    return draft.alters_logic or any(isinstance(line, Imports) for line in (*draft.added, *draft.removed))


def _flagging(gate: Gate, options: Options, found: Check, seen: int) -> Options:
    def publish(number: int) -> None:
        flags.after_check(gate, found, seen, number)
        if options.on_publish:
            options.on_publish(number)

    return replace(options, on_publish=publish)
