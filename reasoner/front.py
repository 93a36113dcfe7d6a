"""The front door: every reasoning service, with rankings honoured. Without rankings it is the strict reasoner."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from msgspec.structs import replace

from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.typechecks import wrong_type
from reasoner.ranking.conflicts import MOST_CONFLICTS, Conflict, ConflictFinder, Conflicts
from reasoner.ranking.defaults import Defaults, Typical
from reasoner.ranking.order import Fault, is_ranking
from reasoner.ranking.overrides import as_stated, explain_default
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
    Verdict,
    gaps_for_triples,
)
from reasoner.services.strict import QUERY, StrictReasoner
from reasoner.services.terms import Terms

if TYPE_CHECKING:
    import rdflib

    from reasoner.services.constrained import Numbers
    from reasoner.services.facts import Facts
    from reasoner.syntax import Closure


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
        # A ranking of an axiom that isn't there says nothing, so nothing is missing from a result without it.
        faults = [problem for problem in self.order.problems if problem.fault is not Fault.NO_SUCH_AXIOM]
        gaps += [Gap(GapKind.LEFT_OUT, fault.value, ranking) for ranking, fault, _ in faults]
        super().__init__(self._marked.axioms or axioms, gaps=gaps, saturate=saturate)

    @classmethod
    def from_files(cls, *paths: str | os.PathLike[str]) -> Reasoner:
        """The files and their imports. Raises `InputError` for one that can't be read."""
        from reasoner import syntax

        # Annotations are read when a name is first used. A pipe can't be read twice.
        places = [os.path.abspath(path) for path in paths]
        stays = all(os.path.isfile(place) or os.path.isdir(place) for place in places)
        reasoner = cls.from_closure(closure := syntax.load(paths, logical_only=stays))
        if stays:
            reasoner.terms = Terms(_ontologies(closure), partial(_read_whole, places))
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
        reasoner.terms = Terms(_ontologies(closure))
        return reasoner

    def satisfiable(self, expression: owl.ClassExpression | str, *, limits: Limits | None = None) -> Decision:
        return super().satisfiable(self.terms.expression(expression), limits=limits)

    def ask(self, axiom: owl.Axiom | str, *, limits: Limits | None = None) -> Verdict:
        axiom = self.terms.axiom(axiom)
        verdict = super().ask(axiom, limits=limits)
        if verdict.answer is not Answer.UNKNOWN or not self._has_defaults(verdict):
            return verdict
        answer = Answer.UNKNOWN
        with self._call(limits, continuing=True) as gaps:
            answer = self._defaults().ask(owl.without_annotations(axiom))
        return Verdict(answer, by_default=answer is not Answer.UNKNOWN, gaps=tuple(gaps))

    def entails(self, axioms: owl.Axiom | str | Iterable[owl.Axiom | str], *, limits: Limits | None = None) -> Decision:
        """Whether all the axioms follow. Annotations and declarations always do; so does all from an inconsistency."""
        asked = self.terms.axioms(axioms)
        decision = super().entails(asked, limits=limits)
        if decision.holds or not self._has_defaults(decision):
            return decision
        holds = None
        with self._call(limits, continuing=True) as gaps:
            logical = [owl.without_annotations(axiom) for axiom in asked if isinstance(axiom, owl.LogicalAxiom)]
            holds = self._is_consistent() and self._defaults().entails(logical)
        return Decision(holds, by_default=bool(holds), gaps=tuple(gaps))

    @named_result
    def classify(
        self, *, only: Iterable[owl.Class | str] | None = None, limits: Limits | None = None
    ) -> Hierarchy[owl.Class]:
        """When stopped, the result has the classes that were finished. `only` asks for a part of the hierarchy."""
        wanted = None if only is None else frozenset(self.terms.several(only, owl.Class))
        hierarchy = super().classify(only=wanted, limits=limits)
        if not hierarchy.consistent or not self._has_defaults(hierarchy):
            return hierarchy
        found: dict[owl.Class, Typical] = {}
        with self._call(limits, continuing=True) as gaps:
            found = self._defaults().of_classes(hierarchy, wanted)
        defaults = {term: more for term, each in found.items() if (more := each.classes - hierarchy.ancestors[term])}
        overridden = {term: each.overridden for term, each in found.items() if each.overridden}
        return replace(hierarchy, defaults=defaults, overridden=overridden, gaps=tuple(gaps))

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
        if not strict.consistent or not self._has_defaults(strict):
            return strict
        found: dict[owl.NamedIndividual, Typical] = {}
        with self._call(limits, continuing=True) as gaps:
            found = self._defaults().of_individuals()
        defaults = {who: more for who, each in found.items() if (more := each.classes - strict.types[who])}
        overridden = {who: each.overridden for who, each in found.items() if each.overridden}
        return replace(strict, defaults=defaults, overridden=overridden, gaps=tuple(gaps))

    @named_result
    def query(self, expression: owl.ClassExpression | str, *, limits: Limits | None = None) -> QueryResult:
        """The classes above, below and equivalent to an expression, and its instances."""
        expression = self.terms.expression(expression)
        strict = super().query(expression, limits=limits)
        if not strict.satisfiable or not self._has_defaults(strict):
            return strict
        result = strict
        with self._call(limits, continuing=True) as gaps:
            definition = owl.EquivalentClasses((QUERY, expression))
            engine, hierarchy = self._classify_with(definition)
            defaults = Defaults(self._marked, engine, self._questions(), self._new_engine)
            typical = {term: each.classes for term, each in defaults.of_classes(hierarchy, None).items()}
            members = {who for who, each in defaults.of_individuals(definition).items() if each.classes}
            below = frozenset(term for term, classes in typical.items() if QUERY in classes)
            result = replace(
                strict,
                default_superclasses=typical.get(QUERY, frozenset()) - strict.superclasses - strict.equivalents,
                default_subclasses=below - strict.subclasses - strict.equivalents,
                default_instances=frozenset(members) - strict.instances,
            )
        return replace(result, gaps=tuple(gaps))

    def facts(
        self,
        *,
        about: Iterable[owl.NamedIndividual] | None = None,
        properties: Iterable[owl.Entity | str] | None = None,
        limits: Limits | None = None,
    ) -> Facts:
        """The links, values and sameness of named individuals: all, or those that name one of `about`.

        `properties` are entities or IRIs, and may include that of owl:sameAs.
        """
        from reasoner.facts import FactSearch, scope_of

        search = FactSearch(self.axioms, scope_of(about, properties))
        with self._call(limits) as gaps:
            if not search.by_rules(self._budget.left()) and search.consistent:
                search.consistent = self._is_consistent()
                search.by_models(self._main_engine(), self._axioms, self._new_engine)
        if not gaps and self._marked.violations and search.consistent:
            with self._call(limits, continuing=True) as gaps:
                search.by_default(self._defaults())
        return search.result(gaps)

    def explain(self, axiom: owl.Axiom | str, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        """Up to `count` minimal sets of axioms that entail the axiom; none if it doesn't follow."""
        axiom = self.terms.axiom(axiom)
        strict = super().explain(axiom, count, limits=limits)
        if not self._has_defaults(strict):
            return strict
        sets: list[tuple[owl.Axiom, ...]] = []
        overrides: dict[Override, None] = {}
        statement = owl.without_annotations(axiom)
        with self._call(limits, continuing=True) as gaps:
            if self._is_consistent() and self._defaults().entails([statement]):
                found = explain_default(self._defaults(), statement, self._part_entails)
                for axioms, given_way in islice(found, 1 if strict.sets else count):
                    sets.append(super()._as_stated(axioms))
                    overrides.update(dict.fromkeys(given_way))
        if strict.sets:
            return replace(strict, overrides=tuple(overrides), gaps=tuple(gaps))
        exhausted = len(sets) < count and not gaps
        return Explanations(tuple(dict.fromkeys(sets)), exhausted, bool(sets), tuple(overrides), gaps=tuple(gaps))

    def conflicts(self, *, among: Iterable[owl.Class | str] | None = None, limits: Limits | None = None) -> Conflicts:
        """The clashes that leave a class without members or the ontology inconsistent, root causes first.

        Each comes with the rankings that resolve it. `among` spares classifying: only these classes are looked at.
        """
        classes = None if among is None else self.terms.several(among, owl.Class)
        found: list[Conflict] = []
        with self._call(limits) as gaps:
            for conflict in self._finder().all(self._main_engine(), classes):
                conflict = self._in_stated_axioms(conflict)
                found.append(conflict)  # One by one, so that a limit leaves those that were found.
        return Conflicts(tuple(found[:MOST_CONFLICTS]), len(found) > MOST_CONFLICTS, gaps=tuple(gaps))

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
        return ConflictFinder(self._marked, self._questions().modules, self._new_engine, self._part_entails)

    def _has_defaults(self, strict: Result) -> bool:
        """What holds by default could be undone by an axiom that is missing, so it needs a complete result."""
        return bool(self._marked.violations) and strict.complete

    def _defaults(self) -> Defaults:
        return Defaults(self._marked, self._main_engine(), self._questions(), self._new_engine)

    def _as_stated(self, axioms: Iterable[owl.Axiom]) -> tuple[owl.Axiom, ...]:
        return super()._as_stated(as_stated(self._marked, list(axioms)) if self._marked.violations else axioms)


def _ontologies(closure: Closure) -> list[owl.Ontology]:
    return [document.ontology for document in closure.documents]


def _read_whole(paths: list[str]) -> list[owl.Ontology]:
    from reasoner import syntax

    return _ontologies(syntax.load(paths))
