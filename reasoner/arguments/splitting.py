"""Breaking one large inference into a small last step and the lemmas before it (after Horridge et al. 2010).

A lemma's support is always a smaller set than that of the conclusion, so the splitting ends and nothing is circular.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.arguments.lemmas import ABOUT_PROPERTIES, expressions_in, lemmas_of
from reasoner.arguments.prover import Prover, needed
from reasoner.arguments.weaker import conjuncts
from reasoner.errors import OutOfTime
from reasoner.services import refutation

# A step with no more premises than this is small enough.
FEW = 3
_MOST_TRIES = 8
# Naming every expression can make a few axioms hard to classify.
SECONDS_FOR_LEMMAS = 1.0

Subject = owl.ClassExpression | owl.Individual


class Lemma(NamedTuple):
    """`support` is a minimal set of claims that entails it. A claim is its own support."""

    statement: owl.Axiom
    support: list[owl.Axiom]


class Splitter:
    """`admits` may refuse a lemma that follows from its support."""

    def __init__(self, prover: Prover, admits: Callable[[Lemma], bool]) -> None:
        self._prover, self._admits = prover, admits

    def premises(self, goal: Lemma) -> list[Lemma]:
        """Checked to entail the goal, and each to follow from its support. At worst they are the claims themselves."""
        best = [Lemma(claim, [claim]) for claim in goal.support]
        with suppress(OutOfTime):
            for found in self._candidates(goal) if len(best) > FEW else ():
                # A lemma that only rewords one claim is a step too many.
                premises = {
                    each.support[0] if len(each.support) == 1 else each.statement: each.support for each in found
                }
                lemmas = [Lemma(*pair) for pair in premises.items() if pair[1]]
                if len(lemmas) < len(best) and self._hold(lemmas, goal):
                    best = lemmas
                    if len(best) <= FEW:
                        break
        return sorted(best, key=lambda each: min(map(goal.support.index, each.support)))

    def _hold(self, lemmas: list[Lemma], goal: Lemma) -> bool:
        entails = self._prover.entails
        return (
            all(len(each.support) < len(goal.support) for each in lemmas)
            and all(len(each.support) == 1 or entails(each.support, each.statement) for each in lemmas)
            and entails([each.statement for each in lemmas], goal.statement)
            and all(map(self._admits, lemmas))
        )

    def _candidates(self, goal: Lemma) -> Iterator[list[Lemma]]:
        yield from self._by_halves(goal)
        yield from self._along_stated_chain(goal)
        claims = goal.support
        expressions = expressions_in([goal.statement, *claims])
        # The last step mostly uses the claim at either end of the argument.
        ends = dict.fromkeys(claim for pair in zip(reversed(claims), claims, strict=True) for claim in pair)
        for last in sorted(ends, key=lambda claim: isinstance(claim, ABOUT_PROPERTIES))[:_MOST_TRIES]:
            yield self._ending_with(last, goal, expressions)

    def _by_halves(self, goal: Lemma) -> Iterator[list[Lemma]]:
        """A statement that says several things is shown thing by thing."""
        halves: list[owl.Axiom] = []
        if isinstance(goal.statement, owl.EquivalentClasses):
            halves = [owl.SubClassOf(*pair) for pair in refutation.inclusions(goal.statement) or ()]
        elif sides := _sides(goal.statement):
            halves = [_said_of(sides[0], part) for part in conjuncts(sides[1])]
        if len(halves) > 1:
            yield [self._supported(half, goal.support) for half in halves]

    def _along_stated_chain(self, goal: Lemma) -> Iterator[list[Lemma]]:
        """Cuts off the stated parents with which the argument starts or ends. That needs no search."""
        if not (sides := _sides(goal.statement)):
            return
        subject, target = sides
        links = {claim: ends for claim in goal.support if (ends := _sides(claim))}
        upwards = {low: (claim, high) for claim, (low, high) in links.items() if isinstance(high, owl.Class)}
        downwards = {high: (claim, low) for claim, (low, high) in links.items() if isinstance(low, owl.Class)}
        start, end = _chain(subject, upwards), _chain(target, downwards)
        if len(start) == len(goal.support):
            start = start[: len(start) // 2]
        for chain, is_start in ((start, True), (end, False)):
            if chain:
                middle, cut = chain[-1][1], {claim for claim, _ in chain}
                low = [claim for claim in goal.support if (claim in cut) == is_start]
                high = [claim for claim in goal.support if claim not in low]
                yield [Lemma(_said_of(subject, middle), low), Lemma(owl.SubClassOf(middle, target), high)]

    def _ending_with(self, last: owl.Axiom, goal: Lemma, expressions: list[owl.ClassExpression]) -> list[Lemma]:
        before = [claim for claim in goal.support if claim != last]
        lemmas = lemmas_of(before, expressions, self._prover.budget.at_most(SECONDS_FOR_LEMMAS))
        subject, terms = _subject_of(goal.statement), set(owl.signature(last))

        def distance(statement: owl.Axiom) -> tuple[bool, bool]:
            return terms.isdisjoint(owl.signature(statement)), _subject_of(statement) != subject

        of_properties = [claim for claim in before if isinstance(claim, ABOUT_PROPERTIES)]
        near = sorted(dict.fromkeys([*lemmas, *before]), key=distance)
        ordered = list(
            dict.fromkeys([last, *(each for each in near if distance(each) == (False, False)), *of_properties, *near])
        )
        step = needed(ordered, lambda some: self._prover.entails(some, goal.statement))
        return [Lemma(each, [each]) if each in goal.support else self._supported(each, before) for each in step]

    def _supported(self, statement: owl.Axiom, claims: list[owl.Axiom]) -> Lemma:
        return Lemma(statement, needed(claims, lambda some: self._prover.entails(some, statement)))


def _chain(start: Subject, onward: dict[Any, tuple[owl.Axiom, owl.Class]]) -> Sequence[tuple[owl.Axiom, owl.Class]]:
    found = []
    while start in onward:
        found.append(onward.pop(start))
        start = found[-1][1]
    return found


def _sides(axiom: owl.Axiom) -> tuple[Subject, owl.ClassExpression] | None:
    match axiom:
        case owl.SubClassOf(sub, sup):
            return sub, sup
        case owl.ClassAssertion(expression, individual):
            return individual, expression
    return None


def _said_of(subject: Subject, expression: owl.ClassExpression) -> owl.Axiom:
    if isinstance(subject, owl.Individual):
        return owl.ClassAssertion(expression, subject)
    return owl.SubClassOf(subject, expression)


def _subject_of(axiom: owl.Axiom) -> Subject | None:
    sides = _sides(axiom)
    return sides[0] if sides else getattr(axiom, "source", None)
