"""The OWL 2 datatype map and xsd:date, by value. Sections cited are those of the structural specification."""

from reasoner.datatypes.datatype_map import KNOWN_DATATYPES, value_of
from reasoner.datatypes.differences import can_differ
from reasoner.datatypes.errors import Unsupported
from reasoner.datatypes.ranges import value_set
from reasoner.datatypes.value_sets import EVERYTHING, NO_VALUES, ValueSet

__all__ = [
    "EVERYTHING",
    "KNOWN_DATATYPES",
    "NO_VALUES",
    "Unsupported",
    "ValueSet",
    "can_differ",
    "value_of",
    "value_set",
]
