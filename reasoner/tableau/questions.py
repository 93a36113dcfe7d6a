"""The model of the individuals, and the questions that are asked on top of it."""

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from reasoner.clauses.program import Atom, Finding
from reasoner.tableau.graph import Checkpoint
from reasoner.tableau.knowledge import Knowledge
from reasoner.tableau.nodes import CachedNode, Clash, Node, Reasons
from reasoner.tableau.search import FIRST, ModelStatus, Move, Search, finding_of

if TYPE_CHECKING:
    from fractions import Fraction

# An individual's atom, or MEMBER for the one that a question adds, and an atom said of it.
Claim = tuple[Atom, Atom]
MEMBER: Atom = -1


class Tableau(Search):
    def __init__(self, knowledge: Knowledge) -> None:
        super().__init__(knowledge)
        # The counts and values of the member in the last model that was found for one.
        self.numbers_of_member: Mapping[int, int | Fraction] = {}
        self._finished_blocks: list[tuple[Node, bool, Node | CachedNode | None]] = []

    def load_individuals(self) -> bool:
        """States the assertions and what follows without a choice. False if that is already a contradiction."""
        graph, program = self.graph, self.knowledge.program
        nodes = graph.individuals
        try:
            for rank, atom in enumerate(program.individuals):
                nodes[atom] = graph.new_node(None, 0, is_root=True, rank=rank)
                graph.add(nodes[atom], atom, 0)
            for group in program.different:
                mark = object()
                for atom in group:
                    graph.mark_apart(nodes[atom], mark, 0)
            for individual, atom in program.facts:
                self.knowledge.budget.check()
                graph.add(nodes[individual], atom, 0)
            for source, role, target in program.edges:
                self.knowledge.budget.check()
                graph.link(nodes[source], role, nodes[target], 0)
            self._propagate()
        except Clash:
            return False
        graph.trail.clear()
        return True

    def complete(self) -> bool:
        """Finishes a model of the individuals, on which later questions will build."""
        if self._search() is not ModelStatus.MODEL:
            return False
        self.blocking.harvest(self.graph.nodes)
        self._fixed = len(self.decisions)
        self._finished_blocks = [(node, node.active, node.blocker) for node in self.graph.nodes]
        self.graph.finished_nodes = len(self.graph.nodes)
        return True

    def findings(self) -> dict[Atom, Finding]:
        return {atom: finding_of(node) for atom, node in self.graph.individuals.items()}

    def try_member(
        self, atoms: Iterable[Atom], doubts: Sequence[Atom] = (), forbidden: Iterable[Claim] = ()
    ) -> tuple[ModelStatus, Finding | None]:
        """Looks for a model with a member of `atoms` that has as few of `doubts` as it can."""
        start = self.graph.checkpoint()
        outcome, finding = ModelStatus.NO_MODEL, None
        if nodes := self._assume(atoms, forbidden):
            outcome = self._search({nodes[MEMBER]: doubts} if doubts else {})
            if outcome in (ModelStatus.MODEL, ModelStatus.PROVED):
                finding = finding_of(nodes[MEMBER])
            if outcome is ModelStatus.MODEL:
                self.blocking.harvest(self.graph.nodes[start.node_count :])
                self.numbers_of_member = (nodes[MEMBER].current()[0].numbers or ({}, None))[0]
        self._roll_back(start)
        return outcome, finding

    def try_avoiding(
        self, claims: Sequence[Claim], forbidden: Iterable[Claim], member: Iterable[Atom] | None, *, at_once: bool
    ) -> dict[Claim, frozenset[Claim] | None] | None:
        """The claims that hold in a model that avoids each in turn if it can, or None if there is no model.

        Each comes with the avoided claims that force it, or with None if other decisions play a part. They play
        none when all are avoided `at_once`, before anything else; but then each that fails undoes the later ones.
        """
        start = self.graph.checkpoint()
        found: dict[Claim, frozenset[Claim] | None] | None = None
        if nodes := self._assume(member, forbidden):
            doubts: dict[Node, list[Atom]] = {}
            for individual, atom in claims:
                doubts.setdefault(nodes[individual], []).append(atom)
            if self._search(doubts, foremost=len(doubts) if at_once else 0, to_the_end=True) is ModelStatus.MODEL:
                individual_of = {nodes[individual]: individual for individual, _ in claims}
                found = {}
                for individual, atom in claims:
                    node, reasons = nodes[individual].current()
                    if atom in node.label:
                        found[individual, atom] = self._bans_behind(reasons | node.label[atom], individual_of)
        self._roll_back(start)
        return found

    def _bans_behind(self, reasons: Reasons, individual_of: Mapping[Node, Atom]) -> frozenset[Claim] | None:
        bans = set()
        while reasons:
            level = reasons.bit_length() - 1
            reasons ^= 1 << level
            _, move, node, subject = self.decisions[level]
            if move is not Move.BAN or node not in individual_of or isinstance(subject, Node):
                return None
            bans.add((individual_of[node], subject))
        return frozenset(bans)

    def _assume(self, member: Iterable[Atom] | None, forbidden: Iterable[Claim]) -> Mapping[Atom, Node] | None:
        """The nodes of the individuals and of MEMBER, or None if the assumptions clash at once."""
        graph = self.graph
        try:
            nodes = ChainMap({MEMBER: graph.new_node(None, 0, rank=FIRST)}, graph.individuals)
            for individual, atom in forbidden:
                node, reasons = nodes[individual].current()
                graph.ban(node, atom, reasons)
            for atom in member or ():
                graph.add(nodes[MEMBER], atom, 0)
        except Clash:
            return None
        return nodes

    def try_individuals(self, doubts: Mapping[Atom, Sequence[Atom]]) -> tuple[ModelStatus, dict[Atom, Finding]]:
        """The same for individuals. The first doubt of the first is always settled."""
        graph = self.graph
        start = graph.checkpoint()
        by_node: dict[Node, Sequence[Atom]] = {}
        for individual, atoms in doubts.items():
            by_node.setdefault(graph.individuals[individual].current()[0], atoms)
        outcome = self._search(by_node)
        findings = {individual: finding_of(graph.individuals[individual]) for individual in doubts}
        self._roll_back(start)
        return outcome, findings

    def _roll_back(self, start: Checkpoint) -> None:
        graph = self.graph
        added = graph.nodes[start.node_count :]
        graph.undo(start)
        del self.decisions[self._fixed :]
        self.blocking.forget_dead(added)
        while graph.agenda:
            graph.agenda.pop()[-1].queued = False
        if graph.disturbed:
            graph.disturbed = False
            for node, active, blocker in self._finished_blocks:
                node.active, node.blocker = active, blocker
