"""Replacing defined classes by their definitions, for when only consistency is asked.

A definition A ≡ C then costs nothing in the direction that no other axiom uses, and that direction is often a
choice at every node. It is the effect of lazy unfolding (Baader et al. 1994).
"""

from collections.abc import Sequence

from reasoner import owl
from reasoner.clauses.graphs import dependencies_first

# The concepts that result are still walked by recursion.
_MOST_DEPTH = owl.MAX_NESTING // 2


def unfoldable(axioms: Sequence[owl.Axiom]) -> list[tuple[owl.Class, owl.ClassExpression]]:
    """At most one definition a class, each after those that it uses. None leads back to itself."""
    definitions: dict[owl.Class, owl.ClassExpression] = {}
    for axiom in axioms:
        if type(axiom) is owl.EquivalentClasses and len(axiom.operands) == 2:
            for name, meaning in (axiom.operands, axiom.operands[::-1]):
                if type(name) is owl.Class and type(meaning) is not owl.Class and name not in (owl.THING, owl.NOTHING):
                    definitions.setdefault(name, meaning)
    names = list(definitions)
    numbers: dict[owl.Value, int] = {name: number for number, name in enumerate(names)}
    uses = [[numbers[term] for term in owl.signature(definitions[name]) if term in numbers] for name in names]
    depths: dict[int, int] = {}
    chosen = []
    for number in dependencies_first(range(len(names)), uses.__getitem__):
        # A use that has no depth yet closes a cycle.
        below = max((depths.get(use, _MOST_DEPTH + 1) for use in uses[number]), default=0)
        depth = _depth(definitions[names[number]]) + below
        if depth <= _MOST_DEPTH:
            chosen.append((names[number], definitions[names[number]]))
        depths[number] = depth if depth <= _MOST_DEPTH else 0
    return chosen


def one_way_definitions(axioms: Sequence[owl.Axiom]) -> dict[owl.Class, owl.ClassExpression]:
    """Those to apply as M ⊑ C and C ⊑ A, with a new M wherever A is concluded. None unless individuals are linked.

    A ⊑ C would give each individual found to be in A new neighbours like those that it has. The answers stay the same:
    a model has M ⊆ C ⊆ A, so all axioms still hold when both are made equal to C, one definition after the other.
    """
    kinds = set(map(type, axioms))
    if owl.ObjectPropertyAssertion not in kinds or any(issubclass(kind, owl.ConstraintAxiom) for kind in kinds):
        return {}
    # A stated parent or type is mostly concluded, so a second atom would cost more than it saves.
    stated = {axiom.sup for axiom in axioms if type(axiom) is owl.SubClassOf}
    stated |= {axiom.class_expression for axiom in axioms if type(axiom) is owl.ClassAssertion}
    return {name: meaning for name, meaning in unfoldable(axioms) if name not in stated}


def _depth(expression: owl.ClassExpression) -> int:
    match expression:
        case owl.ObjectIntersectionOf(operands) | owl.ObjectUnionOf(operands):
            return 1 + max(map(_depth, operands), default=0)
        case owl.ObjectComplementOf(operand):
            return _depth(operand)
    filler = getattr(expression, "filler", None)
    return 0 if filler is None else 1 + _depth(filler)
