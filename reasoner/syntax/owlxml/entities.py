"""Keeps XML entities inside the file and of a modest size. Expat itself bounds how much their uses add up to."""

import re
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn
from xml.parsers.expat import XMLParserType

from reasoner.errors import InputError

MAX_ENTITY_LENGTH = 100_000
_REFERENCE = re.compile(r"&([^&;#\s]+);")


def guard_entities(parser: XMLParserType) -> None:
    texts: dict[str, str] = {}

    def refuse(cause: str) -> NoReturn:
        raise InputError(cause, line=parser.CurrentLineNumber, column=parser.CurrentColumnNumber + 1)

    def refuse_external(*_: object) -> NoReturn:
        refuse("this refers to an external entity or DTD, and those are never read. Put its content in the file")

    def declare(name: str, is_parameter: bool, text: str | None, *_: object) -> None:
        if text is not None and not is_parameter:
            texts[name] = text

    def measure() -> None:
        uses = {name: _REFERENCE.findall(text) for name, text in texts.items()}
        lengths: dict[str, int] = {}
        try:
            for name in TopologicalSorter(uses).static_order():
                lengths[name] = len(texts.get(name, "")) + sum(lengths[used] for used in uses.get(name, ()))
                if lengths[name] > MAX_ENTITY_LENGTH:
                    refuse(f"the entity &{name[:80]}; grows past the limit of {MAX_ENTITY_LENGTH:,} characters")
        except CycleError as error:
            refuse(f"the entity &{error.args[1][0][:80]}; contains itself")

    parser.EntityDeclHandler = declare
    parser.EndDoctypeDeclHandler = measure
    parser.ExternalEntityRefHandler = refuse_external
    # Under a DTD that it hasn't read, expat would drop unknown entities from attributes without a word.
    parser.NotStandaloneHandler = refuse_external
