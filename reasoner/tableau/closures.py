"""What follows from one atom without a choice, and what clashes with it."""

from functools import cached_property

from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.graphs import reachable
from reasoner.clauses.program import Atom, Program
from reasoner.limits import Budget
from reasoner.saturation import Saturation


class Closures:
    def __init__(self, program: Program, saturation: Saturation | None, budget: Budget) -> None:
        self.program = program
        self.saturation = saturation
        self.budget = budget
        self.closures: dict[Atom, frozenset[Atom]] = {}
        self._opposites: dict[Atom, frozenset[Atom]] = {}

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
