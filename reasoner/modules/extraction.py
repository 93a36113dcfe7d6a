"""Extracting a module from any source of axioms, loading only those that its terms can trigger."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from typing import Protocol

from reasoner.modules.conditions import Condition, is_met, terms_in
from reasoner.modules.locality import BOTTOM
from reasoner.owl import Axiom, Class, Entity, SubClassOf, signature, without_annotations


class AxiomSource(Protocol):
    """An index from terms to axioms, filled by `triggers`. Either method may give more than it has to."""

    def unconditional(self) -> Iterable[Axiom]:
        """The axioms whose `triggers` is None."""

    def triggered_by(self, terms: Sequence[Entity]) -> Iterable[Axiom]:
        """The axioms that have one of these terms among their `triggers`."""


# A check extracts nearly the same module before and after an edit, so what is known of each axiom is kept a while.
_condition = lru_cache(maxsize=20_000)(BOTTOM.condition)


def forget() -> None:
    for known in (_condition, triggers, logical_terms):
        known.cache_clear()


@lru_cache(maxsize=20_000)
def triggers(axiom: Axiom) -> list[Entity] | None:
    """The terms whose arrival can bring the axiom into a ⊥-module, or None if it is in every one."""
    condition = _condition(axiom)
    return None if condition is True else terms_in(condition)


@lru_cache(maxsize=20_000)
def logical_terms(axiom: Axiom) -> tuple[Entity, ...]:
    if type(axiom) is SubClassOf and type(axiom.sub) is Class and type(axiom.sup) is Class and axiom.sub != axiom.sup:
        return axiom.sub, axiom.sup  # most axioms of a large ontology
    return tuple(signature(without_annotations(axiom)))


def bottom_module(source: AxiomSource, terms: Iterable[Entity]) -> list[Axiom]:
    """The ⊥-module of the terms, in the order found. The source is asked once for each round of new terms."""
    return extract(source, terms, _condition, logical_terms)


def extract(
    source: AxiomSource,
    terms: Iterable[Entity],
    condition_of: Callable[[Axiom], Condition],
    terms_of: Callable[[Axiom], Collection[Entity]],
) -> list[Axiom]:
    module: dict[Axiom, None] = {}
    known = dict.fromkeys(terms)
    candidates: Iterable[Axiom] = [*source.unconditional(), *source.triggered_by(list(known))]
    while True:
        new = []
        for axiom in dict.fromkeys(candidates):
            if axiom not in module and is_met(condition_of(axiom), known):
                module[axiom] = None
                for term in terms_of(axiom):
                    if term not in known:
                        known[term] = None
                        new.append(term)
        if not new:
            return list(module)
        candidates = source.triggered_by(new)
