"""What the workers compute for a question. These results are stored with the job, unfiltered."""

from collections.abc import Iterable

import msgspec

from packages_app.reasoning.loading import Knowledge, Source, StoredGap
from reasoner import owl
from reasoner.limits import Limits


class AskResult(msgspec.Struct):
    answer: str
    pages_loaded: int
    gaps: list[StoredGap]


class ExplainResult(msgspec.Struct):
    sets: list[list[Source]]
    exhausted: bool
    gaps: list[StoredGap]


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


def ask(knowledge: Knowledge, statement: owl.Axiom, limits: Limits) -> AskResult:
    verdict = knowledge.reasoner.ask(statement, limits=limits)
    return AskResult(verdict.answer, knowledge.pages_loaded, knowledge.gaps(verdict.gaps))


def explain(knowledge: Knowledge, statement: owl.Axiom | None, count: int, limits: Limits) -> ExplainResult:
    """Without a statement, it explains why the ontology is inconsistent."""
    if statement is None:
        found = knowledge.reasoner.explain_inconsistency(count=count, limits=limits)
    else:
        found = knowledge.reasoner.explain(statement, count=count, limits=limits)
    sets = [[knowledge.source(axiom) for axiom in axioms] for axioms in found.sets]
    return ExplainResult(sets, found.exhausted, knowledge.gaps(found.gaps))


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
    )


def _iris(terms: Iterable[owl.Entity]) -> list[str]:
    return sorted(term.iri for term in terms)
