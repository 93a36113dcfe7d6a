"""What all tableaux of one program share: closures of atoms, parts of finished models, and what tends to fail."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING

from reasoner.clauses.concepts import TOP
from reasoner.clauses.program import Atom, Limit, Program
from reasoner.limits import Budget
from reasoner.saturation import Saturation
from reasoner.tableau.closures import Closures
from reasoner.tableau.lessons import Lessons
from reasoner.tableau.nodes import CachedNode

if TYPE_CHECKING:
    from reasoner.tableau.numbers import NumericChecks

_PATTERNS_FOR_A_LABEL = 6
_MOST_LABELS_WITH_PATTERNS = 100_000


class Knowledge(Closures):
    def __init__(self, program: Program, saturation: Saturation | None, budget: Budget) -> None:
        super().__init__(program, saturation, budget)
        self.patterns: dict[frozenset[Atom], list[CachedNode]] = {}
        self.keeps_patterns = True
        self.lessons = Lessons()
        self.last_seats: dict[Limit, int] = {}  # where nominal introduction last found room
        self.failures: dict[Atom, int] = defaultdict(int)
        self.generations: dict[Hashable, int] = {}  # for a value that a rule made, how many were made on the way
        self.limit_guards = frozenset(limit.guard for limit in program.limits)
        self.limit_fillers = frozenset(limit.filler for limit in program.limits) - {TOP}
        self._saturated: dict[frozenset[Atom], CachedNode | None] = {}

    @cached_property
    def numbers(self) -> "NumericChecks | None":
        if self.program.arithmetic is None:
            return None
        from reasoner.tableau.numbers import NumericChecks

        return NumericChecks(self)

    def saturated_pattern(self, label: frozenset[Atom]) -> CachedNode | None:
        """All that follows from a label, if saturation can tell. It has BOTTOM if nothing can have the label."""
        if self.saturation is None:
            return None
        if label not in self._saturated:
            context = self.saturation.saturate_all(label)
            complete = context is not None and context.complete
            self._saturated[label] = (
                CachedNode(frozenset(context.label), set(), set()) if context and complete else None
            )
        return self._saturated[label]

    def remember(self, label: frozenset[Atom], pattern: CachedNode) -> None:
        if not self.keeps_patterns:
            return
        if len(self.patterns) >= _MOST_LABELS_WITH_PATTERNS:
            self.patterns.clear()
        patterns = self.patterns.setdefault(label, [])
        if len(patterns) < _PATTERNS_FOR_A_LABEL and pattern not in patterns:
            patterns.append(pattern)
