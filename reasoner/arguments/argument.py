"""From the first explanation of a statement to a tree of steps."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import msgspec

from reasoner import owl
from reasoner.arguments.laconic import idle_places, laconic, shortened, unshared
from reasoner.arguments.prover import CONTRADICTION, Prover, needed
from reasoner.arguments.splitting import Lemma, Splitter
from reasoner.errors import Stopped
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.ranking.weakening import giving_way
from reasoner.services.explain_order import as_argument
from reasoner.services.results import Explanations

# After this long, what hasn't been split yet stays one large step.
SECONDS_FOR_STEPS = 6.0
_DEEPEST = 24


class Inference(msgspec.Struct, frozen=True):
    """`conclusion` follows from the conclusions of `premises`, or at a leaf from the stated `axiom`.

    `idle` are the pieces of that axiom that play no part, as positions in `owl.walk` of it without annotations.
    `by_default`: it holds as long as no exception applies. `exceptions` are the stronger axioms that a leaf allows for.
    """

    conclusion: owl.Axiom
    premises: tuple["Inference", ...] = ()
    axiom: owl.Axiom | None = None
    idle: tuple[int, ...] = ()
    by_default: bool = False
    exceptions: tuple[owl.Axiom, ...] = ()

    def walk(self) -> Iterator["Inference"]:
        yield self
        for premise in self.premises:
            yield from premise.walk()


class Argued(NamedTuple):
    """`steps` leads from the first of the explanations' sets to the statement. Without it, they can only be listed."""

    explanations: Explanations
    steps: Inference | None


def argue(
    reasoner: Reasoner, statement: owl.Axiom | str | None = None, count: int = 1, *, limits: Limits | None = None
) -> Argued:
    """Why the statement follows or, without one, why the axioms are inconsistent. `count` is as for `explain`."""
    budget = Budget(limits)
    goal = None if statement is None else owl.without_annotations(reasoner.terms.axiom(statement))
    if goal is None:
        found = reasoner.explain_inconsistency(count, limits=limits)
    else:
        found = reasoner.explain(goal, count, limits=limits)
    steps = None
    if found.sets:
        with suppress(Stopped):
            builder = _Builder(reasoner, found.by_default, budget.at_most(SECONDS_FOR_STEPS))
            steps = builder.argument(found.sets[0], goal or CONTRADICTION)
    return Argued(found, steps)


class _Builder:
    def __init__(self, reasoner: Reasoner, by_default: bool, budget: Budget) -> None:
        self._reasoner, self._by_default, self._budget = reasoner, by_default, budget
        self._prover = Prover(budget)
        self._splitter = Splitter(self._prover, self._admits)
        # Each claim, the form of the axiom whose objects it shares, and that axiom as it is stated.
        self._sources: dict[owl.Axiom, tuple[owl.Axiom, owl.Axiom, owl.Axiom]] = {}
        self._defaults: set[owl.Axiom] = set()

    def argument(self, axioms: Sequence[owl.Axiom], goal: owl.Axiom) -> Inference | None:
        stated = {form: axiom for axiom in axioms for form in self._forms(axiom)}
        forms = list(stated)
        if not self._prover.entails(forms, goal):
            return None
        if self._reasoner.order.above or any(isinstance(axiom, owl.ConstraintAxiom) for axiom in axioms):
            # Such an explanation is minimal as the reasoner reads it, which need not be so as it is stated.
            forms = needed(forms, lambda some: self._prover.entails(some, goal))
            if self._by_default and len(forms) < len(stated):
                return None
        for form, claims in zip(forms, laconic(forms, goal, self._prover), strict=True):
            for claim in claims:
                self._sources[claim] = claim, form, stated[form]
        support = list(as_argument(list(self._sources), None if goal == CONTRADICTION else goal))
        if not self._prover.entails(support, goal):
            return None
        if (empty := self._emptiness(goal, support)) is None:
            step = self._step(Lemma(goal, support), 0)
        else:
            step = Inference(goal, (self._step(Lemma(empty, support), 1),))
        return msgspec.structs.replace(step, by_default=self._by_default)

    def _forms(self, axiom: owl.Axiom) -> list[owl.Axiom]:
        """What holds strictly rests only on what a weaker axiom says once its exceptions are allowed for."""
        stronger = self._reasoner.order.above.get(axiom)
        forms = giving_way(axiom, stronger) if stronger and not self._by_default else [axiom]
        return list(map(unshared, forms))

    def _leaf(self, claim: owl.Axiom, others: Sequence[owl.Axiom] = (), goal: owl.Axiom | None = None) -> Inference:
        """A step may need less of a list than the whole argument does."""
        claim, form, axiom = self._sources[claim]
        with suppress(Stopped):
            claim = shortened(claim, others, goal, self._prover) if goal else claim
        stronger = self._reasoner.order.above.get(axiom, ())
        if stronger and not self._by_default:
            return Inference(claim, axiom=axiom, exceptions=tuple(stronger))
        return Inference(claim, axiom=axiom, idle=idle_places(form, claim), by_default=bool(stronger))

    def _emptiness(self, goal: owl.Axiom, support: list[owl.Axiom]) -> owl.Axiom | None:
        """The contradiction from which the goal follows only as anything would."""
        if goal == CONTRADICTION or all(map(_is_harmless, support)):
            return None
        causes = [CONTRADICTION]
        if isinstance(goal, owl.SubClassOf) and goal.sup != owl.NOTHING:
            causes.append(owl.SubClassOf(goal.sub, owl.NOTHING))
        entails = self._prover.entails
        return next((cause for cause in causes if entails(support, cause) and entails([cause], goal)), None)

    def _admits(self, lemma: Lemma) -> bool:
        """Defaults don't chain, so a lemma that rests on one has to hold with all rankings in force."""
        if len(lemma.support) == 1 or not any(self._leaf(claim).by_default for claim in lemma.support):
            return True
        decision = self._reasoner.entails(lemma.statement, limits=self._budget.left())
        if decision.by_default:
            self._defaults.add(lemma.statement)
        return bool(decision.holds)

    def _step(self, lemma: Lemma, depth: int) -> Inference:
        statement, support = lemma
        if len(support) == 1 and owl.identity(support[0]) == owl.identity(statement):
            return self._leaf(support[0])
        premises = [Lemma(claim, [claim]) for claim in support]
        if depth < _DEEPEST:
            with suppress(Stopped):
                premises = self._splitter.premises(lemma)
        steps: list[Inference] = []
        for at, premise in enumerate(premises):
            others = [*(step.conclusion for step in steps), *(each.statement for each in premises[at + 1 :])]
            is_claim = premise.support == [premise.statement]
            steps.append(
                self._leaf(premise.statement, others, statement) if is_claim else self._step(premise, depth + 1)
            )
        return Inference(statement, tuple(steps), by_default=statement in self._defaults)


def _is_harmless(claim: owl.Axiom) -> bool:
    """Whether it is of a kind that can't bring a contradiction about."""
    kinds = (owl.SubClassOf, owl.SubObjectPropertyOf, owl.TransitiveObjectProperty, owl.ObjectPropertyChain)
    kinds_of_parts = (owl.Class, owl.ObjectProperty, owl.ObjectSomeValuesFrom, owl.ObjectIntersectionOf)
    return all(isinstance(part, kinds + kinds_of_parts) and part != owl.NOTHING for part in owl.walk(claim))
