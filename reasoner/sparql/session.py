"""The reasoning for one query, under one set of limits."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from reasoner import owl
from reasoner.facts import rules_may_add, rules_may_settle
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.owl.vocabulary import RDF_TYPE
from reasoner.ranking.order import is_ranking
from reasoner.rules.materialisation import Materialisation, materialise
from reasoner.services.results import Gap, GapKind, Hierarchy, PropertyHierarchies, Realisation, Result
from reasoner.sparql.goals import Regime
from reasoner.sparql.templates import Vocabulary

R = TypeVar("R", bound=Result)
Settling = TypeVar("Settling", bound=Hierarchy[Any] | Realisation)
_UNNAMED = (
    "rules, keys and rankings apply only to individuals with names, so of those without one not all may be inferred"
)


class Session:
    """`gaps` gathers those of every result. Anonymous individuals get their blank node's label as a name."""

    def __init__(self, reasoner: Reasoner, regime: Regime, limits: Limits | None) -> None:
        self.regime, self.is_direct = regime, regime is Regime.DIRECT
        self.given_gaps, self.gaps = reasoner.given_gaps, list(reasoner.given_gaps)
        self.consistent, self.knows_consistency = True, False
        self._given, self._budget = reasoner, Budget(limits)
        self.axioms = reasoner.axioms

    def left(self) -> Limits:
        return self._budget.left()

    def noted(self, result: R) -> R:
        self.gaps += result.gaps
        return result

    @cached_property
    def is_ranked(self) -> bool:
        return any(map(is_ranking, self.axioms))

    @cached_property
    def reasoner(self) -> Reasoner:
        if not self._has_unnamed:
            return self._given
        if self.is_ranked or any(isinstance(axiom, owl.DLSafeRule | owl.HasKey) for axiom in self.axioms):
            return self._given
        logical = (axiom for axiom in self.axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration))
        return Reasoner([owl.rewrite(axiom, _with_name) for axiom in logical], gaps=self.given_gaps)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.reasoner.axioms)

    @contextmanager
    def extended(self, definitions: Sequence[owl.Axiom]) -> Iterator["Session"]:
        """With definitions of new terms, which change nothing about the old ones."""
        reasoner = Reasoner([*self.reasoner.axioms, *definitions], gaps=self.given_gaps)
        yield (session := Session(reasoner, self.regime, self.left()))
        ours = set(definitions)
        for gap in session.gaps:
            if gap.axiom not in ours:
                self.gaps.append(gap)
            else:
                self.gaps.append(Gap(gap.kind, f"a pattern can't be decided, because {gap.reason}"))

    @cached_property
    def classes(self) -> Hierarchy[owl.Class]:
        return self._settling(self.reasoner.classify(limits=self.left()))

    @cached_property
    def properties(self) -> PropertyHierarchies:
        found = self.noted(self.reasoner.classify_properties(limits=self.left()))
        self._settling(found.objects)
        return found

    def empty_terms(self, kind: type) -> Collection[Any]:
        if kind is owl.Class:
            return self.noted(self.classes).unsatisfiable
        if kind in (owl.ObjectProperty, owl.DataProperty):
            both = self.noted(self.properties)
            return both.objects.unsatisfiable | both.data.unsatisfiable
        return ()

    @cached_property
    def has_individuals(self) -> bool:
        if any(isinstance(axiom, owl.Assertion) for axiom in self.axioms):
            return True
        logical = (axiom for axiom in self.axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration))
        return any(type(part) is owl.NamedIndividual for axiom in logical for part in owl.walk(axiom))

    @cached_property
    def by_rules(self) -> Materialisation:
        found = materialise(self.axioms, limits=self.left())
        self.consistent &= found.consistent
        self.knows_consistency |= not found.consistent or found.settles_consistency
        return found

    @cached_property
    def rules_come_first(self) -> bool:
        return rules_may_settle(self.axioms)

    @cached_property
    def rules_settle(self) -> bool:
        """Whether `by_rules` has all types and facts, so that no model need be built."""
        return self.rules_come_first and (not self.by_rules.consistent or self.by_rules.settles_consistency)

    @cached_property
    def triples_by_rules(self) -> list[owl.Triple]:
        return list(self.by_rules.triples())

    def types(self) -> Mapping[Any, Collection[owl.Class]]:
        """An anonymous individual is here under its name."""
        types: dict[Any, set[owl.Class]] = defaultdict(set)
        if not self.has_individuals:
            return types
        uses_rules = self.rules_come_first
        if not self.rules_settle:
            found = self._settling(self.by_models().realise(limits=self.left()))
            for who, classes in (*found.types.items(), *found.defaults.items()):
                types[who] |= classes
            # Rules know nothing of defaults or of unranked exceptions.
            uses_rules |= not self.is_ranked and rules_may_add(found.gaps)
        for triple in self.triples_by_rules if uses_rules else ():
            if triple.predicate.iri == RDF_TYPE and isinstance(triple.object, owl.IRI):
                types[_with_name(triple.subject)].add(owl.Class(triple.object.iri))
        for axiom in () if self.is_ranked else self.axioms:
            if type(axiom) is owl.ClassAssertion and type(axiom.class_expression) is owl.Class:
                types[_with_name(axiom.individual)].add(axiom.class_expression)
        return types

    def by_models(self) -> Reasoner:
        """The reasoner, for a question about individuals that rules leave open."""
        if self._has_unnamed and self.reasoner is self._given:
            self.gaps.append(Gap(GapKind.LEFT_OUT, _UNNAMED))
        return self.reasoner

    def settle_consistency(self) -> None:
        if self.consistent and not self.knows_consistency:
            decision = self.noted(self.reasoner.consistent(limits=self.left()))
            self.consistent, self.knows_consistency = decision.holds is not False, not decision.stopped

    def _settling(self, result: Settling) -> Settling:
        self.consistent &= result.consistent
        self.knows_consistency |= not result.stopped
        return self.noted(result)

    @cached_property
    def _has_unnamed(self) -> bool:
        assertions = (axiom for axiom in self.axioms if isinstance(axiom, owl.Assertion))
        return any(type(part) is owl.AnonymousIndividual for axiom in assertions for part in owl.walk(axiom))


def typical_ancestors(hierarchy: Hierarchy[Any], term: Any) -> set[Any]:
    """Those that hold strictly, and those that hold by default."""
    return {*hierarchy.ancestors.get(term, ()), *hierarchy.defaults.get(term, ())}


def _with_name(value: Any) -> Any:
    if isinstance(value, owl.AnonymousIndividual):
        return owl.NamedIndividual(f"_:{value.node_id}")
    return owl.NamedIndividual(value.iri) if type(value) is owl.IRI else value
