"""Ranked axioms: a weaker axiom gives way where a stronger one applies (after Heymans and Vermeir 2002)."""

from reasoner.ranking.inclusions import can_be_ranked
from reasoner.ranking.order import (
    Above,
    AxiomNames,
    Problem,
    RankingFault,
    RankingOrder,
    ends_of,
    ids_of,
    is_ranking,
    ranking,
    reason_of,
)
from reasoner.ranking.weakening import weaken

__all__ = [
    "Above",
    "AxiomNames",
    "Problem",
    "RankingFault",
    "RankingOrder",
    "can_be_ranked",
    "ends_of",
    "ids_of",
    "is_ranking",
    "ranking",
    "reason_of",
    "weaken",
]
