"""xsd:hexBinary and xsd:base64Binary (section 4.5): two disjoint copies of the sequences of bytes."""

import binascii
import re
from collections.abc import Iterator
from itertools import product

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.numbers import lengths
from reasoner.datatypes.space import (
    MAX_LISTED_LENGTH,
    WHITESPACE,
    BuiltInDatatype,
    DataValue,
    Space,
    integers_on,
    too_long,
)
from reasoner.datatypes.steps import Step, Steps
from reasoner.owl.vocabulary import XSD


class Bytes(Space):
    def __init__(self, name: str) -> None:
        super().__init__(name, Steps.closed(0, None, 1))

    def holds(self, region: Steps, key: bytes) -> bool:
        return bool(region.at(len(key)))

    def count(self, step: Step, cap: int) -> int:
        first, beyond = step.integers()
        if first == beyond:
            return 0
        if beyond is None or beyond > cap.bit_length():
            return cap
        return sum(1 << 8 * length for length in integers_on(step))

    def keys(self, step: Step) -> Iterator[bytes]:
        for length in integers_on(step):
            if length > MAX_LISTED_LENGTH:
                raise too_long()
            yield from map(bytes, product(range(256), repeat=length))

    def restrict(self, facet: str, value: DataValue) -> Steps:
        return Steps.closed(*lengths(facet, value), 1)


def _parse_hex(lexical: str) -> bytes:
    try:
        return binascii.a2b_hex(lexical.strip(WHITESPACE))
    except ValueError:
        raise ill_typed() from None


def _parse_base64(lexical: str) -> bytes:
    packed = re.sub(f"[{WHITESPACE}]", "", lexical)
    try:
        octets = binascii.a2b_base64(packed)
    except ValueError:
        raise ill_typed() from None
    if binascii.b2a_base64(octets, newline=False).decode() != packed:
        raise ill_typed()
    return octets


DATATYPES = {
    XSD + "hexBinary": BuiltInDatatype(Bytes("hexBinary"), _parse_hex),
    XSD + "base64Binary": BuiltInDatatype(Bytes("base64Binary"), _parse_base64),
}
