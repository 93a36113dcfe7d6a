"""Strings with a language tag: rdf:langString, and the part of rdf:PlainLiteral beside xsd:string.

A key is `tag@text`, which is what the automata read. Its position is the length of the text.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import count

from reasoner.datatypes.automata import ANY_TEXT, Automaton, explore
from reasoner.datatypes.characters import listed
from reasoner.datatypes.errors import Unsupported, ill_typed
from reasoner.datatypes.patterns import compile_pattern
from reasoner.datatypes.space import DataValue, Space
from reasoner.datatypes.steps import Step, Steps
from reasoner.datatypes.strings import STRINGS, matching, parse_text, text_of
from reasoner.datatypes.words import count_words, list_words
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF, RDF_PLAIN_LITERAL
from reasoner.regex import regex

LANGUAGE_RANGE = RDF + "langRange"

_TAG = "[a-z]{1,8}(-[a-z0-9]{1,8})*"
_RANGE = regex(r"([a-z]{1,8}|\*)(-([a-z0-9]{1,8}|\*))*")
_THEN_ANY_TEXT = r"@[\s\S]*"


class Tagged(Space):
    """Labels may accept malformed tags; they are ruled out when counting, so the universe needs no automaton."""

    def holds(self, region: Steps, key: str) -> bool:
        return bool(region.at(len(key) - key.index("@") - 1).accepts(key))

    def count(self, step: Step, cap: int) -> int:
        # No language range can tell a tag from itself with unheard-of subtags added: one value means endlessly many.
        automaton = step.label if step.label == ANY_TEXT else _well_formed(step.label)
        first, beyond = step.integers()
        return cap * count_words(automaton, frozenset(_after_tags(automaton)), first or 0, beyond, 1)

    def keys(self, step: Step) -> Iterator[str]:
        automaton = _well_formed(step.label)
        first, beyond = step.integers()
        for start, tag in _after_tags(automaton).items():
            for text in list_words(automaton, start, first or 0, beyond):
                yield from filter(automaton.accepts, (f"{tag}-x-{number}@{text}" for number in count()))

    def restrict(self, facet: str, value: DataValue) -> Steps:
        if facet == LANGUAGE_RANGE:
            return matching(compile_pattern(_filter(text_of(value).lower()) + _THEN_ANY_TEXT))
        texts = STRINGS.restrict(facet, value)
        return Steps(texts.cuts, tuple(map(_with_any_tag, texts.labels)))


TAGGED = Tagged("tagged", matching(ANY_TEXT))


def text_and_tag(literal: Literal) -> tuple[str, str]:
    """An rdf:PlainLiteral should end in `@` or `@tag`. Tools leave that out, and then all of it is the text."""
    if literal.datatype == RDF_PLAIN_LITERAL:
        text, separator, language = literal.lexical.rpartition("@")
        if separator and (not language or re.fullmatch(_TAG, language.lower())):
            return text, language
    return literal.lexical, literal.language


def tagged_value(text: str, language: str) -> DataValue:
    if not (language.isascii() and re.fullmatch(_TAG, language.lower())):
        raise ill_typed()
    return TAGGED.name, f"{language.lower()}@{parse_text(text)}"


def _filter(language_range: str) -> str:
    """The tags that match by extended filtering (RFC 4647, section 3.3.2), as a pattern."""
    if not _RANGE.fullmatch(language_range):
        raise Unsupported("it has a malformed language range")
    first, *others = language_range.split("-")
    wanted = "".join(f"(-[a-z0-9]{{2,8}})*-{subtag}" for subtag in others if subtag != "*")
    return ("[a-z]+" if first == "*" else first) + wanted + "(-[a-z0-9]+)*"


@lru_cache(maxsize=256)
def _with_any_tag(texts: Automaton) -> Automaton:
    if len(texts.moves) == 1:
        return texts
    in_tag = -1

    def move(state: int, code: int) -> int:
        if state == in_tag:
            return 0 if code == ord("@") else in_tag
        return texts.moves[state][texts.letter_of(code)]

    return explore([*texts.letters, listed("@")], in_tag, move, texts.accepting.__contains__)


def _well_formed(automaton: Automaton) -> Automaton:
    return automaton & compile_pattern(_TAG + _THEN_ANY_TEXT)


@lru_cache(maxsize=256)
def _after_tags(automaton: Automaton) -> dict[int, str]:
    """The states in which the text can begin, each with a tag that leads there."""
    in_tags = {automaton.letter_of(ord(character)): character for character in "-0123456789abcdefghijklmnopqrstuvwxyz"}
    tags, states = {0: ""}, [0]
    for state in states:
        for letter, character in in_tags.items():
            if (target := automaton.moves[state][letter]) not in tags:
                tags[target] = tags[state] + character
                states.append(target)
    return {automaton.moves[state][automaton.letter_of(ord("@"))]: tags[state] for state in reversed(states)}
