"""The front door: every reasoning service, with rankings honoured. Without rankings it is the strict reasoner.

What only rankings or conflicts need is imported where it is used: loading it takes as long as classifying a small file.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.typechecks import wrong_type
from reasoner.ranking.inclusions import can_be_ranked
from reasoner.ranking.order import RankingFault, is_ranking
from reasoner.ranking.weakening import Marked
from reasoner.services.named_results import named_result
from reasoner.services.results import (
    Answer,
    Causes,
    Decision,
    Explanations,
    Gap,
    GapKind,
    Hierarchy,
    Override,
    PropertyHierarchies,
    QueryResult,
    Realisation,
    Result,
    UnrankedException,
    Verdict,
    gaps_for_triples,
)
from reasoner.services.strict import QUERY, StrictReasoner
from reasoner.services.terms import Terms, can_be_read_twice, terms_of

if TYPE_CHECKING:
    import rdflib

    from reasoner.ranking.conflicts import Conflict, ConflictFinder, Conflicts
    from reasoner.ranking.defaults import Defaults
    from reasoner.ranking.unranked import Unranked
    from reasoner.services.constrained import Numbers
    from reasoner.services.engine import Engine
    from reasoner.services.facts import InferredFacts
    from reasoner.syntax import Closure

Placed = TypeVar("Placed", Hierarchy[owl.Class], Realisation)


class Reasoner(StrictReasoner):
    """Reasons over a fixed set of axioms, and keeps what it has worked out. One thread may use it at a time.

    No method raises when it meets a limit or an axiom that it can't use: its result then has `gaps`, and holds
    only what was strictly proved. `gaps` given here are added to every result. `saturate=False` leaves all to
    the tableau, to check one by the other.

    Text may stand for any axiom, expression or term in a question; `terms` reads it, and looks terms up.
    """

    def __init__(
        self,
        axioms: Iterable[owl.Axiom],
        *,
        missing_imports: Iterable[str] = (),
        gaps: Iterable[Gap] = (),
        saturate: bool = True,
    ) -> None:
        axioms = list(axioms)
        if wrong := [axiom for axiom in axioms if not isinstance(axiom, owl.Value)]:
            raise wrong_type("an axiom (Reasoner.from_files takes paths)", wrong[0])
        self.terms = Terms([owl.Ontology(axioms=axioms)])
        gaps = [*(Gap(GapKind.MISSING_IMPORT, f"the import <{iri}> is missing") for iri in missing_imports), *gaps]
        self.axioms = axioms
        self._marked = Marked(axioms if any(map(is_ranking, axioms)) else ())
        self.order = self._marked.order
        self._one_way = not self.order.rankings
        self._unranked_found: Unranked | None = None
        # A ranking of an axiom that isn't there says nothing, so nothing is missing from a result without it.
        faults = [problem for problem in self.order.problems if problem.fault is not RankingFault.NO_SUCH_AXIOM]
        gaps += [Gap(GapKind.LEFT_OUT, fault.value, ranking) for ranking, fault, _ in faults]
        super().__init__(self._marked.axioms or axioms, gaps=gaps, saturate=saturate)

    @classmethod
    def from_files(cls, *paths: str | os.PathLike[str]) -> Reasoner:
        """The files and their imports. Raises `InputError` for one that can't be read."""
        from reasoner import syntax

        reasoner = cls.from_closure(closure := syntax.load(paths, logical_only=can_be_read_twice(paths)))
        reasoner.terms = terms_of(closure, paths)
        return reasoner

    @classmethod
    def from_graph(cls, graph: rdflib.Graph) -> Reasoner:
        """The graph alone: what it imports is reported as missing."""
        from reasoner import syntax

        document = syntax.read_graph(graph)
        return cls.from_closure(syntax.Closure([document], {}, list(document.ontology.imports)))

    @classmethod
    def from_closure(cls, closure: Closure) -> Reasoner:
        reasoner = cls(closure.axioms(), missing_imports=closure.missing, gaps=gaps_for_triples(closure.unread_logic()))
        reasoner.terms = terms_of(closure)
        return reasoner

    def over(self, axioms: Iterable[owl.Axiom]) -> Reasoner:
        """A reasoner like this one, with the same things missing, for other axioms."""
        return Reasoner(axioms, gaps=[gap for gap in self.given_gaps if gap.axiom is None], saturate=self._saturate)

    def module(self, terms: Iterable[owl.Entity], *, limits: Limits | None = None) -> list[owl.Axiom]:
        """The ⊥-module of the terms. It is `axioms` itself where a part could be read otherwise than in the whole."""
        with self._call(limits):
            program = self._main_engine().program
            if not (self.order.rankings or self._about_sets or self._left_out or program.rules or program.keys):
                return self._questions().modules.bottom(terms)
        return self.axioms

    def scenarios(self, statement: owl.Axiom, *, limits: Limits | None = None) -> list[list[owl.Axiom]]:
        """Ontologies without rankings whose models are the preferred ones, as far as the statement can tell.

        For a statement about a class, `ranking.defaults.TYPICAL` is a member of it in each. There are none if stopped.
        """
        from reasoner.ranking.defaults import general_inclusions

        with self._call(limits):
            if self._is_consistent():
                pairs = general_inclusions(statement)
                typical = [None] if pairs is None else [sub for sub, _ in pairs]
                return [each.axioms for sub in typical for each in self._defaults().scenarios(statement, typical=sub)]
        return []

    def satisfiable(self, expression: owl.ClassExpression | str, *, limits: Limits | None = None) -> Decision:
        return super().satisfiable(self.terms.expression(expression), limits=limits)

    def ask(self, axiom: owl.Axiom | str, *, limits: Limits | None = None) -> Verdict:
        axiom = self.terms.axiom(axiom)
        verdict = super().ask(axiom, limits=limits)
        if verdict.answer is Answer.CONFLICT or not self._is_ranked(verdict):
            return verdict
        statement = owl.without_annotations(axiom)
        with self._call(limits, continuing=True) as gaps:
            if verdict.answer is Answer.UNKNOWN and verdict.complete:
                answer = self._defaults().ask(statement)
                verdict = Verdict(answer, by_default=answer is not Answer.UNKNOWN)
            if verdict.answer is not Answer.UNKNOWN or verdict.complete:
                unranked = self._unranked().behind(statement, (verdict.answer, verdict.by_default))
                verdict = replace(verdict, unranked=unranked)
        return replace(verdict, gaps=tuple(dict.fromkeys([*verdict.gaps, *gaps])))

    def entails(self, axioms: owl.Axiom | str | Iterable[owl.Axiom | str], *, limits: Limits | None = None) -> Decision:
        """Whether all the axioms follow. Annotations and declarations always do; so does all from an inconsistency."""
        asked = self.terms.axioms(axioms)
        decision = super().entails(asked, limits=limits)
        if not self._is_ranked(decision) or not (decision.holds or decision.complete):
            return decision
        holds: bool | None = decision.holds or None
        unranked: dict[UnrankedException, None] = {}
        with self._call(limits, continuing=True) as gaps:
            logical = [owl.without_annotations(axiom) for axiom in asked if isinstance(axiom, owl.LogicalAxiom)]
            holds = holds or (self._is_consistent() and self._defaults().entails(logical))
            for statement in logical if holds and self._is_consistent() else ():
                unranked |= dict.fromkeys(self._behind(statement))
        gaps = list(dict.fromkeys([*decision.gaps, *gaps]))
        return Decision(holds, bool(holds) and not decision.holds, tuple(unranked), gaps=tuple(gaps))

    @named_result
    def classify(
        self, *, only: Iterable[owl.Class | str] | None = None, limits: Limits | None = None
    ) -> Hierarchy[owl.Class]:
        """When stopped, the result has the classes that were finished. `only` asks for a part of the hierarchy."""
        wanted = None if only is None else frozenset(self.terms.several(only, owl.Class))
        hierarchy = super().classify(only=wanted, limits=limits)
        if not hierarchy.consistent or not self._marked.violations:
            return hierarchy
        from reasoner.ranking.withholding import hierarchy_with, only_told, places_of

        if not hierarchy.stopped:
            with self._call(limits, continuing=True) as gaps:
                places = places_of(hierarchy.ancestors, self._defaults().of_classes(hierarchy, wanted))
                terms, finder = list(places), self._unranked()
                places = {term: place for term, place in places.items() if wanted is None or term in wanted}
                finder.learn(places)
                if wanted is not None or self._main_engine().program.has_nominals:
                    finder.look_around(terms)
                found = hierarchy_with(hierarchy, places, finder.corrected(terms))
                return _unless_incomplete(replace(found, unranked=finder.exceptions(places)))
            hierarchy = replace(hierarchy, gaps=tuple(gaps))
        return hierarchy_with(hierarchy, {}, only_told(self._marked, hierarchy.ancestors))

    @named_result
    def classify_properties(self, *, limits: Limits | None = None) -> PropertyHierarchies:
        return super().classify_properties(limits=limits)

    @named_result
    def causes(self, *, limits: Limits | None = None) -> Causes:
        """Which unsatisfiable classes to mend first."""
        return super().causes(limits=limits)

    def numbers(self, term: owl.Class | str, *, limits: Limits | None = None) -> Numbers:
        """The values that are left to a class after narrowing, and an example of numbers that fit its constraints."""
        return super().numbers(self.terms.get(term, owl.Class), limits=limits)

    @named_result
    def realise(self, *, limits: Limits | None = None) -> Realisation:
        strict = super().realise(limits=limits)
        if not strict.consistent or not self._marked.violations:
            return strict
        from reasoner.ranking.withholding import only_told, places_of, realisation_with

        if not strict.stopped:
            with self._call(limits, continuing=True) as gaps:
                places, finder = places_of(strict.types, self._defaults().of_individuals()), self._unranked()
                finder.learn(places)
                finder.look_around(places)
                found = realisation_with(strict, places, finder.corrected(places))
                return _unless_incomplete(replace(found, unranked=finder.exceptions(places)))
            strict = replace(strict, gaps=tuple(gaps))
        return realisation_with(strict, {}, only_told(self._marked, strict.types))

    @named_result
    def query(self, expression: owl.ClassExpression | str, *, limits: Limits | None = None) -> QueryResult:
        """The classes above, below and equivalent to an expression, and its instances."""
        expression = self.terms.expression(expression)
        strict = super().query(expression, limits=limits)
        if not strict.satisfiable or not self._is_ranked(strict):
            return strict
        from reasoner.ranking.withholding import query_without_unranked

        with self._call(limits, continuing=True) as gaps:
            result = self._with_defaults(strict, expression) if strict.complete else strict
            result = query_without_unranked(result, expression, self._unranked())
            if not strict.complete:
                none = frozenset[Any]()
                result = replace(result, default_superclasses=none, default_subclasses=none, default_instances=none)
            return result
        # Any of what was found could rest on an unranked exception.
        return QueryResult(consistent=True, satisfiable=True, gaps=tuple(gaps))

    def _with_defaults(self, strict: QueryResult, expression: owl.ClassExpression) -> QueryResult:
        definition = owl.EquivalentClasses((QUERY, expression))
        engine, hierarchy = self._classify_with(definition)
        defaults = self._defaults(engine)
        typical = {term: each.classes for term, each in defaults.of_classes(hierarchy, None).items()}
        members = {who for who, each in defaults.of_individuals(definition).items() if each.classes}
        below = frozenset(term for term, classes in typical.items() if QUERY in classes)
        return replace(
            strict,
            default_superclasses=typical.get(QUERY, frozenset()) - strict.superclasses - strict.equivalents,
            default_subclasses=below - strict.subclasses - strict.equivalents,
            default_instances=frozenset(members) - strict.instances,
        )

    def facts(
        self,
        *,
        about: Iterable[owl.NamedIndividual | str] | None = None,
        properties: Iterable[owl.Entity | str] | None = None,
        limits: Limits | None = None,
    ) -> InferredFacts:
        """The links, values and sameness of named individuals: all, or those that name one of `about`.

        `properties` may include owl:sameAs. What rests on an unranked exception is left out.
        """
        from reasoner.facts import FactSearch, rules_may_add, rules_may_settle
        from reasoner.services.facts import FactScope

        individuals = None if about is None else frozenset(self.terms.several(about, owl.NamedIndividual))
        iris = None if properties is None else frozenset(self.terms.property_iris(properties))
        search = FactSearch(self.axioms, FactScope(individuals, iris))
        rules_come_first = rules_may_settle(self.axioms)
        with self._call(limits) as gaps:
            if not (rules_come_first and search.by_rules(self._budget.left())) and search.consistent:
                search.consistent = self._is_consistent()
                search.by_models(self._main_engine(), self._axioms, self._new_engine)
        if not rules_come_first and not self.order.above and search.consistent and rules_may_add(gaps):
            search.by_rules(self._budget.left())
        if self._is_ranked(so_far := Result(gaps=tuple(gaps))) and search.consistent:
            with self._call(limits, continuing=True) as gaps:
                if so_far.complete:
                    search.by_default(self._defaults())
                if loosened := self._unranked().loosened_around(self._individuals()):
                    search.keep_those_of(loosened.defaults())
        return search.result(gaps)

    def explain(self, axiom: owl.Axiom | str, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        """Up to `count` minimal sets of axioms that entail the axiom; none if it doesn't follow."""
        axiom = self.terms.axiom(axiom)
        strict = super().explain(axiom, count, limits=limits)
        if not self._is_ranked(strict) or not (strict.sets or strict.complete):
            return strict
        from reasoner.ranking.overrides import explain_default

        unranked: tuple[UnrankedException, ...] = ()
        sets: list[tuple[owl.Axiom, ...]] = []
        overrides: dict[Override, None] = {}
        statement = owl.without_annotations(axiom)
        with self._call(limits, continuing=True) as gaps:
            if strict.complete and self._is_consistent() and self._defaults().entails([statement]):
                found = explain_default(self._defaults(), statement, self._part_entails)
                for axioms, given_way in islice(found, 1 if strict.sets else count):
                    sets.append(super()._as_stated(axioms))
                    overrides.update(dict.fromkeys(given_way))
            if (sets or strict.sets) and self._is_consistent():
                unranked = self._behind(statement)
        if strict.sets:
            return replace(strict, overrides=tuple(overrides), unranked=unranked, gaps=tuple(gaps))
        exhausted = len(sets) < count and not gaps
        sets = list(dict.fromkeys(sets))
        return Explanations(tuple(sets), exhausted, bool(sets), tuple(overrides), unranked, gaps=tuple(gaps))

    def conflicts(self, *, among: Iterable[owl.Class | str] | None = None, limits: Limits | None = None) -> Conflicts:
        """The clashes that leave a class without members or the ontology inconsistent, root causes first, and then
        the unranked exceptions.

        Each comes with the rankings that resolve it. `among` spares classifying: only these classes are looked at.
        """
        from reasoner.ranking.conflicts import MOST_CONFLICTS, Conflicts

        classes = None if among is None else self.terms.several(among, owl.Class)
        found: list[Conflict] = []
        with self._call(limits) as gaps:
            for conflict in self._finder().all(self._main_engine(), classes):
                conflict = self._in_stated_axioms(conflict)
                found.append(conflict)  # One by one, so that a limit leaves those that were found.
            if self._marked.violations and self._is_consistent():
                terms = [
                    *(self._main_engine().named_classes.values() if classes is None else classes),
                    *self._individuals(),
                ]
                for conflict in islice(self._unranked_conflicts(terms), MOST_CONFLICTS + 1 - len(found)):
                    found.append(conflict)
        return Conflicts(tuple(found[:MOST_CONFLICTS]), len(found) > MOST_CONFLICTS, gaps=tuple(gaps))

    def unranked(self, term: owl.Class | owl.NamedIndividual, *, limits: Limits | None = None) -> Conflicts:
        """The conflict that makes a class or an individual an unranked exception, if it is one, with its rankings."""
        from reasoner.ranking.conflicts import Conflicts

        found: list[Conflict] = []
        with self._call(limits) as gaps:
            if self._marked.violations and self._is_consistent():
                found += islice(self._unranked_conflicts([term]), 1)
        return Conflicts(tuple(found), gaps=tuple(gaps))

    def resolving(
        self, clash: Iterable[owl.Axiom | str], empty: owl.Class | str | None = None, *, limits: Limits | None = None
    ) -> list[tuple[owl.Axiom, owl.Axiom]]:
        """The pairs (stronger, weaker) whose ranking resolves a clash, the most plausible first; none if stopped.

        `clash` explains why the class `empty` can have no member or, without one, why the axioms are inconsistent.
        """
        stated, empty = self.terms.axioms(clash), None if empty is None else self.terms.get(empty, owl.Class)
        with self._call(limits):
            finder = self._finder()
            sources = self._narrowed.sources if self._narrowed else {}
            narrowed = [axiom for axiom, behind in sources.items() if set(behind) <= set(stated)]
            usable = [axiom for axiom in stated if not isinstance(axiom, owl.Values | owl.GlobalConstraint)]
            pairs = [(each.stronger, each.weaker) for each in finder.remedies([*usable, *narrowed], empty)]
            return [pair for pair in pairs if pair[0] in stated and pair[1] in stated]
        return []

    def _in_stated_axioms(self, conflict: Conflict) -> Conflict:
        """What follows from narrowing gives way to the constraints behind it, which can't be ranked."""
        axioms = super()._as_stated(conflict.axioms)
        remedies = tuple(each for each in conflict.remedies if each.stronger in axioms and each.weaker in axioms)
        return replace(conflict, axioms=axioms, remedies=remedies)

    def _finder(self) -> ConflictFinder:
        from reasoner.ranking.conflicts import ConflictFinder

        return ConflictFinder(self._marked, self._questions().modules, self._new_engine, self._part_entails)

    def _unranked_conflicts(self, terms: list[owl.Class | owl.NamedIndividual]) -> Iterator[Conflict]:
        finder = self._unranked()
        finder.look_around(terms)
        return map(self._in_stated_axioms, self._finder().of_unranked(finder, finder.exceptions(terms)))

    def _behind(self, entailed: owl.Axiom) -> tuple[UnrankedException, ...]:
        questions = self._questions()
        if not can_be_ranked(entailed) or (answer := questions.ask(entailed)) is Answer.CONFLICT:
            return ()
        return self._unranked().behind(entailed, (Answer.YES, answer is not Answer.YES))

    def _unranked(self) -> Unranked:
        if self._unranked_found is None:
            from reasoner.ranking.unranked import Unranked

            axioms, joined = self._questions().axioms, self._main_engine().program.joins_individuals
            self._unranked_found = Unranked(self._marked, axioms, self._new_engine, joined=joined)
        return self._unranked_found

    def _individuals(self) -> list[owl.NamedIndividual]:
        return [who for who in self._main_engine().program.individuals.values() if isinstance(who, owl.NamedIndividual)]

    def _is_ranked(self, strict: Result) -> bool:
        return bool(self._marked.violations) and not strict.stopped

    def _defaults(self, engine: Engine | None = None) -> Defaults:
        from reasoner.ranking.defaults import Defaults

        return Defaults(self._marked, engine or self._main_engine(), self._questions(), self._new_engine)

    def _as_stated(self, axioms: Iterable[owl.Axiom]) -> tuple[owl.Axiom, ...]:
        if self._marked.violations:
            from reasoner.ranking.overrides import as_stated

            axioms = as_stated(self._marked, list(axioms))
        return super()._as_stated(axioms)


def _unless_incomplete(result: Placed) -> Placed:
    """What holds by default could be undone by an axiom that is missing, so it needs a complete result."""
    return result if result.complete else replace(result, defaults={}, overridden={}, withheld_defaults={})
