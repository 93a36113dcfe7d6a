"""Global constraints narrow the sets that classes stand for. Inclusion and disjointness follow from what is left.

One more constraint can take an inclusion away. So all of them count together, or none does.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.constraints import formulas
from reasoner.constraints.formulas import AllOf, AnyOf, Apart, Comparison, Formula, Number, Symbol, Whole
from reasoner.constraints.parser import formula_of, text_of
from reasoner.constraints.solver import Solver
from reasoner.constraints.value_lists import Run, ValueList, read_values
from reasoner.errors import InputError
from reasoner.limits import Budget
from reasoner.owl.vocabulary import INTERNAL

# It keeps what follows apart from an equal axiom that somebody has stated.
_FOLLOWS = (owl.Annotation(owl.AnnotationProperty(INTERNAL + "narrowed"), owl.Literal("")),)
# Words are numbered from here. No number in a list has so many digits.
_FIRST_SYMBOL: int = 10**101


class ConstraintFault(NamedTuple):
    """`reason` names no term. `about` is the class or the word that it is about."""

    reason: str
    about: owl.Class | Symbol | None = None


class Narrowing:
    """Of the `owl.Values` and `owl.GlobalConstraint` among the axioms. Nothing is worked out if there are `faults`."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        self.faults: dict[owl.Axiom, ConstraintFault] = {}
        self.stated: dict[owl.Class, ValueList] = {}
        self.left: dict[owl.Class, ValueList] = {}
        self._sources: dict[owl.Class, dict[owl.Axiom, None]] = defaultdict(dict)
        self._formulas: list[tuple[owl.Axiom, Formula]] = []
        axioms = list(axioms)
        for axiom in sorted(axioms, key=lambda each: not isinstance(each, owl.Values)):
            try:
                self._read(axiom)
            except InputError:
                self.faults[axiom] = ConstraintFault("its text can't be read, or has a name that no term has")

    def _read(self, axiom: owl.Axiom) -> None:
        if isinstance(axiom, owl.Values):
            values = read_values(text_of(axiom))
            self.stated[axiom.subject] = values.shared_with(self.stated.get(axiom.subject, values))
            self._sources[axiom.subject][axiom] = None
        elif isinstance(axiom, owl.GlobalConstraint):
            formula = formula_of(axiom)
            if fault := next(self._faults_of(formula), None):
                self.faults[axiom] = fault
            self._formulas += [
                (axiom, each) for each in (formula.operands if isinstance(formula, AllOf) else [formula])
            ]

    def _faults_of(self, formula: Formula) -> Iterator[ConstraintFault]:
        for term in formulas.variables_of(formula):
            if isinstance(term, owl.Class) and term not in self.stated:
                yield ConstraintFault("it names a class that has no values", term)
        for leaf in (leaf for leaf in formulas.leaves(formula) if isinstance(leaf, Comparison)):
            is_equation = leaf.sign == "=" and not leaf.bound and sorted(c for _, c in leaf.terms) == [-1, 1]
            is_alone = len(leaf.terms) == 1 and (leaf.sign == "=" or self._has_numbers(leaf.terms[0][0]))
            for term, _ in leaf.terms:
                if isinstance(term, Symbol) and not any(term.name in each.symbols for each in self.stated.values()):
                    yield ConstraintFault("it has a word that is neither a class nor one of the values", term)
                if term in self.stated and self.stated[term].symbols and not (is_equation or is_alone):
                    yield ConstraintFault("it calculates with values that are words", term)

    def _has_numbers(self, term: Any) -> bool:
        return term in self.stated and bool(self.stated[term].runs)

    def narrow(self, budget: Budget) -> None:
        symbols = sorted(set[str]().union(*(each.symbols for each in self.stated.values())))
        codes = {name: _FIRST_SYMBOL + 2 * number for number, name in enumerate(symbols)}
        left, groups = dict(self.stated), self._groups()
        for members, stated in groups:
            domains = {term: _as_numbers(self.stated[term], codes) for term in members}
            encoded = [formulas.rewritten(each, lambda leaf: self._encoded(leaf, codes)) for _, each in stated]
            sources = {each: None for term in members for each in self._sources[term]}
            sources |= {axiom: None for axiom, _ in stated}
            if (used := _Supports(domains, encoded, budget).find()) is None:
                # With no solution at all, no value of any class that is constrained is used by one.
                for term in (term for others, _ in groups for term in others):
                    left[term] = ValueList()
                    self._sources[term] |= sources
                break
            for term in members:
                words = [name for name, code in codes.items() if (code, code) in used[term].runs]
                left[term] = ValueList.of((run for run in used[term].runs if run[0] < _FIRST_SYMBOL), words)
                self._sources[term] = dict(sources)
        self.left, sources_before = dict(left), {term: dict(found) for term, found in self._sources.items()}
        for axiom, formula in self._formulas:
            if isinstance(formula, Apart):
                self.left[formula.loser] = self.left[formula.loser].without(left[formula.keeper])
                self._sources[formula.loser] |= {**sources_before[formula.keeper], axiom: None}

    def _groups(self) -> list[tuple[list[owl.Class], list[tuple[owl.Axiom, Formula]]]]:
        """The classes that formulas tie together, with those formulas."""
        groups: list[tuple[dict[owl.Class, None], list[tuple[owl.Axiom, Formula]]]] = []
        for axiom, formula in (each for each in self._formulas if not isinstance(each[1], Apart)):
            members = {term: None for term in formulas.variables_of(formula) if isinstance(term, owl.Class)}
            stated = [(axiom, formula)]
            for group in [group for group in groups if not members.keys().isdisjoint(group[0])]:
                groups.remove(group)
                members, stated = group[0] | members, group[1] + stated
            groups.append((members, stated))
        return [(list(members), stated) for members, stated in groups]

    def _encoded(self, leaf: Comparison, codes: dict[str, int]) -> Formula:
        """A word is equal to itself alone, and neither more nor less than any number."""
        shift = sum(factor * codes[term.name] for term, factor in leaf.terms if isinstance(term, Symbol))
        terms = tuple(each for each in leaf.terms if not isinstance(each[0], Symbol))
        mixed = [term for term, _ in terms if self.stated[term].symbols and leaf.sign != "="]
        numeric = (formulas.compare({term: 1}, "<", _FIRST_SYMBOL) for term in mixed)
        return AllOf((Comparison(terms, leaf.sign, leaf.bound - shift), *numeric))

    def consequences(self, budget: Budget) -> dict[owl.Axiom, tuple[owl.Axiom, ...]]:
        """Each with the constraints that it follows from."""
        alike: dict[ValueList, list[owl.Class]] = defaultdict(list)
        for term, values in self.left.items():
            alike[values].append(term)
        found: dict[owl.Axiom, tuple[owl.Axiom, ...]] = {}

        def follows(axiom: owl.Axiom, *terms: owl.Class) -> None:
            sources = dict.fromkeys(source for term in terms for source in self._sources[term])
            found[axiom] = tuple(sources)

        for term in alike.pop(ValueList(), ()):
            follows(owl.SubClassOf(term, owl.NOTHING, annotations=_FOLLOWS), term)
        for terms in alike.values():
            for pair in combinations(terms, 2):
                follows(owl.EquivalentClasses(pair, annotations=_FOLLOWS), *pair)
        for (one, ones), (other, others) in combinations(alike.items(), 2):
            budget.check()
            shared = one.shared_with(other)
            for pair in ((first, second) for first in ones for second in others):
                if not shared:
                    follows(owl.DisjointClasses(pair, annotations=_FOLLOWS), *pair)
                elif shared in (one, other):
                    follows(owl.SubClassOf(*(pair if shared == one else pair[::-1]), annotations=_FOLLOWS), *pair)
        return found


def _as_numbers(values: ValueList, codes: dict[str, int]) -> ValueList:
    return ValueList.of([*values.runs, *((codes[name], codes[name]) for name in values.symbols)])


def _among(term: owl.Class, values: ValueList, is_whole: bool) -> Formula:
    def within(low: Number, high: Number) -> Formula:
        ends = formulas.between(term, low, high)
        return ends if is_whole or low == high else AllOf((ends, Whole(term)))

    return AnyOf(tuple(within(*run) for run in values.runs))


class _Supports:
    """The values that some solution uses. Around a solution from the solver, stretches are found without it."""

    def __init__(self, domains: dict[owl.Class, ValueList], stated: list[Formula], budget: Budget) -> None:
        self.domains, self.budget = domains, budget
        self.whole = {term: all(low.denominator == 1 for low, _ in each.runs) for term, each in domains.items()}
        self.formulas = [*stated, *(_among(term, each, self.whole[term]) for term, each in domains.items())]
        self.leaves = list({leaf: None for each in self.formulas for leaf in formulas.leaves(each)})
        self.used = dict.fromkeys(domains, ValueList())

    def find(self) -> dict[owl.Class, ValueList] | None:
        solver, places = Solver(self.budget), {term: 0 if is_whole else None for term, is_whole in self.whole.items()}
        if (point := solver.solve(self.formulas, places).point) is None:
            return None
        self._spread(point, list(self.domains)[:1])
        for term, domain in self.domains.items():
            while unseen := domain.without(self.used[term]):
                # A few runs at a time keep the formula small.
                some = ValueList(unseen.runs[:8])
                if (
                    point := solver.solve([*self.formulas, _among(term, some, self.whole[term])], places).point
                ) is None:
                    domain = domain.without(some)
                else:
                    self._spread(point, [term])
        return self.used

    def _spread(self, point: dict[Any, Number], moved: list[owl.Class]) -> None:
        runs: dict[owl.Class, list[Run]] = {term: [(value, value)] for term, value in point.items()}
        movable = [term for term, value in point.items() if value.denominator == 1 and value < _FIRST_SYMBOL]
        for term in (term for term in moved if term in movable):
            partners = [{other: step} for other in movable if other != term for step in (1, -1)]
            for direction in ({term: step} | partner for partner in [{}, *partners] for step in (1, -1)):
                if distance := self._reach(point, direction):
                    for each, step in direction.items():
                        ends = point[each], point[each] + step * distance
                        runs[each].append((min(ends), max(ends)))
        for term, more in runs.items():
            self.used[term] = ValueList.of([*self.used[term].runs, *more])

    def _reach(self, point: dict[Any, Number], direction: dict[owl.Class, int]) -> int:
        """How many steps leave the truth of every comparison as it is. A solution stays one that far."""
        self.budget.check()
        limits = []
        for leaf in (leaf for leaf in self.leaves if isinstance(leaf, Comparison)):
            slope = sum(factor * direction.get(term, 0) for term, factor in leaf.terms)
            if slope:
                gap: Any = leaf.bound - sum(factor * point[term] for term, factor in leaf.terms)
                if leaf.sign == "=" and not gap:
                    return 0
                is_true = formulas.holds(leaf, point)
                if gap * slope > 0 or (not gap and is_true == (slope > 0)):
                    # The bound itself is as far as it may go if the comparison has the same truth there.
                    is_same_there = is_true == (leaf.sign == "<=") and leaf.sign != "="
                    steps, rest = divmod(abs(gap), abs(slope))
                    limits.append(int(steps) - (not rest and not is_same_there))
        return max(0, min(limits, default=0))
