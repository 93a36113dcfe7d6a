"""The report by ROBOT's rules and the OWL 2 profiles."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.report.fixes import fixing
from packages_app.actions.report.report_jobs import report_or_job
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.methods.reasoning import Wait
from packages_app.api.paging import Cursor, Limit, Paged, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import FromOntology, FromPackage, PackageName
from packages_app.errors import Busy, Invalid
from packages_app.jobs.waits import wait_for
from packages_app.models import Job
from packages_app.reading.report.rows import ReportRow
from packages_app.sparql.report_sections import sections_of
from reasoner.report import Level


class Reported(msgspec.Struct):
    level: Level
    rule: str
    subject: str
    property: str
    value: Annotated[str, Meta(description="A text, an IRI, or an axiom in functional syntax.")]
    cause: Annotated[str, Meta(description="Why an axiom is outside a profile of OWL 2, or a check wasn't run.")]
    others: Annotated[list[str], Meta(description="The terms that have the same text.")]
    package: str
    term: Annotated[str, Meta(description="With `package`, the page to edit.")]
    fix: Annotated[str | None, Meta(description="For `report.fix`; null if the row takes judgement.")]


@method("report.rows")
def report_rows(
    gate: Gate,
    package: FromPackage = None,
    ontology: FromOntology = None,
    profile: Literal["foundry", "owl2-dl", "owl2-el", "skos"] = "foundry",
    rule: str | None = None,
    wait: Wait = 20,
    cursor: Cursor = None,
    limit: Limit = 200,
) -> Paged[Reported]:
    """The faults by the rules of ROBOT, OWL 2 or SKOS, the gravest first. While a worker is at them, it is busy.

    For an ODK project, `foundry` is its own profile with its SPARQL checks.
    """
    origin = schemas.origin_named(gate, package, ontology)
    report = report_or_job(gate, origin, profile)
    if isinstance(report, Job) and wait_for(report, wait):
        report = report_or_job(gate, origin, profile)
    if isinstance(report, Job):
        raise Busy(f"The report is being worked out in job {report.pk}. Ask again later.", 5)
    groups = {section.name: section for section in sections_of(gate, origin, profile, report)}
    if rule is not None and rule not in groups:
        raise Invalid(f"The rules of this profile are {', '.join(groups)}.")

    def shown(row: ReportRow) -> Reported:
        facts = row.subject, row.property, row.value, row.cause, list(row.others)
        page = gate.graph.packages[row.package].name, row.term
        return Reported(groups[row.rule].level, row.rule, *facts, *page, row.fix or None)

    return from_list(
        cursor, limit, [row for name in groups if rule in (None, name) for row in groups[name].rows], shown
    )


@method("report.fix", proposes=True)
def fix(gate: Gate, package: PackageName, fixes: list[str], dry_run: DryRun = False) -> CheckedChange:
    """Mends rows of one rule in one change. A fix whose row is gone does nothing."""
    return carry_out(gate, fixing(gate, gate.package(package), fixes), False, dry_run)
