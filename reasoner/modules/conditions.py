"""Monotone conditions on a signature: once one is met, it stays met as the signature grows."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from reasoner.owl import Entity


class AtLeast(NamedTuple):
    number: int
    parts: tuple[Condition, ...]


# A term stands for "this term is in the signature".
Condition = bool | Entity | AtLeast


def at_least(number: int, parts: Iterable[Condition]) -> Condition:
    undecided = []
    for part in parts:
        if part is True:
            number -= 1
        elif part is not False:
            undecided.append(part)
    if number <= 0 or number > len(undecided):
        return number <= 0
    return undecided[0] if len(undecided) == 1 else AtLeast(number, tuple(undecided))


def either(*parts: Condition) -> Condition:
    return at_least(1, parts)


def both(*parts: Condition) -> Condition:
    return at_least(len(parts), parts)


def is_met(condition: Condition, signature: Container[Entity]) -> bool:
    if isinstance(condition, AtLeast):
        return sum(is_met(part, signature) for part in condition.parts) >= condition.number
    return condition if isinstance(condition, bool) else condition in signature


def terms_in(condition: Condition) -> list[Entity]:
    if isinstance(condition, AtLeast):
        return list({term: None for part in condition.parts for term in terms_in(part)})
    return [] if isinstance(condition, bool) else [condition]
