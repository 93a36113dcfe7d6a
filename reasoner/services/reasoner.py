"""The front door: every reasoning service, bounded by limits and honest about what it left out."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from msgspec.structs import replace

from reasoner import owl
from reasoner.clauses.roles import Unusable
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime
from reasoner.limits import Budget, Limits
from reasoner.services import refutation
from reasoner.services.classification import HierarchyBuilder, classify_data_properties, classify_object_properties
from reasoner.services.engine import Engine
from reasoner.services.entailment import Entailment
from reasoner.services.explain import minimal_sets
from reasoner.services.explain_causes import root_causes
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
    gaps_for_triples,
)

if TYPE_CHECKING:
    import rdflib

    from reasoner.syntax import Closure

_QUERY = owl.Class("urn:wikint:the query")
_STOPS = {OutOfTime: GapKind.OUT_OF_TIME, OutOfMemory: GapKind.OUT_OF_MEMORY, Cancelled: GapKind.CANCELLED}


class Reasoner:
    """Reasons over a fixed set of axioms, and keeps what it has worked out. One thread may use it at a time.

    No method raises when it meets a limit or an axiom that it can't use: its result then has `gaps`.
    `gaps` given here are added to every result. `saturate=False` leaves all to the tableau, to check one by the other.
    """

    def __init__(
        self,
        axioms: Iterable[owl.Axiom],
        *,
        missing_imports: Iterable[str] = (),
        gaps: Iterable[Gap] = (),
        saturate: bool = True,
    ) -> None:
        self._axioms = [axiom for axiom in axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration)]
        self._given_gaps = [Gap(GapKind.MISSING_IMPORT, f"the import <{iri}> is missing") for iri in missing_imports]
        self._given_gaps += gaps
        self._saturate = saturate
        self._budget = Budget()
        self._left_out: dict[owl.Axiom, str] = {}
        self._engine: Engine | None = None
        self._entailment: Entailment | None = None
        self._hierarchy: Hierarchy[owl.Class] | None = None

    @classmethod
    def from_files(cls, *paths: str | os.PathLike[str]) -> Reasoner:
        """The files and their imports. Raises `InputError` for one that can't be read."""
        from reasoner import syntax

        return cls.from_closure(syntax.load(paths, logical_only=True))

    @classmethod
    def from_graph(cls, graph: rdflib.Graph) -> Reasoner:
        """The graph alone: what it imports is reported as missing."""
        from reasoner import syntax

        document = syntax.read_graph(graph)
        return cls.from_closure(syntax.Closure([document], {}, list(document.ontology.imports)))

    @classmethod
    def from_closure(cls, closure: Closure) -> Reasoner:
        gaps = gaps_for_triples(closure.unread_logic())
        return cls(closure.axioms(), missing_imports=closure.missing, gaps=gaps)

    def consistent(self, *, limits: Limits | None = None) -> Decision:
        holds = None
        with self._call(limits) as gaps:
            holds = self._is_consistent()
        return Decision(holds, gaps=tuple(gaps))

    def satisfiable(self, expression: owl.ClassExpression, *, limits: Limits | None = None) -> Decision:
        holds = None
        with self._call(limits) as gaps:
            holds = self._questions().allows(refutation.member_of(expression))
        return Decision(holds, gaps=tuple(gaps))

    def entails(self, axioms: owl.Axiom | Iterable[owl.Axiom], *, limits: Limits | None = None) -> Decision:
        """Whether all the axioms follow. Annotations and declarations always do; so does all from an inconsistency."""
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

    def classify(self, *, limits: Limits | None = None) -> Hierarchy[owl.Class]:
        """When stopped, the result has the classes that were finished."""
        builder = HierarchyBuilder[owl.Class]()
        with self._call(limits) as gaps:
            self._classify(builder)
        return self._hierarchy or builder.result(tuple(gaps))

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
                engine.types(engine.classes, found)
        types = {
            individual: frozenset(map(engine.program.classes.__getitem__, atoms))
            for atom, atoms in found.items()
            if engine and isinstance(individual := engine.program.individuals[atom], owl.NamedIndividual)
        }
        return Realisation(consistent, types, gaps=tuple(gaps))

    def query(self, expression: owl.ClassExpression, *, limits: Limits | None = None) -> QueryResult:
        """The classes above, below and equivalent to an expression, and its instances."""
        result = QueryResult(consistent=True, satisfiable=True)
        with self._call(limits) as gaps:
            result = self._query(expression) if self._is_consistent() else QueryResult(False, False)
        return replace(result, gaps=tuple(gaps))

    def explain(self, axiom: owl.Axiom, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        """Up to `count` minimal sets of axioms that entail the axiom; none if it doesn't follow."""
        return self._explain(axiom, count, limits)

    def explain_inconsistency(self, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        return self._explain(None, count, limits)

    def causes(self, *, limits: Limits | None = None) -> Causes:
        """Which unsatisfiable classes to mend first."""
        causes = Causes((), {})
        with self._call(limits) as gaps:
            unsatisfiable = sorted(self._classify(HierarchyBuilder()).unsatisfiable, key=owl.identity)
            if unsatisfiable:
                causes = root_causes(self._questions().modules, unsatisfiable, self._part_entails)
        return replace(causes, gaps=tuple(gaps))

    @contextmanager
    def _call(self, limits: Limits | None) -> Iterator[list[Gap]]:
        """Runs one call under its limits. What stops it early becomes a gap."""
        gaps: list[Gap] = []
        self._budget.start(limits)
        try:
            yield gaps
        except Unusable as reason:
            gaps.append(_unusable_question(reason))
        except (OutOfTime, OutOfMemory, Cancelled) as stop:
            self._engine = None
            gaps.append(Gap(_STOPS[type(stop)], str(stop)))
        except MemoryError:
            self._engine = None
            gaps.append(Gap(GapKind.OUT_OF_MEMORY, "the machine's memory is full"))
        except BaseException:
            self._engine = None
            raise
        gaps += self._standing_gaps()

    def _standing_gaps(self) -> list[Gap]:
        return self._given_gaps + [Gap(GapKind.LEFT_OUT, reason, axiom) for axiom, reason in self._left_out.items()]

    def _new_engine(self, axioms: Sequence[owl.Axiom], *, unfold: bool = False) -> Engine:
        return Engine(axioms, self._budget, saturate=self._saturate, unfold=unfold)

    def _main_engine(self) -> Engine:
        if self._engine is None:
            self._engine = self._new_engine(self._axioms)
            self._left_out = self._engine.left_out
        return self._engine

    def _is_consistent(self) -> bool:
        engine = self._main_engine()
        self._budget.report("Checking consistency")
        return engine.consistent

    def _questions(self) -> Entailment:
        engine = self._main_engine()
        if self._entailment is None:
            usable = [a for a in self._axioms if isinstance(a, owl.LogicalAxiom) and a not in self._left_out]
            self._entailment = Entailment(usable, self._new_engine)
        self._entailment.individuals_are_apart = engine.known_consistent and not engine.program.has_nominals
        self._budget.report("Answering")
        return self._entailment

    def _classify(self, builder: HierarchyBuilder[owl.Class]) -> Hierarchy[owl.Class]:
        if self._hierarchy is None:
            self._is_consistent()
            engine = self._main_engine()
            builder.classify(engine, engine.program.classes)
            self._hierarchy = builder.result(tuple(self._standing_gaps()))
        return self._hierarchy

    def _query(self, expression: owl.ClassExpression) -> QueryResult:
        definition = owl.EquivalentClasses((_QUERY, expression))
        engine = self._new_engine([*self._axioms, definition])
        if definition in engine.left_out:
            raise Unusable(engine.left_out[definition])
        builder = HierarchyBuilder[owl.Class]()
        builder.classify(engine, engine.program.classes)
        hierarchy = builder.result(())
        if _QUERY in hierarchy.unsatisfiable:
            return QueryResult(consistent=True, satisfiable=False)
        found: dict[int, frozenset[int]] = {}
        engine.types(frozenset(atom for atom, named in engine.program.classes.items() if named == _QUERY), found)
        members = [engine.program.individuals[atom] for atom, types in found.items() if types]
        equivalents = hierarchy.equivalents(_QUERY)
        below = hierarchy.descendants(_QUERY) - equivalents
        return QueryResult(
            consistent=True,
            satisfiable=True,
            equivalents=equivalents,
            superclasses=hierarchy.ancestors[_QUERY] - equivalents,
            direct_superclasses=hierarchy.parents(_QUERY),
            subclasses=below,
            direct_subclasses=frozenset(term for term in below if _QUERY in hierarchy.parents(term)),
            instances=frozenset(member for member in members if isinstance(member, owl.NamedIndividual)),
        )

    def _explain(self, goal: owl.Axiom | None, count: int, limits: Limits | None) -> Explanations:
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
                    sets.append(explanation)
            exhausted = len(sets) < count
        return Explanations(tuple(sets), exhausted, gaps=tuple(gaps))

    def _part_entails(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom | None) -> bool:
        """A part may lack the definition of a datatype. What uses that datatype then says nothing."""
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
