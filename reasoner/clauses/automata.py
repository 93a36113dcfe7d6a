"""The paths that a role stands for, as a finite automaton (Horrocks, Kutz, Sattler 2006, section 3).

The alphabet is just the roles that can label an edge, so chains that can never be walked cost nothing.
A transition carries a bit set of such letters.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import NamedTuple

from reasoner.clauses.graphs import dependencies_first, reachable
from reasoner.clauses.roles import Role, Roles
from reasoner.limits import Budget

START = 0
Moves = dict[int, int]  # target state -> letters


class RoleAutomaton(NamedTuple):
    """No path is empty, so START is never final."""

    moves: list[Moves]
    finals: frozenset[int]


class Automata:
    def __init__(self, roles: Roles, letters: dict[Role, int], budget: Budget) -> None:
        self.roles = roles
        self.letters = letters
        self.budget = budget
        self.built: dict[Role, RoleAutomaton] = {}

    def of(self, role: Role) -> RoleAutomaton:
        if role not in self.built:
            for needed in dependencies_first([role], self._unbuilt_parts):
                self.built[needed] = self._build(needed)
        return self.built[role]

    def _parts(self, role: Role) -> tuple[list[tuple[Role, ...]], list[Role]]:
        """The chains that imply the role or an equivalent, and the roles strictly below it that have chains."""
        roles = self.roles
        if role not in roles.composite:
            return [], []
        chains, lower = [], []
        for sub in sorted(reachable([role], roles.below) & roles.chains.keys()):
            if roles.equivalent(sub, role):
                chains += roles.chains[sub]
            else:
                lower.append(sub)
        return chains, lower

    def _unbuilt_parts(self, role: Role) -> list[Role]:
        chains, lower = self._parts(role)
        inner = [step for chain in chains for step in self.roles.inner_part(chain, role)]
        return [part for part in lower + inner if part not in self.built]

    def _build(self, role: Role) -> RoleAutomaton:
        chains, lower = self._parts(role)
        letters = self.letters.get(role, 0)
        if not chains and not lower:
            return RoleAutomaton([{1: letters} if letters else {}, {}], frozenset([1]))
        draft = _Draft(letters)
        for sub in lower:
            draft.add_path(START, [self.built[sub]], _Draft.END)
        for chain in chains:
            source = _Draft.END if self.roles.equivalent(chain[0], role) else START
            target = START if self.roles.equivalent(chain[-1], role) else _Draft.END
            draft.add_path(source, [self.built[step] for step in self.roles.inner_part(chain, role)], target)
        plain = _merge_alike(draft.without_jumps(), self.budget)
        deterministic = None if _is_deterministic(plain) else _determinise(plain, self.budget)
        if deterministic is None:
            return plain
        return min(_merge_alike(deterministic, self.budget), plain, key=lambda automaton: len(automaton.moves))


class _Draft:
    """An automaton with empty transitions ("jumps") and one final state."""

    END = 1

    def __init__(self, letters: int) -> None:
        self.moves: list[Moves] = [{self.END: letters} if letters else {}, {}]
        self.jumps: dict[int, list[int]] = defaultdict(list)

    def add_path(self, source: int, steps: list[RoleAutomaton], target: int) -> None:
        if not all(step.moves[START] for step in steps):
            return
        ends = [source]
        for step in steps:
            offset = len(self.moves)
            self.moves += [{offset + state: letters for state, letters in moves.items()} for moves in step.moves]
            for end in ends:
                self.jumps[end].append(offset + START)
            ends = [offset + final for final in step.finals]
        for end in ends:
            self.jumps[end].append(target)

    def without_jumps(self) -> RoleAutomaton:
        moves: list[Moves] = [{} for _ in self.moves]
        finals = set()
        # Any other state is entered only by a jump, and so is left behind.
        for state in {START}.union(*self.moves):
            closure = reachable([state], self.jumps)
            moves[state] = _joined([move for near in closure for move in self.moves[near].items()])
            if self.END in closure:
                finals.add(state)
        return _trimmed(moves, finals)


def _joined(moves: Iterable[tuple[int, int]]) -> Moves:
    joined: Moves = {}
    for target, letters in moves:
        joined[target] = joined.get(target, 0) | letters
    return joined


def _trimmed(moves: list[Moves], finals: set[int]) -> RoleAutomaton:
    """Keeps the states that lie on some accepted path."""
    sources = defaultdict(list)
    for state, outgoing in enumerate(moves):
        for target in outgoing:
            sources[target].append(state)
    useful = reachable([START], dict(enumerate(moves))) & reachable(finals, sources)
    number = {state: new for new, state in enumerate(sorted(useful | {START}))}
    return RoleAutomaton(
        [{number[target]: letters for target, letters in moves[state].items() if target in useful} for state in number],
        frozenset(number[final] for final in finals & useful),
    )


def _merge_alike(automaton: RoleAutomaton, budget: Budget) -> RoleAutomaton:
    """Merges bisimilar states, which for a deterministic automaton gives the minimal one."""
    block = [int(state in automaton.finals) for state in range(len(automaton.moves))]
    while True:
        budget.check()
        moves = [_joined(zip(map(block.__getitem__, out), out.values(), strict=True)) for out in automaton.moves]
        numbers: dict[tuple[int, frozenset[tuple[int, int]]], int] = {}
        refined = [numbers.setdefault((block[s], frozenset(out.items())), len(numbers)) for s, out in enumerate(moves)]
        if refined == block:
            merged = dict(zip(block, moves, strict=True))
            return RoleAutomaton(list(merged.values()), frozenset(block[final] for final in automaton.finals))
        block = refined


def _is_deterministic(automaton: RoleAutomaton) -> bool:
    return all(sum(out.values()) == reduce(or_, out.values(), 0) for out in automaton.moves)


def _determinise(automaton: RoleAutomaton, budget: Budget) -> RoleAutomaton | None:
    """The subset construction, or None when it grows well past the automaton it started from."""
    subsets = [frozenset([START])]
    numbers = {subsets[0]: START}
    moves: list[Moves] = []
    for subset in subsets:
        budget.check()
        if len(subsets) > 4 * len(automaton.moves) + 50:
            return None
        outgoing = _joined(move for state in subset for move in automaton.moves[state].items())
        parts: list[tuple[int, frozenset[int]]] = [(-1, frozenset())]
        for target, letters in outgoing.items():
            inside = [(mask & letters, targets | {target}) for mask, targets in parts if mask & letters]
            parts = inside + [(mask & ~letters, targets) for mask, targets in parts if mask & ~letters]
        moves.append({})
        for mask, targets in parts:
            if targets:
                if targets not in numbers:
                    numbers[targets] = len(subsets)
                    subsets.append(targets)
                moves[-1][numbers[targets]] = mask
    return RoleAutomaton(moves, frozenset(numbers[subset] for subset in subsets if subset & automaton.finals))
