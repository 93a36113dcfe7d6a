"""What a label says about a node's numbers, as formulas, each with the atoms that it rests on."""

from collections.abc import Callable, Collection, Iterator
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from reasoner.clauses.arithmetic import Arithmetic
from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.data import DataRestriction
from reasoner.clauses.program import Atom, Limit, Need, Program
from reasoner.constraints.formulas import AllOf, AnyOf, Comparison, Formula, Not, Number, Whole, compare
from reasoner.datatypes import EVERYTHING, ValueSet
from reasoner.datatypes.numbers import DECIMAL, INTEGER, NUMBERS, kind_of
from reasoner.datatypes.steps import BEFORE, Step

# Atoms for bounds are made as they are needed. Those for data values lie just below zero.
_FIRST_ATOM = -(2**40)
_MOST_ROLES_TO_COMBINE = 8

Point = dict[int, Number]


class NumericFact(NamedTuple):
    """It follows from the atoms `held` in the label and the atoms `banned` from it."""

    formula: Formula
    held: tuple[Atom, ...] = ()
    banned: tuple[Atom, ...] = ()


class Range(NamedTuple):
    """The values that a data property may have, and the atoms that say so."""

    values: ValueSet
    atoms: tuple[Atom, ...]

    @property
    def kinds(self) -> int:
        steps, added, _ = self.values.within(NUMBERS.name)
        return reduce(or_, [*(step.label for step in steps), *map(kind_of, added)], 0)


class NumericFacts:
    """`consequences` gives atoms that follow from one, and `clash` tells if two sets of atoms can't go together."""

    def __init__(
        self,
        program: Program,
        consequences: Callable[[Atom], frozenset[Atom]],
        clash: Callable[[frozenset[Atom], frozenset[Atom]], object],
    ) -> None:
        assert program.arithmetic
        self.program, self._consequences, self._clash = program, consequences, clash
        self.arithmetic: Arithmetic = program.arithmetic
        counted = self.arithmetic.counted.items()
        self.letters = {index: program.needs[each.some].letters for index, each in counted if each.role is not None}
        # What each atom says, as far as it is a bound.
        self._bounds: dict[Atom, list[Formula]] = {each.none: [compare({i: 1}, "<=", 0)] for i, each in counted}
        self._made: dict[tuple[int, str, int], Atom] = {}
        self._last_atom = _FIRST_ATOM
        self._in_set: dict[tuple[int, ValueSet], Formula] = {}
        self._known_overlaps: dict[tuple[tuple[int, ...], frozenset[Atom]], list[NumericFact]] = {}
        for atom, need in program.needs.items():
            self._note_need(atom, need)
        for limit in program.limits:
            self._note_limit(limit)
        for atom, restriction in program.data.restrictions.items():
            self._note_restriction(atom, restriction)
        self._guards = frozenset(
            guard for _, each in counted if each.role is not None for guard in program.along(each.role).sends
        )

    def new_atom(self) -> Atom:
        self._last_atom -= 1
        return self._last_atom

    def bound(self, index: int, sign: str, amount: int) -> Atom:
        """The atom that makes a count at least (>=) or at most (<=) the amount, as a cardinality would."""
        counted, program = self.arithmetic.counted[index], self.program
        if amount == (sign == ">="):
            return counted.some if amount else counted.none
        if (atom := self._made.get((index, sign, amount))) is None:
            atom = self._made[index, sign, amount] = self.new_atom()
            if counted.role is None:
                restriction = DataRestriction(sign == "<=", amount, counted.data_property, EVERYTHING)
                program.data.add(atom, restriction)
                self._note_restriction(atom, restriction)
                program.implies[atom] = [counted.some] if sign == ">=" else []
            elif sign == ">=":
                program.needs[atom] = Need(amount, counted.role, TOP, self.letters[index])
                self._note_need(atom, program.needs[atom])
            else:
                program.add_limit(limit := Limit(atom, amount, self.letters[index], TOP))
                self._note_limit(limit)
        return atom

    def _note_need(self, atom: Atom, need: Need) -> None:
        for index, letters in self.letters.items():
            if letters >> need.role & 1:
                self._bounds.setdefault(atom, []).append(compare({index: 1}, ">=", need.amount))

    def _note_limit(self, limit: Limit) -> None:
        for index, letters in self.letters.items():
            if limit.filler == TOP and not letters & ~limit.letters:
                self._bounds.setdefault(limit.guard, []).append(compare({index: 1}, "<=", limit.bound))

    def _note_restriction(self, atom: Atom, restriction: DataRestriction) -> None:
        supers = self.program.data.supers
        for index, counted in self.arithmetic.counted.items():
            if counted.role is not None:
                continue
            if not restriction.at_most and counted.data_property in supers(restriction.property):
                self._bounds.setdefault(atom, []).append(compare({index: 1}, ">=", restriction.amount))
            elif restriction.at_most and restriction.values == EVERYTHING:
                is_below = restriction.property in supers(counted.data_property)
                self._bounds.setdefault(atom, []).extend([compare({index: 1}, "<=", restriction.amount)] * is_below)

    def of_counts(self, label: frozenset[Atom], banned: Collection[Atom], wanted: Collection[int]) -> list[NumericFact]:
        """`wanted` are the counts that matter."""
        facts = [NumericFact(compare({index: 1}, ">=", 0)) for index in wanted]
        for atom in sorted(self._bounds.keys() & label):
            facts += [NumericFact(bound, (atom,)) for bound in self._bounds[atom] if _variable(bound) in wanted]
        for index in wanted:
            counted = self.arithmetic.counted[index]
            ends = (counted.some, ">=", 1), (counted.none, "<=", 0)
            facts += [
                NumericFact(Not(compare({index: 1}, sign, n)), (), (atom,)) for atom, sign, n in ends if atom in banned
            ]
        for (index, sign, amount), atom in self._made.items() if banned else ():
            if atom in banned and index in wanted:
                facts.append(NumericFact(Not(compare({index: 1}, sign, amount)), (), (atom,)))
        key = tuple(sorted(wanted)), self._guards & label
        if key not in self._known_overlaps:
            self._known_overlaps[key] = list(self._of_overlaps(*key))
        return facts + self._known_overlaps[key]

    def with_refused_bounds(self, banned: Collection[Atom]) -> list[int]:
        """The counts for which a bound was tried in vain, whether or not a constraint asked for it."""
        return [index for (index, _, _), atom in self._made.items() if atom in banned] if banned else []

    def related(self, indexes: Collection[int]) -> set[int]:
        """With the counts above them, whose bounds limit theirs."""
        counted = self.arithmetic.counted
        return {other for index in indexes if index in counted for other in counted if self._is_within(index, other)}

    def _is_within(self, one: int, other: int) -> bool:
        below, above = self.arithmetic.counted[one], self.arithmetic.counted[other]
        if below.role is None or above.role is None:
            return below.role is above.role and above.data_property in self.program.data.supers(below.data_property)
        return bool(self.letters[other] >> below.role & 1)

    def _of_overlaps(self, indexes: tuple[int, ...], guards: frozenset[Atom]) -> Iterator[NumericFact]:
        """Properties that can share no value have, together, no more than one above them all."""
        apart = {pair: self._why_apart(*pair, guards) for pair in combinations(indexes, 2)}
        for whole in indexes:
            parts = [index for index in indexes if index != whole and self._is_within(index, whole)]
            for size in range(1, len(parts) + 1 if len(parts) <= _MOST_ROLES_TO_COMBINE else 3):
                for chosen in combinations(parts, size):
                    reasons = [apart[pair] for pair in combinations(chosen, 2)]
                    if None not in reasons:
                        held = tuple({atom: None for atoms in reasons for atom in atoms or ()})
                        yield NumericFact(compare({**dict.fromkeys(chosen, 1), whole: -1}, "<=", 0), held)
            if (role := self.arithmetic.counted[whole].role) is not None:
                for guard in guards:
                    sent = self.program.along(role).sends.get(guard, ())
                    if any(BOTTOM in self._consequences(atom) for atom in sent):
                        yield NumericFact(compare({whole: 1}, "<=", 0), (guard,))

    def _why_apart(self, one: int, other: int, guards: frozenset[Atom]) -> tuple[Atom, ...] | None:
        first, second = self.arithmetic.counted[one], self.arithmetic.counted[other]
        if first.role is None or second.role is None:
            are_disjoint = first.role is second.role and self._are_disjoint(first.data_property, second.data_property)
            return () if are_disjoint else None
        rules = [self.program.along(role) for role in (first.role, second.role)]
        if rules[0].excluded >> second.role & 1:
            return ()
        sent = ([atom for guard in guards for atom in each.sends.get(guard, ())] for each in rules)
        labels = (frozenset[Atom]().union(*map(self._consequences, atoms)) for atoms in sent)
        return tuple(g for g in guards if any(g in each.sends for each in rules)) if self._clash(*labels) else None

    def _are_disjoint(self, one: str, other: str) -> bool:
        data = self.program.data
        return any(not data.supers(other).isdisjoint(data.disjoint.get(each, ())) for each in data.supers(one))

    def ranges(self, label: frozenset[Atom], banned: Collection[Atom]) -> tuple[dict[int, Range], list[NumericFact]]:
        """For the data properties that have a number, and what else is known of those numbers."""
        data, ranges, facts = self.program.data, dict[int, Range](), list[NumericFact]()
        present = {index: each for index, each in self.arithmetic.measured.items() if each.has in label}
        atoms = sorted(data.restrictions.keys() & label) if present else []
        stated = [(atom, data.restrictions[atom]) for atom in atoms]
        single = [(atom, each.property) for atom, each in stated if each[:2] == (True, 1) and each.values == EVERYTHING]
        for index, (iri, has) in present.items():
            # Any value of a property below one that has just this value is this value.
            alone = [(atom, prop) for atom, prop in single if prop in data.supers(iri)]
            values, reasons = EVERYTHING, [has]
            for atom, each in stated:
                if each.at_most and not each.amount and each.property in data.supers(iri):
                    values, reasons = values & ~each.values, [*reasons, atom]
                elif not each.at_most and (ties := [a for a, prop in alone if prop in data.supers(each.property)]):
                    values, reasons = values & each.values, [*reasons, atom, ties[0]]
            ranges[index] = Range(values, tuple(reasons))
            facts.append(NumericFact(self._among(index, values), tuple(reasons)))
            for atom in banned:
                refused = data.restrictions.get(atom)
                if refused and refused[:3] == (False, 1, iri) and not refused.values.within(NUMBERS.name)[0]:
                    facts.append(NumericFact(Not(self._among(index, refused.values)), (has,), (atom,)))
            for other, (its_iri, its_has) in ((other, each) for other, each in present.items() if other < index):
                if self._are_disjoint(iri, its_iri):
                    facts.append(NumericFact(compare({index: 1, other: -1}, "!=", 0), (has, its_has)))
                for atom in [atom for atom, prop in alone if prop in data.supers(its_iri)][:1]:
                    facts.append(NumericFact(compare({index: 1, other: -1}, "=", 0), (has, its_has, atom)))
        return ranges, facts

    def _among(self, index: int, values: ValueSet) -> Formula:
        """It tells integers from other numbers, but not decimals from other fractions."""
        if (index, values) not in self._in_set:
            steps, added, removed = values.within(NUMBERS.name)
            inside = AnyOf(tuple(_on_step(index, step) for step in steps))
            outside = (compare({index: 1}, "!=", number) for number in removed)
            single = (compare({index: 1}, "=", number) for number in added)
            self._in_set[index, values] = AnyOf((AllOf((inside, *outside)), *single))
        return self._in_set[index, values]


def _variable(bound: Formula) -> int:
    assert isinstance(bound, Comparison)
    index: int = bound.terms[0][0]
    return index


def _on_step(index: int, step: Step) -> Formula:
    parts = [compare({index: 1}, ">=" if step.low[1] == BEFORE else ">", step.low[0])] if step.low else []
    parts += [compare({index: 1}, "<" if step.high[1] == BEFORE else "<=", step.high[0])] if step.high else []
    if step.label == INTEGER:
        parts.append(Whole(index))
    elif not step.label & INTEGER:
        parts.append(Not(Whole(index)))
    return AllOf(tuple(parts))


def places_for(kinds: int, decimal_places: int | None) -> int | None:
    return 0 if not kinds & ~INTEGER else decimal_places if not kinds & ~DECIMAL else None
