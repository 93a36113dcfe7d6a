"""Every reasoning service under the direct semantics, bounded by limits and honest about what it left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from msgspec.structs import replace

from reasoner import owl
from reasoner.clauses.roles import Unusable
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime
from reasoner.limits import Budget, Limits
from reasoner.owl.vocabulary import INTERNAL
from reasoner.services.classification import HierarchyBuilder, classify_data_properties, classify_object_properties
from reasoner.services.engine import Engine
from reasoner.services.results import (
    Answer,
    Causes,
    Decision,
    Explanations,
    Gap,
    GapKind,
    Hierarchy,
    PropertyHierarchies,
    QueryResult,
    Realisation,
    Verdict,
    gap_for_stop,
)
from reasoner.swrl.errors import Runaway

if TYPE_CHECKING:
    from reasoner.services.constrained import Narrowed, Numbers
    from reasoner.services.entailment import Entailment

QUERY = owl.Class(INTERNAL + "query")
_ABOUT_SETS = (owl.Values, owl.GlobalConstraint)


class StrictReasoner:
    """Classical reasoning. `reasoner.Reasoner` adds rankings to it."""

    _one_way = True

    def __init__(self, axioms: Iterable[owl.Axiom], *, gaps: Iterable[Gap] = (), saturate: bool = True) -> None:
        self._axioms: list[owl.Axiom] = [
            axiom for axiom in axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration)
        ]
        self._about_sets = [axiom for axiom in self._axioms if type(axiom) in _ABOUT_SETS]
        self._narrowed: Narrowed | None = None
        self._given_gaps = list(gaps)
        self._saturate = saturate
        self._budget = Budget()
        self._left_out: dict[owl.Axiom, str] = {}
        self._engine: Engine | None = None
        self._entailment: Entailment | None = None
        self._hierarchy: Hierarchy[owl.Class] | None = None

    @property
    def given_gaps(self) -> list[Gap]:
        """What is known to be lacking before any reasoning, such as a missing import."""
        return self._given_gaps

    def consistent(self, *, limits: Limits | None = None) -> Decision:
        holds = None
        with self._call(limits) as gaps:
            holds = self._is_consistent()
        return Decision(holds, gaps=tuple(gaps))

    def satisfiable(self, expression: owl.ClassExpression, *, limits: Limits | None = None) -> Decision:
        from reasoner.services.refutation import member_of

        holds = None
        with self._call(limits) as gaps:
            holds = self._questions().allows(member_of(expression))
        return Decision(holds, gaps=tuple(gaps))

    def entails(self, axioms: owl.Axiom | Iterable[owl.Axiom], *, limits: Limits | None = None) -> Decision:
        holds = None
        asked = [axioms] if isinstance(axioms, owl.Axiom) else list(axioms)
        with self._call(limits) as gaps:
            try:
                holds = self._questions().entails(*asked)
            except Unusable as reason:
                gaps.append(_unusable_question(reason))
                holds = not self._is_consistent()
        return Decision(holds, gaps=tuple(gaps))

    def ask(self, axiom: owl.Axiom, *, limits: Limits | None = None) -> Verdict:
        answer = Answer.UNKNOWN
        with self._call(limits) as gaps:
            if not self._is_consistent():
                answer = Answer.CONFLICT
            elif isinstance(axiom, owl.LogicalAxiom):
                answer = self._questions().ask(owl.without_annotations(axiom))
            else:
                raise Unusable("annotations and declarations have no logical meaning")
        return Verdict(answer, gaps=tuple(gaps))

    def classify(
        self, *, only: Iterable[owl.Class] | None = None, limits: Limits | None = None
    ) -> Hierarchy[owl.Class]:
        builder = HierarchyBuilder[owl.Class]()
        with self._call(limits) as gaps:
            if only is None:
                self._classify(builder)
            else:
                self._is_consistent()
                builder.classify(self._main_engine(), self._main_engine().named_classes, frozenset(only))
        return (only is None and self._hierarchy) or builder.result(tuple(gaps))

    def classify_properties(self, *, limits: Limits | None = None) -> PropertyHierarchies:
        objects, data = HierarchyBuilder[owl.ObjectProperty](), HierarchyBuilder[owl.DataProperty]()
        with self._call(limits) as gaps:
            objects.consistent = data.consistent = self._is_consistent()
            if objects.consistent:
                questions = self._questions()
                terms = dict.fromkeys(
                    t for axiom in self._axioms for t in owl.signature(owl.without_annotations(axiom))
                )
                axioms = questions.axioms
                if questions.individuals_are_apart:
                    axioms = [axiom for axiom in axioms if not isinstance(axiom, owl.Assertion)]
                object_properties = [term for term in terms if isinstance(term, owl.ObjectProperty)]
                data_properties = [term for term in terms if isinstance(term, owl.DataProperty)]
                classify_object_properties(axioms, object_properties, self._new_engine, questions.entails, objects)
                classify_data_properties(axioms, data_properties, self._new_engine, questions.entails, data)
        return PropertyHierarchies(objects.result(tuple(gaps)), data.result(tuple(gaps)), gaps=tuple(gaps))

    def realise(self, *, limits: Limits | None = None) -> Realisation:
        consistent, found, engine = True, dict[int, frozenset[int]](), None
        with self._call(limits) as gaps:
            engine = self._main_engine()
            if consistent := self._is_consistent():
                engine.types(frozenset(engine.named_classes), found)
        types = {
            individual: frozenset(map(engine.program.classes.__getitem__, atoms))
            for atom, atoms in found.items()
            if engine and isinstance(individual := engine.program.individuals[atom], owl.NamedIndividual)
        }
        return Realisation(consistent, types, gaps=tuple(gaps))

    def query(self, expression: owl.ClassExpression, *, limits: Limits | None = None) -> QueryResult:
        result = QueryResult(consistent=True, satisfiable=True)
        with self._call(limits) as gaps:
            result = self._query(expression) if self._is_consistent() else QueryResult(False, False)
        return replace(result, gaps=tuple(gaps))

    def explain(self, axiom: owl.Axiom, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        return self._explain(axiom, count, limits)

    def explain_inconsistency(self, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        return self._explain(None, count, limits)

    def causes(self, *, limits: Limits | None = None) -> Causes:
        """Which unsatisfiable classes to mend first."""
        from reasoner.services.explain_causes import root_causes

        causes = Causes((), {})
        with self._call(limits) as gaps:
            unsatisfiable = sorted(self._classify(HierarchyBuilder()).unsatisfiable, key=owl.identity)
            if unsatisfiable:
                causes = root_causes(self._questions().modules, unsatisfiable, self._part_entails)
        return replace(causes, gaps=tuple(gaps))

    def numbers(self, term: owl.Class, *, limits: Limits | None = None) -> Numbers:
        """The values that are left to a class after narrowing, and an example of numbers that fit its constraints."""
        from reasoner.services.constrained import Numbers

        example = None
        with self._call(limits) as gaps:
            if self._is_consistent():
                engine = self._main_engine()
                atoms = [atom for atom, named in engine.named_classes.items() if named == term]
                example = engine.example(atoms[0]) if atoms else {}
        return Numbers(self._narrowed.left.get(term) if self._narrowed else None, example, gaps=tuple(gaps))

    def from_constraints(self, *, limits: Limits | None = None) -> Explanations:
        """In one set: the equivalences and the disjointness among the classes that have constraints or values."""
        from reasoner.services.constrained import equal_and_disjoint

        found: list[owl.Axiom] = []
        with self._call(limits) as gaps:
            stated = (*self._axioms, *self._about_sets)
            terms = {each.subject for each in stated if isinstance(each, owl.Constraint | owl.Values)}
            if terms and self._is_consistent():
                found += equal_and_disjoint(self._main_engine(), terms)
        return Explanations((tuple(found),), gaps=tuple(gaps))

    @contextmanager
    def _call(self, limits: Limits | None, *, continuing: bool = False) -> Iterator[list[Gap]]:
        """Runs one call under its limits. What stops it early becomes a gap."""
        gaps: list[Gap] = []
        if not continuing:
            self._budget.start(limits)
        try:
            yield gaps
        except Unusable as reason:
            gaps.append(_unusable_question(reason))
        except (OutOfTime, OutOfMemory, Cancelled) as stop:
            self._engine = None
            gaps.append(gap_for_stop(stop))
        except Runaway as runaway:
            self._engine = None
            gaps.append(Gap(GapKind.RUNAWAY, str(runaway), runaway.rule))
        except MemoryError:
            self._engine = None
            gaps.append(Gap(GapKind.OUT_OF_MEMORY, "the machine's memory is full"))
        except BaseException:
            self._engine = None
            raise
        gaps += self._standing_gaps()

    def _standing_gaps(self) -> list[Gap]:
        left_out = {stated: why for axiom, why in self._left_out.items() for stated in self._as_stated([axiom])}
        left_out |= self._narrowed.left_out if self._narrowed else {}
        return self._given_gaps + [Gap(GapKind.LEFT_OUT, reason, axiom) for axiom, reason in left_out.items()]

    def _as_stated(self, axioms: Iterable[owl.Axiom]) -> tuple[owl.Axiom, ...]:
        """The given axioms from which these were made."""
        sources = self._narrowed.sources if self._narrowed else {}
        return tuple(dict.fromkeys(stated for axiom in axioms for stated in sources.get(axiom, (axiom,))))

    def _new_engine(self, axioms: Sequence[owl.Axiom], *, unfold: bool = False) -> Engine:
        return Engine(axioms, self._budget, saturate=self._saturate, unfold=unfold)

    def _main_engine(self) -> Engine:
        if self._about_sets and self._narrowed is None:
            from reasoner.services.constrained import narrow

            self._narrowed = narrow(self._about_sets, self._given_gaps, self._budget)
            self._axioms = [*(each for each in self._axioms if type(each) not in _ABOUT_SETS), *self._narrowed.axioms]
        if self._engine is None:
            self._engine = Engine(self._axioms, self._budget, saturate=self._saturate, one_way=self._one_way)
            self._left_out = self._engine.left_out
        return self._engine

    def _is_consistent(self) -> bool:
        engine = self._main_engine()
        self._budget.report("Checking consistency")
        return engine.consistent

    def _questions(self) -> Entailment:
        engine = self._main_engine()
        if self._entailment is None:
            from reasoner.services.entailment import Entailment

            usable = [a for a in self._axioms if isinstance(a, owl.LogicalAxiom) and a not in self._left_out]
            self._entailment = Entailment(usable, self._new_engine)
            if engine.program.rules:
                # A rule needs some name to apply to. Further names that nothing is said of add nothing.
                named = [who for who in engine.program.individuals.values() if isinstance(who, owl.NamedIndividual)]
                self._entailment.declarations = [owl.Declaration(individual) for individual in named[:1]]
        self._entailment.individuals_are_apart = engine.known_consistent and not engine.program.has_nominals
        self._budget.report("Answering")
        return self._entailment

    def _classify(self, builder: HierarchyBuilder[owl.Class]) -> Hierarchy[owl.Class]:
        if self._hierarchy is None:
            self._is_consistent()
            engine = self._main_engine()
            builder.classify(engine, engine.named_classes)
            self._hierarchy = builder.result(tuple(self._standing_gaps()))
        return self._hierarchy

    def _classify_with(self, definition: owl.Axiom) -> tuple[Engine, Hierarchy[owl.Class]]:
        engine = self._new_engine([*self._axioms, definition])
        if definition in engine.left_out:
            raise Unusable(engine.left_out[definition])
        builder = HierarchyBuilder[owl.Class]()
        query = {atom: QUERY for atom, named in engine.program.classes.items() if named == QUERY}
        builder.classify(engine, engine.named_classes | query)
        return engine, builder.result(())

    def _query(self, expression: owl.ClassExpression) -> QueryResult:
        engine, hierarchy = self._classify_with(owl.EquivalentClasses((QUERY, expression)))
        if QUERY in hierarchy.unsatisfiable:
            return QueryResult(consistent=True, satisfiable=False)
        found: dict[int, frozenset[int]] = {}
        engine.types(frozenset(atom for atom, named in engine.program.classes.items() if named == QUERY), found)
        members = [engine.program.individuals[atom] for atom, types in found.items() if types]
        equivalents = hierarchy.equivalents(QUERY)
        below = hierarchy.descendants(QUERY) - equivalents
        return QueryResult(
            consistent=True,
            satisfiable=True,
            equivalents=equivalents,
            superclasses=hierarchy.ancestors[QUERY] - equivalents,
            direct_superclasses=hierarchy.parents(QUERY),
            subclasses=below,
            direct_subclasses=frozenset(term for term in below if QUERY in hierarchy.parents(term)),
            instances=frozenset(member for member in members if isinstance(member, owl.NamedIndividual)),
        )

    def _explain(self, goal: owl.Axiom | None, count: int, limits: Limits | None) -> Explanations:
        from reasoner.services.explain import minimal_sets

        sets: list[tuple[owl.Axiom, ...]] = []
        exhausted = False
        with self._call(limits) as gaps:
            questions = self._questions()
            if questions.entails(goal) if goal else not self._is_consistent():
                self._budget.report("Explaining")
                found = minimal_sets(
                    questions.modules, goal, lambda part: self._part_entails(part, goal), self._budget.check
                )
                for explanation in islice(found, count):
                    sets.append(self._as_stated(explanation))
            exhausted = len(sets) < count
        return Explanations(tuple(dict.fromkeys(sets)), exhausted, gaps=tuple(gaps))

    def _part_entails(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom | None) -> bool:
        """A part may lack the definition of a datatype. What uses that datatype then says nothing."""
        from reasoner.services.entailment import Entailment

        if self._main_engine().datatype_definitions:
            left_out = self._new_engine(axioms).left_out
            axioms = [axiom for axiom in axioms if axiom not in left_out]
        part = Entailment(axioms, self._new_engine, use_modules=False)
        try:
            return part.entails(goal) if goal else not part.allows([])
        except Unusable:
            return not part.allows([])


def _unusable_question(reason: Unusable) -> Gap:
    return Gap(GapKind.LEFT_OUT, f"the question can't be decided: {reason}")
