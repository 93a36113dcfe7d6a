"""What all tableaux of one program share: closures of atoms, parts of finished models, and what tends to fail."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING

from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.graphs import reachable
from reasoner.clauses.program import Atom, Limit, Need, Program
from reasoner.clauses.roles import Role
from reasoner.limits import Budget
from reasoner.saturation import Saturation
from reasoner.tableau.lessons import Lessons

if TYPE_CHECKING:
    from reasoner.tableau.numbers import Numbers

_PATTERNS_FOR_A_LABEL = 6
_MOST_LABELS_WITH_PATTERNS = 100_000


class Pattern:
    """A node whose demands are met below it, but for `counted` and `witnessed`, in which its parent takes part."""

    __slots__ = ("counted", "label", "sent", "upward", "witnessed")

    def __init__(self, label: frozenset[Atom], counted: set[Limit], witnessed: set[Need]) -> None:
        self.label = label
        self.counted = counted
        self.witnessed = witnessed
        self.upward = 0  # the letters along which its parent is a neighbour
        self.sent: dict[Role, frozenset[Atom]] = {}


class Knowledge:
    def __init__(self, program: Program, saturation: Saturation | None, budget: Budget) -> None:
        self.program = program
        self.saturation = saturation
        self.budget = budget
        self.closures: dict[Atom, frozenset[Atom]] = {}
        self.patterns: dict[frozenset[Atom], list[Pattern]] = {}
        self.keeps_patterns = True
        self.lessons = Lessons()
        self.last_seats: dict[Limit, int] = {}  # where nominal introduction last found room
        self.failures: dict[Atom, int] = defaultdict(int)
        self.generations: dict[Hashable, int] = {}  # for a value that a rule made, how many were made on the way
        self.limit_guards = frozenset(limit.guard for limit in program.limits)
        self.limit_fillers = frozenset(limit.filler for limit in program.limits) - {TOP}
        self._opposites: dict[Atom, frozenset[Atom]] = {}
        self._saturated: dict[frozenset[Atom], Pattern | None] = {}

    @cached_property
    def numbers(self) -> "Numbers | None":
        if self.program.arithmetic is None:
            return None
        from reasoner.tableau.numbers import Numbers

        return Numbers(self)

    def closure(self, atom: Atom) -> frozenset[Atom]:
        """The atom and others that follow from it. Holds all that `implies` gives."""
        closure = self.closures.get(atom)
        if closure is None:
            program = self.program
            if self.saturation is None or atom < 0:
                closure = frozenset(reachable([atom], program.implies))
            elif atom in program.individuals or atom in program.data.restrictions:
                # There can be very many of these, and a context each would give little.
                implied = (self.saturation.saturate(other).label for other in program.implies.get(atom, ()))
                closure = frozenset((atom,)).union(*implied)
            else:
                closure = frozenset(self.saturation.saturate(atom).label)
            self.closures[atom] = closure
        return closure

    def opposites(self, atom: Atom) -> frozenset[Atom]:
        """Atoms that clash with this one at once."""
        opposites = self._opposites.get(atom)
        if opposites is None:
            closure = self.closure(atom)
            found = {TOP} if BOTTOM in closure else set()
            found.update(*map(self._direct_opposites.__getitem__, self._direct_opposites.keys() & closure))
            opposites = self._opposites[atom] = frozenset(found)
        return opposites

    def contradiction(self, one: frozenset[Atom], other: frozenset[Atom]) -> tuple[Atom, Atom] | None:
        """An atom of each label that nothing can have together."""
        opposites = self._direct_opposites
        for atom in opposites.keys() & one:
            if not opposites[atom].isdisjoint(other):
                return atom, min(opposites[atom] & other)
        return None

    @cached_property
    def _direct_opposites(self) -> dict[Atom, frozenset[Atom]]:
        return {
            one: opposites
            for one, partners in self.program.conjunctions.items()
            if (opposites := frozenset(other for other, results in partners.items() if BOTTOM in results))
        }

    def saturated_pattern(self, label: frozenset[Atom]) -> Pattern | None:
        """All that follows from a label, if saturation can tell. It has BOTTOM if nothing can have the label."""
        if self.saturation is None:
            return None
        if label not in self._saturated:
            context = self.saturation.saturate_all(label)
            complete = context is not None and context.complete
            self._saturated[label] = Pattern(frozenset(context.label), set(), set()) if context and complete else None
        return self._saturated[label]

    def remember(self, label: frozenset[Atom], pattern: Pattern) -> None:
        if not self.keeps_patterns:
            return
        if len(self.patterns) >= _MOST_LABELS_WITH_PATTERNS:
            self.patterns.clear()
        patterns = self.patterns.setdefault(label, [])
        if len(patterns) < _PATTERNS_FOR_A_LABEL and pattern not in patterns:
            patterns.append(pattern)
