"""xsd:boolean (section 4.4)."""

from reasoner.datatypes.errors import ill_typed
from reasoner.datatypes.space import WHITESPACE, BuiltInDatatype, Discrete
from reasoner.datatypes.steps import Steps
from reasoner.owl.vocabulary import XSD

_KEYS = {"false": 0, "0": 0, "true": 1, "1": 1}


def _parse(lexical: str) -> int:
    key = _KEYS.get(lexical.strip(WHITESPACE))
    if key is None:
        raise ill_typed()
    return key


DATATYPES = {XSD + "boolean": BuiltInDatatype(Discrete("boolean", Steps.closed(0, 1, 1)), _parse)}
