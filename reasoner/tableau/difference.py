"""Which of some nodes must be different things: by a mark that they share, or by labels that contradict each other.

Nodes are compared in teams that share a mark, so that hundreds of neighbours cost no more than a few.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import chain, combinations, product

from reasoner.clauses.program import Atom
from reasoner.tableau.knowledge import Knowledge
from reasoner.tableau.nodes import Node, Reasons

_MOST_STARTS = 6


class Team:
    """Nodes that all have `mark`, or one node that has none."""

    def __init__(self, mark: object) -> None:
        self.mark = mark
        self.nodes: list[Node] = []

    @cached_property
    def marks(self) -> list[object]:
        first, *others = self.nodes
        return [mark for mark in first.apart if all(mark in node.apart for node in others)]

    @cached_property
    def atoms(self) -> frozenset[Atom]:
        return frozenset.intersection(*(node.atoms() for node in self.nodes))


class Distinctness:
    def __init__(self, knowledge: Knowledge, nodes: Collection[Node]) -> None:
        self.knowledge = knowledge
        teams: dict[object, Team] = {}
        bearers = Counter(chain.from_iterable(node.apart for node in nodes))
        for node in nodes:
            mark = max(node.apart, key=bearers.__getitem__, default=node)
            if mark not in teams:
                teams[mark] = Team(mark)
            teams[mark].nodes.append(node)
        self.teams = list(teams.values())
        self._alike: dict[tuple[Team, Team], tuple[Node, Node] | None] = {}

    def at_least(self, number: int) -> list[Team] | None:
        """Teams with that many nodes, all different. The search is greedy, so it may miss them."""
        by_size = sorted(self.teams, key=lambda team: -len(team.nodes))
        if sum(len(team.nodes) for team in by_size) < number:
            return None
        for start in by_size[:_MOST_STARTS]:
            chosen: list[Team] = []
            size = 0
            for team in dict.fromkeys([start, *by_size]):
                if not any(self._pair(team, other) for other in chosen):
                    chosen.append(team)
                    size += len(team.nodes)
                    if size >= number:
                        return chosen
        return None

    def pair(self) -> tuple[Node, Node]:
        """Two nodes that may be the same. There are two wherever `at_least` fails with enough nodes."""
        return next(filter(None, (self._pair(one, other) for one, other in combinations(self.teams, 2))))

    def reasons(self, teams: list[Team]) -> Reasons:
        """Why the nodes of teams from `at_least` are all different."""
        reasons = 0
        for team in teams:
            for node in team.nodes if len(team.nodes) > 1 else ():
                reasons |= node.apart[team.mark]
        for one, other in combinations(teams, 2):
            pairwise = map(self._why, product(one.nodes, other.nodes))
            for why in self._as_teams(one, other) or pairwise:
                assert why is not None
                reasons |= why
        return reasons

    def _pair(self, one: Team, other: Team) -> tuple[Node, Node] | None:
        if (one, other) not in self._alike:
            pairs = () if self._as_teams(one, other) else product(one.nodes, other.nodes)
            self._alike[one, other] = self._alike[other, one] = next((p for p in pairs if self._why(p) is None), None)
        return self._alike[one, other]

    def _as_teams(self, one: Team, other: Team) -> Iterator[Reasons] | None:
        """Each node's part in one fact that sets the whole teams apart, if there is such a fact."""
        self.knowledge.budget.check()
        if len(one.nodes) == len(other.nodes) == 1:
            return None
        for mark in one.marks:
            if mark in other.marks:
                return (node.apart[mark] for node in one.nodes + other.nodes)
        if atoms := self.knowledge.contradiction(one.atoms, other.atoms):
            return (node.label[atom] for team, atom in zip((one, other), atoms, strict=True) for node in team.nodes)
        return None

    def _why(self, pair: tuple[Node, Node]) -> Reasons | None:
        one, other = pair
        reasons = one.why_apart(other)
        if reasons is None and (atoms := self.knowledge.contradiction(one.atoms(), other.atoms())):
            return one.label[atoms[0]] | other.label[atoms[1]]
        return reasons
