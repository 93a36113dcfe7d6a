"""The reasoner's services over the asker's axioms and any number of sealed packages."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from msgspec.structs import replace

from reasoner import owl
from reasoner.clauses.roles import Unusable
from reasoner.distributed.combinations import in_order, minimal_part
from reasoner.distributed.party import Party
from reasoner.distributed.procedure import Procedure, SharedConsequences
from reasoner.distributed.share import Share, outranked_by, terms_of
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.owl.vocabulary import INTERNAL, is_built_in
from reasoner.services import refutation
from reasoner.services.classification import HierarchyBuilder
from reasoner.services.engine import Engine
from reasoner.services.entailment import Entailment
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
    Result,
    Verdict,
    gap_for_stop,
)
from reasoner.swrl.errors import Runaway

R = TypeVar("R", bound=Result)
# Stands for the classes that no axiom names. What is above it holds of everything.
_ANY_CLASS = owl.Class(INTERNAL + "any class")


class _Questions(Entailment):
    def __init__(self, procedure: Procedure, budget: Budget) -> None:
        super().__init__(procedure.axioms, lambda axioms, **_: Engine(axioms, budget), use_modules=False)
        self._procedure = procedure

    def allows(self, extra: Sequence[owl.Axiom]) -> bool:
        return self._procedure.allows(extra)


class SealedReasoner(Reasoner):
    """A result is complete only where the procedure is, and names each owner that didn't reply.

    In an explanation, a party's `marker` stands for its axioms. A service that isn't written out here uses the asker's
    axioms alone, and says so.
    """

    def __init__(self, axioms: Iterable[owl.Axiom], parties: Sequence[Party], *, gaps: Iterable[Gap] = ()) -> None:
        self.parties = parties
        self._stated, self._outer_gaps = list(axioms), list(gaps)
        apart = [Gap(GapKind.LEFT_OUT, f"{party.title} takes no part in this kind of question") for party in parties]
        super().__init__(self._stated, gaps=[*self._outer_gaps, *apart])
        self._lessons = SharedConsequences()
        self._clock = Budget()
        self._prepared: tuple[Share, dict[Party, frozenset[str]]] | None = None
        self._procedures: list[Procedure] = []

    def over(self, axioms: Iterable[owl.Axiom]) -> "SealedReasoner":
        return SealedReasoner(axioms, self.parties, gaps=self._outer_gaps)

    def module(self, terms: Iterable[owl.Entity], *, limits: Limits | None = None) -> list[owl.Axiom]:
        return self.axioms

    def consistent(self, *, limits: Limits | None = None) -> Decision:
        holds = None
        with self._consulting(limits) as gaps:
            holds = self._procedure(()).allows([])
        return self._or_alone(Decision(holds, gaps=tuple(gaps)), lambda own: own.consistent(limits=self._left()))

    def satisfiable(self, expression: owl.ClassExpression | str, *, limits: Limits | None = None) -> Decision:
        holds, member = None, refutation.member_of(self.terms.expression(expression))
        with self._consulting(limits) as gaps:
            holds = self._procedure(terms_of(member)).allows(member)
        return Decision(holds, gaps=tuple(gaps))

    def entails(self, axioms: owl.Axiom | str | Iterable[owl.Axiom | str], *, limits: Limits | None = None) -> Decision:
        asked = self.terms.axioms(axioms)
        holds = None
        with self._consulting(limits) as gaps:
            holds = _Questions(self._procedure(terms_of(asked)), self._clock).entails(*asked)
        return self._or_alone(Decision(holds, gaps=tuple(gaps)), lambda own: own.entails(asked, limits=self._left()))

    def ask(self, axiom: owl.Axiom | str, *, limits: Limits | None = None) -> Verdict:
        axiom, answer = self.terms.axiom(axiom), Answer.UNKNOWN
        with self._consulting(limits) as gaps:
            questions = _Questions(self._procedure(terms_of([axiom])), self._clock)
            if not questions.allows([]):
                answer = Answer.CONFLICT
            elif isinstance(axiom, owl.LogicalAxiom):
                answer = questions.ask(owl.without_annotations(axiom))
            else:
                raise Unusable("annotations and declarations have no logical meaning")
        return self._or_alone(Verdict(answer, gaps=tuple(gaps)), lambda own: own.ask(axiom, limits=self._left()))

    def classify(
        self, *, only: Iterable[owl.Class | str] | None = None, limits: Limits | None = None
    ) -> Hierarchy[owl.Class]:
        wanted = None if only is None else frozenset(self.terms.several(only, owl.Class))
        with self._consulting(limits) as gaps:
            self._learn_hierarchy(self._all_terms() if wanted is None else wanted)
        return self._informed(gaps, lambda informed: informed.classify(only=wanted, limits=self._left()))

    def classify_properties(self, *, limits: Limits | None = None) -> PropertyHierarchies:
        with self._consulting(limits) as gaps:
            self._learn_properties()
        return self._informed(gaps, lambda informed: informed.classify_properties(limits=self._left()))

    def realise(self, *, limits: Limits | None = None) -> Realisation:
        with self._consulting(limits) as gaps:
            self._learn_types(self._procedure(self._all_terms()))
        return self._informed(gaps, lambda informed: informed.realise(limits=self._left()))

    def query(self, expression: owl.ClassExpression | str, *, limits: Limits | None = None) -> QueryResult:
        expression = self.terms.expression(expression)
        definition = [owl.EquivalentClasses((owl.Class(INTERNAL + "asked"), expression))]
        with self._consulting(limits) as gaps:
            self._learn_types(self._learn_hierarchy(self._all_terms(), definition), definition)
        return self._informed(gaps, lambda informed: informed.query(expression, limits=self._left()))

    def causes(self, *, limits: Limits | None = None) -> Causes:
        with self._consulting(limits) as gaps:
            self._learn_hierarchy(self._all_terms())
        return self._informed(gaps, lambda informed: informed.causes(limits=self._left()))

    def explain(self, axiom: owl.Axiom | str, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        axiom = self.terms.axiom(axiom)
        found = self._explain_jointly(axiom, limits)
        return self._or_alone(found, lambda own: own.explain(axiom, count, limits=self._left()))

    def explain_inconsistency(self, count: int = 1, *, limits: Limits | None = None) -> Explanations:
        found = self._explain_jointly(owl.SubClassOf(owl.THING, owl.NOTHING), limits)
        return self._or_alone(found, lambda own: own.explain_inconsistency(count, limits=self._left()))

    @contextmanager
    def _consulting(self, limits: Limits | None) -> Iterator[list[Gap]]:
        gaps: list[Gap] = []
        self._clock.start(limits)
        self._procedures = []
        try:
            yield gaps
        except Unusable as reason:
            gaps.append(Gap(GapKind.LEFT_OUT, f"the question can't be decided: {reason}"))
        except (OutOfTime, OutOfMemory, Cancelled) as stop:
            gaps.append(gap_for_stop(stop))
        except Runaway as runaway:
            gaps.append(Gap(GapKind.RUNAWAY, str(runaway), runaway.rule))
        gaps += [*self._outer_gaps, *self._silences()]
        reasons = dict.fromkeys(reason for procedure in self._procedures for reason in procedure.shortcomings())
        gaps += [Gap(GapKind.LEFT_OUT, reason) for reason in reasons]
        if self._prepared:
            share = self._prepared[0]
            gaps += [Gap(GapKind.LEFT_OUT, why, share.origins.get(each, each)) for each, why in share.left_out.items()]

    def _silences(self) -> list[Gap]:
        return [Gap(GapKind.MISSING_IMPORT, f"{each.title} {each.silence}") for each in self.parties if each.silence]

    def _left(self) -> Limits:
        limits = self._clock.limits
        spent = time.monotonic() - self._clock.started
        return replace(limits, seconds=limits.seconds and max(0.0, round(limits.seconds - spent, 2)))

    def _prepare(self) -> tuple[Share, dict[Party, frozenset[str]]]:
        if self._prepared is None:
            marks = {party: party.outranked() for party in self.parties}
            own = outranked_by(self._stated)
            from_others = {party: own.union(*(marks[each] for each in marks if each != party)) for party in marks}
            self._prepared = Share(self._stated, frozenset().union(*marks.values()), self._clock), from_others
        return self._prepared

    def _procedure(self, terms: Iterable[owl.Entity]) -> Procedure:
        self._procedures.append(Procedure(*self._prepare(), terms, self._lessons, self._clock))
        return self._procedures[-1]

    def _all_terms(self) -> set[owl.Entity]:
        """The asker's terms, and the owners' classes."""
        own = terms_of(axiom for axiom in self._stated if isinstance(axiom, owl.LogicalAxiom))
        return own | {term for party in self.parties for term in party.terms() if isinstance(term, owl.Class)}

    def _is_alone(self) -> bool:
        """Whether no owner has anything to do with the question. Then defaults can be worked out too."""
        return bool(self._procedures) and not any(each.reaches for each in self._procedures) and not self._is_crossed()

    def _is_crossed(self) -> bool:
        return self._prepared is None or self._prepared[0].crossed

    def _or_alone(self, joint: R, service: Callable[[Reasoner], R]) -> R:
        if joint.stopped or not self._is_alone():
            return joint
        return service(Reasoner(self._stated, gaps=[*self._outer_gaps, *self._silences()]))

    def _informed(self, gaps: list[Gap], service: Callable[[Reasoner], R]) -> R:
        """The plain reasoner, told all that the owners have said."""
        if self._is_alone():
            result = service(Reasoner(self._stated, gaps=gaps))
        else:
            named = self._all_terms() if self._prepared else set()
            declarations = [axiom for axiom in self._stated if isinstance(axiom, owl.Declaration)]
            declarations += [owl.Declaration(term) for term in sorted(named, key=owl.identity)]
            usable = self._prepared[0].usable if self._prepared else []
            result = service(Reasoner([*declarations, *usable, *self._lessons.axioms()], gaps=gaps))
        return replace(result, gaps=tuple(dict.fromkeys(result.gaps)))

    def _learn_hierarchy(self, terms: Iterable[owl.Entity], definitions: Sequence[owl.Axiom] = ()) -> Procedure:
        """Consults the owners until a model that they can match refutes each inclusion that the lessons don't prove."""
        terms = {*terms, *terms_of(definitions)}
        procedure = self._procedure(terms)
        classes = [_ANY_CLASS, *in_order(term for term in terms if isinstance(term, owl.Class))]
        declarations = list(map(owl.Declaration, classes))
        possible: dict[owl.Class, frozenset[owl.Class]] = {}
        known, learned = None, -1
        going_on = bool(procedure.reaches) and procedure.allows(definitions)
        while going_on:
            if known is None or learned != len(self._lessons.from_owners):
                learned = len(self._lessons.from_owners)
                engine = Engine([*declarations, *procedure.axioms, *definitions, *self._lessons.axioms()], self._clock)
                builder = HierarchyBuilder[owl.Class]()
                builder.classify(engine, engine.program.classes)
                known = builder.result(()).ancestors
            probes: dict[owl.Class, list[owl.ClassExpression]] = {}
            for term in filter(known.__contains__, classes):
                if term not in possible:
                    probes[term] = [term]
                elif doubts := [each for each in possible[term] - known[term] - {term} if not is_built_in(each.iri)]:
                    probes[term] = [term, owl.ObjectComplementOf(in_order(doubts)[0])]
            facts = [owl.ClassAssertion(each, _member(term)) for term in probes for each in probes[term]]
            model = procedure.model([*definitions, *facts]) if probes else None
            if model is not None and model.classes_of:
                for term in probes:
                    found = model.classes_of[_member(term)]
                    possible[term] = possible.get(term, found) & found
            else:
                going_on = learned != len(self._lessons.from_owners)
        return procedure

    def _learn_types(self, procedure: Procedure, definitions: Sequence[owl.Axiom] = ()) -> None:
        # An individual that no axiom of the module names still has the classes that hold of everything.
        named = {term: None for axiom in self._stated for term in owl.signature(owl.without_annotations(axiom))}
        everybody = [owl.ClassAssertion(owl.THING, who) for who in named if isinstance(who, owl.NamedIndividual)]
        definitions = [*definitions, *everybody]
        model = procedure.model(definitions) if procedure.reaches else None
        if model is None:
            return
        engine = Engine([*procedure.axioms, *definitions, *self._lessons.axioms()], self._clock)
        proved: dict[int, frozenset[int]] = {}
        if engine.consistent:
            engine.types(engine.classes, proved)
        program = engine.program
        known = {program.individuals[who]: {program.classes[atom] for atom in atoms} for who, atoms in proved.items()}
        doubts = {who: set(classes) - known.get(who, set()) for who, classes in model.classes_of.items()}
        for who in sorted((each for each in doubts if isinstance(each, owl.NamedIndividual)), key=owl.identity):
            while doubts[who]:
                doubts[who].remove(term := in_order(doubts[who])[0])
                if other := procedure.model([*definitions, owl.ClassAssertion(owl.ObjectComplementOf(term), who)]):
                    for each, classes in other.classes_of.items():
                        doubts.get(each, set()).intersection_update(classes)

    def _learn_properties(self) -> None:
        """r ⊑ s exactly when ∃r.M ⊑ ∃s.M for a new class M. For data properties that test only gives candidates."""
        terms = sorted(self._all_terms(), key=owl.identity)
        target = owl.Class(INTERNAL + "target")
        data = [term for term in terms if isinstance(term, owl.DataProperty)]
        having: list[owl.ClassExpression] = [owl.DataSomeValuesFrom(term, owl.ANY_LITERAL) for term in data]
        having += [owl.ObjectSomeValuesFrom(term, target) for term in terms if isinstance(term, owl.ObjectProperty)]
        probes = [owl.EquivalentClasses((owl.Class(f"{INTERNAL}having {n}"), each)) for n, each in enumerate(having)]
        procedure = self._learn_hierarchy((), probes)
        questions = _Questions(procedure, self._clock)
        for term, has_value in zip(data if procedure.reaches else (), having, strict=False):
            for other, has_other in zip(data, having, strict=False):
                if term != other and questions.entails(owl.SubClassOf(has_value, has_other)):
                    questions.entails(owl.SubDataPropertyOf(term, other))

    def _explain_jointly(self, goal: owl.Axiom, limits: Limits | None) -> Explanations:
        """One minimal set, in which each sealed package counts as one axiom."""
        sets: list[tuple[owl.Axiom, ...]] = []
        exhausted = False
        with self._consulting(limits) as gaps:
            terms = terms_of([goal])
            procedure, (share, outranked) = self._procedure(terms), self._prepare()

            def suffices(part: Sequence[owl.Axiom]) -> bool:
                parties = {party: outranked[party] for party in procedure.reaches if party.marker in part}
                smaller = Procedure(Share(part, (), self._clock), parties, terms, SharedConsequences(), self._clock)
                return _Questions(smaller, self._clock).entails(goal)

            if self._is_alone() or not _Questions(procedure, self._clock).entails(goal):
                exhausted = True
            else:
                found = minimal_part([*procedure.axioms, *(party.marker for party in procedure.reaches)], suffices)
                sets.append(tuple(dict.fromkeys(share.origins.get(axiom, axiom) for axiom in found)))
        return Explanations(tuple(sets), exhausted, gaps=tuple(gaps))


def _member(term: owl.Class) -> owl.AnonymousIndividual:
    return owl.AnonymousIndividual(f"{INTERNAL}member of {term.iri}")
