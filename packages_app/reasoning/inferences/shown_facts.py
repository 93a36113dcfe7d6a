"""Inferred facts as a viewer may see them, a stretch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import msgspec

from packages_app.access.gate import Gate
from packages_app.content.triggers import PageFeature
from packages_app.models import InferredFact, Job, Kind, Origin, key_of
from packages_app.reading.pages.listing import Listing
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.inferences.facts import KINDS_WITH_FACTS, FactsResult, parts_of
from packages_app.reasoning.loading.source import PageSource
from packages_app.reasoning.questions.result_filter import ResultFilter, ShownGap
from packages_app.storage.pages import store
from packages_app.storage.terms.mentions import mentioned
from reasoner import owl
from reasoner.limits import Budget
from reasoner.services.facts import SAME_AS, Fact
from reasoner.syntax.functional import read_axiom

_CHUNK = 2000


@dataclass(frozen=True)
class ShownFact:
    """`property` is None for sameness. `line` is the `axiom` in functional syntax."""

    subject: Term
    property: Term | None
    target: Term | owl.Literal
    by_default: bool
    axiom: owl.Axiom
    line: str


@dataclass(frozen=True)
class ShownFacts:
    """`pending`: a worker has yet to finish. `error`: why it couldn't."""

    names: WikiNames
    facts: Listing[ShownFact] = field(default_factory=lambda: Listing([]))
    consistent: bool = True
    gaps: list[ShownGap] = field(default_factory=list)
    pending: bool = False
    error: str = ""


def kinds_with_facts(gate: Gate, origin: Origin, term: Term) -> Kind:
    """The kinds as which the term may take part in facts. Empty for a class, and where there is no individual."""
    scope, kinds = gate.scope(origin), term.kinds
    if term.iri in scope.hidden:
        return Kind(0)
    if not kinds:
        kinds = Kind(mentioned(scope.shown, [key_of(term.iri)]).get(key_of(term.iri), 0))
    kinds &= KINDS_WITH_FACTS
    if kinds and Kind.INDIVIDUAL not in kinds:
        pages = PageSource(gate.graph.closure(scope.roots), store.newest_change(), Budget())
        # To a viewer who can't see all, the answer would tell whether there are hidden individuals.
        if ResultFilter(gate, origin).sees_all and not pages.has(PageFeature.INDIVIDUALS):
            return Kind(0)
    return kinds


def shown(gate: Gate, origin: Origin, job: Job | None, offset: int, limit: int) -> ShownFacts:
    names = WikiNames(gate, origin)
    if job is None or job.state in Job.UNFINISHED:
        return ShownFacts(names, pending=True)
    if job.state != Job.State.DONE:
        return ShownFacts(names, error=job.error or "The job was cancelled.")
    result_filter, result = ResultFilter(gate, origin), msgspec.convert(job.result, FactsResult)
    if result_filter.sees_all:
        rows = list(InferredFact.objects.filter(job=job, position__gte=offset).order_by("position")[: limit + 1])
    else:
        rows = list(islice(_visible(job, result_filter), offset, offset + limit + 1))
    axioms = [read_axiom(row.line) for row in rows[:limit]]
    names.preload(axioms)
    facts = [_shown(row, axiom, names) for row, axiom in zip(rows, axioms, strict=False)]
    return ShownFacts(names, Listing(facts, len(rows) > limit), result.consistent, result_filter.gaps(result.gaps))


def _visible(job: Job, result_filter: ResultFilter) -> Iterator[InferredFact]:
    rows, start = InferredFact.objects.filter(job=job).order_by("position"), 0
    while some := list(rows.filter(position__gte=start)[:_CHUNK]):
        seen = result_filter.visible({iri for row in some for iri in row.terms.split("\n")})
        yield from (row for row in some if seen.issuperset(row.terms.split("\n")))
        start = some[-1].position + 1


def _shown(row: InferredFact, axiom: owl.Axiom, names: WikiNames) -> ShownFact:
    assert isinstance(axiom, Fact)
    subject, prop, target = parts_of(axiom)
    assert isinstance(subject, owl.NamedIndividual) and isinstance(target, owl.NamedIndividual | owl.Literal)
    end = target if isinstance(target, owl.Literal) else names.term(target.iri)
    return ShownFact(
        names.term(subject.iri), None if prop == SAME_AS else names.term(prop), end, row.by_default, axiom, row.line
    )
