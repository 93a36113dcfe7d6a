"""xsd:string and all below it (section 4.3), and xsd:anyURI (section 4.6), a disjoint copy of the strings."""

from collections.abc import Iterable

from reasoner.datatypes.automata import ANY_TEXT, Automaton
from reasoner.datatypes.errors import ill_typed, wrong_facet_value
from reasoner.datatypes.numbers import lengths
from reasoner.datatypes.patterns import compile_pattern
from reasoner.datatypes.space import BuiltInDatatype, DataValue, Space
from reasoner.datatypes.steps import Step, Steps
from reasoner.datatypes.words import count_words, list_words
from reasoner.owl.vocabulary import XSD
from reasoner.regex import regex

PATTERN = XSD + "pattern"
_FORBIDDEN = regex("[\x00\ud800-\udfff\ufffe\uffff]")


class Strings(Space):
    """A string's position is its length, and a label is an automaton."""

    def __init__(self, name: str) -> None:
        super().__init__(name, matching(ANY_TEXT))

    def holds(self, region: Steps, key: str) -> bool:
        return bool(region.at(len(key)).accepts(key))

    def count(self, step: Step, cap: int) -> int:
        first, beyond = step.integers()
        return count_words(step.label, frozenset({0}), first or 0, beyond, cap)

    def keys(self, step: Step) -> Iterable[str]:
        first, beyond = step.integers()
        return list_words(step.label, 0, first or 0, beyond)

    def restrict(self, facet: str, value: DataValue) -> Steps:
        if facet == PATTERN:
            return matching(compile_pattern(text_of(value)))
        return Steps.closed(*lengths(facet, value), ANY_TEXT)


def matching(automaton: Automaton) -> Steps:
    return Steps.closed(0, None, automaton)


def text_of(value: DataValue) -> str:
    if value[0] != STRINGS.name:
        raise wrong_facet_value()
    return str(value[1])


def parse_text(lexical: str) -> str:
    if _FORBIDDEN.search(lexical):
        raise ill_typed()
    return lexical


def _strings_like(pattern: str) -> BuiltInDatatype:
    return BuiltInDatatype(STRINGS, parse_text, lambda: matching(compile_pattern(pattern)))


STRINGS = Strings("string")
DATATYPES = {
    XSD + "string": BuiltInDatatype(STRINGS, parse_text),
    XSD + "normalizedString": _strings_like(r"[^\t\r\n]*"),
    XSD + "token": _strings_like(r"(\S+( \S+)*)?"),
    XSD + "language": _strings_like(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
    XSD + "NMTOKEN": _strings_like(r"\c+"),
    XSD + "Name": _strings_like(r"\i\c*"),
    XSD + "NCName": _strings_like(r"[\i-[:]][\c-[:]]*"),
    XSD + "anyURI": BuiltInDatatype(Strings("anyURI"), parse_text),
}
