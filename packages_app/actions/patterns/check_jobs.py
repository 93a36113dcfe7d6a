"""The reasoner's check of a whole table, with the other terms that fit its pattern."""

from dataclasses import dataclass

import msgspec

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import package_of
from packages_app.models import Job, Package
from packages_app.reading.patterns.making import PatternMaker
from packages_app.reading.patterns.pages import context_of, find_pattern, pattern_version
from packages_app.reading.patterns.words import OntologyWords
from packages_app.reading.terms.terms import Term, describe
from packages_app.reasoning.loading.loader import Loader
from packages_app.reasoning.patterns import checks
from packages_app.reasoning.patterns.checks import ShownFinding, StoredFinding
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner.patterns.schema import DEFINED_CLASS


class TableCheckRequest(msgspec.Struct):
    name: str


class StoredTableCheck(msgspec.Struct):
    """Each match has its term and the fillers of each variable."""

    version: int
    findings: list[StoredFinding]
    matches: list[tuple[str, dict[str, list[str]]]]
    why_incomplete: str


@dataclass(frozen=True)
class FittingTerm:
    """`fillers` has terms, or for a data variable values."""

    term: Term
    fillers: dict[str, list[Term | str]]


@dataclass(frozen=True)
class TableCheck:
    name: str
    version: int
    findings: list[ShownFinding]
    matches: list[FittingTerm]
    why_incomplete: str


def _check(run: Run, wanted: TableCheckRequest) -> StoredTableCheck:
    gate, context = run.gate(), package_of(run.job)
    package, table = find_pattern(gate, context, wanted.name)
    maker, version = (
        PatternMaker(table, OntologyWords.in_wiki(gate, package)),
        pattern_version(gate, package, table.name),
    )
    rows = [each.filled for each in maker.recorded(table.rows).rows.values() if each.filled]
    loader = Loader.of(context, run.limits())
    run.read_at(loader.at)
    check = checks.check_of(gate, context, maker, rows, loader.everything(), loader.limits())
    have = {(row.term, name, value) for row in rows for name, values in row.fillers.items() for value in values}
    matches = [
        (term.iri, {name: list(values) for name, values in fillers.items() if name != DEFINED_CLASS})
        for term, fillers in check.matches()
        if not all((term, name, value) in have for name, values in fillers.items() for value in values)
    ]
    return StoredTableCheck(version, checks.findings_of(maker, rows, check), matches, checks.why_incomplete(check))


def _show(gate: Gate, job: Job, stored: StoredTableCheck) -> TableCheck:
    context, name = package_of(job), TABLE_CHECK.parameters_of(job).name
    package, table = find_pattern(gate, context, name)
    naming, results = PatternMaker(table, OntologyWords.in_wiki(gate, package)).choices, ResultFilter(gate, context)
    named = [{term, *(iri for name in naming for iri in fillers.get(name, ()))} for term, fillers in stored.matches]
    terms = describe(gate, context, results.visible(set[str]().union(*named)))
    matches = [
        FittingTerm(
            terms[term], {name: [terms[v] if name in naming else v for v in values] for name, values in fillers.items()}
        )
        for (term, fillers), iris in zip(stored.matches, named, strict=True)
        if iris <= terms.keys() and not terms[term].deprecated
    ]
    # A row's number and label come from the whole row, which may be hidden by now.
    shown = {row.term.iri for row in table.rows if row.term}
    findings = checks.shown_findings(gate, context, [each for each in stored.findings if each.term in shown])
    return TableCheck(
        name, stored.version, findings, sorted(matches, key=lambda each: each.term.order), stored.why_incomplete
    )


TABLE_CHECK = JobKind(
    "pattern-check",
    parameters=TableCheckRequest,
    result=StoredTableCheck,
    queue=Queue.LONG,
    run=_check,
    show=_show,
    template="actions/patterns/check.html",
    reads_all=True,
)


def start_table_check(gate: Gate, package: Package, name: str) -> Job:
    package, table = find_pattern(gate, package, name)
    gate.require_writer(package)
    if table.is_template:
        raise Invalid(f"{name} is a ROBOT template, which has no ranges to check.")
    return dispatch.start(gate, TABLE_CHECK, context_of(gate, package), TableCheckRequest(name))
