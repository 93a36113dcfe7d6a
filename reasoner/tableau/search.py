"""The search for a model: decisions and backjumping.

Every decision is between a fact and its opposite, so a failed one leaves its opposite behind (semantic branching).
"""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from heapq import heappop
from typing import NamedTuple

from reasoner.clauses.concepts import BOTTOM
from reasoner.clauses.program import Atom, Finding, Limit
from reasoner.tableau import counting
from reasoner.tableau.blocking import Blocking
from reasoner.tableau.graph import Checkpoint, CompletionGraph, joined_reasons
from reasoner.tableau.keys import apply_key
from reasoner.tableau.knowledge import Knowledge
from reasoner.tableau.nodes import Clash, Node, Reasons

FIRST = -1  # the rank of a node that a question is about


class ModelStatus(Enum):
    MODEL = auto()
    NO_MODEL = auto()
    # No model extends the decisions already made for the individuals. Others might allow one.
    NEEDS_FREEDOM = auto()
    # Everything in doubt was proved, so the model was left unfinished.
    PROVED = auto()


class Move(Enum):
    ADD = auto()
    BAN = auto()
    MERGE = auto()
    SET_APART = auto()


class _Decision(NamedTuple):
    checkpoint: Checkpoint
    move: Move
    node: Node
    subject: Atom | Node


class _Refutation(NamedTuple):
    level: int  # how many decisions stood when its opposite was taken
    decision: _Decision
    reasons: Reasons


class Search:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self.graph = CompletionGraph(knowledge)
        self.blocking = Blocking(self.graph)
        self.decisions: list[_Decision] = []
        self._fixed = 0  # how many decisions the question at hand may not revise
        self._doubts: Mapping[Node, Sequence[Atom]] = {}
        self._foremost: list[Node] = []  # whose doubts come before all other decisions
        self._foremost_done = 0
        self._blame: Reasons = 0  # the fixed decisions behind the last failure

    def _search(
        self, doubts: Mapping[Node, Sequence[Atom]] | None = None, *, foremost: int = 1, to_the_end: bool = False
    ) -> ModelStatus:
        graph = self.graph
        self._doubts = doubts or {}
        self._foremost, self._foremost_done = list(self._doubts)[:foremost], 0
        for node in self._doubts:
            graph.schedule(node)
        refutations: list[_Refutation] = []
        due: list[_Refutation] = []
        while True:
            try:
                if due:
                    self._take_opposites(due)
                    if not to_the_end and len(self.decisions) == self._fixed and self._all_doubts_proved():
                        return ModelStatus.PROVED
                self._propagate()
                while self._step():
                    self._propagate()
                return ModelStatus.MODEL
            except Clash as clash:
                level = clash.reasons.bit_length() - 1
                if level < self._fixed:
                    self._blame = clash.reasons
                    return ModelStatus.NEEDS_FREEDOM if clash.reasons else ModelStatus.NO_MODEL
                due = [_Refutation(level, self.decisions[level], clash.reasons ^ (1 << level))]
                self._jump_back(level)
                # A later refutation that doesn't rest on what was just undone needn't be found again.
                while refutations and refutations[-1].level > level:
                    later = refutations.pop()
                    if not later.reasons >> level and not later.decision.node.undone:
                        due.append(later._replace(level=level))
                refutations += due

    def _jump_back(self, level: int) -> None:
        checkpoint, move, _, subject = self.decisions[level]
        if move is Move.ADD and not isinstance(subject, Node):
            self.knowledge.failures[subject] += 1
        del self.decisions[level:]
        discarded = self.graph.nodes[checkpoint.node_count :]
        if discarded and not self.knowledge.program.has_nominals:
            self.knowledge.lessons.note_discarded(n.listed_under[0] for n in discarded if n.listed_under)
        self.graph.undo(checkpoint)
        self._foremost_done = 0

    def _all_doubts_proved(self) -> bool:
        return bool(self._doubts) and all(
            finding_of(node).proved.issuperset(atoms) for node, atoms in self._doubts.items()
        )

    def _propagate(self) -> None:
        graph = self.graph
        graph.propagate()
        while graph.crowded:
            node = graph.crowded.popitem()[0]
            if node.alive:
                counting.inspect_limits(graph, node)
                graph.propagate()

    def _decide(self, move: Move, node: Node, subject: Atom | Node) -> None:
        reasons = 1 << len(self.decisions)
        self.decisions.append(_Decision(self.graph.checkpoint(), move, node, subject))
        if isinstance(subject, Node):
            (self.graph.merge if move is Move.MERGE else self.graph.set_apart)(node, subject, reasons)
        elif move is Move.ADD:
            self.graph.add(node, subject, reasons)
        else:
            self.graph.ban(node, subject, reasons)

    def _take_opposites(self, refutations: Iterable[_Refutation]) -> None:
        graph = self.graph
        for _, (_, move, node, subject), reasons in refutations:
            if not node.alive or (isinstance(subject, Node) and not subject.alive):
                continue
            graph.schedule(node)
            if isinstance(subject, Node):
                (graph.set_apart if move is Move.MERGE else graph.merge)(node, subject, reasons)
            else:
                (graph.ban if move is Move.ADD else graph.add)(node, subject, reasons)
            self._propagate()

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
        return bool(unfinished) or self._apply_constraints() or self._apply_keys_and_rules()

    def _doubt(self, node: Node, atoms: Sequence[Atom]) -> bool:
        for atom in atoms:
            if atom not in node.label and atom not in node.banned:
                self._decide(Move.BAN, node, atom)
                return True
        return False

    def _work_on(self, node: Node) -> bool:
        """False if the node is blocked. Choices come before successors, so that labels are final when compared."""
        graph, blocking = self.graph, self.blocking
        has_needs, has_choices = node.next_need < len(node.needs), node.next_choice < len(node.choices)
        if node.parent and (not has_choices or node.next_choice == node.next_need == 0):
            if blocking.is_blocked(node) or (not has_choices and blocking.has_blocked_ancestor(node)):
                return False
            if node.next_choice == node.next_need == 0 and self._apply_lessons(node):
                return True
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

    def _apply_lessons(self, node: Node) -> bool:
        """Whether something new was learnt about the node's label. With nominals, no label stands alone."""
        if self.knowledge.program.has_nominals:
            return False
        lessons, label = self.knowledge.lessons, node.atoms()
        if nogood := lessons.nogood_in(label):
            raise Clash(joined_reasons(node, nogood))
        return lessons.try_if_due(label, lambda label: Search(self.knowledge).culprits(label))

    def culprits(self, label: frozenset[Atom]) -> frozenset[Atom] | None:
        """For a new search: the atoms that leave the label without a model, or None if it has one."""
        graph, atoms = self.graph, sorted(label, reverse=True)
        try:
            node = graph.new_node(None, 0, rank=FIRST)
            # Each atom is a decision that may not be revised, so that a failure names those it rests on.
            for atom in atoms:
                self._decide(Move.ADD, node, atom)
            self._fixed = len(atoms)
            if self._search() is ModelStatus.MODEL:
                self.blocking.harvest(graph.nodes)
                self.blocking.offer(node, label)
                return None
        except Clash as clash:
            self._blame = clash.reasons
        return frozenset(atom for level, atom in enumerate(atoms) if self._blame >> level & 1) or label

    def _borrow_from_saturation(self, node: Node) -> bool:
        """Offers the node's saturated label as a blocker, where all its needs promise a complete one."""
        knowledge, label = self.knowledge, node.atoms()
        saturation = knowledge.saturation
        if saturation is None or not all(need >= 0 and saturation.saturate(need).complete for need in node.needs):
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
                        self._decide(Move.MERGE, *pair)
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
            if (members := knowledge.program.members) and (node.parent or node.is_root):
                # Such a class asks for no neighbours. On the node that a question adds, it would only be a doubt.
                open_atoms = [atom for atom in open_atoms if atom in members] or open_atoms
            self._decide(Move.ADD, node, min(open_atoms, key=knowledge.failures.__getitem__))

    def _apply_constraints(self) -> bool:
        """One decision for each node that needs one, as long as the nodes have nothing else to do."""
        graph, numbers, has_decided = self.graph, self.knowledge.numbers, False
        for node in list(graph.nodes) if numbers else ():
            assert numbers
            if node.alive and node.active and not node.has_work() and numbers.arithmetic.marker in node.label:
                self.knowledge.budget.check()
                if (atom := numbers.next_atom(node, graph.ban)) is not None:
                    has_decided = True
                    self._decide(Move.ADD, node, atom)
                    self._propagate()
        return has_decided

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
            self._decide(Move.SET_APART, *rules.undecided)
        return rules.changed or rules.undecided is not None


def finding_of(node: Node) -> Finding:
    # The node that outlives a certain merge may hold by a decision what the other had proved.
    labels = [node.label]
    while node.merged_into and not node.merged_into[1]:
        node = node.merged_into[0]
        labels.append(node.label)
    proved = frozenset(atom for label in labels for atom, reasons in label.items() if not reasons)
    return Finding(proved, node.current()[0].atoms())
