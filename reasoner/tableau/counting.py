"""Cardinalities: making the neighbours that a node needs, and merging those that are too many."""

from reasoner.clauses.concepts import TOP
from reasoner.clauses.program import Atom, Limit
from reasoner.errors import OutOfMemory
from reasoner.tableau.difference import Distinctness
from reasoner.tableau.graph import CompletionGraph
from reasoner.tableau.nodes import Clash, Node, Reasons

MOST_NEIGHBOURS_TO_TELL_APART = 5000
_MANY_NEIGHBOURS = 20


def meet_need(graph: CompletionGraph, node: Node, atom: Atom) -> None:
    need, reasons = graph.program.needs[atom], node.label[atom]
    # A tree node that merely points at a root may be blocked, and so missing from the model.
    witnesses = [
        other
        for other in node.neighbours(need.letters, need.filler)
        if other.is_root or other.parent is node or not node.is_root
    ]
    if witnesses and (need.amount == 1 or Distinctness(graph.knowledge, witnesses).at_least(need.amount)):
        return
    if need.amount > 1:
        limits = graph.program.along(need.role).limits
        for guard in limits.keys() & node.atoms():
            for limit in limits[guard]:
                if limit.bound < need.amount and limit.filler in (TOP, *graph.knowledge.closure(need.filler)):
                    raise Clash(reasons | node.label[guard])
    numbers = graph.knowledge.numbers if need.amount > _MANY_NEIGHBOURS else None
    if numbers and numbers.arithmetic.marker in node.label:
        numbers.require_possible(node)
    if need.amount > MOST_NEIGHBOURS_TO_TELL_APART:
        raise OutOfMemory(f"a cardinality needs more than {MOST_NEIGHBOURS_TO_TELL_APART:,} things to be told apart")
    mark = object()
    for _ in range(need.amount):
        child = graph.new_node(node, reasons)
        if need.amount > 1:
            graph.mark_apart(child, mark, reasons)
        graph.add(child, need.filler, reasons)
        graph.link(node, need.role, child, reasons)


def inspect_limits(graph: CompletionGraph, node: Node) -> None:
    """Makes the first merge that a limit of the node forces, and postpones those that take a choice."""
    label = node.label
    # Each with the edges that it may count, by role.
    limits: dict[Limit, list[dict[Node, Reasons]]] = {}
    for role, targets in node.edges.items():
        by_guard = graph.program.along(role).limits
        if by_guard:
            for guard in by_guard.keys() & label.keys():
                for limit in by_guard[guard]:
                    limits.setdefault(limit, []).append(targets)
    for limit, edges in limits.items():
        if len(edges) == 1 == len(edges[0]) <= limit.bound:
            (other,) = edges[0]
            if not node.is_root or not _is_stranger(other, node):
                continue
        counted = node.neighbours(limit.letters, limit.filler)
        stranger = node.is_root and any(_is_stranger(other, node) for other in counted)
        if len(counted) <= limit.bound and not stranger:
            continue
        if limit.bound == 1:
            graph.crowded[node] = None
            pair = relieve(graph, node, limit)
            if pair:
                graph.merge(*pair, label[limit.guard] | counted[pair[0]] | counted[pair[1]])
            return
        if limit not in node.choices[node.next_choice :]:
            graph.postpone(node, limit)


def is_exceeded(node: Node, limit: Limit) -> bool:
    counted = node.neighbours(limit.letters, limit.filler)
    return len(counted) > limit.bound or (node.is_root and any(_is_stranger(other, node) for other in counted))


def relieve(graph: CompletionGraph, node: Node, limit: Limit) -> tuple[Node, Node] | None:
    """Two counted neighbours that may be the same, or None after making one a root. The limit must be exceeded."""
    counted = node.neighbours(limit.letters, limit.filler)
    stranger = next((other for other in counted if _is_stranger(other, node)), None) if node.is_root else None
    if stranger:
        return _place_stranger(graph, node, limit, counted, stranger)
    if limit.bound == 1:
        # They must all be one, so whatever sets them apart will clash in the merge.
        one, other, *_ = counted
        return one, other
    difference = Distinctness(graph.knowledge, counted)
    if teams := difference.at_least(limit.bound + 1):
        reasons = difference.reasons(teams) | node.label[limit.guard]
        for team in teams:
            for other in team.nodes:
                reasons |= counted[other]
        raise Clash(reasons)
    return difference.pair()


def _is_stranger(other: Node, root: Node) -> bool:
    return not other.is_root and other.parent is not root


def _place_stranger(
    graph: CompletionGraph, root: Node, limit: Limit, counted: dict[Node, Reasons], stranger: Node
) -> tuple[Node, Node] | None:
    """Nominal introduction. A tree node may stand for infinitely many, so one that a root counts must be a root.

    The roots made for one limit are all different, which bounds their number.
    """
    mark = (root, limit)
    reasons = root.label[limit.guard] | counted[stranger]
    seated = [other for other in counted if mark in other.apart or (limit.bound == 1 and other.is_root)]
    # The seats before the last one that was tried are most likely full.
    last_seats = graph.knowledge.last_seats
    start = last_seats.get(limit, 0)
    for offset in range(len(seated)):
        place = (start + offset) % len(seated)
        other = seated[place]
        why = stranger.why_apart(other)
        if why is None:
            last_seats[limit] = place
            return stranger, other
        reasons |= why | counted[other] | other.apart.get(mark, 0)
    if len(seated) >= limit.bound:
        raise Clash(reasons)
    seat = graph.new_node(None, reasons, is_root=True, rank=root.rank)
    graph.mark_apart(seat, mark, reasons)
    graph.merge(stranger, seat, reasons)
    return None
