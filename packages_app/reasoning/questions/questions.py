"""What the workers compute for a question. These results are stored with the job, unfiltered."""

from collections.abc import Iterable

import msgspec

from packages_app.reasoning.loading.loader import Knowledge, Source, StoredGap
from packages_app.reasoning.questions.steps import StoredInference, stored_steps
from packages_app.reasoning.rankings.overrides import StoredOverride, stored_overrides
from reasoner import owl
from reasoner.arguments import argue
from reasoner.limits import Limits


class AskResult(msgspec.Struct):
    answer: str
    pages_loaded: int
    gaps: list[StoredGap]
    by_default: bool = False
    messages: int = 0
    packages_loaded: list[int] = []
    unranked: list[StoredOverride] = []


class ExplainResult(msgspec.Struct):
    sets: list[list[Source]]
    exhausted: bool
    gaps: list[StoredGap]
    by_default: bool = False
    overrides: list[StoredOverride] = []
    pages_loaded: int = 0
    packages_loaded: list[int] = []
    unranked: list[StoredOverride] = []
    steps: StoredInference | None = None


class QueryResult(msgspec.Struct):
    consistent: bool
    satisfiable: bool
    equivalents: list[str]
    direct_superclasses: list[str]
    superclasses: list[str]
    direct_subclasses: list[str]
    subclasses: list[str]
    instances: list[str]
    gaps: list[StoredGap]
    default_superclasses: list[str] = []
    default_subclasses: list[str] = []
    default_instances: list[str] = []
    pages_loaded: int = 0
    packages_loaded: list[int] = []
    unranked: list[StoredOverride] = []


def ask(knowledge: Knowledge, statement: owl.Axiom, limits: Limits) -> AskResult:
    verdict = knowledge.reasoner.ask(statement, limits=limits)
    messages = knowledge.owners.messages if knowledge.owners else 0
    gaps, pages, packages = knowledge.gaps(verdict.gaps), knowledge.pages_loaded, knowledge.packages_loaded
    unranked = stored_overrides(knowledge, verdict.unranked)
    return AskResult(verdict.answer, pages, gaps, verdict.by_default, messages, packages, unranked)


def explain(knowledge: Knowledge, statement: owl.Axiom | None, count: int, limits: Limits) -> ExplainResult:
    """Without a statement, it explains why the ontology is inconsistent."""
    found, steps = argue(knowledge.reasoner, statement, count, limits=limits)
    sets = [[knowledge.source(axiom) for axiom in axioms] for axioms in found.sets]
    overrides, unranked = (stored_overrides(knowledge, each) for each in (found.overrides, found.unranked))
    gaps, pages, packages = knowledge.gaps(found.gaps), knowledge.pages_loaded, knowledge.packages_loaded
    argument = stored_steps(knowledge, steps) if steps else None
    return ExplainResult(sets, found.exhausted, gaps, found.by_default, overrides, pages, packages, unranked, argument)


def query(knowledge: Knowledge, expression: owl.ClassExpression, limits: Limits) -> QueryResult:
    found = knowledge.reasoner.query(expression, limits=limits)
    return QueryResult(
        found.consistent,
        found.satisfiable,
        _iris(found.equivalents),
        _iris(found.direct_superclasses),
        _iris(found.superclasses),
        _iris(found.direct_subclasses),
        _iris(found.subclasses),
        _iris(found.instances),
        knowledge.gaps(found.gaps),
        _iris(found.default_superclasses),
        _iris(found.default_subclasses),
        _iris(found.default_instances),
        unranked=stored_overrides(knowledge, found.unranked),
    )


def _iris(terms: Iterable[owl.Entity]) -> list[str]:
    return sorted(term.iri for term in terms)
