"""What a check found, arranged for the page, with the reason for the one finding that the author asked about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.reasoning.checks import edit_check
from packages_app.reasoning.checks.edit_check import Check, Deadline, PackageEffects, Reason, WhatIf
from packages_app.reasoning.questions.steps import ShownInference
from reasoner import owl

MOST_OF_A_SORT = 15


@dataclass
class Finding:
    """`id` is what its "Why?" sends. `statement` is None for an inconsistency."""

    id: str
    statement: owl.Axiom | None
    asked: bool = False
    reason: Reason | None = None
    tree: ShownInference | None = None


@dataclass
class FindingsOfSort:
    sort: str
    findings: list[Finding]
    more: int


@dataclass
class PackageFindings:
    """The findings in one package."""

    outcome: PackageEffects
    groups: list[FindingsOfSort] = field(default_factory=list)


def reports_of(gate: Gate, check: Check, asked: str = "") -> list[PackageFindings]:
    """Only what is listed can be asked about, so a "Why?" reveals nothing that the list doesn't."""
    reports = []
    for outcome in check.outcomes:
        report = PackageFindings(outcome)
        for sort, statements, state in _sorts(check, outcome):
            findings = [
                Finding(f"{sort}-{outcome.package.pk}-{owl.digest(each) if each else ''}", each)
                for each in statements[:MOST_OF_A_SORT]
            ]
            for finding in findings:
                if finding.id == asked:
                    finding.asked = True
                    if why := edit_check.argue(
                        gate, outcome.package, state, finding.statement, Deadline(), as_tree=True
                    ):
                        finding.reason, finding.tree = why.steps, why.tree
            if findings:
                report.groups.append(FindingsOfSort(sort, findings, len(statements) - len(findings)))
        outcome.names.preload(each.statement for group in report.groups for each in group.findings if each.statement)
        if report.groups or outcome.has_news or outcome.gaps:
            reports.append(report)
    return reports


def _sorts(check: Check, outcome: PackageEffects) -> Iterable[tuple[str, Sequence[owl.Axiom | None], WhatIf]]:
    """Each sort of finding, with the state of the ontology in which its statements follow."""
    after, before = check.what_if, WhatIf([])
    redundant = [axiom for package, axiom in check.redundant if package == outcome.package]
    return (
        ("contradiction", [None] * outcome.contradicts, after),
        ("emptied", list(map(edit_check.emptiness, outcome.emptied)), after),
        ("mended", list(map(edit_check.emptiness, outcome.mended)), before),
        ("gained", outcome.gained, after),
        ("lost", outcome.lost, before),
        ("redundant", redundant, edit_check.without_additions(after)),
    )
