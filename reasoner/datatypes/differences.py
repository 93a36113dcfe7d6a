"""Whether data nodes can all get values when some pairs of them must differ (Motik and Horrocks 2008).

This is list colouring, so it is NP-complete; the cases that cardinalities give rise to take polynomial time.
"""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence

from reasoner.datatypes.value_sets import ValueSet

Graph = dict[int, set[int]]
# For each node, its possible values as a set of bits.
Choices = dict[int, int]


def can_differ(sets: Sequence[ValueSet], pairs: Collection[tuple[int, int]], check: Callable[[], None]) -> bool:
    """Whether each index can get a value from its set, with the two of each pair different.

    `check` is called often, and may raise to stop the search.
    """
    if any(values.is_empty() for values in sets):
        return False
    graph: Graph = {}
    for first, second in pairs:
        if first == second:
            return False
        graph.setdefault(first, set()).add(second)
        graph.setdefault(second, set()).add(first)
    _drop_easy(graph, {node: sets[node].count(len(others) + 1) for node, others in graph.items()})
    for nodes in _components(graph):
        choices = _choices(nodes, sets, check)
        for clique in _cliques(nodes, graph, check):
            if not _can_match(clique, choices, check):
                return False
        is_clique = all(len(graph[node]) == len(nodes) - 1 for node in nodes)
        if not is_clique and not _can_colour(graph, choices, check):
            return False
    return True


def _drop_easy(graph: Graph, sizes: dict[int, int]) -> None:
    """A node with more values than neighbours can always choose last."""
    waiting = [node for node in graph if sizes[node] > len(graph[node])]
    while waiting:
        node = waiting.pop()
        for other in graph.pop(node):
            graph[other].remove(node)
            if sizes[other] == len(graph[other]) + 1:
                waiting.append(other)


def _components(graph: Graph) -> Iterator[list[int]]:
    seen = set()
    for start in graph:
        if start not in seen:
            seen.add(start)
            nodes = [start]
            for node in nodes:
                nodes += sorted(graph[node] - seen)
                seen |= graph[node]
            yield nodes


def _choices(nodes: list[int], sets: Sequence[ValueSet], check: Callable[[], None]) -> Choices:
    bits: dict[Hashable, int] = {}
    masks: dict[ValueSet, int] = {}
    for node in nodes:
        if sets[node] not in masks:
            check()
            masks[sets[node]] = sum(1 << bits.setdefault(value, len(bits)) for value in sets[node].values())
    return {node: masks[sets[node]] for node in nodes}


def _cliques(nodes: list[int], graph: Graph, check: Callable[[], None]) -> Iterator[list[int]]:
    """Greedy cliques that cover the nodes. Too few values for one of them is what backtracking is slowest to see."""
    covered: set[int] = set()
    for start in nodes:
        if start not in covered:
            check()
            clique, common = [start], set(graph[start])
            for node in sorted(common, key=lambda other: (-len(graph[other] & graph[start]), other)):
                if node in common:
                    clique.append(node)
                    common &= graph[node]
            covered.update(clique)
            yield clique


def _can_match(nodes: list[int], choices: Choices, check: Callable[[], None]) -> bool:
    """Whether the nodes can all get different values, by augmenting paths."""
    owner: dict[int, int] = {}
    held: dict[int, int] = {}
    taken = 0
    for start in nodes:
        check()
        wanted_by: dict[int, int] = {}
        queue, offered = [start], 0
        for node in queue:
            if free := choices[node] & ~taken:
                break
            for value in _bits(choices[node] & ~offered):
                wanted_by[value] = node
                queue.append(owner[value])
            offered |= choices[node]
        else:
            return False
        value = free & -free
        taken |= value
        while node != start:
            owner[value] = node
            held[node], value = value, held[node]
            node = wanted_by[value]
        owner[value], held[start] = start, value
    return True


def _can_colour(graph: Graph, choices: Choices, check: Callable[[], None]) -> bool:
    stack = [iter([choices])]
    while stack:
        check()
        remaining = next(stack[-1], None)
        if remaining is None:
            stack.pop()
        elif not remaining:
            return True
        else:
            stack.append(_after_one_choice(graph, remaining))
    return False


def _after_one_choice(graph: Graph, choices: Choices) -> Iterator[Choices]:
    node = min(choices, key=lambda other: choices[other].bit_count())
    tried = set()
    for value in _bits(choices[node]):
        # Values that are open to just the same nodes are interchangeable.
        open_to = tuple(other for other, values in choices.items() if values & value)
        if open_to not in tried:
            tried.add(open_to)
            yield {
                other: values & ~value if other in graph[node] else values
                for other, values in choices.items()
                if other != node
            }


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1
