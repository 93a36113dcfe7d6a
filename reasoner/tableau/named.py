"""The named individuals of a model and their data values, which are all that keys and rules look at."""

from collections.abc import Container, Hashable, Iterable, Iterator

from reasoner.owl import NamedIndividual
from reasoner.tableau.graph import CompletionGraph
from reasoner.tableau.nodes import Node, Reasons


def named_nodes(graph: CompletionGraph) -> dict[Node, Reasons]:
    """Each with the reasons why it is a named individual."""
    nodes: dict[Node, Reasons] = {}
    for atom, individual in graph.program.individuals.items():
        if isinstance(individual, NamedIndividual):
            node, reasons = graph.individuals[atom].current()
            nodes.setdefault(node, reasons)
    return nodes


def possible_values(
    graph: CompletionGraph,
    nodes: Iterable[Node],
    properties: Iterable[str],
    among: Container[Hashable] | None,
    reserved: int,
) -> Iterator[tuple[Node, str, Hashable]]:
    """The values, of those `among`, that a node may be unable to do without.

    A slot with more candidates than there are slots and `reserved` values can take one that matters to nobody.
    """
    data = graph.program.data
    slots = [(node, slot) for node in nodes for slot in data.solve(data.restrictions.keys() & node.label.keys()) or ()]
    plenty = sum(slot.amount for _, slot in slots) + reserved + 1
    for property_iri in properties:
        for node, slot in slots:
            if property_iri in slot.properties and slot.values.count(plenty) < plenty:
                for value in slot.values.values():
                    graph.knowledge.budget.check()
                    if among is None or value in among:
                        yield node, property_iri, value


def has_value(graph: CompletionGraph, node: Node, property_iri: str, value: Hashable) -> Reasons | None:
    """Why the node has a value that it may have. None, and a choice is put to the node, while that is open."""
    lacks, has = graph.program.data.value_atoms(property_iri, value)
    if has not in node.label:
        graph.postpone(node, ((lacks, has), 0))
    return node.label.get(has)
