"""Minimal deterministic automata, in a canonical form: two are equal exactly when they accept the same strings."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import TypeVar

import msgspec

from reasoner.datatypes.characters import ALLOWED, END, Characters, has, ranges_of, spans
from reasoner.errors import OutOfMemory

S = TypeVar("S", bound=Hashable)

MAX_TRANSITIONS = 200_000


class Automaton(msgspec.Struct, frozen=True, cache_hash=True):
    """Characters that no state tells apart form a letter. State 0 is the start; `moves[state][letter]` is total."""

    letters: tuple[Characters, ...]
    moves: tuple[tuple[int, ...], ...]
    accepting: frozenset[int]

    def __bool__(self) -> bool:
        return bool(self.accepting)

    def __invert__(self) -> Automaton:
        return Automaton(self.letters, self.moves, frozenset(range(len(self.moves))) - self.accepting)

    def __and__(self, other: Automaton) -> Automaton:
        if len(self.moves) == 1:
            return other if self else self
        if len(other.moves) == 1:
            return self if other else other
        return _intersection(self, other)

    def __or__(self, other: Automaton) -> Automaton:
        return ~(~self & ~other)

    def accepts(self, text: str) -> bool:
        state = 0
        if len(self.moves) > 1:
            starts, letters = _lookup(self)
            for character in text:
                state = self.moves[state][letters[bisect_right(starts, ord(character)) - 1]]
        return state in self.accepting

    def letter_of(self, code: int) -> int:
        starts, letters = _lookup(self)
        return letters[bisect_right(starts, code) - 1]


ANY_TEXT = Automaton((ALLOWED,), ((0,),), frozenset({0}))


def explore(
    sets: Iterable[Characters], start: S, move: Callable[[S, int], S], accepts: Callable[[S], bool]
) -> Automaton:
    """The automaton of a machine whose `move(state, code point)` tells characters apart only by the given sets."""
    letters = _alphabet(sets)
    states, numbers, moves = [start], {start: 0}, []
    for state in states:
        row = []
        for letter in letters:
            target = move(state, letter[0])
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            row.append(numbers[target])
        moves.append(row)
        if len(states) * len(letters) > MAX_TRANSITIONS:
            raise too_complex()
    return _minimal(letters, moves, {number for number, state in enumerate(states) if accepts(state)})


def too_complex() -> OutOfMemory:
    return OutOfMemory("the patterns on a value are too complex")


def _alphabet(sets: Iterable[Characters]) -> list[Characters]:
    """The coarsest partition of the allowed characters that respects each set."""
    flips = dict.fromkeys((0, END), 0)
    for number, characters in enumerate(dict.fromkeys([ALLOWED, *sets])):
        for code in characters:
            flips[code] = flips.get(code, 0) | 1 << number
    groups: dict[int, list[tuple[int, int]]] = {}
    inside = 0
    for start, stop in pairwise(sorted(flips)):
        inside ^= flips[start]
        if has(ALLOWED, start):
            groups.setdefault(inside, []).append((start, stop))
    return [spans(group) for group in groups.values()]


@lru_cache(maxsize=256)
def _lookup(automaton: Automaton) -> tuple[Sequence[int], Sequence[int]]:
    pairs = sorted((start, number) for number, letter in enumerate(automaton.letters) for start in letter[::2])
    return [start for start, _ in pairs], [number for _, number in pairs]


@lru_cache(maxsize=1024)
def _intersection(first: Automaton, second: Automaton) -> Automaton:
    @cache
    def letters(code: int) -> tuple[int, int]:
        return first.letter_of(code), second.letter_of(code)

    def move(state: tuple[int, int], code: int) -> tuple[int, int]:
        one, other = letters(code)
        return first.moves[state[0]][one], second.moves[state[1]][other]

    def accepts(state: tuple[int, int]) -> bool:
        return state[0] in first.accepting and state[1] in second.accepting

    return explore(first.letters + second.letters, (0, 0), move, accepts)


def _minimal(letters: list[Characters], moves: list[list[int]], accepting: set[int]) -> Automaton:
    block_of = _equivalent_states(moves, accepting)
    # States were numbered breadth first, so numbering blocks by their first state is canonical.
    firsts: dict[int, int] = {}
    for state, block in enumerate(block_of):
        firsts.setdefault(block, state)
    numbers = {block: number for number, block in enumerate(firsts)}
    columns: dict[tuple[int, ...], list[tuple[int, int]]] = {}
    for index, letter in enumerate(letters):
        column = tuple(numbers[block_of[moves[state][index]]] for state in firsts.values())
        columns.setdefault(column, []).extend(ranges_of(letter))
    return Automaton(
        tuple(map(spans, columns.values())),
        tuple(zip(*columns, strict=True)),
        frozenset(numbers[block_of[state]] for state in accepting),
    )


def _equivalent_states(moves: list[list[int]], accepting: set[int]) -> list[int]:
    """A block number for each state, by Hopcroft's refinement."""
    sources: list[list[tuple[int, int]]] = [[] for _ in moves]
    for state, row in enumerate(moves):
        for letter, target in enumerate(row):
            sources[target].append((letter, state))
    block_of = [int(state in accepting) for state in range(len(moves))]
    blocks = [set(range(len(moves))) - accepting, set(accepting)]
    waiting = [0, 1]
    while waiting:
        for block, inside in _entering(blocks[waiting.pop()], sources, block_of):
            if len(inside) < len(blocks[block]):
                smaller = inside if 2 * len(inside) <= len(blocks[block]) else blocks[block] - inside
                blocks[block] -= smaller
                for state in smaller:
                    block_of[state] = len(blocks)
                waiting.append(len(blocks))
                blocks.append(smaller)
    return block_of


def _entering(
    targets: set[int], sources: list[list[tuple[int, int]]], block_of: list[int]
) -> Iterator[tuple[int, set[int]]]:
    """Letter by letter, the states of each block that move into the targets. Blocks may be split meanwhile."""
    by_letter: dict[int, list[int]] = {}
    for target in targets:
        for letter, state in sources[target]:
            by_letter.setdefault(letter, []).append(state)
    for states in by_letter.values():
        by_block: dict[int, set[int]] = {}
        for state in states:
            by_block.setdefault(block_of[state], set()).add(state)
        yield from by_block.items()
