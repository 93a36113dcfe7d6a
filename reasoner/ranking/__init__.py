"""Ranked axioms: a weaker axiom gives way where a stronger one applies (after Heymans and Vermeir 2002)."""

from reasoner.ranking.order import Fault, Problem, RankingOrder, is_ranking, ranking
from reasoner.ranking.weakening import can_be_ranked, weaken

__all__ = ["Fault", "Problem", "RankingOrder", "can_be_ranked", "is_ranking", "ranking", "weaken"]
