"""A finite interpretation from the tableau's graph: a blocked node gives way to its blocker. It may not be a model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from itertools import permutations
from typing import Any

from reasoner import owl
from reasoner.clauses.data import DataSolver
from reasoner.counterexamples.evaluation import Interpretation, Pairs, Thing, composed
from reasoner.datatypes import Unsupported, value_of
from reasoner.limits import Budget
from reasoner.owl.vocabulary import OWL_TOP_OBJECT_PROPERTY, XSD, is_built_in
from reasoner.services.engine import Engine
from reasoner.tableau import Tableau
from reasoner.tableau.nodes import Node

MOST_THINGS = 3000
_SAMPLES = {
    "integer": ["1", "2", "3", "0", "-1", "4", "5", "-2", "100000"],
    "string": ["a", "b", "c", "d", "", "abc"],
    "boolean": ["true", "false"],
    "decimal": ["0.5", "1.5", "-0.5"],
    "double": ["1.0", "2.0", "0.0", "-1.0"],
    "float": ["1.0", "2.0", "0.0", "-1.0"],
    "dateTime": ["2000-01-01T00:00:00Z", "2000-01-02T00:00:00Z", "1000-01-01T00:00:00Z", "3000-01-01T00:00:00Z"],
    "date": ["2000-01-01", "2000-01-02"],
    "anyURI": ["urn:example:a", "urn:example:b"],
    "hexBinary": ["00", "01"],
    "base64Binary": ["AA==", "AQ=="],
}


class NoModel(Exception):
    """The axioms are inconsistent."""


def folded(axioms: Sequence[owl.Axiom], budget: Budget) -> Interpretation | None:
    """With only the links that the tableau made: `close` adds the rest. None if it is large, or lacks a value."""
    # Without saturation or patterns, no node stands for a part that was never built.
    engine = Engine(axioms, budget, saturate=False)
    if engine.left_out:
        raise Unsupported(next(iter(engine.left_out.values())))
    engine.knowledge.keeps_patterns = False
    tableau, program = Tableau(engine.knowledge), engine.program
    if not (tableau.load_individuals() and tableau.complete()):
        raise NoModel
    things = {node: at for at, node in enumerate(node for node in tableau.graph.nodes if node.alive and node.active)}
    if len(things) > MOST_THINGS:
        return None
    world = Interpretation(len(things))
    for atom, node in tableau.graph.individuals.items():
        world.individuals[program.individuals[atom]] = things[node.current()[0]]
    properties = {
        role: owl.ObjectProperty(iri) for iri, role in program.roles.ids.items() if iri and not is_built_in(iri)
    }
    made = [literal for rule in program.rules[:1] for literal in rule.terms.literals.values()]
    literals = _literals([*made, *(part for axiom in axioms for part in owl.walk(owl.without_annotations(axiom)))])
    for node, thing in things.items():
        budget.check()
        for atom in engine.classes & node.atoms():
            world.classes.setdefault(program.classes[atom], set()).add(thing)
        for role, targets in node.edges.items():
            for other in _things_among(targets, node, things) if role & ~1 in properties else ():
                world.links.setdefault(properties[role & ~1], set()).add((other, thing) if role & 1 else (thing, other))
        if (values := _values_of(node, program.data, literals)) is None:
            return None
        for iri, literal in values:
            world.values.setdefault(owl.DataProperty(iri), set()).add((thing, literal))
    return world


def _things_among(targets: dict[Node, Any], source: Node, things: dict[Node, Thing]) -> Iterator[Thing]:
    for target in targets:
        if target in things:
            yield things[target]
        elif target.alive and target.parent is source and isinstance(target.blocker, Node) and target.blocker in things:
            yield things[target.blocker]


def _values_of(
    node: Node, solver: DataSolver, literals: dict[Any, owl.Literal]
) -> list[tuple[str, owl.Literal]] | None:
    slots = solver.solve(solver.restrictions.keys() & node.label.keys()) or []
    taken: dict[int, set[Any]] = {}
    found = []
    for slot in sorted(slots, key=lambda slot: slot.values.count(len(literals))):
        barred = set().union(*(taken.get(mark, ()) for mark in slot.apart))
        chosen = [value for value in literals if slot.values.contains(value) and value not in barred][: slot.amount]
        if len(chosen) < slot.amount:
            return None
        for mark in slot.apart:
            taken.setdefault(mark, set()).update(chosen)
        found += [(iri, literals[value]) for iri in slot.properties for value in chosen if not is_built_in(iri)]
    return found


def _literals(parts: Sequence[owl.Value]) -> dict[Any, owl.Literal]:
    """Those to choose from, by value: a few of each datatype, the axioms' own, and numbers next to their bounds."""
    own = [part for part in dict.fromkeys(parts) if isinstance(part, owl.Literal)]
    found = [owl.Literal(text, XSD + name) for name, texts in _SAMPLES.items() for text in texts]
    for bound in (part.value for part in parts if isinstance(part, owl.FacetRestriction)):
        with suppress(InvalidOperation):
            if abs(number := Decimal(bound.lexical)) < 10**20:
                found += [
                    owl.Literal(str(number + Decimal(step)), bound.datatype)
                    for step in ("1", "-1", "2", "-2", "0.5", "-0.5")
                ]
    literals = {}
    for literal in (*found, owl.Literal.tagged("a", "en"), *own):
        with suppress(Unsupported):
            literals[value_of(literal)] = literal
    return literals


def close(world: Interpretation, axioms: Sequence[owl.Axiom], budget: Budget) -> Interpretation:
    """With the links that the axioms about properties add."""
    links = {prop: set(pairs) for prop, pairs in world.links.items()}

    def pairs_of(role: owl.ObjectPropertyExpression) -> Pairs:
        if isinstance(role, owl.ObjectInverseOf):
            return {(target, source) for source, target in pairs_of(role.property)}
        if role.iri == OWL_TOP_OBJECT_PROPERTY:
            return {(one, other) for one in range(world.size) for other in range(world.size)}
        return links.get(role, set())

    rules = [
        (chain, sup) if isinstance(sup, owl.ObjectProperty) else (tuple(map(owl.inverse_of, chain[::-1])), sup.property)
        for axiom in axioms
        for chain, sup in _inclusions(axiom)
    ]
    size = -1
    while size < (size := sum(map(len, links.values()))):
        for chain, sup in rules:
            budget.check()
            if not is_built_in(sup.iri):
                links.setdefault(sup, set()).update(composed(list(map(pairs_of, chain))))
    return Interpretation(world.size, world.individuals, world.classes, links, world.values)


def _inclusions(
    axiom: owl.Axiom,
) -> list[tuple[tuple[owl.ObjectPropertyExpression, ...], owl.ObjectPropertyExpression]]:
    match axiom:
        case owl.SubObjectPropertyOf(sub, sup):
            return [(sub.properties if isinstance(sub, owl.ObjectPropertyChain) else (sub,), sup)]
        case owl.EquivalentObjectProperties(operands):
            return [((one,), other) for one, other in permutations(operands, 2)]
        case owl.InverseObjectProperties(first, second):
            return [((owl.inverse_of(first),), second), ((owl.inverse_of(second),), first)]
        case owl.SymmetricObjectProperty(prop):
            return [((owl.inverse_of(prop),), prop)]
        case owl.TransitiveObjectProperty(prop):
            return [((prop, prop), prop)]
    return []
