"""XML Schema's regular expressions (XSD 1.1 part 2, appendix G), read into automata.

A pattern matches a whole string, and `^` and `$` are ordinary characters.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from reasoner.datatypes import characters
from reasoner.datatypes.automata import Automaton, explore, too_complex
from reasoner.datatypes.characters import Characters
from reasoner.datatypes.errors import Unsupported
from reasoner.regex import regex

_MAX_DEPTH = 50
_MAX_LENGTH = 100_000
_MAX_STATES = 50_000
_MAX_WORK = 3_000_000
_QUANTIFIER = regex(r"[?*+]|\{([0-9]+)(,?)([0-9]*)\}")
_PROPERTY = regex(r"([pP])\{([A-Za-z0-9-]+)\}")
_REPEATS: dict[str, tuple[int, int | None]] = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"} | {character: character for character in "\\|.?*+(){}-[]^"}


class _Piece(NamedTuple):
    """A set of characters or a list of branches, repeated."""

    atom: Characters | list[list[_Piece]]
    least: int
    most: int | None


@lru_cache(maxsize=512)
def compile_pattern(pattern: str) -> Automaton:
    if len(pattern) > _MAX_LENGTH:
        raise too_complex()
    parser = _Parser(pattern)
    branches = parser.branches(depth=0)
    if parser.peek():
        raise _malformed()
    return _Machine(branches).determinised()


def _malformed() -> Unsupported:
    return Unsupported("it has a pattern that isn't a regular expression of XML Schema")


class _Parser:
    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.position = 0

    def peek(self, ahead: int = 0) -> str:
        return self.pattern[self.position + ahead : self.position + ahead + 1]

    def skip(self, text: str) -> bool:
        found = self.pattern.startswith(text, self.position)
        self.position += found * len(text)
        return found

    def take(self, expression: re.Pattern[str]) -> re.Match[str] | None:
        if match := expression.match(self.pattern, self.position):
            self.position = match.end()
        return match

    def branches(self, depth: int) -> list[list[_Piece]]:
        if depth > _MAX_DEPTH:
            raise too_complex()
        branches: list[list[_Piece]] = [[]]
        while self.peek() not in ("", ")"):
            if self.skip("|"):
                branches.append([])
            else:
                branches[-1].append(_Piece(self.atom(depth), *self.repeats()))
        return branches

    def atom(self, depth: int) -> Characters | list[list[_Piece]]:
        if self.skip("("):
            branches = self.branches(depth + 1)
            if not self.skip(")"):
                raise _malformed()
            return branches
        if self.skip("["):
            return self.group(depth + 1)
        if self.skip("."):
            return characters.complement(characters.listed("\n\r"))
        if self.peek() in "?*+{}":
            raise _malformed()
        item = self.item()
        return characters.listed(item) if isinstance(item, str) else item

    def repeats(self) -> tuple[int, int | None]:
        if not (match := self.take(_QUANTIFIER)):
            return 1, 1
        if match[0] in _REPEATS:
            return _REPEATS[match[0]]
        if len(match[0]) > 20:
            raise too_complex()
        least = int(match[1])
        most = least if not match[2] else int(match[3]) if match[3] else None
        if most is not None and most < least:
            raise _malformed()
        return least, most

    def group(self, depth: int) -> Characters:
        if depth > _MAX_DEPTH:
            raise too_complex()
        negated = self.skip("^")
        parts = [self.part()]
        while self.peek() != "]" and self.peek() + self.peek(1) != "-[":
            parts.append(self.part())
        found = characters.union(*parts)
        if negated:
            found = characters.complement(found)
        if self.skip("-["):
            found = characters.difference(found, self.group(depth + 1))
        if not self.skip("]"):
            raise _malformed()
        return found

    def part(self) -> Characters:
        first = self.item()
        if not isinstance(first, str):
            return first
        if self.peek() != "-" or self.peek(1) in ("[", "]") or self.peek(1) + self.peek(2) == "-[":
            return characters.listed(first)
        self.skip("-")
        last = self.item()
        if not isinstance(last, str) or last < first:
            raise _malformed()
        return ord(first), ord(last) + 1

    def item(self) -> str | Characters:
        """One character, or the set that an escape stands for."""
        escape = self.skip("\\")
        if escape and (match := self.take(_PROPERTY)):
            if (found := characters.with_property(match[2])) is None:
                raise Unsupported("it has a pattern with an unknown Unicode category or block")
            return found if match[1] == "p" else characters.complement(found)
        character = self.peek()
        self.position += 1
        if not escape and character not in ("", "[", "]"):
            return character
        if escape and (meaning := _ESCAPES.get(character) or characters.escaped(character)):
            return meaning
        raise _malformed()


class _Machine:
    """A nondeterministic automaton, by Thompson's construction. No edge leads back into a fragment's entry."""

    def __init__(self, branches: list[list[_Piece]]) -> None:
        self.free: list[list[int]] = []
        self.reading: dict[int, list[tuple[int, int]]] = {}
        self.sets: dict[Characters, int] = {}
        self.work = 0
        self.end = self.add_atom(branches, self.new_state())

    def new_state(self, *sources: int) -> int:
        state = len(self.free)
        if state > _MAX_STATES:
            raise too_complex()
        self.free.append([])
        for source in sources:
            self.free[source].append(state)
        return state

    def add_atom(self, atom: Characters | list[list[_Piece]], entry: int) -> int:
        if isinstance(atom, tuple):
            end = self.new_state()
            self.reading.setdefault(entry, []).append((self.sets.setdefault(atom, len(self.sets)), end))
            return end
        ends = []
        for branch in atom:
            state = entry
            for piece in branch:
                state = self.add_piece(piece, state)
            ends.append(state)
        return self.new_state(*ends)

    def add_piece(self, piece: _Piece, state: int) -> int:
        for _ in range(piece.least):
            state = self.add_atom(piece.atom, state)
        if piece.most is None:
            loop = self.new_state(state)
            self.free[self.add_atom(piece.atom, loop)].append(loop)
            return self.new_state(loop)
        exits = [state]
        for _ in range(piece.most - piece.least):
            exits.append(self.add_atom(piece.atom, exits[-1]))
        return self.new_state(*exits) if len(exits) > 1 else state

    def closure(self, states: list[int]) -> frozenset[int]:
        reached = set(states)
        while states:
            for target in self.free[states.pop()]:
                if target not in reached:
                    reached.add(target)
                    states.append(target)
        self.work += len(reached)
        return frozenset(state for state in reached if state in self.reading or state == self.end)

    def determinised(self) -> Automaton:
        sets = list(self.sets)

        def move(states: frozenset[int], code: int) -> frozenset[int]:
            edges = [edge for state in states for edge in self.reading.get(state, ())]
            self.work += len(edges)
            if self.work > _MAX_WORK:
                raise too_complex()
            return self.closure([target for number, target in edges if characters.has(sets[number], code)])

        return explore(sets, self.closure([0]), move, lambda states: self.end in states)
