"""Weaker axioms as classical ones: C ⊑ D becomes C ⊑ D ⊔ (C₁ ⊓ D₁) ⊔ …, over the inclusions of all stronger axioms."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import INTERNAL
from reasoner.ranking.inclusions import as_axiom, inclusions_of
from reasoner.ranking.order import RankingOrder, is_ranking


def weaken(axioms: Iterable[owl.Axiom]) -> list[owl.Axiom]:
    """The axioms with each weaker one weakened, and without the rankings: all that holds strictly, in plain OWL."""
    axioms = list(axioms)
    if not any(map(is_ranking, axioms)):
        return axioms
    above = RankingOrder(axioms).above
    weakened: list[owl.Axiom] = []
    for axiom in axioms:
        if axiom in above:
            weakened += giving_way(axiom, above[axiom])
        elif not is_ranking(axiom):
            weakened.append(axiom)
    return weakened


def giving_way(axiom: owl.Axiom, stronger: Iterable[owl.Axiom]) -> list[owl.Axiom]:
    """One axiom for each inclusion, which may fail where a stronger one is applied."""
    excuses = dict.fromkeys(excuse for each in stronger for excuse in applications(each))
    return [
        replace(as_axiom(sub, owl.ObjectUnionOf((sup, *excuses))), annotations=axiom.annotations)
        for sub, sup in inclusions_of(axiom) or ()
    ]


def applications(axiom: owl.Axiom) -> list[owl.ClassExpression]:
    """For each inclusion of the axiom, the things at which it is applied."""
    return [
        sup if sub == owl.THING else owl.ObjectIntersectionOf((sub, sup)) for sub, sup in inclusions_of(axiom) or ()
    ]


class Violation(NamedTuple):
    """One inclusion of a weaker axiom. `marker` is a class that holds wherever the inclusion fails."""

    marker: owl.Class
    axiom: owl.Axiom


class Marked:
    """The same as `weaken`, with a marker class in the place of the excuses, so that violations can be counted."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        axioms = list(axioms)
        self.order = RankingOrder(axioms)
        self.axioms: list[owl.Axiom] = []
        self.origins: dict[owl.Axiom, owl.Axiom] = {}
        self.violations: list[Violation] = []
        # The weaker axiom of each part that lets it fail only where a stronger one is applied.
        self.excusing: dict[owl.Axiom, owl.Axiom] = {}
        for axiom in axioms:
            if axiom not in self.order.above:
                self.axioms.append(axiom)
        # Stronger first: an axiom has more above it than any that is stronger.
        for axiom, above in sorted(self.order.above.items(), key=lambda entry: len(entry[1])):
            excuse = owl.ObjectUnionOf(tuple(each for stronger in above for each in applications(stronger)))
            for sub, sup in inclusions_of(axiom) or ():
                marker = owl.Class(f"{INTERNAL}violation {len(self.violations)}")
                self.violations.append(Violation(marker, axiom))
                for part in (as_axiom(sub, owl.ObjectUnionOf((sup, marker))), owl.SubClassOf(marker, excuse)):
                    self.axioms.append(part)
                    self.origins[part] = axiom
                self.excusing[self.axioms[-1]] = axiom

    def outweighs(self, one: int, other: int) -> bool:
        """Whether the violation with the first number is of a stronger axiom than that with the second."""
        return self.violations[one].axiom in self.order.above[self.violations[other].axiom]
