"""Keys: named individuals that agree on every key property are the same. Applied to an otherwise finished model."""

from collections import defaultdict
from collections.abc import Hashable

from reasoner.clauses.program import Atom, Key
from reasoner.owl import NamedIndividual
from reasoner.tableau.graph import Graph
from reasoner.tableau.nodes import Node, Reasons

Members = dict[Node, Reasons]


def members_of(graph: Graph, key: Key) -> Members:
    members: Members = {}
    for atom, individual in graph.program.individuals.items():
        node, reasons = graph.individuals[atom].current()
        if isinstance(individual, NamedIndividual) and key.guard in node.label:
            members.setdefault(node, reasons | node.label[key.guard])
    return members


def undecided_values(graph: Graph, key: Key, members: Members) -> tuple[list[tuple[Node, Atom, Atom]], list[set[Atom]]]:
    """Values that a member may or may not have, as (member, lacks, has); and for each property, its "has" atoms.

    A slot with more candidates than there are slots can take a value that nobody shares, and is passed over.
    """
    data = graph.program.data
    if not key.data_properties:
        return [], []
    slots = [(node, slot) for node in members for slot in data.solve(data.restrictions.keys() & node.atoms()) or ()]
    plenty = sum(slot.amount for _, slot in slots) + 1
    undecided = []
    having: list[set[Atom]] = [set() for _ in key.data_properties]
    for node, slot in slots:
        for property_iri, atoms in zip(key.data_properties, having, strict=True):
            if property_iri in slot.properties and slot.values.count(plenty) < plenty:
                for value in slot.values.values():
                    graph.knowledge.budget.check()
                    lacks, has = data.value_atoms(property_iri, value)
                    atoms.add(has)
                    if has not in node.label:
                        undecided.append((node, lacks, has))
    return undecided, having


def merge_matches(graph: Graph, members: Members, properties: list[frozenset[Atom] | set[Atom]]) -> bool:
    """`properties` has, for each key property, the atoms that stand for its values."""
    merged = False
    by_value: dict[Hashable, list[Node]] = defaultdict(list)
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
