"""Spares the tableau most questions about which constrained classes lie above a class.

Every model that was seen rules out the classes that its member lacks. Of the rest, the solver proves all at once that
follow by arithmetic alone, or gives numbers for which the next model is built.
"""

import random
from collections import defaultdict
from collections.abc import Iterable

from reasoner.clauses.program import Atom
from reasoner.constraints.formulas import AllOf, Formula, Not, holds
from reasoner.tableau import Knowledge
from reasoner.tableau.numbers import Point, Situation
from reasoner.tableau.numeric_facts import Fact

_TRIES_TO_VARY = 20
_LIKELY_COUNTS = (0, 0, 1, 3, 6)


class NumericSubsumers:
    def __init__(self, knowledge: Knowledge, classes: frozenset[Atom]) -> None:
        assert knowledge.numbers
        self.knowledge, self.numbers, self._classes = knowledge, knowledge.numbers, classes
        self._tests_of: dict[Atom, Atom] = {}
        for atom in self.numbers.tests:
            for term in classes & knowledge.closure(atom):
                if atom in knowledge.closure(term):
                    self._tests_of.setdefault(term, atom)
        # For each class, the bit set of the models whose member is in it.
        self._seen_in: dict[Atom, int] = defaultdict(int)
        self._models = 0
        self._chance = random.Random(0)

    def note(self, label: frozenset[Atom]) -> None:
        """Of the member of a finished model."""
        bit, seen_in = 1 << self._models, self._seen_in
        self._models += 1
        for atom in self._classes & label:
            seen_in[atom] |= bit

    def not_ruled_out(self, atom: Atom, doubts: Iterable[Atom]) -> frozenset[Atom]:
        seen_in, models = self._seen_in, self._seen_in[atom]
        return frozenset([each for each in doubts if seen_in[each] & models == models])

    def sift(
        self, proved: frozenset[Atom], doubts: frozenset[Atom], last: Point | None
    ) -> tuple[frozenset[Atom], Point | None]:
        """The constrained classes among the doubts if they all follow from `proved`, or else numbers against some."""
        numbers, tests = self.numbers, self.numbers.tests
        asked = {term: tests[self._tests_of[term]] for term in sorted(doubts & self._tests_of.keys())}
        asked = {term: test for term, test in asked.items() if test.needs <= proved}
        if not asked:
            return frozenset(), None
        situation = numbers.situation(proved, (), (index for test in asked.values() for index in test.variables))
        given = [fact.formula for fact in situation.facts]
        doubted, variables = [test.formula for test in asked.values()], {*situation.counts, *situation.ranges}
        if last and variables <= last.keys():
            start = {index: last[index] for index in variables}
            if point := self._varied(start, situation, given, doubted):
                return frozenset(), point
        situation.facts.append(Fact(Not(AllOf(tuple(doubted)))))
        if (point := numbers.solve(situation, {})[0]) is None:
            return frozenset(asked), None
        return frozenset(), self._varied(point, situation, given, doubted)

    def _varied(self, start: Point, situation: Situation, given: list[Formula], doubted: list[Formula]) -> Point | None:
        """Numbers that fit, and make some doubted formula false. The solver is content with one; chance finds more."""
        chance, indexes, point, best, most = self._chance, sorted(start), start, None, 0
        for _ in range(_TRIES_TO_VARY):
            if all(holds(formula, point) for formula in given):
                false = sum([not holds(formula, point) for formula in doubted])
                best, most = (point, false) if false > most else (best, most)
            if most == len(doubted) or not indexes:
                break
            point = dict(best or start)
            for index in chance.choices(indexes, k=chance.randint(1, 3)):
                shifted = point[index] + chance.choice((-1, 1)) * 2 ** chance.randrange(12)
                point[index] = chance.choice(_LIKELY_COUNTS) if index in situation.counts else shifted
        return best

    def atoms_for(self, point: Point) -> list[Atom]:
        """They give a node just these numbers."""
        facts, arithmetic, atoms = self.numbers.facts, self.numbers.arithmetic, []
        for index, number in point.items():
            if index in arithmetic.measured:
                iri = arithmetic.measured[index].data_property
                atoms.append(self.knowledge.program.data.value_atoms(iri, ("number", number))[1])
            else:
                atoms += [facts.bound(index, sign, int(number)) for sign in (">=", "<=") if number or sign == "<="]
        return atoms
