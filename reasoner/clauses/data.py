"""Whether one individual can have data values that meet a set of restrictions.

Data values have no properties of their own, so this never depends on the rest of a model.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations, count
from typing import TYPE_CHECKING, NamedTuple

from reasoner.errors import OutOfMemory
from reasoner.limits import Budget

if TYPE_CHECKING:
    from reasoner.datatypes import ValueSet

MOST_VALUES_TO_TELL_APART = 1000


class DataRestriction(NamedTuple):
    at_most: bool
    amount: int
    property: str
    values: ValueSet


class ValueSlot(NamedTuple):
    """`amount` values still to be picked. Slots that share a mark in `apart` take different values."""

    properties: frozenset[str]
    values: ValueSet
    apart: frozenset[int] = frozenset()
    amount: int = 1


class DataSolver:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.restrictions: dict[int, DataRestriction] = {}
        self.above: dict[str, list[str]] = {}
        self.disjoint: dict[str, set[str]] = {}
        self._supers: dict[str, frozenset[str]] = {}
        self._conflicts: dict[frozenset[int], tuple[int, ...]] = {}
        self._atoms: dict[DataRestriction, int] = {}
        self._marks = count()

    def add(self, atom: int, restriction: DataRestriction) -> None:
        self.restrictions[atom] = restriction
        self._atoms[restriction] = atom

    def value_atoms(self, property_iri: str, value: Hashable) -> tuple[int, int]:
        """The atoms for lacking and for having a value. New ones are negative, to stay clear of the program's."""
        from reasoner.datatypes import ValueSet

        lacks = DataRestriction(True, 0, property_iri, ValueSet.of(value))
        has = lacks._replace(at_most=False, amount=1)
        for restriction in (lacks, has):
            if restriction not in self._atoms:
                self.add(-2 - len(self.restrictions), restriction)
        return self._atoms[lacks], self._atoms[has]

    def supers(self, property_iri: str) -> frozenset[str]:
        if property_iri not in self._supers:
            found = [property_iri]
            for current in found:
                found += [sup for sup in self.above.get(current, ()) if sup not in found]
            self._supers[property_iri] = frozenset(found)
        return self._supers[property_iri]

    def conflict(self, atoms: frozenset[int]) -> tuple[int, ...]:
        """Some of the atoms that can't hold together and of which none is spare; empty if all can hold."""
        core = self._conflicts.get(atoms)
        if core is None:
            core = ()
            if self.solve(atoms) is None:
                core = tuple(sorted(atoms))
                for atom in core:
                    rest = tuple(other for other in core if other != atom)
                    if self.solve(rest) is None:
                        core = rest
            self._conflicts[atoms] = core
        return core

    def solve(self, atoms: Iterable[int]) -> list[ValueSlot] | None:
        """Slots that meet the restrictions under every choice of values that keeps marked slots apart."""
        restrictions = [self.restrictions[atom] for atom in sorted(atoms)]
        limits = [limit for limit in restrictions if limit.at_most]
        slots = []
        for need in restrictions:
            if need.at_most:
                continue
            properties, values = self.supers(need.property), need.values
            for limit in limits:
                if limit.amount == 0 and limit.property in properties:
                    values &= ~limit.values
            slot = ValueSlot(properties, values, amount=need.amount)
            if values.count(need.amount) < need.amount or self._exclude(slot, slot):
                return None
            if any(limit.amount < slot.amount and _surely_counts(limit, slot) for limit in limits):
                return None
            slots.append(slot)
        limits = [limit for limit in limits if limit.amount < sum(s.amount for s in slots if _may_count(limit, s))]
        free, entangled = [], []
        for slot in slots:
            rivals = not self.disjoint.keys().isdisjoint(slot.properties) and any(self._exclude(slot, s) for s in slots)
            if rivals or any(_may_count(limit, slot) for limit in limits):
                entangled += self._single_slots(slot)
            else:
                free.append(slot)
        solved = self._search(entangled, limits) if entangled else []
        return None if solved is None else free + solved

    def _single_slots(self, slot: ValueSlot) -> list[ValueSlot]:
        if slot.amount > MOST_VALUES_TO_TELL_APART:
            raise OutOfMemory(f"a cardinality needs more than {MOST_VALUES_TO_TELL_APART:,} values to be told apart")
        return [slot._replace(apart=frozenset([next(self._marks)]), amount=1)] * slot.amount

    def _search(self, slots: list[ValueSlot], limits: list[DataRestriction]) -> list[ValueSlot] | None:
        from reasoner.datatypes import can_differ

        branches = [iter([slots])]
        while branches:
            self.budget.check()
            state = next(branches[-1], None)
            if state is None:
                branches.pop()
                continue
            for limit in limits:
                counted = [index for index, slot in enumerate(state) if _may_count(limit, slot)]
                if len(counted) > limit.amount:
                    branches.append(self._ways_to_relieve(limit, state, counted))
                    break
            else:
                pairs = [
                    (i, j)
                    for (i, one), (j, other) in combinations(enumerate(state), 2)
                    if one.apart & other.apart or self._exclude(one, other)
                ]
                if can_differ([slot.values for slot in state], pairs, self.budget.check):
                    return state
        return None

    def _ways_to_relieve(
        self, limit: DataRestriction, slots: list[ValueSlot], counted: list[int]
    ) -> Iterator[list[ValueSlot]]:
        """Splits on whether a slot counts, or once all do, on whether two of them are one value."""

        def changed(changes: dict[int, ValueSlot | None]) -> list[ValueSlot]:
            return [new for index, slot in enumerate(slots) if (new := changes.get(index, slot))]

        distinct: list[int] = []
        pair = undecided = None
        for index in counted:
            if not _surely_counts(limit, slots[index]):
                undecided = index
                continue
            partner = next((other for other in distinct if self._may_merge(slots[index], slots[other])), None)
            if partner is None:
                distinct.append(index)
                if len(distinct) > limit.amount:
                    return
            else:
                pair = pair or (partner, index)
        if undecided is not None:
            slot = slots[undecided]
            for values in (~limit.values, limit.values):
                yield changed({undecided: slot._replace(values=slot.values & values)})
        elif pair:
            one, other = slots[pair[0]], slots[pair[1]]
            merged = ValueSlot(one.properties | other.properties, one.values & other.values, one.apart | other.apart)
            yield changed({pair[0]: merged, pair[1]: None})
            mark = {next(self._marks)}
            yield changed({index: slots[index]._replace(apart=slots[index].apart | mark) for index in pair})

    def _may_merge(self, one: ValueSlot, other: ValueSlot) -> bool:
        return not (one.apart & other.apart or self._exclude(one, other) or (one.values & other.values).is_empty())

    def _exclude(self, one: ValueSlot, other: ValueSlot) -> bool:
        return any(not self.disjoint[p].isdisjoint(other.properties) for p in self.disjoint.keys() & one.properties)


def _may_count(limit: DataRestriction, slot: ValueSlot) -> bool:
    return limit.property in slot.properties and not (slot.values & limit.values).is_empty()


def _surely_counts(limit: DataRestriction, slot: ValueSlot) -> bool:
    return limit.property in slot.properties and (slot.values & ~limit.values).is_empty()


def same_values(one: ValueSet, other: ValueSet) -> bool:
    return one == other or ((one & ~other) | (other & ~one)).is_empty()
