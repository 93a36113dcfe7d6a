"""The finite sets that `wikint:values` spells, such as "square, oval" or "0..100"."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from reasoner.constraints.formulas import Number
from reasoner.datatypes.decimals import spell_decimal
from reasoner.errors import InputError

NUMBER = r"(?:[0-9]{1,100}(?:\.[0-9]{1,100})?|\.[0-9]{1,100})"
_ITEM = re.compile(r"""\s*('[^']*'|"[^"]*"|[^,]*?)\s*(,|\Z)""")
_RANGE = re.compile(rf"([+-]?{NUMBER}?)\s*\.\.\s*([+-]?{NUMBER}?)")
# Whole numbers from one to another, or one number of any kind.
Run = tuple[Number, Number]


class ValueList(NamedTuple):
    """`runs` are in order, and no two could be joined."""

    runs: tuple[Run, ...] = ()
    symbols: frozenset[str] = frozenset()

    @classmethod
    def of(cls, runs: Iterable[Run], symbols: Iterable[str] = ()) -> "ValueList":
        whole: list[Run] = []
        others = set()
        for low, high in sorted(runs):
            if low.denominator != 1:
                others.add((low, high))
            elif whole and low <= whole[-1][1] + 1:
                whole[-1] = whole[-1][0], max(whole[-1][1], high)
            else:
                whole.append((low, high))
        return cls(tuple(sorted([*whole, *others])), frozenset(symbols))

    def __bool__(self) -> bool:
        return bool(self.runs or self.symbols)

    def without(self, other: "ValueList") -> "ValueList":
        kept: list[Run] = []
        taken = [run for run in other.runs if run[0].denominator == 1]
        for low, high in self.runs:
            if low.denominator != 1:
                kept += [] if (low, high) in other.runs else [(low, high)]
                continue
            for start, end in taken[max(0, bisect_right(taken, (low, low)) - 1) :]:
                if start > high:
                    break
                kept += [(low, start - 1)] if start > low else []
                low = max(low, end + 1)
            kept += [(low, high)] if low <= high else []
        return ValueList(tuple(sorted(kept)), self.symbols - other.symbols)

    def shared_with(self, other: "ValueList") -> "ValueList":
        return self.without(self.without(other))

    def __str__(self) -> str:
        numbers = (spelled(low) if low == high else f"{low}..{high}" for low, high in self.runs)
        return ", ".join([*numbers, *sorted(self.symbols)])


def spelled(number: Number) -> str:
    return str(number) if number.denominator == 1 else spell_decimal(number) or str(number)


def number_of(text: str) -> Number:
    number = Fraction(text)
    return number.numerator if number.denominator == 1 else number


def read_values(text: str, offset: int = 0) -> ValueList:
    """An error's column counts from `offset`."""
    runs, symbols = list[Run](), set[str]()
    for found in _ITEM.finditer(text):
        item, column = found[1], offset + found.start(1) + 1
        if not item:
            raise InputError("expected a value, such as a word, a number or a range like 0..100", column=column)
        if ends := _RANGE.fullmatch(item):
            if not all(re.fullmatch("[+-]?[0-9]+", end) for end in ends.groups()):
                raise InputError("a range goes from one whole number to another", column=column)
            if int(ends[1]) > int(ends[2]):
                raise InputError(f"the range {item} is empty: its start lies after its end", column=column)
            runs.append((int(ends[1]), int(ends[2])))
        elif re.fullmatch(f"[+-]?{NUMBER}", item):
            runs.append((number_of(item), number_of(item)))
        elif ".." in item and item[0] not in "'\"":
            raise InputError("a range goes from one whole number to another", column=column)
        else:
            symbols.add(unquoted(item))
        if not found[2]:
            break
    return ValueList.of(runs, symbols)


def unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"" else word
