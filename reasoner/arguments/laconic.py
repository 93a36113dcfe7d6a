"""The pieces of an explanation's axioms that its conclusion needs (Horridge, Parsia and Sattler 2008)."""

from collections.abc import Sequence

from msgspec.structs import replace

from reasoner import owl
from reasoner.arguments.prover import Prover, needed
from reasoner.arguments.weaker import LISTS, claims, weaker_forms

_LEAVES = (owl.Entity, owl.Literal, owl.AnonymousIndividual)
_CAN_BE_IDLE = owl.ClassExpression | owl.DataRange | owl.FacetRestriction | owl.Atom | owl.Entity | owl.Literal


def laconic(axioms: Sequence[owl.Axiom], goal: owl.Axiom, prover: Prover) -> list[list[owl.Axiom]]:
    """For each of a minimal set of axioms, the claims of it that are needed, each as weak as it can be."""
    used = [[axiom] for axiom in axioms]
    for at, axiom in enumerate(axioms):
        others = [claim for other in (*used[:at], *used[at + 1 :]) for claim in other]
        used[at] = _needed_claims(axiom, others, goal, prover)
    return used


def _needed_claims(axiom: owl.Axiom, others: list[owl.Axiom], goal: owl.Axiom, prover: Prover) -> list[owl.Axiom]:
    kept = needed(claims(shortened(axiom, others, goal, prover)), lambda some: prover.entails([*others, *some], goal))
    for at in range(len(kept)):
        rest = [*others, *kept[:at], *kept[at + 1 :]]
        kept[at] = shortened(kept[at], rest, goal, prover)
        while weaker := next((each for each in weaker_forms(kept[at]) if prover.entails([*rest, each], goal)), None):
            kept[at] = weaker
    return kept


def shortened(axiom: owl.Axiom, others: Sequence[owl.Axiom], goal: owl.Axiom, prover: Prover) -> owl.Axiom:
    """A list of operands without those that play no part, beside the others, in entailing the goal."""
    if not isinstance(axiom, LISTS) or len(axiom.operands) <= 2:
        return axiom

    def listing(operands: Sequence[owl.Value]) -> owl.Axiom:
        return replace(axiom, operands=tuple(operands))

    def suffice(some: list[owl.Value]) -> bool:
        return len(some) > 1 and prover.entails([*others, listing(some)], goal)

    return listing(needed(axiom.operands, suffice))


def unshared(axiom: owl.Axiom) -> owl.Axiom:
    """A copy without annotations in which no object stands twice, so that each can be told by its `id`."""
    return owl.rewrite(owl.without_annotations(axiom), lambda part: part)


def idle_places(axiom: owl.Axiom, claim: owl.Axiom) -> tuple[int, ...]:
    """The positions in `owl.walk` of the pieces of an `unshared` axiom of which a claim of it keeps nothing."""
    kept = {id(part) for part in owl.walk(claim)}
    idle: list[int] = []
    inside_until = 0
    for at, part in enumerate(owl.walk(axiom)):
        if at >= inside_until and isinstance(part, _CAN_BE_IDLE):
            within = list(owl.walk(part))
            if not any(id(each) in kept for each in within if isinstance(each, _LEAVES)):
                idle.append(at)
                inside_until = at + len(within)
    return tuple(idle)
