"""Constraints, applied to an otherwise finished model until it satisfies them.

A node's numbers are its counts of neighbours, and values that its label allows. If they break a constraint, the solver
proposes others. The tableau then decides on a cardinality that leads there, and if that fails, the solver is told the
opposite bound. Once the numbers fit, each constraint that they make true is decided on. If that fails, the solver is
told that it is false.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple

from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.program import Atom
from reasoner.constraints.formulas import AllOf, Comparison, Formula, Not, Number, compare, holds, leaves, variables_of
from reasoner.constraints.solver import Solution, Solver, Undecided
from reasoner.datatypes.numbers import NUMBERS
from reasoner.tableau.closures import Closures
from reasoner.tableau.nodes import Clash, Node, Reasons
from reasoner.tableau.numeric_facts import NumericFact, NumericFacts, Point, Range, places_for

MOST_REFUSED_NUMBERS = 60
_MOST_POINTS_KEPT = 10_000


class Situation(NamedTuple):
    """`counts` are those that the facts speak of."""

    facts: list[NumericFact]
    ranges: dict[int, Range]
    counts: set[int]


class NumericChecks:
    """Shared by the tableaux of one program."""

    def __init__(self, knowledge: Closures) -> None:
        self.knowledge, self.program = knowledge, knowledge.program
        self.facts = NumericFacts(self.program, knowledge.closure, knowledge.contradiction)
        self.arithmetic, self.tests = self.facts.arithmetic, self.facts.arithmetic.tests
        self._true_at: dict[tuple[tuple[int, Number], ...], frozenset[Atom]] = {}
        self._met: dict[frozenset[Atom], list[tuple[Atom, Formula]]] = {}
        self._bundles: dict[frozenset[Atom], Atom] = {}
        self._bundled: set[Atom] = set()

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.knowledge.budget)

    def next_atom(self, node: Node, ban: Callable[[Node, Atom, Reasons], None]) -> Atom | None:
        """The atom to decide on next, or None if the node's numbers are in order. Raises `Clash`."""
        label, actual = node.atoms(), self._actual_counts(node)
        is_unchanged = node.numbers and node.numbers[1] is label and node.numbers[0].items() >= actual.items()
        if is_unchanged and self._pin_counts(node, actual) is None:
            return None
        situation = self.situation(label, node.banned)
        point = self._fitting(node, situation, actual)
        node.numbers = point, None
        for sign, is_off in ((">=", int.__lt__), ("<=", int.__gt__)):
            off = [index for index in situation.counts if is_off(actual[index], int(point[index]))]
            if off:
                # A property gets its values before those above it, which they count for too.
                index = max(off, key=lambda each: (len(self.facts.related([each])), -each))
                return self._tried(node, self.facts.bound(index, sign, int(point[index])))
        if atom := self._pin_counts(node, actual) or self._pin_values(node, point, situation.ranges):
            return self._tried(node, atom)
        missing = self.true_at(point) - label
        for atom in missing:
            if (reasons := self._why_not(node, atom)) is not None:
                ban(node, atom, reasons)
        if not missing.isdisjoint(node.banned):
            return self.next_atom(node, ban)
        if not missing:
            node.numbers = point, label
            return None
        bundle = self._bundle(missing)
        return min(missing) if bundle in node.banned else bundle

    def _actual_counts(self, node: Node) -> dict[int, int]:
        counts, data = {}, self.program.data
        for index, counted in self.arithmetic.counted.items():
            if counted.role is not None:
                counts[index] = len(node.neighbours(self.facts.letters[index], TOP)) if node.edges else 0
                continue
            stated = [data.restrictions[atom] for atom in data.restrictions.keys() & node.label.keys()]
            below = (
                each for each in stated if not each.at_most and counted.data_property in data.supers(each.property)
            )
            counts[index] = max((each.amount for each in below), default=0)
        return counts

    def _pin_counts(self, node: Node, actual: dict[int, int]) -> Atom | None:
        """A limit, where the graph alone doesn't show the count.

        Data values are not in the graph. A tree node that points at a root may stand for any number of things.
        """
        for index, count in actual.items():
            letters = self.facts.letters.get(index)
            if not count or (letters is not None and not node.is_root):
                continue
            is_open = letters is None or self._may_be_more(node, index, letters)
            if is_open and (limit := self.facts.bound(index, "<=", count)) not in node.label:
                return limit
        return None

    def _may_be_more(self, root: Node, index: int, letters: int) -> bool:
        """Whether the model may give the root more neighbours than the graph shows, and a formula could tell."""
        others = root.neighbours(letters, TOP)
        strangers = [other for other in others if not other.is_root and other.parent is not root]
        sure = len(others) - sum(not other.active for other in strangers)
        return bool(strangers) and sure <= self._highest_told_apart.get(index, 0)

    @cached_property
    def _highest_told_apart(self) -> dict[int, float]:
        """For each variable, the number above which every formula says the same."""
        highest: dict[int, float] = {}
        parts = (leaf for test in self.tests.values() for leaf in leaves(test.formula))
        for comparison in (part for part in parts if isinstance(part, Comparison)):
            # No count can make up for another if all pull the same way.
            is_sum = len({factor > 0 for _, factor in comparison.terms}) == 1
            is_sum &= all(index in self.arithmetic.counted for index, _ in comparison.terms)
            for index, factor in comparison.terms:
                own = abs(comparison.bound) // (abs(factor) or 1) if is_sum else inf
                highest[index] = max(highest.get(index, 0), own)
        return highest

    def _pin_values(self, node: Node, point: Point, ranges: dict[int, Range]) -> Atom | None:
        """A value is made part of the label where keys, rules or other data values have a say in it."""
        data, measured = self.program.data, self.arithmetic.measured
        atoms = data.restrictions.keys() & node.label.keys() if ranges else set()
        is_read = node.is_root and bool(self.program.keys or self.program.rules)
        if not (is_read or data.above or data.disjoint) and _are_within(ranges, point):
            return None
        values = [data.value_atoms(measured[index].data_property, (NUMBERS.name, point[index]))[1] for index in ranges]
        loose = [atom for atom in values if atom not in node.label]
        return loose[0] if loose and (is_read or data.conflict(frozenset(atoms.union(loose)))) else None

    def _tried(self, node: Node, atom: Atom) -> Atom:
        refused = sum(each < 0 and each not in self._bundled for each in node.banned)
        if refused > MOST_REFUSED_NUMBERS or atom in node.label or atom in node.banned:
            stop = Undecided(
                f"other axioms refused {MOST_REFUSED_NUMBERS} sets of numbers for it, and more may be left"
            )
            stop.rule = next(
                (self.tests[each].axiom for each in (*node.label, *node.banned) if each in self.tests), None
            )
            raise stop
        return atom

    def _why_not(self, node: Node, atom: Atom) -> Reasons | None:
        """Spares a decision that would fail at once."""
        closure = self.knowledge.closure(atom)
        if BOTTOM in closure:
            return 0
        if refused := node.banned and node.banned.keys() & closure:
            return min(node.banned[each] for each in refused)
        opposed = self.knowledge.opposites(atom) & node.atoms()
        return min(node.label[each] for each in opposed) if opposed else None

    def _bundle(self, atoms: frozenset[Atom]) -> Atom:
        """One decision for many constraints. Only if it fails are they taken singly."""
        if len(atoms) == 1:
            return min(atoms)
        if atoms not in self._bundles:
            bundle = self._bundles[atoms] = self.facts.new_atom()
            self._bundled.add(bundle)
            self.knowledge.closures[bundle] = frozenset([bundle]).union(*map(self.knowledge.closure, atoms))
        return self._bundles[atoms]

    def true_at(self, point: Point) -> frozenset[Atom]:
        """The constraints that hold at a point. One with a property that the point lacks doesn't."""
        key = tuple(sorted(point.items()))
        if key not in self._true_at:
            if len(self._true_at) > _MOST_POINTS_KEPT:
                self._true_at.clear()
                self._met.clear()
            had = frozenset([each.has for index, each in self.arithmetic.measured.items() if index in point])
            self._true_at[key] = frozenset([atom for atom, formula in self._met_by(had) if holds(formula, point)])
        return self._true_at[key]

    def _met_by(self, had: frozenset[Atom]) -> list[tuple[Atom, Formula]]:
        if had not in self._met:
            self._met[had] = [(atom, test.formula) for atom, test in self.tests.items() if test.needs <= had]
        return self._met[had]

    def situation(self, label: frozenset[Atom], banned: Collection[Atom], more: Iterable[int] = ()) -> Situation:
        tests = self.tests
        true = sorted(tests.keys() & label)
        false = [atom for atom in banned if atom in tests and tests[atom].needs <= label]
        facts = [NumericFact(tests[atom].formula, (atom,)) for atom in true]
        facts += [NumericFact(Not(tests[atom].formula), tuple(tests[atom].needs), (atom,)) for atom in false]
        tested = (index for atom in (*true, *false) for index in tests[atom].variables)
        counts = self.facts.related({*more, *tested, *self.facts.with_refused_bounds(banned)})
        ranges, of_values = self.facts.ranges(label, banned)
        return Situation([*facts, *of_values, *self.facts.of_counts(label, banned, counts)], ranges, counts)

    def _fitting(self, node: Node, situation: Situation, actual: dict[int, int]) -> Point:
        """The counts that the node has if they will do, else those it was on its way to, the least, or new ones."""
        ranges, before = situation.ranges, node.numbers[0] if node.numbers else {}
        kept = [index for index in ranges if index in before and _are_within({index: ranges[index]}, before)]
        values = {index: before[index] if index in kept else _some_number(each) for index, each in ranges.items()}
        planned = {index: before.get(index, actual[index]) for index in situation.counts}
        least = {**actual}
        for bound in (fact.formula for fact in situation.facts if isinstance(fact.formula, Comparison)):
            if len(bound.terms) == 1 and (term := bound.terms[0])[1] == -1 and term[0] in least:
                least[term[0]] = max(least[term[0]], -bound.bound)
        for point in ({**actual, **values}, {**actual, **planned, **values}, {**least, **values}):
            if all(holds(fact.formula, point) for fact in situation.facts):
                return point
        return {**actual, **self._solution(node, situation, actual)}

    def require_possible(self, node: Node) -> None:
        """Raises `Clash` if no numbers fit the label, which can spare making many neighbours."""
        self._solution(node, self.situation(node.atoms(), node.banned), {})

    def _solution(self, node: Node, situation: Situation, actual: dict[int, int]) -> Point:
        solution, core = self.solve(situation, actual)
        if solution is None:
            reasons = 0
            for fact in core:
                for atom in fact.held:
                    reasons |= node.label[atom]
                for atom in fact.banned:
                    reasons |= node.banned[atom]
            raise Clash(reasons)
        return solution

    def solve(self, situation: Situation, actual: dict[int, int]) -> tuple[Point | None, Sequence[NumericFact]]:
        """Numbers with counts near the actual ones, or else facts that can't hold together."""
        facts, ranges, counts = situation
        stated = [fact.formula for fact in facts]

        for wish in _wishes(tuple((index, actual.get(index, 0)) for index in sorted(counts))):
            point, core = self._solve_exactly([*stated, wish], ranges, counts)
            if point is not None or len(stated) not in core:
                break
        # The type that a variable has for the solver rests on atoms too.
        used = {index for each in core if each < len(stated) for index in variables_of(stated[each])}
        typed = [NumericFact(AllOf(()), each.atoms) for index, each in ranges.items() if index in used]
        return point, [*(facts[each] for each in core if each < len(stated)), *typed]

    def _solve_exactly(self, stated: list[Formula], ranges: dict[int, Range], counts: Iterable[int]) -> Solution:
        """A decimal is first taken for any real number. Only if that gives, say, a third, are its places counted."""
        decimal_places: int | None = None
        while True:
            places = {index: places_for(each.kinds, decimal_places) for index, each in ranges.items()}
            found = self._solver.solve(stated, dict.fromkeys(counts, 0) | places)
            if decimal_places is None:
                if found.point is None or _are_within(ranges, found.point):
                    return found
                decimal_places = 4
            elif found.point is not None or decimal_places >= (enough := _enough_places(stated, len(places))):
                return found
            else:
                decimal_places = enough


@lru_cache(maxsize=1000)
def _wishes(actual: tuple[tuple[int, int], ...]) -> list[Formula]:
    """Ever looser bounds on counts. Each further neighbour is a node to make, and each one too many a merge to try."""

    def near(slack: int, from_below: bool) -> Formula:
        ends = [compare({index: 1}, "<=", count + slack) for index, count in actual]
        return AllOf((*ends, *(compare({index: 1}, ">=", count) for index, count in actual if count and from_below)))

    return list(dict.fromkeys([*(near(*how) for how in ((3, True), (12, True), (12, False), (100, False))), AllOf(())]))


def _are_within(ranges: dict[int, Range], point: Point) -> bool:
    return all(each.values.contains((NUMBERS.name, point[index])) for index, each in ranges.items())


def _some_number(known: Range) -> Number:
    """The range has a number, or its atoms would have clashed."""
    number: Number = next(key for space, key in known.values.values() if space == NUMBERS.name)
    return number


def _enough_places(stated: list[Formula], variables: int) -> int:
    """If there is a solution in decimals, there is one with so many places.

    Hadamard's bound on the determinants of the largest rows limits both the denominators of the corners and the
    narrowness of any open region.
    """
    rows = {leaf for formula in stated for leaf in leaves(formula) if isinstance(leaf, Comparison)}
    sizes = sorted(((abs(row.bound) + sum(abs(c) for _, c in row.terms)).bit_length() for row in rows), reverse=True)
    return 8 + 2 * sum(sizes[: variables + 1])
