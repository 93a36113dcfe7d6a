"""Definitions A ≡ C of which one direction needn't be applied. It is the effect of lazy unfolding (Baader et al. 1994).

When only consistency is asked, A is replaced by C. That spares the direction that no other axiom uses, which is often
a choice at every node.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from reasoner import owl
from reasoner.clauses.graphs import dependencies_first

# The concepts that result are still walked by recursion.
_MOST_DEPTH = owl.MAX_NESTING // 2
_NAMING_NO_CLASS = (owl.Declaration, owl.ObjectPropertyAssertion, owl.DataPropertyAssertion)


def unfoldable(axioms: Sequence[owl.Axiom]) -> list[tuple[owl.Class, owl.ClassExpression]]:
    """At most one definition a class, each after those that it uses. None leads back to itself."""
    definitions: dict[owl.Class, owl.ClassExpression] = {}
    for name, meaning in _definitions(axioms):
        definitions.setdefault(name, meaning)
    names = list(definitions)
    numbers: dict[owl.Value, int] = {name: number for number, name in enumerate(names)}
    uses = [[numbers[term] for term in owl.signature(definitions[name]) if term in numbers] for name in names]
    depths: dict[int, int] = {}
    chosen = []
    for number in dependencies_first(range(len(names)), uses.__getitem__):
        # A use that has no depth yet closes a cycle.
        depth = _depth(definitions[names[number]]) + max((depths.get(u, _MOST_DEPTH) for u in uses[number]), default=0)
        if depth <= _MOST_DEPTH:
            chosen.append((names[number], definitions[names[number]]))
        depths[number] = depth if depth <= _MOST_DEPTH else 0
    return chosen


def only_defined(axioms: Sequence[owl.Axiom]) -> set[owl.Class]:
    """The classes that are named once, on one side of a definition. None unless individuals are linked.

    For these, C ⊑ A alone gives the same answers, except about the members of A: any model of it becomes one of A ≡ C
    when A is narrowed to C. A ⊑ C would give each individual found to be in A new neighbours like those that it has.
    """
    kinds = set(map(type, axioms))
    if owl.ObjectPropertyAssertion not in kinds or any(issubclass(kind, owl.ConstraintAxiom) for kind in kinds):
        return set()
    names = {name for name, _ in _definitions(axioms)}
    others = (axiom for axiom in axioms if type(axiom) not in _NAMING_NO_CLASS) if names else ()
    uses = Counter(part for axiom in others for part in owl.walk(axiom) if type(part) is owl.Class)
    return {name for name in names if uses[name] == 1}


def _definitions(axioms: Sequence[owl.Axiom]) -> Iterator[tuple[owl.Class, owl.ClassExpression]]:
    for axiom in axioms:
        if type(axiom) is owl.EquivalentClasses and len(axiom.operands) == 2:
            for name, meaning in (axiom.operands, axiom.operands[::-1]):
                if type(name) is owl.Class and type(meaning) is not owl.Class and name not in (owl.THING, owl.NOTHING):
                    yield name, meaning


def _depth(expression: owl.ClassExpression) -> int:
    match expression:
        case owl.ObjectIntersectionOf(operands) | owl.ObjectUnionOf(operands):
            return 1 + max(map(_depth, operands), default=0)
        case owl.ObjectComplementOf(operand):
            return _depth(operand)
    filler = getattr(expression, "filler", None)
    return 0 if filler is None else 1 + _depth(filler)
