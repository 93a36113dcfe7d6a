"""Giving an index in this process the inferences that one query needs."""

from typing import NamedTuple

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.limits import Limits
from reasoner.services.results import Decision, Gap
from reasoner.sparql.entailment import Entailer
from reasoner.sparql.goals import ANSWERS, InferenceKind
from reasoner.sparql.index import Index
from reasoner.sparql.planning import MOST_CHOICES, Plan
from reasoner.sparql.queries import Query


class Indexed(NamedTuple):
    """A source for planning. The index holds what is stated."""

    stated: Index
    reasoner: Reasoner

    def has_rankings(self) -> bool:
        return bool(self.reasoner.order.above)

    def visible(self, iris: set[str]) -> set[str]:
        return iris

    def iris(self, query: Query) -> list[str]:
        rows = self.stated.table(query, rows=MOST_CHOICES + 1).rows
        return [node.value for node, *_ in rows if node and node.kind == "iri"]


def add_inferences(index: Index, reasoner: Reasoner, plan: Plan, *, limits: Limits | None = None) -> Decision:
    """The result tells whether the ontology is consistent, as far as is known. Afterwards run `plan.query`."""
    if unknown := plan.terms:
        plan.without(unknown - {iri for axiom in reasoner.axioms for iri in owl.mentioned_iris(axiom)})
    entailer = Entailer(reasoner, plan.regime, limits)
    gaps: list[Gap] = []
    for need in plan.needs:
        found = entailer.closure(need, plan.properties) if isinstance(need, InferenceKind) else entailer.answers(need)
        if not found.consistent:
            return Decision(False)
        index.add("".join(found.lines), None if isinstance(need, InferenceKind) or need.is_one_triple else ANSWERS)
        gaps += found.gaps
    return Decision(True, gaps=tuple(dict.fromkeys(gaps)))
