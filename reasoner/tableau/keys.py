"""Keys: named individuals that agree on every key property are the same. Applied to an otherwise finished model."""

from collections import defaultdict
from collections.abc import Sequence, Set

from reasoner.clauses.program import Atom, Key
from reasoner.tableau.graph import CompletionGraph
from reasoner.tableau.named import has_value, named_nodes, possible_values
from reasoner.tableau.nodes import Node, Reasons


def apply_key(graph: CompletionGraph, key: Key) -> bool:
    """Whether it left the graph with more to do."""
    members = {node: why | node.label[key.guard] for node, why in named_nodes(graph).items() if key.guard in node.label}
    if len(members) < 2:
        return False
    having: dict[str, set[Atom]] = {property_iri: set() for property_iri in key.data_properties}
    undecided = False
    for node, property_iri, value in list(possible_values(graph, members, having, None, 0)) if having else ():
        undecided |= has_value(graph, node, property_iri, value) is None
        having[property_iri].add(graph.program.data.value_atoms(property_iri, value)[1])
    return undecided or _merge_matches(graph, members, [*key.markers, *having.values()])


def _merge_matches(graph: CompletionGraph, members: dict[Node, Reasons], properties: Sequence[Set[Atom]]) -> bool:
    """`properties` has, for each key property, the atoms that stand for its values."""
    merged = False
    by_value: dict[Atom | None, list[Node]] = defaultdict(list)
    index = max(properties, key=len, default=None)
    for node in members:
        for value in [None] if index is None else sorted(node.atoms() & index):
            for other in by_value[value]:
                graph.knowledge.budget.check()
                shared = [other.atoms() & node.atoms() & atoms for atoms in properties]
                if other.alive and node.alive and all(shared):
                    reasons = members[node] | members[other]
                    for atoms in shared:
                        reasons |= min(node.label[atom] | other.label[atom] for atom in atoms)
                    graph.merge(node, other, reasons)
                    merged = True
            if node.alive:
                by_value[value].append(node)
    return merged
