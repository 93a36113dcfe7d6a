"""Data that doesn't satisfy a "must have" or an "at most" restriction as it is written."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from reasoner import owl
from reasoner.rules.horn.vocabulary import SAME, Demand, fillers_of
from reasoner.rules.materialisation import Cell, Materialisation


class Unmet(NamedTuple):
    demand: Demand
    individual: owl.Individual
    found: list[Cell]


def unmet(facts: Materialisation) -> Iterator[Unmet]:
    """`facts` must be `as_written`, and want everything. Two names count as two things unless they are the same."""
    rows, terms = facts.engine.rows, facts.knowledge.terms.terms
    first_name: dict[int, int] = {}
    for one, other in rows(SAME):
        first_name[one] = min(first_name.get(one, one), other)
    for demand in [each for each in facts.engine.relations if isinstance(each, Demand)]:
        fillers = defaultdict(set)
        for owner, filler in rows(fillers_of(demand)):
            fillers[owner].add(first_name.get(filler, filler))
        for owner in rows(demand):
            count = len(fillers[owner])
            is_met = demand.least <= count and (demand.most is None or count <= demand.most)
            if not is_met and first_name.get(owner, owner) == owner:
                yield Unmet(demand, terms[owner], [terms[each] for each in sorted(fillers[owner])])
