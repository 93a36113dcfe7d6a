"""Counting and listing the strings that an automaton accepts within a range of lengths.

Lengths stay out of the automata, so `maxLength 1000000` costs no more than `maxLength 10`.
"""

from collections.abc import Iterator
from functools import lru_cache

from reasoner.datatypes.automata import Automaton, too_complex
from reasoner.datatypes.characters import ranges_of
from reasoner.datatypes.space import MAX_LISTED_LENGTH, too_long

_MAX_WORK = 5_000_000


@lru_cache(maxsize=4096)
def count_words(automaton: Automaton, starts: frozenset[int], first: int, beyond: int | None, cap: int) -> int:
    """The number of accepted paths from the start states with a length in the range, or `cap` if at least that."""
    edges = _live_edges(automaton)
    paths = dict.fromkeys(starts & edges.keys(), 1)
    # Capped numbers of paths repeat sooner or later; from then on the counts by length are periodic.
    seen: dict[frozenset[tuple[int, int]], int] = {}
    counts: list[int] = []
    total = work = 0
    while paths and len(counts) != beyond and total < cap:
        key = frozenset(paths.items())
        if key in seen:
            period = counts[seen[key] :]
            if beyond is None:
                return cap if any(period) else total
            skipped = max(first, len(counts)) - len(counts)
            return min(cap, total + _repeated_sum(period, beyond - len(counts)) - _repeated_sum(period, skipped))
        seen[key] = len(counts)
        counts.append(sum(number for state, number in paths.items() if state in automaton.accepting))
        if len(counts) > first:
            total += counts[-1]
        longer: dict[int, int] = {}
        for state, number in paths.items():
            work += len(edges[state]) + 1
            for target, size in edges[state].items():
                longer[target] = min(cap, longer.get(target, 0) + number * size)
        if work > _MAX_WORK:
            raise too_complex()
        paths = longer
    return min(cap, total)


def list_words(automaton: Automaton, start: int, first: int, beyond: int | None) -> Iterator[str]:
    """The accepted strings with a length in the range, shortest first."""
    edges = _live_edges(automaton)
    # finishing[n] has the states from which exactly n more characters can be accepted.
    finishing = [automaton.accepting]
    left = count_words(automaton, frozenset({start}), first, beyond, 1)
    while left:
        length = len(finishing) - 1
        if length >= first and start in finishing[length]:
            yield from _of_length(automaton, start, finishing)
            left = count_words(automaton, frozenset({start}), length + 1, beyond, 1)
        if length > MAX_LISTED_LENGTH:
            raise too_long()
        if length * len(edges) > _MAX_WORK:
            raise too_complex()
        finishing.append(frozenset(state for state, targets in edges.items() if not finishing[-1].isdisjoint(targets)))


def _of_length(automaton: Automaton, start: int, finishing: list[frozenset[int]]) -> Iterator[str]:
    def options(state: int, remaining: int) -> Iterator[tuple[str, int]]:
        for letter, target in zip(automaton.letters, automaton.moves[state], strict=True):
            if target in finishing[remaining - 1]:
                yield from ((chr(code), target) for span in ranges_of(letter) for code in range(*span))

    word: list[str] = []
    stack: list[Iterator[tuple[str, int]]] = [iter([("", start)])]
    while stack:
        if (option := next(stack[-1], None)) is None:
            stack.pop()
            continue
        word[len(stack) - 1 :] = [option[0]]
        if len(stack) == len(finishing):
            yield "".join(word)
        else:
            stack.append(options(option[1], len(finishing) - len(stack)))


def _repeated_sum(period: list[int], length: int) -> int:
    rounds, rest = divmod(length, len(period))
    return rounds * sum(period) + sum(period[:rest])


@lru_cache(maxsize=256)
def _live_edges(automaton: Automaton) -> dict[int, dict[int, int]]:
    """Between the states that can still accept, the number of characters that lead from one to the other."""
    # A minimal automaton has at most one state that can't: a rejecting one that only leads to itself.
    dead = {state for state, row in enumerate(automaton.moves) if set(row) == {state}} - automaton.accepting
    sizes = [sum(stop - start for start, stop in ranges_of(letter)) for letter in automaton.letters]
    edges: dict[int, dict[int, int]] = {state: {} for state in range(len(automaton.moves)) if state not in dead}
    for state, targets in edges.items():
        for size, target in zip(sizes, automaton.moves[state], strict=True):
            if target not in dead:
                targets[target] = targets.get(target, 0) + size
    return edges
