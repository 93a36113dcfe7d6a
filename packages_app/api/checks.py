"""What the editor's check would show, for programs."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline, precheck
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.page_edit import preview
from packages_app.api import schemas
from packages_app.reasoning.checks import edit_check
from packages_app.reasoning.checks.house_rules import RuleBreach
from reasoner import owl

MOST_PAGES = 200
MOST_OF_A_SORT = 200


class Finding(msgspec.Struct):
    sort: Literal["gained", "lost", "emptied", "mended", "redundant"]
    package: str
    axiom: schemas.Axiom


class BrokenRule(msgspec.Struct):
    package: str
    is_error: bool
    message: str


class Check(msgspec.Struct):
    conflict: Annotated[str | None, Meta(description="The new conflict that it would bring, with its explanation.")]
    findings: Annotated[list[Finding], Meta(description=f"Up to {MOST_OF_A_SORT} of each sort in each package.")]
    house_rules: list[BrokenRule]
    finished: Annotated[bool, Meta(description="False if a limit ended it, which `gaps` names. The findings stand.")]
    gaps: schemas.Gaps
    pages: Annotated[list[schemas.PageDifference], Meta(description=f"The first {MOST_PAGES} that would change.")] = []
    warnings: Annotated[list[str], Meta(description="What is allowed and seldom meant, such as a circle.")] = []


def dry_run(gate: Gate, plan: Plan) -> Check:
    plan = pipeline.foresee(gate, plan)
    edits = plan.edits()
    diffs = preview(gate, plan, MOST_PAGES)
    found = precheck.check(gate, edits, plan.operation, plan.options)
    shown = check_of(gate, found, precheck.breaches(gate, edits, found, plan.operation, plan.options))
    shown.pages = list(map(schemas.difference_of, diffs))
    shown.warnings = precheck.cautions(gate, edits, plan.options)
    return shown


def check_of(gate: Gate, found: edit_check.Check, breaches: list[RuleBreach]) -> Check:
    findings, gaps = [], list[str]()
    for outcome in found.outcomes:
        sorts: dict[Literal["gained", "lost", "emptied", "mended", "redundant"], list[owl.Axiom]] = {
            "emptied": [owl.SubClassOf(owl.Class(iri), owl.NOTHING) for iri in outcome.emptied],
            "mended": [owl.SubClassOf(owl.Class(iri), owl.NOTHING) for iri in outcome.mended],
            "gained": outcome.gained,
            "lost": outcome.lost,
            "redundant": [axiom for package, axiom in found.redundant if package == outcome.package],
        }
        for sort, axioms in sorts.items():
            names = outcome.names.preload(axioms[:MOST_OF_A_SORT])
            findings += [
                Finding(sort, outcome.package.name, schemas.axiom_of(a, names)) for a in axioms[:MOST_OF_A_SORT]
            ]
        gaps += schemas.gaps_of(outcome.gaps, outcome.names)
    gaps = [f"the check stopped when {found.why_unfinished}"] * (not found.finished) + gaps
    conflict = edit_check.in_words(found, precheck.conflict_of(gate, found).argument) if found.new_conflict else None
    return Check(conflict, findings, broken_rules(breaches), found.finished, list(dict.fromkeys(gaps)))


def broken_rules(breaches: list[RuleBreach]) -> list[BrokenRule]:
    return [BrokenRule(each.package.name, each.is_error, each.message) for each in breaches]


class CheckedChange(schemas.Changed):
    check: Annotated[Check | None, Meta(description="Only for a dry run, which saves nothing.")] = None


DryRun = Annotated[bool, Meta(description="Only tell what it would do.")]


def carry_out(gate: Gate, plan: Plan, force: bool, only_tell: bool) -> CheckedChange:
    if only_tell:
        return CheckedChange(None, check=dry_run(gate, plan))
    return CheckedChange(*msgspec.structs.astuple(schemas.changed(pipeline.save(gate, plan, force))))
