"""The rankings that would turn the conflict of a held change into an exception."""

from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.actions.commit.precheck import Held
from packages_app.models import Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reasoning.checks.edit_check import EVERYTHING, Deadline, first_conflict
from reasoner import owl

MOST_OFFERED = 4


@dataclass(frozen=True)
class Remedy:
    """`package` is where the ranking would be stated."""

    package: Package
    stronger: Stated
    weaker: Stated


def remedies_for(gate: Gate, held: Held) -> list[Remedy]:
    """Only rankings that the author can state: of axioms that they see, in a package that they may edit."""
    outcome, argument = held.check.conflicting, held.conflict.argument
    if outcome is None or argument is None:
        return []
    term = first_conflict(outcome, held.check.what_if)
    empty = None if term in (None, EVERYTHING) else owl.Class(term or "")
    steps = dict(zip(argument.axioms, argument.steps, strict=True))
    homes = [*dict.fromkeys(edit.package for edit in held.check.what_if.edits), outcome.package]
    homes = [home for home in homes if gate.may_edit(home) and home.pk in gate.scope(outcome.package).shown]
    remedies = []
    pairs = argument.rankings
    if pairs is None:
        pairs = argument.knowledge.reasoner.resolving(argument.axioms, empty, limits=Deadline().limits())
    for pair in pairs:
        stronger, weaker = map(steps.get, pair)
        if isinstance(stronger, Stated) and isinstance(weaker, Stated):
            needed = {stronger.package.pk, weaker.package.pk}
            if home := next((home for home in homes if needed.issubset(gate.scope(home).shown)), None):
                remedies.append(Remedy(home, stronger, weaker))
    return remedies[:MOST_OFFERED]
