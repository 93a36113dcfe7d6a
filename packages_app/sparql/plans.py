"""Planning a query with inferences, for one viewer."""

from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.content.triggers import PageFeature
from packages_app.models import Origin
from packages_app.reasoning.loading.loader import Loader
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.sparql.asking import Asking
from packages_app.storage.terms.mentions import known
from reasoner.errors import InputError
from reasoner.limits import Limits
from reasoner.owl.vocabulary import is_built_in
from reasoner.sparql import Query
from reasoner.sparql.goals import Regime
from reasoner.sparql.outline import is_iri_term
from reasoner.sparql.parser import outline_of
from reasoner.sparql.planning import MOST_CHOICES, Plan, plan_for
from reasoner.syntax.misspellings import is_misspelt


@dataclass(frozen=True)
class _Pages:
    gate: Gate
    origin: Origin

    def has_rankings(self) -> bool:
        return Loader.of(self.origin, Limits()).pages.has(PageFeature.RANKINGS)

    def visible(self, iris: set[str]) -> set[str]:
        return iris - unknown_among(self.gate, self.origin, iris)

    def iris(self, query: Query) -> list[str]:
        rows = Asking(self.gate, self.origin, query).table(MOST_CHOICES + 1).rows
        return [node.value for node, *_ in rows if node and node.kind == "iri"]


def plan_in(gate: Gate, origin: Origin, query: Query, regime: Regime) -> Plan:
    """A hidden term is treated like one that doesn't exist, before any job can tell them apart."""
    plan = plan_for(query, regime, _Pages(gate, origin))
    plan.without(unknown_among(gate, origin, plan.terms))
    return plan


def unknown_among(gate: Gate, origin: Origin, iris: Iterable[str]) -> set[str]:
    if not (terms := {iri for iri in iris if not is_built_in(iri)}):
        return terms
    return terms - known(gate.scope(origin).shown, ResultFilter(gate, origin).visible(terms))


def slips_in(gate: Gate, origin: Origin, query: Query) -> list[str]:
    """The IRIs in its patterns that nothing here has, which may be why a query finds too little or too much."""
    try:
        blocks = outline_of(query.text, query.prefixes).blocks
    except InputError:
        return []
    iris = {str(term) for block in blocks for pattern in block.patterns for term in pattern if is_iri_term(term)}
    return sorted(unknown_among(gate, origin, iris).union(filter(is_misspelt, iris)))
