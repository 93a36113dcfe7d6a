"""The reasoner's check on the rows that a change writes. Only what the change brings holds it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit import precheck
from packages_app.actions.commit.plans import Plan
from packages_app.actions.patterns.pattern_edit import PatternChange, PatternEdit, PatternOutcome
from packages_app.actions.patterns.term_edits import differing, made_by
from packages_app.content.patterns.tables import PatternTable, name_in
from packages_app.errors import CheckFailed, NotFound
from packages_app.models import Package, Topic, Visibility
from packages_app.reading.patterns.making import MadeRow, PatternMaker, maker_of
from packages_app.reading.patterns.pages import context_of, pattern_lines, read_table
from packages_app.reading.patterns.words import OntologyWords, texts_in
from packages_app.reading.proposals.proposals import proposed_edits
from packages_app.reading.terms.terms import describe
from packages_app.reasoning.checks.edit_check import Deadline, WhatIf
from packages_app.reasoning.patterns import checks
from packages_app.reasoning.patterns.checks import ShownFinding
from packages_app.subjects import is_pattern_page
from reasoner.errors import InputError, Stopped
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.patterns import FilledRow, RowFault

MOST_TOLD = 20


class RowsHeld(CheckFailed):
    def __init__(self, faults: list[str]) -> None:
        super().__init__(f"{' '.join(faults)} Mend that, or save anyway.")
        self.faults = faults


def checked_plan(
    gate: Gate, wanted: PatternEdit, summary: str = "", *, is_preview: bool = False, despite: bool = False
) -> tuple[Plan, PatternOutcome]:
    """Raises `RowsHeld` at a new finding, unless it is saved `despite` that. A preview and a proposal warn of it."""
    change = PatternChange(gate, wanted, reserve=False)
    plan, outcome = change.plan(summary), change.outcome()
    context = context_of(gate, wanted.package)

    def what_if() -> WhatIf:
        return precheck.what_if(gate, plan.edits(), plan.operation, plan.options)

    faults, notes = _reasoned(gate, context, outcome, what_if)
    faults = _first([*faults, *_leaks(gate, context, outcome)])
    if faults and not (is_preview or despite or gate.proposing):
        raise RowsHeld(faults)
    if not is_preview and any(not row.key for row in wanted.rows):
        # Only now, so that a refusal uses up no ID.
        change = PatternChange(gate, wanted, reserve=True)
        plan, outcome = change.plan(summary), change.outcome()
    if isinstance(outcome.maker, PatternMaker) and wanted.text is not None:
        notes += outcome.maker.pattern.notes
    return replace(plan, options=replace(plan.options, notes=[*faults, *notes])), outcome


def proposal_findings(gate: Gate, proposal: Topic) -> list[str]:
    """What the rows that a proposal writes would bring, for its reviewers."""
    return [text for text, _ in _proposed(gate, proposal)]


def require_sound_rows(gate: Gate, proposal: Topic) -> None:
    """What would hold a save holds an acceptance too."""
    if faults := [text for text, is_fault in _proposed(gate, proposal) if is_fault]:
        raise RowsHeld(faults)


def _proposed(gate: Gate, proposal: Topic) -> list[tuple[str, bool]]:
    inside, edits, found = gate.in_proposal(proposal), proposed_edits(gate, proposal), []
    for edit in (edit for edit in edits if is_pattern_page(edit.term) and gate.may_read(edit.package)):
        with suppress(NotFound, InputError):
            after = read_table(inside, edit.package, name := name_in(edit.term))
            before = PatternTable.of(name, pattern_lines(gate, edit.package, name))
            maker, keys = maker_of(after, OntologyWords.in_wiki(inside, edit.package)), differing(before, after)
            outcome = PatternOutcome(before, maker, maker.recorded(r for r in after.rows if r.key in keys).rows, (), [])
            faults, notes = _reasoned(inside, context_of(gate, edit.package), outcome, lambda: WhatIf(edits))
            found += [(f"In the pattern {name}: {each}", each not in notes) for each in (*_first(faults), *notes)]
    return found


def _first(faults: list[str]) -> list[str]:
    return faults[:MOST_TOLD] + [f"And {len(faults) - MOST_TOLD:,} more."] * (len(faults) > MOST_TOLD)


def _reasoned(
    gate: Gate, context: Package, outcome: PatternOutcome, what_if: Callable[[], WhatIf]
) -> tuple[list[str], list[str]]:
    """The new findings, and why there may be more."""
    maker, before = outcome.maker, outcome.before
    rows = {key: each.filled for key, each in outcome.made.items() if each.filled}
    if not (rows and isinstance(maker, PatternMaker)):
        return [], []
    earlier = made_by(before, maker.words, [before.by_key[key] for key in rows if key in before.by_key])
    old = {rows[each.row.key].number: each.filled for each in reversed(earlier)}
    ranges = (
        {name: each.range for name, each in PatternMaker(before, maker.words).pattern.variables.items()} if old else {}
    )
    new = {row.number: row for row in rows.values()}

    def is_new(finding: ShownFinding) -> bool:
        was, row = old.get(finding.number), new[finding.number]
        if finding.fault is RowFault.EMPTY_TERM:
            # The check of every save holds that, and explains it.
            return False
        if was is None or was.term != row.term:
            return True
        if name := finding.variable:
            return (
                finding.other not in was.fillers.get(name, ())
                or ranges.get(name) != maker.pattern.variables[name].range
            )
        return (
            _labels(was) != _labels(row) if finding.fault is RowFault.SAME_LABEL else was.definitions != row.definitions
        )

    state, deadline, filled = what_if(), Deadline(), list(rows.values())
    try:
        knowledge = state.knowledge(context, checks.asked_about(maker, filled), deadline)
    except Stopped:
        return [], [_unchecked("the reasoner reached its limit")]
    check = checks.check_of(gate, context, maker, filled, knowledge, deadline.limits())
    faults = [
        each.text
        for each in checks.shown_findings(gate, context, checks.findings_of(maker, filled, check))
        if is_new(each)
    ]
    return faults, [_unchecked(why)] if (why := checks.why_incomplete(check)) else []


def _labels(row: FilledRow) -> set[str]:
    return texts_in(row.axioms)[row.term.iri, RDFS_LABEL]


def _unchecked(why: str) -> str:
    return f"The rows may have a filler out of range or a duplicate that wasn't found, since {why}."


def _leaks(gate: Gate, context: Package, outcome: PatternOutcome) -> list[str]:
    """A new term is as hidden as its fillers. One that exists may not be."""
    terms = describe(gate, context, {name.term.iri for each in outcome.made.values() for name in each.row.named})
    added = {edit.term: texts_in(edit.add) for edit in outcome.edits}

    def leaked(made: MadeRow) -> list[str]:
        term, rank = terms[made.entity.iri], Visibility.values.index
        texts = [text for found in added.get(term.iri, {}).values() for text in found] if term.package else []
        return [
            f"Row {outcome.maker.table.numbers[made.row.key]}: '{each.text}' is {filler.visibility}, "
            f"but these words would be shown with '{term.label}', which is {term.visibility}."
            for each in made.row.texts
            if rank((filler := terms[each.term.iri]).visibility) > rank(term.visibility)
            if any(each.text in text for text in texts)
        ]

    return [text for made in outcome.made.values() for text in leaked(made)]
