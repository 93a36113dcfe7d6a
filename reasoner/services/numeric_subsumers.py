"""Spares the tableau most questions about which constrained classes lie above a class.

Every model that was seen rules out the classes that its member lacks. Of the rest, the solver proves all at once that
follow by arithmetic alone, or gives numbers for which the next model is built.
"""

import random
from collections import defaultdict
from collections.abc import Iterable

from reasoner.clauses.arithmetic import ArithmeticTest
from reasoner.clauses.program import Atom
from reasoner.constraints.formulas import AllOf, Formula, Not, holds
from reasoner.tableau import Knowledge
from reasoner.tableau.numbers import Situation
from reasoner.tableau.numeric_facts import NumericFact, Point

_TRIES_TO_VARY = 40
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
        self._last_against: dict[ArithmeticTest, Point] = {}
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
        doubted, variables = list(asked.values()), {*situation.counts, *situation.ranges}
        if last and variables <= last.keys():
            start = {index: last[index] for index in variables}
            if point := self._varied(start, situation, given, doubted):
                return frozenset(), point
        situation.facts.append(NumericFact(Not(AllOf(tuple(test.formula for test in doubted)))))
        if (point := numbers.solve(situation, {})[0]) is None:
            return frozenset(asked), None
        return frozenset(), self._varied(point, situation, given, doubted)

    def _varied(
        self, start: Point, situation: Situation, given: list[Formula], doubted: list[ArithmeticTest]
    ) -> Point | None:
        """Numbers that fit, and make some doubted formula false. The solver is content with one; trying finds more."""
        best, true = None, doubted
        for attempt in range(_TRIES_TO_VARY):
            point = best or start
            if attempt:
                aim = self._chance.choice(true)
                point = point | self._change_against(aim, point, situation)
                if holds(aim.formula, point):
                    continue
            if not all(holds(formula, point) for formula in given):
                continue
            if len(left := [test for test in doubted if holds(test.formula, point)]) < len(true):
                for test in set(true).difference(left):
                    self._last_against[test] = {index: point[index] for index in test.variables}
                best, true = point, left
                if not true:
                    break
        return best

    def _change_against(self, test: ArithmeticTest, point: Point, situation: Situation) -> Point:
        """A formula that is seldom false is doubted of many classes, so what refuted it once is tried again."""
        chance = self._chance
        if test in self._last_against and chance.random() < 0.5:
            return self._last_against[test]
        return {
            index: chance.choice(_LIKELY_COUNTS)
            if index in situation.counts
            else point[index] + chance.choice((-1, 1)) * 2 ** chance.randrange(12)
            for index in chance.choices(test.variables, k=len(test.variables))
        }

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
