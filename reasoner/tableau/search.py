"""The search for a model: decisions, backjumping, and questions asked on top of the individuals' model.

Every decision is between a fact and its opposite, so a failed one leaves its opposite behind (semantic branching).
"""

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from heapq import heappop
from typing import NamedTuple

from reasoner.clauses.concepts import BOTTOM
from reasoner.clauses.program import Atom, Finding, Limit
from reasoner.tableau import counting
from reasoner.tableau.blocking import Blocking
from reasoner.tableau.graph import Checkpoint, Graph, joined_reasons
from reasoner.tableau.keys import apply_key
from reasoner.tableau.knowledge import Knowledge, Pattern
from reasoner.tableau.nodes import Clash, Node, Reasons

_FIRST = -1
# An individual's atom, or MEMBER for the one that a question adds, and an atom said of it.
Claim = tuple[Atom, Atom]
MEMBER: Atom = -1


class Outcome(Enum):
    MODEL = auto()
    NO_MODEL = auto()
    # No model extends the decisions already made for the individuals. Others might allow one.
    NEEDS_FREEDOM = auto()
    # Everything in doubt was proved, so the model was left unfinished.
    PROVED = auto()


class _Move(Enum):
    ADD = auto()
    BAN = auto()
    MERGE = auto()
    SET_APART = auto()


class _Decision(NamedTuple):
    checkpoint: Checkpoint
    move: _Move
    node: Node
    subject: Atom | Node


class Tableau:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self.graph = Graph(knowledge)
        self.blocking = Blocking(self.graph)
        self.decisions: list[_Decision] = []
        self._fixed = 0  # how many decisions the question at hand may not revise
        self._finished_blocks: list[tuple[Node, bool, Node | Pattern | None]] = []
        self._doubts: Mapping[Node, Sequence[Atom]] = {}
        self._foremost: list[Node] = []  # whose doubts come before all other decisions
        self._foremost_done = 0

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
        if self._search() is not Outcome.MODEL:
            return False
        self.blocking.harvest(self.graph.nodes)
        self._fixed = len(self.decisions)
        self._finished_blocks = [(node, node.active, node.blocker) for node in self.graph.nodes]
        self.graph.finished_nodes = len(self.graph.nodes)
        return True

    def findings(self) -> dict[Atom, Finding]:
        return {atom: _finding(node) for atom, node in self.graph.individuals.items()}

    def try_member(
        self, atoms: Iterable[Atom], doubts: Sequence[Atom] = (), forbidden: Iterable[Claim] = ()
    ) -> tuple[Outcome, Finding | None]:
        """Looks for a model with a member of `atoms` that has as few of `doubts` as it can."""
        start = self.graph.checkpoint()
        outcome, finding = Outcome.NO_MODEL, None
        if nodes := self._assume(atoms, forbidden):
            outcome = self._search({nodes[MEMBER]: doubts} if doubts else {})
            if outcome in (Outcome.MODEL, Outcome.PROVED):
                finding = _finding(nodes[MEMBER])
            if outcome is Outcome.MODEL:
                self.blocking.harvest(self.graph.nodes[start.node_count :])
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
            if self._search(doubts, foremost=len(doubts) if at_once else 0, to_the_end=True) is Outcome.MODEL:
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
            if move is not _Move.BAN or node not in individual_of or isinstance(subject, Node):
                return None
            bans.add((individual_of[node], subject))
        return frozenset(bans)

    def _assume(self, member: Iterable[Atom] | None, forbidden: Iterable[Claim]) -> Mapping[Atom, Node] | None:
        """The nodes of the individuals and of MEMBER, or None if the assumptions clash at once."""
        graph = self.graph
        try:
            nodes = ChainMap({MEMBER: graph.new_node(None, 0, rank=_FIRST)}, graph.individuals)
            for individual, atom in forbidden:
                node, reasons = nodes[individual].current()
                graph.ban(node, atom, reasons)
            for atom in member or ():
                graph.add(nodes[MEMBER], atom, 0)
        except Clash:
            return None
        return nodes

    def try_individuals(self, doubts: Mapping[Atom, Sequence[Atom]]) -> tuple[Outcome, dict[Atom, Finding]]:
        """The same for individuals. The first doubt of the first is always settled."""
        graph = self.graph
        start = graph.checkpoint()
        by_node: dict[Node, Sequence[Atom]] = {}
        for individual, atoms in doubts.items():
            by_node.setdefault(graph.individuals[individual].current()[0], atoms)
        outcome = self._search(by_node)
        findings = {individual: _finding(graph.individuals[individual]) for individual in doubts}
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

    def _search(
        self, doubts: Mapping[Node, Sequence[Atom]] | None = None, *, foremost: int = 1, to_the_end: bool = False
    ) -> Outcome:
        graph = self.graph
        self._doubts = doubts or {}
        self._foremost, self._foremost_done = list(self._doubts)[:foremost], 0
        for node in self._doubts:
            graph.schedule(node)
        refuted: tuple[_Decision, Reasons] | None = None
        while True:
            try:
                if refuted:
                    self._take_opposite(*refuted)
                    refuted = None
                    self._propagate()
                    if not to_the_end and len(self.decisions) == self._fixed and self._all_doubts_proved():
                        return Outcome.PROVED
                self._propagate()
                while self._step():
                    self._propagate()
                return Outcome.MODEL
            except Clash as clash:
                level = clash.reasons.bit_length() - 1
                if level < self._fixed:
                    return Outcome.NEEDS_FREEDOM if clash.reasons else Outcome.NO_MODEL
                refuted = self.decisions[level], clash.reasons ^ (1 << level)
                del self.decisions[level:]
                graph.undo(refuted[0].checkpoint)
                self._foremost_done = 0

    def _all_doubts_proved(self) -> bool:
        return bool(self._doubts) and all(
            _finding(node).proved.issuperset(atoms) for node, atoms in self._doubts.items()
        )

    def _propagate(self) -> None:
        graph = self.graph
        graph.propagate()
        while graph.crowded:
            node = graph.crowded.popitem()[0]
            if node.alive:
                counting.inspect_limits(graph, node)
                graph.propagate()

    def _decide(self, move: _Move, node: Node, subject: Atom | Node) -> None:
        reasons = 1 << len(self.decisions)
        self.decisions.append(_Decision(self.graph.checkpoint(), move, node, subject))
        if isinstance(subject, Node):
            (self.graph.merge if move is _Move.MERGE else self.graph.set_apart)(node, subject, reasons)
        elif move is _Move.ADD:
            self.graph.add(node, subject, reasons)
        else:
            self.graph.ban(node, subject, reasons)

    def _take_opposite(self, decision: _Decision, reasons: Reasons) -> None:
        _, move, node, subject = decision
        self.graph.schedule(node)
        if isinstance(subject, Node):
            (self.graph.set_apart if move is _Move.MERGE else self.graph.merge)(node, subject, reasons)
        elif move is _Move.ADD:
            self.knowledge.failures[subject] += 1
            self.graph.ban(node, subject, reasons)
        else:
            self.graph.add(node, subject, reasons)

    def _step(self) -> bool:
        """Does one piece of work. False when the graph is a model."""
        graph, agenda = self.graph, self.graph.agenda
        self.knowledge.budget.check()
        while self._foremost_done < len(self._foremost):
            node = self._foremost[self._foremost_done]
            if self._doubt(node.current()[0], self._doubts[node]):
                return True
            self._foremost_done += 1
        while agenda:
            node = agenda[0][-1]
            if node.alive and self._doubt(node, self._doubts.get(node, ())):
                return True
            if node.alive and node.has_work() and self._work_on(node):
                return True
            if agenda[0][-1] is node:
                heappop(agenda)
                node.queued = False
        unfinished = self.blocking.unfinished(graph.nodes[0 if graph.disturbed else graph.finished_nodes :])
        for node in unfinished:
            graph.schedule(node)
        return bool(unfinished) or self._apply_keys_and_rules()

    def _doubt(self, node: Node, atoms: Sequence[Atom]) -> bool:
        for atom in atoms:
            if atom not in node.label and atom not in node.banned:
                self._decide(_Move.BAN, node, atom)
                return True
        return False

    def _work_on(self, node: Node) -> bool:
        """False if the node is blocked. Choices come before successors, so that labels are final when compared."""
        graph, blocking = self.graph, self.blocking
        has_needs, has_choices = node.next_need < len(node.needs), node.next_choice < len(node.choices)
        if node.parent and (not has_choices or node.next_choice == node.next_need == 0):
            if blocking.is_blocked(node) or (not has_choices and blocking.has_blocked_ancestor(node)):
                return False
            if not has_choices and node.next_need == 0 and self._borrow_from_saturation(node):
                return True
        elif node.next_choice == node.next_need == 0:
            blocking.is_blocked(node)
        if has_needs and (not has_choices or not node.parent):
            graph.save(node)
            while node.next_need < len(node.needs):
                node.next_need += 1
                counting.meet_need(graph, node, node.needs[node.next_need - 1])
        else:
            self._choose(node)
        return True

    def _borrow_from_saturation(self, node: Node) -> bool:
        """Offers the node's saturated label as a blocker, where all its needs promise a complete one."""
        knowledge, label = self.knowledge, node.atoms()
        saturation = knowledge.saturation
        if saturation is None or not all(saturation.saturate(need).complete for need in node.needs):
            return False
        pattern = knowledge.saturated_pattern(label)
        if pattern is None:
            return False
        if pattern.label != label:
            reasons = joined_reasons(node, label)
            for atom in [BOTTOM] if BOTTOM in pattern.label else sorted(pattern.label - label):
                self.graph.add(node, atom, reasons)
            return True
        knowledge.remember(label, pattern)
        return self.blocking.is_blocked(node)

    def _choose(self, node: Node) -> None:
        """Settles the node's next open choice: at once if one way is left, else by a decision."""
        graph, label = self.graph, node.label
        graph.save(node)
        while node.next_choice < len(node.choices):
            choice = node.choices[node.next_choice]
            if isinstance(choice, Limit):
                if counting.is_exceeded(node, choice):
                    if pair := counting.relieve(graph, node, choice):
                        self._decide(_Move.MERGE, *pair)
                    return
            elif label.keys().isdisjoint(choice[0]):
                self._pick(node, *choice)
                return
            node.next_choice += 1

    def _pick(self, node: Node, atoms: Iterable[Atom], reasons: Reasons) -> None:
        knowledge, label, banned = self.knowledge, node.label, node.banned
        open_atoms = []
        for atom in atoms:
            if banned and (refused := banned.keys() & knowledge.closure(atom)):
                reasons |= min(banned[other] for other in refused)
            elif opposed := label.keys() & knowledge.opposites(atom):
                reasons |= min(label[other] for other in opposed)
            else:
                open_atoms.append(atom)
        if not open_atoms:
            raise Clash(reasons)
        if len(open_atoms) == 1:
            self.graph.add(node, open_atoms[0], reasons)
        else:
            self._decide(_Move.ADD, node, min(open_atoms, key=knowledge.failures.__getitem__))

    def _apply_keys_and_rules(self) -> bool:
        graph, program = self.graph, self.knowledge.program
        if not graph.individuals:
            return False
        if any(apply_key(graph, key) for key in program.keys):
            return True
        if not program.rules:
            return False
        from reasoner.tableau.rules import RuleRound

        rules = RuleRound(graph)
        rules.run()
        if rules.undecided and not rules.changed:
            self._decide(_Move.SET_APART, *rules.undecided)
        return rules.changed or rules.undecided is not None


def _finding(node: Node) -> Finding:
    while node.merged_into and not node.merged_into[1]:
        node = node.merged_into[0]
    return Finding(frozenset(atom for atom, reasons in node.label.items() if not reasons), node.current()[0].atoms())
