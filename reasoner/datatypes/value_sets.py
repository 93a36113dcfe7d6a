"""Sets of data values, closed under intersection, union and complement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from reasoner.datatypes.datatype_map import SPACES
from reasoner.datatypes.steps import Step, Steps

_NONE: frozenset[Any] = frozenset()


class ValueSet:
    """Regions of the value spaces, with single values `added` outside them and `removed` from inside them.

    Sets that are `==` have the same values. Sets with the same values need not be `==`: test `a & ~b` for that.
    """

    __slots__ = ("_added", "_empty", "_hash", "_regions", "_removed")

    def __init__(
        self, regions: Mapping[str, Steps], added: frozenset[Any] = _NONE, removed: frozenset[Any] = _NONE
    ) -> None:
        self._regions = regions
        self._added = added
        self._removed = removed
        self._hash: int | None = None
        self._empty: bool | None = False if added else None if regions else True

    @staticmethod
    def of(*values: Any) -> ValueSet:
        """The set of some results of `value_of`."""
        return ValueSet({}, frozenset(values))

    def contains(self, value: Any) -> bool:
        return value in self._added or (_within(self._regions, value) and value not in self._removed)

    def is_empty(self) -> bool:
        if self._empty is None:
            self._empty = not self.count(1)
        return self._empty

    def count(self, cap: int) -> int:
        """The number of values, or `cap` if there are at least that many."""
        total = len(self._added) - len(self._removed)
        for name, region in self._regions.items():
            for step in region.occupied():
                if total >= cap:
                    return cap
                total += SPACES[name].count(step, cap + len(self._removed))
        return min(total, cap)

    def example(self) -> Any:
        """One value of a set that isn't empty. It may be a value that no literal has."""
        return next(self.values())

    def values(self) -> Iterator[Any]:
        """Different values in a fixed order: all those of a finite set, and endlessly many of an infinite one."""
        yield from sorted(self._added)
        for name in sorted(self._regions):
            space = SPACES[name]
            for step in self._regions[name].occupied():
                if space.count(step, 1):
                    yield from ((name, key) for key in space.keys(step) if (name, key) not in self._removed)

    def within(self, space: str) -> tuple[list[Step], list[Any], list[Any]]:
        """Its steps in one space, and the keys of the single values that are added and removed there."""
        steps = list(self._regions[space].occupied()) if space in self._regions else []
        added, removed = (sorted(key for name, key in side if name == space) for side in (self._added, self._removed))
        return steps, added, removed

    def __and__(self, other: ValueSet) -> ValueSet:
        if not other._regions and (self._regions or len(other._added) < len(self._added)):
            return other._kept_by(self)
        if not self._regions:
            return self._kept_by(other)
        if self is EVERYTHING or other is EVERYTHING:
            return other if self is EVERYTHING else self
        return _intersection(self, other)

    def __or__(self, other: ValueSet) -> ValueSet:
        regions = {**self._regions, **other._regions}
        for name in self._regions.keys() & other._regions.keys():
            regions[name] = self._regions[name] | other._regions[name]
        added = frozenset(value for value in self._added | other._added if not _within(regions, value))
        removed = (value for value in self._removed | other._removed if not self.contains(value))
        return ValueSet(regions, added, frozenset(value for value in removed if not other.contains(value)))

    def __invert__(self) -> ValueSet:
        return _complement(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ValueSet) and self._parts() == other._parts()

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((frozenset(self._regions.items()), self._added, self._removed))
        return self._hash

    def __repr__(self) -> str:
        return f"ValueSet(in {sorted(self._regions)}, with {sorted(self._added)}, without {sorted(self._removed)})"

    def _parts(self) -> tuple[object, ...]:
        return self._added, self._removed, self._regions

    def _kept_by(self, other: ValueSet) -> ValueSet:
        kept = [value for value in self._added if other.contains(value)]
        if len(kept) == len(self._added):
            return self
        return ValueSet.of(*kept) if kept else NO_VALUES


def _within(regions: Mapping[str, Steps], value: Any) -> bool:
    name, key = value
    return name in regions and SPACES[name].holds(regions[name], key)


def _occupied(regions: Mapping[str, Steps]) -> dict[str, Steps]:
    return {name: region for name, region in regions.items() if any(region.labels)}


@lru_cache(maxsize=2000)
def _complement(values: ValueSet) -> ValueSet:
    regions = {
        name: space.universe.without(values._regions[name]) if name in values._regions else space.universe
        for name, space in SPACES.items()
    }
    return ValueSet(_occupied(regions), values._removed, values._added)


@lru_cache(maxsize=4096)
def _intersection(first: ValueSet, second: ValueSet) -> ValueSet:
    regions = _occupied(
        {name: region & second._regions[name] for name, region in first._regions.items() if name in second._regions}
    )
    added = frozenset(
        value for value in first._added | second._added if first.contains(value) and second.contains(value)
    )
    removed = frozenset(value for value in first._removed | second._removed if _within(regions, value))
    return ValueSet(regions, added, removed)


NO_VALUES = ValueSet({})
EVERYTHING = ~NO_VALUES
