"""Monotone conditions on a signature: once one is met, it stays met as the signature grows."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from reasoner.owl import Class, Entity

_MOST_WAYS = 16


class Threshold(NamedTuple):
    number: int
    parts: tuple[Condition, ...]


# A term stands for "this term is in the signature".
Condition = bool | Entity | Threshold


def at_least(number: int, parts: Iterable[Condition]) -> Condition:
    undecided = []
    for part in parts:
        if part is True:
            number -= 1
        elif part is not False:
            undecided.append(part)
    if number <= 0 or number > len(undecided):
        return number <= 0
    return undecided[0] if len(undecided) == 1 else Threshold(number, tuple(undecided))


def either(*parts: Condition) -> Condition:
    return at_least(1, parts)


def both(*parts: Condition) -> Condition:
    return at_least(len(parts), parts)


def is_met(condition: Condition, signature: Container[Entity]) -> bool:
    if isinstance(condition, Threshold):
        return sum(is_met(part, signature) for part in condition.parts) >= condition.number
    return condition if isinstance(condition, bool) else condition in signature


def terms_in(condition: Condition) -> list[Entity]:
    if isinstance(condition, Threshold):
        return list({term: None for part in condition.parts for term in terms_in(part)})
    return [] if isinstance(condition, bool) else [condition]


def ways(condition: Condition) -> list[tuple[Entity, ...]]:
    """Sets of terms, of which a signature that meets the condition holds at least one whole. There are few."""
    if not isinstance(condition, Threshold):
        return [(condition,)] if isinstance(condition, Entity) else [()] * condition
    parts = list(map(ways, condition.parts))
    if condition.number < len(parts):
        return list({way: None for part in parts for way in part})
    found, *others = parts
    for part in others:
        # Leaving a part out only weakens the condition.
        if len(found) * len(part) <= _MOST_WAYS:
            found = [tuple(dict.fromkeys(one + other)) for one in found for other in part]
    return found


def rarest(way: tuple[Entity, ...]) -> Entity:
    """A guess at the term that fewest signatures hold: in `B and r some C`, it is C."""
    return next((term for term in reversed(way) if isinstance(term, Class)), way[-1])
