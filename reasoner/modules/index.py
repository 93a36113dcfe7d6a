"""Modules of axioms that are in memory."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property

from reasoner.modules.conditions import Condition, terms_in
from reasoner.modules.extraction import extract, logical_terms
from reasoner.modules.locality import BOTTOM, TOP
from reasoner.owl import Axiom, Entity, LogicalAxiom


class ModuleIndex:
    """Built once, it serves any number of extractions. A module lists logical axioms once each, in input order."""

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self.axioms: list[Axiom] = list({axiom: None for axiom in axioms if isinstance(axiom, LogicalAxiom)})
        self.terms_of = cache(logical_terms)
        self._positions = {axiom: position for position, axiom in enumerate(self.axioms)}
        self._bottom_condition = cache(BOTTOM.condition)
        self._top_condition = cache(TOP.condition)

    def bottom(self, signature: Iterable[Entity]) -> list[Axiom]:
        """Keeps every entailment over the signature, and all superclasses of its classes."""
        return self._in_order(self._extract(self._bottom_table, signature))

    def top(self, signature: Iterable[Entity]) -> list[Axiom]:
        """Keeps every entailment over the signature, and all subclasses of its classes."""
        return self._in_order(self._extract(self._top_table, signature))

    def star(self, signature: Iterable[Entity], among: Iterable[Axiom] | None = None) -> list[Axiom]:
        """The two in turn until nothing changes: the smallest, and still with every explanation of such entailments.

        `among` takes the module of just some of the index's axioms.
        """
        terms = list(signature)
        table = self._bottom_table if among is None else _Table(among, self._bottom_condition)
        module = self._extract(table, terms)
        while True:
            for condition_of in (self._top_condition, self._bottom_condition):
                smaller = self._extract(_Table(module, condition_of), terms)
                if len(smaller) == len(module):
                    return self._in_order(module)
                module = smaller

    @cached_property
    def _bottom_table(self) -> "_Table":
        return _Table(self.axioms, self._bottom_condition)

    @cached_property
    def _top_table(self) -> "_Table":
        return _Table(self.axioms, self._top_condition)

    def _extract(self, table: "_Table", signature: Iterable[Entity]) -> list[Axiom]:
        return extract(table, signature, table.condition_of, self.terms_of)

    def _in_order(self, axioms: list[Axiom]) -> list[Axiom]:
        return sorted(axioms, key=self._positions.__getitem__)


class _Table:
    """An `AxiomSource` for one kind of locality."""

    def __init__(self, axioms: Iterable[Axiom], condition_of: Callable[[Axiom], Condition]) -> None:
        self.condition_of = condition_of
        self._unconditional: list[Axiom] = []
        self._by_term: dict[Entity, list[Axiom]] = {}
        for axiom in axioms:
            condition = condition_of(axiom)
            if condition is True:
                self._unconditional.append(axiom)
            for term in terms_in(condition):
                self._by_term.setdefault(term, []).append(axiom)

    def unconditional(self) -> list[Axiom]:
        return self._unconditional

    def triggered_by(self, terms: Sequence[Entity]) -> list[Axiom]:
        return [axiom for term in terms for axiom in self._by_term.get(term, ())]
