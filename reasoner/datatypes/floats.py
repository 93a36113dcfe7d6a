"""xsd:float and xsd:double (section 4.2): finite spaces, in which +0 and -0 are equal but not identical.

A key is the value's rank: 0 for +0, -1 for -0, and outwards to the infinities. NaN comes after them all.
"""

import math
import struct
from decimal import Decimal

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.space import WHITESPACE, BuiltInDatatype, DataValue, Discrete
from reasoner.datatypes.steps import Steps
from reasoner.owl.vocabulary import XSD
from reasoner.regex import regex

# Java writes "Infinity", and files made with the OWL API have it.
_NUMBER = regex(r"([+-]?)((?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|INF|Infinity)")


class Doubles(Discrete):
    def __init__(self, name: str) -> None:
        self.infinity = self.rank("INF")
        self.not_a_number = self.infinity + 1
        super().__init__(name, Steps.closed(~self.infinity, self.not_a_number, 1))

    def rank(self, magnitude: str) -> int:
        return int.from_bytes(struct.pack(">d", float(magnitude)))

    def parse(self, lexical: str) -> int:
        lexical = lexical.strip(WHITESPACE)
        if lexical == "NaN":
            return self.not_a_number
        if not (match := _NUMBER.fullmatch(lexical)):
            raise ill_typed()
        rank = self.rank(match[2])
        return ~rank if match[1] == "-" else rank

    def restrict(self, facet: str, value: DataValue) -> Steps:
        bound, rank = self.bound(facet, value)
        if rank == self.not_a_number:
            return Steps((), (0,))
        if rank in (-1, 0):
            rank = -1 if bound.lower == bound.inclusive else 0
        return bound.steps(rank, 1) & Steps.closed(None, self.infinity, 1)


class Floats(Doubles):
    def rank(self, magnitude: str) -> int:
        double = float(magnitude)
        below, above = _single(math.nextafter(double, 0)), _single(math.nextafter(double, math.inf))
        if below == above or Decimal(magnitude) == Decimal.from_float(double):
            return _single(double)
        # Rounding twice errs when the first rounding lands on the midpoint of two floats.
        halfway = (_number(below) + _number(above)) / 2
        return below if Decimal(magnitude) < Decimal.from_float(halfway) else above


_SINGLE_INFINITY = 0x7F800000


def _single(double: float) -> int:
    try:
        return int.from_bytes(struct.pack(">f", double))
    except OverflowError:
        return _SINGLE_INFINITY


def _number(rank: int) -> float:
    return 2.0**128 if rank == _SINGLE_INFINITY else float(struct.unpack(">f", rank.to_bytes(4))[0])


FLOATS, DOUBLES = Floats("float"), Doubles("double")
DATATYPES = {
    XSD + "float": BuiltInDatatype(FLOATS, FLOATS.parse),
    XSD + "double": BuiltInDatatype(DOUBLES, DOUBLES.parse),
}
