"""Entailment between a few axioms, asked many times."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from reasoner import owl
from reasoner.clauses.roles import Unusable
from reasoner.limits import Budget
from reasoner.services.engine import Engine
from reasoner.services.entailment import Entailment
from reasoner.services.results import raise_if_stopped
from reasoner.services.strict import StrictReasoner

T = TypeVar("T")

CONTRADICTION = owl.SubClassOf(owl.THING, owl.NOTHING)


class Prover:
    """Strict entailment. It raises `Stopped` at the budget's limits, and never says yes without a proof."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._answers: dict[tuple[frozenset[owl.Axiom], owl.Axiom], bool] = {}

    def entails(self, axioms: Iterable[owl.Axiom], goal: owl.Axiom) -> bool:
        given = list(axioms)
        key = frozenset(given), goal
        if key not in self._answers:
            self.budget.check()
            self._answers[key] = self._decide(given, goal)
        return self._answers[key]

    def _decide(self, axioms: list[owl.Axiom], goal: owl.Axiom) -> bool:
        try:
            return Entailment(axioms, self._engine, use_modules=False).entails(goal)
        except Unusable:
            # Finite sets are narrowed first, and what uses a datatype whose definition is absent is left out.
            decision = StrictReasoner(axioms).entails(goal, limits=self.budget.left())
            raise_if_stopped(decision)
            return bool(decision.holds)

    def _engine(self, axioms: Sequence[owl.Axiom], *, unfold: bool = False) -> Engine:
        return Engine(axioms, self.budget, unfold=unfold)


def needed(items: Sequence[T], suffice: Callable[[list[T]], bool]) -> list[T]:
    """A minimal part of items that suffice, which keeps the earliest that it can (QuickXplain, Junker 2004)."""

    def search(kept: list[T], has_grown: bool, open_: list[T]) -> list[T]:
        if has_grown and suffice(kept):
            return []
        if len(open_) <= 1:
            return open_
        early, late = open_[: len(open_) // 2], open_[len(open_) // 2 :]
        of_late = search([*kept, *early], True, late)
        return [*search([*kept, *of_late], bool(of_late), early), *of_late]

    return search([], False, list(items))
