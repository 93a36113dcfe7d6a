"""Blocking: a tree node needs no work if a copy of another node, with all that is below it, can take its place.

Candidates are found by hash: they once had the very label that the node has now. Each is then checked against
the node's parent, as in validated core blocking (Glimm, Horrocks, Motik 2010). That check passes whenever
pairwise blocking would, so trees stay finite, and it is repeated before a model is accepted.
"""

from collections import defaultdict
from operator import is_

from reasoner.clauses.program import Atom
from reasoner.clauses.roles import Role
from reasoner.tableau.graph import CompletionGraph
from reasoner.tableau.nodes import CachedNode, Node


class Blocking:
    def __init__(self, graph: CompletionGraph) -> None:
        self.graph = graph
        self.program = graph.program
        self.knowledge = graph.knowledge
        self.once_had: dict[frozenset[Atom], list[Node]] = {}

    def is_blocked(self, node: Node) -> bool:
        """Whether the node is directly blocked, going by which nodes were active when last looked at."""
        if node.is_root:
            return False
        label = node.atoms()
        parent = node.parent
        if parent and self._still_blocked(node, parent):
            node.active = False
            return True
        node.blocker = parent and self._find_blocker(node, parent, label)
        node.active = node.blocker is None
        if node.active and not any(label is listed for listed in node.listed_under):
            candidates = self.once_had.setdefault(label, [])
            if node not in candidates:
                candidates.append(node)
                node.listed_under.append(label)
        return not node.active

    def has_blocked_ancestor(self, node: Node) -> bool:
        ancestors = []
        while node.parent and not node.parent.is_root:
            node = node.parent
            ancestors.append(node)
        return any(self.is_blocked(ancestor) for ancestor in reversed(ancestors))

    def unfinished(self, nodes: list[Node]) -> list[Node]:
        """Settles which of the nodes, oldest first, are active, and gives those of them that have work left."""
        found = []
        check = self.knowledge.budget.check
        for node in nodes:
            if not node.alive:
                continue
            check()
            if node.parent and not node.parent.active:
                node.active, node.blocker = False, None
            elif not self.is_blocked(node) and node.has_work():
                found.append(node)
        return found

    def harvest(self, nodes: list[Node]) -> None:
        """Keeps as patterns those nodes of a finished model that can be copied without reaching any root."""
        active = [node for node in nodes if node.alive and node.active and not node.is_root]
        tied = self._tied_to_roots(nodes) if self.program.has_nominals else set()
        for node in active:
            if node not in tied:
                for label in node.listed_under:
                    self.knowledge.remember(label, self._pattern(node))

    def offer(self, node: Node, label: frozenset[Atom]) -> None:
        """Keeps a node of a finished model without roots as a pattern for a label that it includes."""
        self.knowledge.remember(label, self._pattern(node))

    def forget_dead(self, nodes: list[Node]) -> None:
        for node in nodes:
            for label in node.listed_under:
                if living := [other for other in self.once_had.pop(label, ()) if not other.undone]:
                    self.once_had[label] = living

    def _tied_to_roots(self, nodes: list[Node]) -> set[Node]:
        dependants: dict[Node, list[Node]] = defaultdict(list)
        stack = []
        for node in nodes:
            if not node.alive or node.is_root:
                continue
            if node.parent:
                dependants[node].append(node.parent)
            if isinstance(node.blocker, Node):
                dependants[node.blocker].append(node)
                if node.blocker.number < nodes[0].number:
                    stack.append(node)
            elif node.active and any(
                other.is_root and other.alive and other is not node.parent
                for targets in node.edges.values()
                for other in targets
            ):
                stack.append(node)
        tied = set(stack)
        while stack:
            fresh = set(dependants[stack.pop()]) - tied
            tied |= fresh
            stack += fresh
        return tied

    def _still_blocked(self, node: Node, parent: Node) -> bool:
        blocker = node.blocker
        if blocker is None or (isinstance(blocker, Node) and not (blocker.alive and blocker.active)):
            return False
        return all(map(is_, node.evidence, self._evidence(node, parent, blocker)))

    def _evidence(self, node: Node, parent: Node, blocker: Node | CachedNode) -> tuple[object, ...]:
        """Objects that are replaced whenever something changes on which the block depends."""
        return self._pattern(node), parent.atoms(), self._pattern(blocker) if isinstance(blocker, Node) else blocker

    def _find_blocker(self, node: Node, parent: Node, label: frozenset[Atom]) -> Node | CachedNode | None:
        roles = [role for role, targets in node.edges.items() if parent in targets]
        blocker: Node | CachedNode | None = None
        for pattern in self.knowledge.patterns.get(label, ()):
            if self._fits(pattern, node, parent, roles):
                blocker = pattern
                break
        else:
            candidates = self.once_had.get(label)
            if candidates:
                candidates[:] = [other for other in candidates if not other.undone]
                blocker = next((other for other in candidates if self._can_block(other, node, parent, roles)), None)
        if blocker:
            node.evidence = self._evidence(node, parent, blocker)
        return blocker

    def _can_block(self, other: Node, node: Node, parent: Node, roles: list[Role]) -> bool:
        if other.number >= node.number or not (other.alive and other.active):
            return False
        if parent.is_root and other.parent is not parent and any(parent in ends for ends in other.edges.values()):
            return False
        return self._fits(self._pattern(other), node, parent, roles)

    def _fits(self, pattern: CachedNode, node: Node, parent: Node, roles: list[Role]) -> bool:
        """Whether the pattern, put where the node is, and the node's parent ask nothing more of each other."""
        label, around = pattern.label, parent.atoms()
        if not node.atoms() <= label:
            return False
        if self.program.arithmetic and not self._counts_alike(pattern, roles):
            return False
        for role in roles:
            up, down = self.program.along(role), self.program.along(role ^ 1)
            sent = pattern.sent.get(role)
            if sent is None:
                sent = frozenset(atom for guard in up.sends.keys() & label for atom in up.sends[guard])
                pattern.sent[role] = sent
            if not sent <= around:
                return False
            for guard in up.limits.keys() & label:
                if any(limit.filler in around and limit not in pattern.counted for limit in up.limits[guard]):
                    return False
            for guard in down.limits.keys() & around:
                if any(limit.filler in label and limit.filler not in node.label for limit in down.limits[guard]):
                    return False
        return all(
            need.filler in around and any(need.letters >> role & 1 for role in roles) for need in pattern.witnessed
        )

    def _counts_alike(self, pattern: CachedNode, roles: list[Role]) -> bool:
        """A constraint counts the parent too, so a copy must be tied to its parent by the same counted properties."""
        numbers = self.knowledge.numbers
        assert numbers
        upward = sum(1 << role for role in roles)
        return numbers.arithmetic.marker not in pattern.label or all(
            bool(letters & upward) == bool(letters & pattern.upward) for letters in numbers.facts.letters.values()
        )

    def _pattern(self, node: Node) -> CachedNode:
        parent = node.parent
        around = parent.atoms() if parent else frozenset()
        if node.pattern and (node.pattern[1] is around or not parent):
            return node.pattern[0]
        pattern = CachedNode(node.atoms(), set(), set())
        needs = self.program.needs
        for role, targets in node.edges.items():
            if parent in targets:
                pattern.upward |= 1 << role
                limits = self.program.along(role).limits
                for guard in limits.keys() & pattern.label:
                    pattern.counted.update(limit for limit in limits[guard] if limit.filler in around)
                for atom in needs.keys() & pattern.label:
                    if needs[atom].letters >> role & 1 and needs[atom].filler in around:
                        pattern.witnessed.add(needs[atom])
        node.pattern = (pattern, around)
        return pattern
