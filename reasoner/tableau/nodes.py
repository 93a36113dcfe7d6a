"""The nodes of a model under construction.

Every fact carries its reasons: a bit set of the decisions that it rests on. A fact with none is proved.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from reasoner.clauses.program import Atom, Limit, Need
from reasoner.clauses.roles import Role

if TYPE_CHECKING:
    from reasoner.tableau.numeric_facts import Point

Reasons = int
Choice = tuple[tuple[Atom, ...], Reasons] | Limit


class Clash(Exception):
    def __init__(self, reasons: Reasons) -> None:
        self.reasons = reasons


class CachedNode:
    """A node whose demands are met below it, but for `counted` and `witnessed`, in which its parent takes part."""

    __slots__ = ("counted", "label", "sent", "upward", "witnessed")

    def __init__(self, label: frozenset[Atom], counted: set[Limit], witnessed: set[Need]) -> None:
        self.label = label
        self.counted = counted
        self.witnessed = witnessed
        self.upward = 0  # the letters along which its parent is a neighbour
        self.sent: dict[Role, frozenset[Atom]] = {}


class Node:
    """Roots are individuals, named or forced by a limit. Other nodes form trees, and may have edges to roots."""

    __slots__ = (
        "active",
        "alive",
        "apart",
        "banned",
        "blocker",
        "choices",
        "edges",
        "evidence",
        "frozen",
        "has_children",
        "is_root",
        "label",
        "listed_under",
        "merged_into",
        "needs",
        "next_choice",
        "next_need",
        "number",
        "numbers",
        "parent",
        "pattern",
        "queued",
        "rank",
        "saved_in",
        "undone",
    )

    def __init__(self, number: int, parent: Node | None, is_root: bool, rank: int, saved_in: int) -> None:
        self.number = number
        self.parent = parent
        self.is_root = is_root
        self.rank = rank  # lower ranks are worked on first; a tree shares one
        self.saved_in = saved_in
        self.alive = True  # neither merged nor pruned
        self.undone = False  # taken back with the decision that led to it, and so dead for good
        self.has_children = False
        self.merged_into: tuple[Node, Reasons] | None = None

        # These only grow between decisions, so that their lengths are enough to undo them.
        self.label: dict[Atom, Reasons] = {}
        self.banned: dict[Atom, Reasons] = {}
        self.apart: dict[object, Reasons] = {}  # nodes that share a mark are different
        self.choices: list[Choice] = []
        self.needs: list[Atom] = []
        self.next_choice = 0
        self.next_need = 0
        self.edges: dict[Role, dict[Node, Reasons]] = {}  # stored at both ends; may lead to dead nodes

        self.queued = False
        self.active = True  # not blocked, directly or through an ancestor, when last looked at
        self.blocker: Node | CachedNode | None = None
        self.evidence: tuple[object, ...] = ()
        self.frozen: frozenset[Atom] | None = None
        self.pattern: tuple[CachedNode, object] | None = None
        # The counts and values that it is meant to have, and the label for which they were found to fit.
        self.numbers: tuple[Point, frozenset[Atom] | None] | None = None
        self.listed_under: list[frozenset[Atom]] = []

    def has_work(self) -> bool:
        return self.next_choice < len(self.choices) or self.next_need < len(self.needs)

    def atoms(self) -> frozenset[Atom]:
        """The same object for as long as the label stays the same."""
        if self.frozen is None:
            self.frozen = frozenset(self.label)
        return self.frozen

    def current(self) -> tuple[Node, Reasons]:
        node, reasons = self, 0
        while node.merged_into:
            node, more = node.merged_into
            reasons |= more
        return node, reasons

    def neighbours(self, letters: int, filler: Atom) -> dict[Node, Reasons]:
        found: dict[Node, Reasons] = {}
        for role, targets in self.edges.items():
            if letters >> role & 1:
                for target, reasons in targets.items():
                    if target.alive and filler in target.label and target not in found:
                        found[target] = reasons | target.label[filler]
        return found

    def why_apart(self, other: Node) -> Reasons | None:
        """None when the two may still be the same."""
        shared = self.apart.keys() & other.apart.keys()
        return min([self.apart[mark] | other.apart[mark] for mark in shared]) if shared else None
