"""Repairs for what shouldn't follow, and counter-examples to what doesn't."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.questions import advice_jobs, repair_apply
from packages_app.api import schemas
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.methods.reasoning import Wait, followed, for_programs
from packages_app.api.registry import method
from packages_app.api.schemas import (
    Axiom,
    Force,
    FromOntology,
    FromPackage,
    Gaps,
    JobId,
    JobState,
    Statement,
    Summary,
    Term,
)
from packages_app.jobs.results import JobView
from packages_app.reasoning.questions.repairs import ShownAmendment, ShownRepair, ShownRepairs
from packages_app.reasoning.questions.why_not import WhyNot
from reasoner.syntax.english import sentence_text, thing_name
from reasoner.syntax.manchester.printer import text_of


class RepairEdit(msgspec.Struct):
    action: Literal["remove", "weaken", "rank"]
    axiom: Annotated[Axiom, Meta(description="The one to remove, to weaken, or to rank as the weaker.")]
    replacement: Annotated[list[Axiom], Meta(description="What a weakened axiom gives its place to.")]
    stronger: Axiom | None
    packages: Annotated[list[str], Meta(description="Those that it edits.")]


class Repair(msgspec.Struct):
    number: Annotated[int, Meta(description="Give it, with the job's id, to `reason.repair`.")]
    edits: Annotated[list[RepairEdit], Meta(description="They are enough together, and each is needed.")]
    lost: Annotated[list[Axiom], Meta(description="The first of the other parents and types that no longer follow.")]
    lost_count: Annotated[int | None, Meta(description="Counted up to 500. Null if there wasn't time.")]
    mended: Annotated[list[Term], Meta(description="The classes that can have members again.")]
    may_apply: Annotated[bool, Meta(description="The caller may save it, or propose it.")]


class Repairs(msgspec.Struct):
    follows: Annotated[bool | None, Meta(description="Whether there is anything to repair. Null if it was stopped.")]
    repairs: Annotated[list[Repair], Meta(description="The gentlest first.")]
    exhausted: Annotated[bool, Meta(description="No other set of visible axioms is minimal to remove.")]
    all_compared: Annotated[bool, Meta(description="Losses were looked for among all terms, not just those nearby.")]
    complete: bool
    gaps: Gaps


class Condition(msgspec.Struct):
    statement: Annotated[Axiom, Meta(description="That the subject meets it.")]
    sentence: str
    state: Literal["met", "missing", "ruled out", "undecided"]
    by_default: bool


class Definition(msgspec.Struct):
    axiom: Annotated[Axiom | None, Meta(description="Null for conditions that the statement itself lists.")]
    conditions: list[Condition]


class Thing(msgspec.Struct):
    """Terms are IRIs. A link leads to a thing's position in the list, from 1."""

    text: str
    individuals: list[str]
    classes: Annotated[list[str], Meta(description="The most specific ones.")]
    links: list[tuple[str, int]]
    values: list[tuple[str, str]]


class Counterexample(msgspec.Struct):
    answer: Literal["yes", "no", "unknown", "conflict"]
    definitions: list[Definition]
    things: Annotated[list[Thing], Meta(description="Of a checked model of the visible axioms in which it is false.")]
    more: Annotated[bool, Meta(description="These things lead to further ones.")]
    why_none: Annotated[str | None, Meta(description="Why there are no things, though it doesn't follow.")]
    complete: bool
    gaps: Gaps


@for_programs.register
def _repairs(found: ShownRepairs, gate: Gate, job: JobView) -> Repairs:
    names = found.names

    def edit(each: ShownAmendment) -> RepairEdit:
        action: Any = each.way.value
        replacement = [schemas.axiom_of(axiom, names) for axiom in each.replacement]
        stronger = schemas.stated_axiom(each.stronger, names) if each.stronger else None
        packages = [package.name for package in each.packages]
        return RepairEdit(action, schemas.stated_axiom(each.stated, names), replacement, stronger, packages)

    def repair(each: ShownRepair) -> Repair:
        lost = [schemas.axiom_of(axiom, names) for axiom in each.lost.some] if each.lost else []
        edits, mended = list(map(edit, each.amendments)), schemas.terms_of(each.mended)
        return Repair(each.number, edits, lost, each.lost.count if each.lost else None, mended, not each.barred)

    repairs, gaps = list(map(repair, found.repairs)), schemas.gaps_of(found.gaps, names)
    return Repairs(found.follows, repairs, found.exhausted, found.all_compared, not gaps, gaps)


@for_programs.register
def _counterexample(found: WhyNot, gate: Gate, job: JobView) -> Counterexample:
    names = found.names
    answer: Any = found.answer
    definitions = [
        Definition(
            schemas.stated_axiom(each.stated, names) if each.stated else None,
            [
                Condition(
                    schemas.axiom_of(c.statement, names), sentence_text(c.statement, names), c.state, c.by_default
                )
                for c in each.conditions
            ],
        )
        for each in found.definitions
    ]
    things = [
        Thing(
            f"{text_of(thing_name(each.number, each.names, names))} {'; '.join(map(text_of, found.said_of(each)))}.",
            [who.iri for who in each.names],
            [term.iri for term in each.classes],
            [(prop.iri, number) for prop, number in each.links],
            [(prop.iri, literal.lexical) for prop, literal in each.values],
        )
        for each in found.things
    ]
    gaps = schemas.gaps_of(found.gaps, names)
    return Counterexample(answer, definitions, things, found.more, found.why_none or None, not gaps, gaps)


@method("reason.repairs", gives=Repairs)
def repairs(
    gate: Gate,
    statement: Annotated[Statement | None, Meta(description="Null asks how to make the whole consistent.")] = None,
    package: FromPackage = None,
    ontology: FromOntology = None,
    count: Annotated[
        int, Meta(ge=1, le=advice_jobs.MAX_REPAIRS, description="How many sets of axioms to remove or weaken.")
    ] = advice_jobs.USUAL_REPAIRS,
    wait: Wait = 90,
) -> JobState:
    """The smallest edits after which a statement no longer follows, each checked, with what else it loses."""
    origin = schemas.origin_named(gate, package, ontology)
    return followed(gate, advice_jobs.start_repairs(gate, origin, statement, count), wait)


@method("reason.repair", proposes=True)
def repair(
    gate: Gate, job: JobId, number: int, summary: Summary = "", force: Force = False, dry_run: DryRun = False
) -> CheckedChange:
    """Applies one of the repairs that a job of `reason.repairs` found, as one change."""
    return carry_out(gate, repair_apply.repairing(gate, job, number, summary), force, dry_run)


@method("reason.why_not", gives=Counterexample)
def why_not(
    gate: Gate, statement: Statement, package: FromPackage = None, ontology: FromOntology = None, wait: Wait = 90
) -> JobState:
    """For a statement that doesn't follow: the conditions that are met and missing, and a small counter-example."""
    origin = schemas.origin_named(gate, package, ontology)
    return followed(gate, advice_jobs.start_why_not(gate, origin, statement), wait)
