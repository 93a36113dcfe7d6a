"""The parents and types that axioms state outright, which takes no reasoning."""

from collections import defaultdict
from collections.abc import Iterable

from reasoner import owl


class Told:
    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        self._stated: dict[owl.Value, list[owl.ClassExpression]] = defaultdict(list)
        for axiom in axioms:
            if type(axiom) is owl.SubClassOf:
                self._stated[axiom.sub].append(axiom.sup)
            elif type(axiom) is owl.ClassAssertion:
                self._stated[axiom.individual].append(axiom.class_expression)
            elif type(axiom) is owl.EquivalentClasses:
                for operand in axiom.operands:
                    self._stated[operand] += axiom.operands

    def parents(self, term: owl.Value) -> set[owl.Class]:
        return {each for each in self._next(term) if isinstance(each, owl.Class)} - {term, owl.THING}

    def above(self, term: owl.Value) -> set[owl.Value]:
        """With the term itself, and with class expressions."""
        found, pending = {term, owl.THING}, [term]
        while pending:
            fresh = set(self._next(pending.pop())) - found
            found |= fresh
            pending += fresh
        return found

    def _next(self, term: owl.Value) -> list[owl.ClassExpression]:
        found = list(self._stated.get(term, ()))
        for each in found:
            if isinstance(each, owl.ObjectIntersectionOf):
                found += each.operands
        return found
