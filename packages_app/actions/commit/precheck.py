"""The checks that come before a write: what the reasoner finds, and which house rules it would break."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from packages_app.access.gate import Gate
from packages_app.actions.commit import reach, writer
from packages_app.actions.commit.drafts import Draft, PageEdit, combined, may_have_consequences
from packages_app.actions.commit.exemptions import Exemption, Operation
from packages_app.actions.commit.import_links import new_links
from packages_app.actions.commit.plans import Options
from packages_app.actions.redirects import followers
from packages_app.actions.redirects.redirect_record import renames_in, to_take_back
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Imports, Line
from packages_app.declarations import declared
from packages_app.errors import CheckFailed
from packages_app.models import Change, Copy, HouseRule, Import, Package
from packages_app.models.statements import one_state
from packages_app.reading.proposals.overlay import Overlay, overlay_of
from packages_app.reading.proposals.proposals import edits_in, renames_among, successions_of
from packages_app.reading.report.rules import rule_of
from packages_app.reasoning.checks import edit_check, report_rules
from packages_app.reasoning.checks.edit_check import Argument, Check, Deadline, WhatIf
from packages_app.reasoning.checks.house_rules import (
    MOST_NAMED,
    REASONED,
    Occasion,
    RuleBreach,
    breaches_by,
    listed,
    rules_of,
)
from packages_app.reasoning.checks.new_circles import circle_warnings
from packages_app.reasoning.loading.source import Edit
from packages_app.reasoning.shapes import foresight as shape_check
from packages_app.reasoning.shapes.foresight import ShapeChange
from packages_app.sparql import saved
from packages_app.storage.proposals.steps import Move
from reasoner import owl
from reasoner.syntax.manchester import render_text


@dataclass(frozen=True)
class BeforeCheck:
    """A step that is told the packages and the lines that the reasoner is about to check.

    It is declared and not imported here, since fetching from paired sites itself saves through the pipeline.
    """

    run: Callable[[Sequence[int], Sequence[Line]], None]


@cache
def _steps_before_check() -> list[BeforeCheck]:
    return declared(BeforeCheck)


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


def hold_at_conflict(
    gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options, force: bool
) -> Check | None:
    """Raises `Held` at a new conflict, unless `force` is given and allowed. None if there is nothing to check."""
    # A term that gets another IRI loses what its home's imports say of it, though only declarations are written.
    if not (
        options.links
        or options.redirects
        or any(_matters(line) for edit in edits for line in (*edit.add, *edit.remove))
    ):
        return None
    if not (state := what_if(gate, edits, operation, options)).edits:
        return None
    found = edit_check.run_check(gate, state, Deadline(options.check_seconds))
    if found.new_conflict and not (force and may_force(gate, found)):
        raise Held(found, conflict_of(gate, found))
    return found


def brought_conflict(gate: Gate, found: Check) -> str:
    """For the author of a change that a new conflict doesn't hold."""
    words = edit_check.in_words(found, conflict_of(gate, found).argument)
    return f"The change brings a conflict, which is flagged until it is mended or ranked. {words}"


def cut_inferences(found: Check) -> list[str]:
    """What moving axioms away costs the packages that no longer reach them."""
    told = []
    for outcome in found.outcomes if found.what_if.moves_axioms else ():
        if lost := outcome.lost:
            some = [render_text(axiom, outcome.names) for axiom in lost[:MOST_NAMED]]
            told.append(f"In {outcome.package.name} this no longer follows: {listed(some, len(lost))}.")
    return told


def cautions(gate: Gate, edits: Sequence[PageEdit], options: Options) -> list[str]:
    """What is allowed, and seldom meant."""
    made, names = reach.without_new_packages(edits, options)[0], {each.old: each.new for each in options.redirects}
    own = [edit for edit in made if not options.copy_in(edit.package)]
    with one_state():
        warnings = [*options.notes, *circle_warnings(gate, made), *report_rules.report_warnings(gate, own, names)]
    change = shape_change(gate, edits, options)
    return [*warnings, *shape_check.shape_warnings(change)]


def shape_change(gate: Gate, edits: Sequence[PageEdit], options: Options) -> ShapeChange:
    """Within a proposal, it starts from what that has done so far."""
    own = [edit for edit in reach.without_new_packages(edits, options)[0] if not options.copy_in(edit.package)]
    return ShapeChange(gate, _on_top(gate, []), _on_top(gate, own), {each.old: each.new for each in options.redirects})


def require_sound_shapes(gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options) -> None:
    """An ill-formed shape that comes in a file, or back from the history, is only warned of."""
    if operation.kind in (Change.Kind.EDIT, Change.Kind.DELETE):
        shape_check.require_well_formed(shape_change(gate, edits, options))


def must_come_first(gate: Gate, edits: Sequence[PageEdit], options: Options) -> bool:
    """Whether what the reasoner finds can refuse a change that its author would save anyway."""
    packages = _answering(gate, edits, options)
    rules = (rule for rule in rules_of(packages, Occasion.SAVE) if rule.kind in REASONED)
    return any(rules) or not all(conventions_of(package).may_force for package in packages)


def breaches(
    gate: Gate,
    edits: Sequence[PageEdit],
    found: Check | None,
    operation: Operation = Operation.EDIT,
    options: Options | None = None,
) -> list[RuleBreach]:
    if operation.is_exempt(Exemption.HOUSE_RULES):
        return []
    options = options or Options()
    occasion = Occasion.PROPOSAL if gate.proposing or operation is Operation.ACCEPT_PROPOSAL else Occasion.SAVE
    # A package that the change makes has no rules yet.
    made = _on_top(gate, reach.without_new_packages(edits, options)[0])
    if not (rules := rules_of(_answering(gate, made, options), occasion)):
        return []
    gate, deadline = (found.what_if if found else WhatIf([], (), _sources(options))).foreseen_by(gate), Deadline()
    for brought in reach.brought_in(gate, edits, options):
        made = [*made, replace(brought, add=gate.hidden(brought.package.pk).visible(brought.add))]
    successions = [*(successions_of(gate, gate.proposal) if gate.proposal else ()), *options.redirects]
    names = {each.old: each.new for each in successions}
    # A rule goes with the terms that it names, so the change is judged by the rule as it will be.
    later = partial(followers.foreseen, successions=successions, taken_back=to_take_back(options))
    of_shapes = shape_check.breaches_by(ShapeChange(gate, [], made, names), rules)
    return [*report_rules.breaches_by(gate, rules, made, names), *of_shapes] + [
        breach
        for rule in rules
        if not rule_of(rule) and rule.kind != HouseRule.Kind.SHAPES
        for breach in (
            saved.breaches_by(gate, rule, made, later, names)
            if rule.kind == HouseRule.Kind.QUERY
            else breaches_by(gate, rule, made, found, deadline.limits, later, names)
        )
    ]


def _answering(gate: Gate, edits: Sequence[Edit], options: Options) -> list[Package]:
    return reach.answering(gate, {id(edit.package): edit.package for edit in edits}.values(), options)


def _on_top(gate: Gate, edits: Sequence[Edit]) -> Sequence[Edit]:
    """Within a proposal, what counts is all that it would then do."""
    if not (overlay := overlay_of(gate)):
        return edits
    more = [Move(0, (edit.package.pk, edit.term), edit.add, edit.remove) for edit in edits]
    return edits_in(gate, Overlay([*overlay.moves, *more]))


def check(
    gate: Gate, edits: Iterable[PageEdit], operation: Operation = Operation.EDIT, options: Options | None = None
) -> Check:
    """What saving would find, and the added axioms that follow already. It refuses whatever the writer would."""
    options = options or Options()
    deadline = Deadline(options.check_seconds)
    found = edit_check.run_check(gate, what_if(gate, list(edits), operation, options), deadline)
    if found.finished and not found.new_conflict:
        edit_check.find_redundant(found, deadline)
    return found


def what_if(gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options) -> WhatIf:
    """The edits to the pages whose logic changes, without the lines that are already there or already gone."""
    drafts = [draft for draft in writer.dry_run(gate, edits, operation, options) if _bears_on_logic(draft)]
    real = [PageEdit(draft.edit.package, draft.edit.term, draft.added, draft.removed) for draft in drafts]
    real = combined([*real, *reach.brought_in(gate, edits, options)])
    links = new_links(gate, real, reach.without_new_packages([], options)[1].links)
    roots = [*(edit.package.pk for edit in real), *(link.target_id for link in links if link.target_id)]
    for step in _steps_before_check():
        step.run(roots, [line for edit in real for line in (*edit.add, *edit.remove)])
    return WhatIf(_on_top(gate, real), links, _sources(options), _renames(gate, options))


def _renames(gate: Gate, options: Options) -> list[tuple[str, str]]:
    made = [*(successions_of(gate, gate.proposal) if gate.proposal else ()), *options.redirects]
    return renames_among(made) + (renames_in(options.undoes) if options.undoes else [])


def _sources(options: Options) -> list[Import]:
    """What a new copy brings is named, and hidden, as in its source."""
    new = (copy for copy in options.copies if options.is_new(copy.package))
    return [
        Import(package_id=each.importer_id, iri=each.package.name, target_id=each.source_id, since=0) for each in new
    ]


def conflict_of(gate: Gate, found: Check) -> Conflict:
    outcome = found.conflicting
    argument = None if outcome is None else edit_check.argue_conflict(gate, outcome, found.what_if, Deadline())
    return Conflict(argument, may_force(gate, found))


def may_force(gate: Gate, found: Check) -> bool:
    """A conflict that the author isn't allowed to see never stops them, or any stranger could by importing."""
    ids = {edit.package.pk for edit in found.what_if.edits}
    importers = Copy.objects.filter(package__among=ids).values_list("importer", flat=True)
    edited = [gate.graph.packages[pk] for pk in ids.union(importers)]
    return found.conflicting is None or all(conventions_of(package).may_force for package in edited)


def _matters(line: Line) -> bool:
    return isinstance(line, Imports) or (may_have_consequences(line) and not isinstance(line, owl.Declaration))


def _bears_on_logic(draft: Draft) -> bool:
    return draft.alters_logic or any(isinstance(line, Imports) for line in (*draft.added, *draft.removed))
