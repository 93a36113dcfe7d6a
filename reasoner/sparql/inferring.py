"""Giving an index in this process the inferences that one query needs."""

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.limits import Limits
from reasoner.services.results import Decision, Gap
from reasoner.sparql.entailment import Entailer
from reasoner.sparql.goals import ANSWERS, Closure
from reasoner.sparql.index import Index
from reasoner.sparql.planning import Plan


def add_inferences(index: Index, reasoner: Reasoner, plan: Plan, *, limits: Limits | None = None) -> Decision:
    """The result tells whether the ontology is consistent, as far as is known. Afterwards run `plan.query`."""
    if unknown := plan.terms:
        plan.without(unknown - {iri for axiom in reasoner.axioms for iri in owl.mentioned_iris(axiom)})
    entailer = Entailer(reasoner, plan.regime, limits)
    gaps: list[Gap] = []
    for need in plan.needs:
        found = entailer.closure(need, plan.properties) if isinstance(need, Closure) else entailer.answers(need)
        if not found.consistent:
            return Decision(False)
        index.add("".join(found.lines), None if isinstance(need, Closure) or need.is_one_triple else ANSWERS)
        gaps += found.gaps
    return Decision(True, gaps=tuple(dict.fromkeys(gaps)))
