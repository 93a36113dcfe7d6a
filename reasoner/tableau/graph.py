"""The completion graph: adding facts, drawing their deterministic consequences, merging nodes, and undoing it all."""

from collections import OrderedDict
from heapq import heappush
from typing import Any, NamedTuple

from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.program import Atom
from reasoner.clauses.roles import Role
from reasoner.tableau.knowledge import Knowledge
from reasoner.tableau.nodes import Choice, Clash, Node, Reasons

_GROWN, _LINKED, _KILLED = range(3)


class Checkpoint(NamedTuple):
    trail_length: int
    node_count: int


class CompletionGraph:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self.program = knowledge.program
        self.nodes: list[Node] = []
        self.individuals: dict[Atom, Node] = {}
        self.agenda: list[tuple[int, int, int, Node]] = []
        self.crowded: dict[Node, None] = {}  # whose limits must be looked at
        self.trail: list[tuple[Any, ...]] = []
        self.finished_nodes = 0  # how many nodes form a finished model
        self.disturbed = False  # whether a block among those may have been broken
        self._era = 0
        self._pushes = 0
        self._arrivals: OrderedDict[tuple[Node, Reasons], frozenset[Atom]] = OrderedDict()
        self._new_data: dict[Node, None] = {}

    def checkpoint(self) -> Checkpoint:
        self._era += 1
        return Checkpoint(len(self.trail), len(self.nodes))

    def undo(self, checkpoint: Checkpoint) -> None:
        self._era += 1
        self._arrivals.clear()
        self._new_data.clear()
        self.crowded.clear()
        trail, kept = self.trail, checkpoint.node_count
        while len(trail) > checkpoint.trail_length:
            action, node, *details = trail.pop()
            if action == _LINKED:
                role, target = details
                del node.edges[role][target]
                if not node.edges[role]:
                    del node.edges[role]
                node.pattern = None
            elif node.number < kept:
                if action == _KILLED:
                    node.alive, node.merged_into = True, None
                else:
                    self._shrink(node, *details)
                self.schedule(node)
        for node in self.nodes[kept:]:
            node.alive, node.undone = False, True
        del self.nodes[kept:]

    def save(self, node: Node) -> None:
        """Call before changing anything that `undo` restores by its length."""
        if node.saved_in != self._era:
            node.saved_in = self._era
            self.disturbed |= node.number < self.finished_nodes and (node.has_children or not node.is_root)
            lengths = len(node.label), len(node.banned), len(node.apart), len(node.choices), len(node.needs)
            self.trail.append((_GROWN, node, *lengths, node.next_choice, node.next_need))

    def _shrink(
        self, node: Node, atoms: int, bans: int, marks: int, choices: int, needs: int, next_choice: int, next_need: int
    ) -> None:
        if len(node.label) > atoms:
            node.frozen = node.pattern = None
        for facts, length in ((node.label, atoms), (node.banned, bans), (node.apart, marks)):
            for _ in range(len(facts) - length):
                facts.popitem()
        del node.choices[choices:], node.needs[needs:]
        node.next_choice, node.next_need = next_choice, next_need

    def schedule(self, node: Node) -> None:
        if not node.queued:
            node.queued = True
            self._pushes += 1
            heappush(self.agenda, (node.rank, node.number, self._pushes, node))

    def postpone(self, node: Node, choice: Choice) -> None:
        self.save(node)
        node.choices.append(choice)
        self.schedule(node)

    def new_node(self, parent: Node | None, reasons: Reasons, *, is_root: bool = False, rank: int = 0) -> Node:
        node = Node(len(self.nodes), parent, is_root, parent.rank if parent else rank, self._era)
        self.nodes.append(node)
        if parent:
            parent.has_children = True
        self.add(node, TOP, reasons)
        return node

    def add(self, node: Node, atom: Atom, reasons: Reasons) -> None:
        label = node.label
        if atom in label:
            return
        new = (self.knowledge.closures.get(atom) or self.knowledge.closure(atom)).difference(label)
        if BOTTOM in new:
            raise Clash(reasons)
        if node.banned and (refused := node.banned.keys() & new):
            raise Clash(reasons | min(node.banned[atom] for atom in refused))
        if node.saved_in != self._era:
            self.save(node)
        label.update(dict.fromkeys(new, reasons))
        node.frozen = node.pattern = None
        waiting = self._arrivals.get((node, reasons))
        self._arrivals[node, reasons] = waiting | new if waiting else new

    def ban(self, node: Node, atom: Atom, reasons: Reasons) -> None:
        if atom in node.label:
            raise Clash(reasons | node.label[atom])
        if atom not in node.banned:
            self.save(node)
            node.banned[atom] = reasons

    def mark_apart(self, node: Node, mark: object, reasons: Reasons) -> None:
        if mark in node.apart:
            raise Clash(reasons | node.apart[mark])
        self.save(node)
        node.apart[mark] = reasons

    def set_apart(self, one: Node, other: Node, reasons: Reasons) -> None:
        mark = object()
        self.mark_apart(one, mark, reasons)
        self.mark_apart(other, mark, reasons)

    def link(self, source: Node, role: Role, target: Node, reasons: Reasons) -> None:
        if target in source.edges.get(role, ()):
            return
        ends = (source, role, target), (target, role ^ 1, source)
        for node, along, other in ends:
            node.edges.setdefault(along, {})[other] = reasons
            node.pattern = None
            self.disturbed |= node.number < self.finished_nodes and not node.is_root
            self.trail.append((_LINKED, node, along, other))
        for node, along, other in ends:
            rules, label = self.program.along(along), node.label
            if rules.excluded:
                for rival, targets in node.edges.items():
                    if rules.excluded >> rival & 1 and other in targets:
                        raise Clash(reasons | targets[other])
            for guard in rules.sends.keys() & label.keys():
                for atom in rules.sends[guard]:
                    self.add(other, atom, reasons | label[guard])
            if rules.limits:
                self.crowded[node] = None
            if node is other:
                for atom in rules.loop_atoms:
                    self.add(node, atom, reasons)

    def merge(self, one: Node, other: Node, reasons: Reasons) -> None:
        """A root outlives a tree node, and otherwise the older one does. The other's subtrees are pruned."""
        kept, gone = sorted((one, other), key=lambda node: (not node.is_root, node.number))
        self._prune(gone)
        gone.merged_into = (kept, reasons)
        for mark, why in gone.apart.items():
            self.mark_apart(kept, mark, why | reasons)
        for atom, why in gone.banned.items():
            self.ban(kept, atom, why | reasons)
        for atom, why in gone.label.items():
            self.add(kept, atom, why | reasons)
        for role, targets in gone.edges.items():
            for target, why in targets.items():
                if target.alive or target is gone:
                    self.link(kept, role, kept if target is gone else target, why | reasons)

    def _prune(self, top: Node) -> None:
        doomed = [top]
        top.alive = False
        self.disturbed |= top.number < self.finished_nodes
        for node in doomed:
            self.trail.append((_KILLED, node))
            for targets in node.edges.values():
                for target in targets:
                    if target.parent is node and target.alive:
                        target.alive = False
                        doomed.append(target)

    def propagate(self) -> None:
        """Applies every rule that needs neither a choice, a count nor a new node."""
        arrivals, check, data = self._arrivals, self.knowledge.budget.check, self.program.data
        while arrivals:
            check()
            (node, reasons), new = arrivals.popitem(last=False)
            if node.alive:
                self._apply(node, new, reasons)
        while self._new_data:
            check()
            node = self._new_data.popitem()[0]
            if node.alive and (conflict := data.conflict(frozenset(data.restrictions.keys() & node.label.keys()))):
                raise Clash(joined_reasons(node, conflict))

    def _apply(self, node: Node, new: frozenset[Atom], reasons: Reasons) -> None:
        program, label, add = self.program, node.label, self.add
        conjunctions = program.conjunctions
        for atom in conjunctions.keys() & new:
            partners = conjunctions[atom]
            for partner in partners.keys() & label.keys():
                for conclusion in partners[partner]:
                    if conclusion not in label:
                        add(node, conclusion, reasons | label[partner])
        for role, targets in node.edges.items():
            sends = program.along(role).sends
            for guard in sends.keys() & new:
                for atom in sends[guard]:
                    for target, why in targets.items():
                        if atom not in target.label and target.alive:
                            add(target, atom, reasons | why)
        for guard in program.choices.keys() & new:
            for choice in program.choices[guard]:
                if label.keys().isdisjoint(choice):
                    self.postpone(node, (choice, reasons))
        if program.limits:
            self._notice_limits(node, new)
        if not program.data.restrictions.keys().isdisjoint(new):
            self._new_data[node] = None
        for atom in program.loops.keys() & new:
            self.link(node, program.loops[atom], node, reasons)
        for atom in program.needs.keys() & new:
            need = program.needs[atom]
            if need.amount == 1 and need.filler in self.individuals:
                individual, why = self.individuals[need.filler].current()
                self.link(node, need.role, individual, reasons | why)
            else:
                self.save(node)
                node.needs.append(atom)
                self.schedule(node)
        for atom in self.individuals.keys() & new:
            individual, why = self.individuals[atom].current()
            if individual is not node and node.alive:
                self.merge(node, individual, reasons | why)

    def _notice_limits(self, node: Node, new: frozenset[Atom]) -> None:
        if not self.knowledge.limit_guards.isdisjoint(new) or (self.program.arithmetic and min(new) < 0):
            self.crowded[node] = None
        if not self.knowledge.limit_fillers.isdisjoint(new):
            for role, targets in node.edges.items():
                if self.program.along(role ^ 1).limits:
                    self.crowded.update(dict.fromkeys(targets))


def joined_reasons(node: Node, atoms: tuple[Atom, ...] | frozenset[Atom]) -> Reasons:
    reasons = 0
    for atom in atoms:
        reasons |= node.label[atom]
    return reasons
